// The program that wrote the files here, into the current folder. They stand for what users have on their disks, so
// they are never written again. The same steps wrote those of version 1.
#include "../version2.hpp"

int main() {
    deg::test::for_each_version2_file([](const auto& file) {
        typename std::decay_t<decltype(file)>::Graph graph(file.dimension, file.options);
        for (std::uint64_t number = 0; number < file.inserted; ++number) {
            graph.insert(file.label(number), file.vector(file.vector_number(number)));
        }
        for (std::uint64_t number = 0; number < file.inserted; ++number) {
            if (file.is_erased(number)) graph.erase(file.label(number));
        }
        graph.refine(3);
        graph.save(file.name);
    });
}

// The program that wrote the files here, into the current folder. They are never written again.
#include "../version3.hpp"

int main() {
    using namespace deg::test;
    deg::DynamicExplorationGraph<deg::L2, float, 4> graph(3);
    for (deg::Label label = 0; label < version3_labels; ++label)
        graph.insert(label, version3_vector(label), version3_attributes(label));
    graph.save("l2-float-attributes.deg");

    deg::Options options;
    options.storage = deg::Storage::on_disk;
    options.code_bits = 2;
    options.vector_folder = ".";
    deg::DynamicExplorationGraph<deg::L2, float, 4> on_disk(20, options);
    for (deg::Label label = 0; label < 256; ++label) on_disk.insert(label, version3_long_vector(label));
    for (deg::Label label = version3_labels; label < 256; ++label) on_disk.erase(label);
    on_disk.save("l2-float-on-disk.deg");
}

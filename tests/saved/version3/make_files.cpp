// The program that wrote the file here, into the current folder. It is never written again.
#include "../version3.hpp"

int main() {
    using namespace deg::test;
    deg::DynamicExplorationGraph<deg::L2, float, 4> graph(3);
    for (deg::Label label = 0; label < version3_labels; ++label)
        graph.insert(label, version3_vector(label), version3_attributes(label));
    graph.save("l2-float-attributes.deg");
}

#include <deg/deg.hpp>
#include <iostream>
#include <vector>

int main() {
    deg::DynamicExplorationGraph<deg::L2> graph(2);  // vectors of 2 floats; no capacity, no training

    for (deg::Label label = 0; label < 1000; ++label) {
        const auto x = static_cast<float>(label);
        graph.insert(label, std::vector{x, 0.0F});
    }
    graph.erase(42);  // really gone, and the graph is repaired

    const std::vector query{42.25F, 0.0F};
    for (const auto [label, distance] : graph.search(query, 3)) {
        std::cout << label << " at " << distance << '\n';  // 43, 41 and 44, with squared distances
    }
}

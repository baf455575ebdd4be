#include <array>
#include <cstdio>
#include <deg/deg.hpp>

int main() {
    using Point = std::array<float, 2>;
    deg::DynamicExplorationGraph<deg::L2> graph(2);
    for (deg::Label label = 0; label < 100; ++label) graph.insert(label, Point{static_cast<float>(label), 0});
    graph.erase(41);
    const auto nearest = static_cast<unsigned>(graph.search(Point{41.25F, 0}, 1).at(0).label);
    std::printf("deg %d.%d.%d found %u\n", DEG_VERSION_MAJOR, DEG_VERSION_MINOR, DEG_VERSION_PATCH, nearest);
}

// Shares a graph between this file, built for any x86-64, and other_unit.cpp, built with -mavx2 -mfma.
#include "check.hpp"
#include "other_unit.hpp"

int main() {
    CHECK(other_unit::has_avx2_flag());
    CHECK(other_unit::graph_bytes() == sizeof(other_unit::Graph) + sizeof(deg::detail::Index));

    constexpr std::size_t count = 400, dimension = 37, k = 5;
    const auto vector = [](deg::Label label) { return platform::random_values<float>(dimension, label); };
    other_unit::Graph graph = other_unit::make_graph(dimension);
    for (deg::Label label = 0; label < count; label += 2) {
        CHECK(graph.insert(label, vector(label)));
        CHECK(other_unit::insert(graph, label + 1, vector(label + 1)));
    }
    for (deg::Label label = 0; label < count; label += 5) CHECK(graph.erase(label));
    CHECK(!graph.verify());

    for (deg::Label label = count; label < count + 50; ++label) {
        const auto query = vector(label);
        const deg::Result here = graph.search(query, k), there = other_unit::search(graph, query, k);
        CHECK(here.size() == k && there.size() == k);
        for (std::size_t i = 0; i < k; ++i) {
            const float expected = deg::Cosine{}(query.data(), vector(here[i].label).data(), dimension);
            CHECK(platform::close_to(here[i].distance, expected) && platform::close_to(there[i].distance, expected));
        }
    }
}

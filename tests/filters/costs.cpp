// What filters and attributes cost, in distances and bytes.
#include <sstream>

#include "support/catch.hpp"
#include "support/fingerprint.hpp"
#include "support/quality.hpp"

namespace deg::test {
namespace {

using CostedGraph = DynamicExplorationGraph<L2, float, 16>;

TEST_CASE("the planner scans few items, walks among many, and scans when a walk is among refused ones") {
    constexpr std::size_t size = 30'000, queries = 20;
    const Vectors<> points = cloud(size + queries, 128, 1);
    Options quick;
    quick.k_ext = 32;
    CostedGraph graph(128, quick);
    std::vector<Attributes> attributes;
    attributes.reserve(size);
    for (std::size_t row = 0; row < size; ++row)
        attributes.push_back({{"row", row}, {"x", points[row][0]}, {"doc", row / 20}});
    REQUIRE(graph.insert_batch(label_range(0, size), points.rows(0, size), attributes) == size);
    const auto cost_of = [&](const Filter& filter) {
        std::size_t distances = 0, found = 0;
        for (std::size_t query = size; query < size + queries; ++query) {
            const auto view = graph.where(filter);
            found += hits(view.search(points[query], 10, SearchOptions::automatic().with_distance_count(&distances)),
                          view.search_exact(points[query], 10));
        }
        CHECK(found >= 95 * queries / 10);
        return distances / queries;
    };
    CHECK(cost_of(field("row") >= 5000 && field("row") < 5030) == 30);
    // A long range is listed with the rest of its two end leaves, of 256 items each.
    CHECK(cost_of(field("row") < 3000 && field("doc") >= 100 && field("doc") < 250) <= 1000 + 2 * 256);
    CHECK(cost_of(!(field("row") >= 50)) == 50);
    CHECK(cost_of(field("row") >= 3000) < size / 15);
    CHECK(cost_of(field("x") > 0) < size / 3);

    std::size_t grouped = 0, plain = 0;
    for (std::size_t query = size; query < size + queries; ++query) {
        CHECK(graph.search_groups(points[query], 10, "doc", 1, SearchOptions::automatic().with_distance_count(&grouped))
                  .size() == 10);
        graph.search(points[query], 200, SearchOptions::automatic().with_distance_count(&plain));
    }
    CHECK(grouped < plain / 2);
}

TEST_CASE("attributes change no edge, and a graph without any is saved as before") {
    const Vectors<> points = cloud(200, 8, 2);
    CostedGraph graph = graph_of<CostedGraph>(points);
    const auto saved = [&] {
        std::ostringstream bytes;
        graph.save(bytes);
        return bytes.str();
    };
    const std::string before = saved();
    graph.insert(0, points[0], {{"x", 1}});
    graph.set_attributes(0, {{"x", Value()}});
    CHECK(graph.stats().attribute_bytes == 0);
    for (Label label = 0; label < 200; ++label) graph.set_attributes(label, {{"x", label}});
    CHECK(saved()[8] == 3);
    for (Label label = 0; label < 200; ++label) graph.set_attributes(label, {{"x", Value()}});
    CHECK((saved() == before));
    graph.shrink_to_fit();
    CHECK(graph.stats().attribute_bytes == 0);
}

TEST_CASE("a sliding window of times and unique texts needs no more memory with time") {
    CostedGraph graph(1);
    std::size_t early = 0;
    for (Label label = 0; label < 40'000; ++label) {
        graph.insert(label, std::vector<float>{0}, {{"time", label}, {"id", std::to_string(detail::mix(label))}});
        // A few stay for good, one in each leaf or so.
        if (label >= 2000 && label % 200 != 0) graph.erase(label - 2000);
        if (label == 8000) early = graph.stats().attribute_bytes;
    }
    CHECK(graph.stats().attribute_bytes < early + early / 2);
    CHECK(fault(graph).empty());
}

TEST_CASE("a view and a list of labels follow their graph through writes and moves") {
    const Vectors<> points = cloud(50, 8, 3);
    CostedGraph graph = graph_of<CostedGraph>(points), other(8);
    other.insert(7, points[0]);
    const Filter listed = Filter::labels({7, 3, 7, 60});
    const auto view = graph.where(listed);
    CHECK((view.size() == 2 && view.size() == 2 && other.where(listed).size() == 1));
    graph.insert(60, points[1]);
    graph.shrink_to_fit();
    CostedGraph moved = std::move(graph);
    CHECK(view.search(points[1], 5).at(0).label == 60);
    CHECK(moved.erase_where(listed) == 3);
    moved = other;
    CHECK_THROWS_AS(view.size(), std::logic_error);
}

}  // namespace
}  // namespace deg::test

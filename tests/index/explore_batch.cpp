#include "deg/any_graph.hpp"
#include "support/catch.hpp"
#include "support/families.hpp"
#include "support/quality.hpp"
#include "support/temp_directory.hpp"

namespace deg::test {
namespace {

using ExploredGraph = DynamicExplorationGraph<L2, float, 12>;

}  // namespace

TEST_CASE("a batch of explorations answers each label in its place, as a single one does") {
    const auto graph = graph_of<ExploredGraph>(shape::with_copies(cloud(700, 24, 1), 0.2, 40, 0));
    std::vector<Label> labels = graph.labels();
    labels.insert(labels.end(), {5, 5, 699, 0});
    std::size_t distances = 0;
    std::vector<Result> expected(labels.size());
    for (std::size_t i = 0; i < labels.size(); ++i) expected[i] = graph.explore(labels[i], 5, {0.1F, 0, &distances});
    for (const unsigned threads : {1U, 3U}) {
        std::size_t counted = 0;
        CHECK((graph.explore_batch(labels, 5, {0.1F, 0, &counted}, {threads}) == expected));
        CHECK(counted == distances);
    }

    const TempDirectory folder;
    graph.save(folder.path() / "graph");
    CHECK((ExploredGraph::map(folder.path() / "graph").explore_batch(labels, 5, {}) == expected));
    CHECK((AnyGraph::map(folder.path() / "graph").explore_batch(labels, 5, {}) == expected));
    CHECK((graph.explore_batch({7, 3}, 4) == std::vector{graph.explore(7, 4), graph.explore(3, 4)}));
    CHECK(graph.explore_batch({}, 4).empty());

    std::size_t last = 0;
    const auto cancel = [&](std::size_t done, std::size_t /*total*/) { return (last = done) < 100; };
    const std::vector<Result> prefix = graph.explore_batch(labels, 5, {}, {2, cancel});
    CHECK(last < labels.size());
    expected.resize(last);
    CHECK((prefix == expected));
}

TEST_CASE("a batch of explorations refuses an unknown label before any work") {
    const auto graph = graph_of<ExploredGraph>(cloud(300, 8, 2));
    const BatchOptions watched{1, [](std::size_t, std::size_t) -> bool { throw std::runtime_error("it began"); }};
    CHECK_THROWS_AS(graph.explore_batch(label_range(0, 301), 5, {}, watched), std::out_of_range);
    CHECK_THROWS_WITH(graph.explore_batch({1, 777}, 5), "there is no label 777");
    CHECK_THROWS_WITH(graph.explore_batch({1}, 5, {-3}), mentions("epsilon is -3"));
}

TEST_CASE("a batch of explorations takes neighbours one after another") {
    const std::vector<Label> labels = label_range(0, 1000);
    AnyGraph graph(8, {"l2", "float", 12});
    graph.insert_batch(labels, cloud(1000, 8, 3).values, {1});
    const std::vector<std::size_t> order = graph.explore_order(labels);
    REQUIRE(std::is_permutation(order.begin(), order.end(), labels.begin(), labels.end()));
    std::size_t along_edges = 0;
    for (std::size_t i = 1; i < order.size(); ++i) {
        for (const Neighbor& end : graph.neighbors(order[i - 1])) along_edges += end.label == order[i] ? 1U : 0U;
    }
    CHECK(along_edges > 800);
}

}  // namespace deg::test

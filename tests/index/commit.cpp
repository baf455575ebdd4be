// Transactions on a plain graph, on one thread.
#include <deg/any_graph.hpp>
#include <set>
#include <sstream>

#include "support/catch.hpp"
#include "support/fingerprint.hpp"
#include "support/metrics.hpp"
#include "support/plain_map.hpp"

namespace deg::test {
namespace {

using CommittedGraph = DynamicExplorationGraph<L2, float, 6>;

std::size_t distinct_vectors(const PlainMap& items) {
    std::set<std::vector<float>> vectors;
    for (const auto& [label, vector] : items) vectors.insert(vector);
    return vectors.size();
}

TEST_CASE("transactions give what their writes do in order, and the same graph on any number of threads") {
    Options options;
    options.edge_codes = GENERATE(false, true);
    const Vectors<> points = cloud(GENERATE(5U, 900U), 40, 1);
    CommittedGraph graph(40, options), threaded(40, options);
    PlainMap items;
    Random random(2);
    for (const std::size_t count : {0U, 1U, 3U, 20U, 700U, 2U, 40U, 1500U, 20U, 300U}) {
        const DrawnTransaction<CommittedGraph> change(items, count, 600, points, random);
        CHECK(change.writes.size() == count);
        CHECK(graph.commit(change.writes, {1}));
        CHECK(threaded.commit(change.writes, {3}));
        threaded.shrink_to_fit();
        items = change.after;
        REQUIRE(fault(graph).empty());
        REQUIRE((items_of(graph) == items));
        REQUIRE(graph.stats().vertices == distinct_vectors(items));
        REQUIRE((fingerprint(graph) == fingerprint(threaded)));
    }
}

TEST_CASE("a transaction can replace every item, or hand vectors from label to label") {
    const Vectors<> points = cloud(600, 8, 3);
    CommittedGraph graph(8);
    insert_rows(graph, points, 0, 300);
    CommittedGraph::Transaction shift, replace, empty_it;
    for (Label label = 0; label < 300; ++label) {
        shift.insert_or_assign(label, points[(label + 1) % 300]);
        replace.erase(label);
        replace.insert_or_assign(label + 300, points[label + 300]);
        empty_it.erase(label + 300);
    }
    const double mean_edge = graph.average_neighbor_distance();
    graph.commit(shift);
    CHECK(graph.search(points[1], 1).at(0).label == 0);
    CHECK(graph.average_neighbor_distance() == mean_edge);
    graph.commit(replace);
    CHECK((graph.size() == 300 && graph.search(points[450], 1).at(0).label == 450 && fault(graph).empty()));
    graph.commit(empty_it);
    CHECK((graph.stats().vertices == 0 && fault(graph).empty()));
}

TEST_CASE("a bad write is named, and nothing of its transaction is applied") {
    CommittedGraph graph(2);
    graph.insert(1, std::vector<float>{1, 1});
    CommittedGraph::Transaction change;
    change.erase(1);
    change.insert_or_assign(7, GENERATE(std::vector<float>{}, std::vector<float>{1, 2, 3}, std::vector<float>{1, NAN}));
    change.erase(7);
    CHECK_THROWS_AS(graph.commit(change), std::invalid_argument);
    CHECK_THROWS_WITH(graph.commit(change), mentions("write 1 of the transaction, for label 7: "));
    CHECK(graph.contains(1));
    change.clear();
    CHECK((change.empty() && graph.commit(change)));
}

TEST_CASE("a transaction of a graph of any type owns its vectors, and converts them") {
    AnyGraph graph(3, {"l2", "uint8"});
    AnyGraph::Transaction change;
    change.insert_or_assign(1, std::vector<std::uint8_t>{1, 2, 3});
    change.insert_or_assign(2, std::vector<double>{4, 5, 6});
    const AnyGraph::Transaction copy = change;
    change.insert_or_assign(3, std::vector<float>{0.5F, 0, 0});
    CHECK_THROWS_WITH(graph.commit(change), mentions("label 3"));
    CHECK(graph.empty());
    graph.commit(copy);
    CHECK(items_of(graph) == PlainMap{{1, {1, 2, 3}}, {2, {4, 5, 6}}});
}

TEST_CASE("until a transaction is published its progress callback sees none of it, and may cancel it") {
    const Vectors<> points = cloud(900, 8, 4);
    CommittedGraph original(8);
    insert_rows(original, points, 0, 100);
    const PlainMap before = items_of(original);
    Random random(5);
    const DrawnTransaction<CommittedGraph> change(before, 900, 800, points, random);
    for (std::size_t last_call = 1, calls = 1; calls >= last_call - 1; ++last_call) {
        CommittedGraph graph = original;
        calls = 0;
        const auto progress = [&](std::size_t done, std::size_t total) {
            CHECK((done <= total && items_of(graph) == before && fault(graph).empty()));
            CHECK(graph.search(points[800], 10).size() == 10);
            CHECK_THROWS_AS(graph.commit(change.writes), std::logic_error);
            CommittedGraph copy = graph;
            std::stringstream saved;
            copy.save(saved);
            CHECK((items_of(CommittedGraph::load(saved)) == before && fault(copy).empty()));
            return ++calls < last_call;
        };
        const bool is_committed = graph.commit(change.writes, {1, progress});
        CHECK(is_committed == (calls < last_call));
        CHECK((items_of(graph) == (is_committed ? change.after : before)));
        CHECK((graph.stats().vertices == distinct_vectors(items_of(graph)) && fault(graph).empty()));
        if (!is_committed) continue;
        CHECK(calls >= 3);
        break;
    }
}

TEST_CASE("a metric that throws leaves all of a transaction or none, and the next write tidies up") {
    using FusedGraph = DynamicExplorationGraph<Fused, float, 6>;
    const Vectors<> points = cloud(500, 4, 6);
    std::atomic<long> fuse{-1};
    FusedGraph original(4, {}, Fused{&fuse});
    insert_rows(original, points, 0, 200);
    const PlainMap before = items_of(original);
    Random random(7);
    const DrawnTransaction<FusedGraph> change(before, 500, 400, points, random);
    std::size_t thrown = 0, untidy = 0;
    for (long failing = 1, left = 0; left <= 0; failing += 701) {
        FusedGraph graph = original;
        bool is_committed = false;
        fuse = failing;
        try {
            is_committed = graph.commit(change.writes, {1});
        } catch (const std::runtime_error&) {
            ++thrown;
        }
        left = fuse.exchange(-1);
        const PlainMap& expected = is_committed ? change.after : before;
        REQUIRE((items_of(graph) == expected && fault(graph).empty()));
        untidy += graph.stats().vertices > distinct_vectors(expected) ? 1U : 0U;
        graph.erase(9999);
        REQUIRE((graph.stats().vertices == distinct_vectors(expected) && fault(graph).empty()));
    }
    CHECK(thrown > 10);
    CHECK(untidy > 0);
}

TEST_CASE("replacing items by transactions needs no more memory with time") {
    const Vectors<> points = cloud(8500, 8, 8);
    CommittedGraph graph(8);
    insert_rows(graph, points, 0, 500);
    std::size_t early = 0;
    for (Label first = 500; first < points.size(); first += 20) {
        CommittedGraph::Transaction change;
        for (Label label = first; label < first + 20; ++label) {
            change.erase(label - 500);
            change.insert_or_assign(label, points[label]);
        }
        graph.commit(change, {1});
        if (first == 1500) early = graph.memory_usage();
    }
    CHECK(graph.memory_usage() < early + early / 4);
}

TEST_CASE("the statistics count items and vertices, and their parts add up to the memory") {
    const Vectors<> points = cloud(300, 64, 9);
    CommittedGraph graph(64);
    graph.reserve(1000);
    insert_rows(graph, points, 0, 300);
    graph.insert(999, points[0]);
    const Stats stats = graph.stats();
    CHECK((stats.items == 301 && stats.vertices == 300 && stats.capacity >= 1000));
    CHECK(stats.total_bytes == graph.memory_usage());
    CHECK(stats.vector_bytes + stats.code_bytes + stats.edge_bytes + stats.label_bytes + stats.other_bytes +
              stats.attribute_bytes ==
          stats.total_bytes);
    CHECK(stats.vector_bytes / stats.capacity == 64 * sizeof(float));
    CHECK(stats.code_bytes / stats.capacity >= 64);
    CHECK(stats.edge_bytes / stats.capacity >= 6 * sizeof(std::uint32_t));
    CHECK(stats.label_bytes / stats.capacity >= sizeof(Label));
    CHECK(stats.other_bytes < stats.total_bytes);

    DynamicExplorationGraph<L2, std::uint8_t> bytes(64);
    bytes.reserve(1000);
    CHECK((bytes.stats().vector_bytes / 1000 >= 64 && bytes.stats().code_bytes == 0));
}

}  // namespace
}  // namespace deg::test

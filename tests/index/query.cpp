// What the searches promise, whatever their recall.
#include <array>

#include "support/catch.hpp"
#include "support/families.hpp"
#include "support/fingerprint.hpp"
#include "support/metrics.hpp"
#include "support/quality.hpp"

namespace deg::test {
namespace {

using QueryGraph = DynamicExplorationGraph<L2, float, 12>;
using DotGraph = DynamicExplorationGraph<InnerProduct, float, 12>;

const Sample& query_sample() {
    static const Sample sample = split(cloud(2040, 24, 5, 8), 40);
    return sample;
}

const QueryGraph& query_graph() {
    static const auto graph = graph_of<QueryGraph>(query_sample().base);
    return graph;
}

bool everything(Label /*label*/) { return true; }

}  // namespace

TEST_CASE("an empty graph, k = 0 and k = SIZE_MAX work in every search") {
    const Span<const float> query = query_sample().queries[0];
    const QueryGraph empty(24);
    for (const std::size_t k : {std::size_t{0}, std::size_t{5}, SIZE_MAX}) {
        CHECK(empty.search(query, k).empty());
        CHECK(empty.search_if(query, k, everything).empty());
        CHECK(empty.search_exact(query, k).empty());
        CHECK(empty.search_batch(query, k).at(0).empty());
    }
    CHECK(empty.search_within(query, 1e9F).empty());
    CHECK(empty.average_neighbor_distance() == 0);
    CHECK(empty.search_batch({}, 3).empty());

    const QueryGraph& graph = query_graph();
    CHECK(graph.search(query, 0).empty());
    CHECK(graph.explore(1, 0).empty());
    const Result all = graph.search_exact(query, SIZE_MAX);
    REQUIRE(all.size() == graph.size());
    CHECK((graph.search(query, SIZE_MAX) == all));
    CHECK((graph.search(query, graph.size(), {0}) == all));
    CHECK((graph.search_if(query, SIZE_MAX, everything) == all));
    CHECK((graph.search_within(query, 3e38F) == all));
    CHECK(graph.explore(1, SIZE_MAX).size() == graph.size() - 1);
}

TEST_CASE("vectors may come in any contiguous container") {
    QueryGraph graph(2);
    const float plain[] = {1, 2};
    const int length = 2;
    CHECK(graph.insert(1, plain));
    CHECK(graph.insert(2, std::array<float, 2>{3, 4}));
    CHECK(graph.insert(3, std::vector<float>{5, 6}));
    CHECK((graph.search({plain, length}, 3) == Result{{1, 0}, {2, 8}, {3, 32}}));
    CHECK(graph.average_neighbor_distance() == 16);
}

TEST_CASE("more epsilon visits more, also where distances are negative") {
    const auto dots = graph_of<DotGraph>(query_sample().base);
    REQUIRE(dots.search(query_sample().queries[0], 10).back().distance < 0);
    const auto check_rising = [](const auto& judge) {
        Quality last{0, 0};
        for (const float epsilon : {-0.9F, -0.1F, 0.0F, 0.2F, 1.0F}) {
            const Quality quality = judge.at(epsilon);
            CHECK(quality.distances > last.distances);
            CHECK(quality.recall >= last.recall);
            last = quality;
        }
        CHECK(judge.at(3e38F).recall == 1);
    };
    check_rising(Judge(dots, query_sample().queries));
    check_rising(Judge(query_graph(), query_sample().queries));
}

TEST_CASE("tiny inner products are ranked although they all report as 1") {
    const auto tiny = graph_of<DotGraph>(shape::scaled(query_sample().base, 0x1p-30));
    const auto plain = graph_of<DotGraph>(query_sample().base);
    const Vectors<> queries = shape::scaled(query_sample().queries, 0x1p-30);
    const Result found = tiny.search(queries[0], 10, {0.5F});
    const Result expected = plain.search_exact(query_sample().queries[0], 10);
    for (std::size_t rank = 0; rank < 10; ++rank) CHECK((found[rank] == Neighbor{expected[rank].label, 1}));
    CHECK(tiny.calibrate(queries.values, 10, 0.99).epsilon ==
          plain.calibrate(query_sample().queries.values, 10, 0.99).epsilon);
}

TEST_CASE("max_distances caps the metric's calls, but never costs a result") {
    std::atomic<long> countdown{-1};
    DynamicExplorationGraph<Fused, float, 4> graph(24, {}, Fused{&countdown});
    insert_rows(graph, query_sample().base, 0, 2000);
    for (const std::size_t cap : {1U, 60U, 200U}) {
        countdown = -1;
        std::size_t counted = 0;
        CHECK(graph.search(query_sample().queries[0], 10, {5, cap, &counted}).size() == 10);
        CHECK(static_cast<long>(counted) == -1 - countdown);
        CHECK(counted >= cap);
        CHECK(counted <= std::max<std::size_t>(cap, 11));
    }
}

TEST_CASE("exploring leaves out the item itself, but not others with its vector") {
    QueryGraph graph = query_graph();
    std::size_t found = 0;
    for (Label label = 0; label < 50; ++label) {
        Result truth = graph.search_exact(query_sample().base[label], 11);
        truth.erase(truth.begin());
        const Result near = graph.explore(label, 10);
        REQUIRE(near.size() == 10);
        CHECK(near[0].distance > 0);
        found += hits(near, truth);
    }
    CHECK(found >= 475);

    graph.insert(9999, query_sample().base[3]);
    CHECK((graph.explore(3, 1) == Result{{9999, 0}}));
    for (const Neighbor& odd : graph.explore_if(4, 20, [](Label label) { return label % 2 == 1; }))
        CHECK(odd.label % 2 == 1);
    CHECK(graph.explore_if(4, 20, [](Label label) { return label < 7; }).size() == 6);
}

TEST_CASE("search_within finds what lies within the radius, the rim included, and nothing else") {
    const auto dots = graph_of<DotGraph>(query_sample().base);
    const auto check_radii = [](const auto& graph) {
        for (const std::size_t inside : {1U, 10U, 100U, 1000U}) {
            std::size_t found = 0, rims = 0;
            for (std::size_t i = 0; i < 40; ++i) {
                const Result truth = graph.search_exact(query_sample().queries[i], inside);
                const Result within = graph.search_within(query_sample().queries[i], truth.back().distance);
                REQUIRE(hits(within, truth) == within.size());
                found += within.size();
                rims += !within.empty() && within.back() == truth.back();
            }
            CAPTURE(inside);
            CHECK(found >= inside * 38);
            CHECK(rims >= 36);
        }
        CHECK(graph.search_within(query_sample().queries[0], -1e9F).empty());
    };
    check_radii(query_graph());
    check_radii(dots);
}

TEST_CASE("calibrate finds the least effort that reaches a recall") {
    const Judge judge(query_graph(), query_sample().queries);
    for (const double recall : {0.85, 0.95, 1.0}) {
        const float epsilon = query_graph().calibrate(query_sample().queries.values, 10, recall).epsilon;
        CHECK(judge.at(epsilon).recall >= recall);
        CHECK(judge.at(epsilon - 0.02F).recall < recall);
    }
}

TEMPLATE_TEST_CASE("under cosine, an equal vector of any length is at distance 0", "", float, Half, std::int8_t) {
    const std::size_t dimension = GENERATE(3U, 24U, 200U);
    const auto points = converted<TestType>(shape::of_many_lengths(cloud(300, dimension, 6), 1));
    const auto graph = graph_of<DynamicExplorationGraph<Cosine, TestType, 12>>(points);
    std::size_t found = 0;
    for (std::size_t row = 0; row < points.size(); ++row) {
        const Result equal = graph.search_within(points[row], 0);
        found += std::count(equal.begin(), equal.end(), Neighbor{row, 0}) == 1 &&
                 graph.search(points[row], 1)[0].distance == 0 && graph.search_exact(points[row], 1)[0].distance == 0;
    }
    CHECK(found == points.size());
}

TEST_CASE("zero vectors are at distance 1 under cosine, and cost no scan") {
    auto graph = graph_of<DynamicExplorationGraph<Cosine, float, 12>>(query_sample().base);
    const std::vector<float> zero(24), negative_zero(24, -0.0F);
    graph.insert(5000, zero);
    graph.insert(5001, negative_zero);
    std::size_t distances = 0;
    for (const Neighbor& neighbor : graph.search(zero, 10, {0.3F, 0, &distances})) CHECK(neighbor.distance == 1);
    CHECK(distances < 500);
    CHECK(graph.search_if(query_sample().queries[0], 5, [](Label label) { return label >= 5000; }) ==
          Result{{5000, 1}, {5001, 1}});
    CHECK((graph.neighbors(5000) == graph.neighbors(5001)));
}

TEST_CASE("compact storage keeps vectors roughly, in less memory, and says when that is too rough") {
    Options compact;
    compact.storage = Storage::compact;
    const Sample& sample = query_sample();
    const auto graph = graph_of<QueryGraph>(sample.base, compact);
    CHECK(QueryGraph(graph).memory_usage() + 2000 * 24 * sizeof(float) <= QueryGraph(query_graph()).memory_usage());
    CHECK(L2()(graph.get(7).value().data(), sample.base[7].data(), 24) < 0.002);
    std::size_t found = 0;
    for (std::size_t i = 0; i < 40; ++i) {
        const Result truth = query_graph().search_exact(sample.queries[i], 10);
        for (const Neighbor& neighbor : graph.search(sample.queries[i], 10, {0.2F}))
            found += hits({{neighbor.label, 1e9F}}, truth);
    }
    CHECK(found >= 380);
    CHECK_FALSE(graph.codes_too_coarse());
    CHECK(graph_of<QueryGraph>(shape::shifted(sample.base, 0, 1000), compact).codes_too_coarse());

    DynamicExplorationGraph<Cosine, float, 12> directions(2, compact);
    directions.insert(1, std::vector{3e30F, -4e30F});
    directions.insert(2, std::vector{3.0F, -4.0F});
    CHECK(directions.get(1).value()[1] == Approx(-4e30F).epsilon(0.01));
    CHECK(directions.get(2).value()[1] == Approx(-4).epsilon(0.01));
}

}  // namespace deg::test

// Default options must work on data of any shape.
#include <set>

#include "deg/io.hpp"
#include "support/catch.hpp"
#include "support/families.hpp"
#include "support/fingerprint.hpp"
#include "support/fixtures.hpp"
#include "support/quality.hpp"

namespace deg::test {
namespace {

using shape::Arrival;

Vectors<> plain(std::size_t dimension, std::size_t intrinsic = 12) {
    return cloud(6000, dimension, dimension, intrinsic);
}

/// Recall@10 reaches 0.97 by epsilon 0.3, on less than a quarter of a scan's distances.
template <class Metric = L2>
void check_searchable(const Vectors<>& points) {
    const Sample sample = split(points, 100);
    const auto graph = graph_of<DynamicExplorationGraph<Metric>>(sample.base);
    const Quality quality = Judge(graph, sample.queries).reaching(0.97);
    CHECK(quality.recall >= 0.97);
    CHECK(quality.distances < static_cast<double>(graph.size()) / 4);
    CHECK(fault(graph).empty());
}

}  // namespace

TEST_CASE("few dimensions, also inside many") {
    const auto [dimension, intrinsic] =
        GENERATE(table<std::size_t, std::size_t>({{1, 1}, {2, 2}, {3, 3}, {17, 1}, {64, 2}}));
    CAPTURE(dimension, intrinsic);
    check_searchable(plain(dimension, intrinsic));
}

TEST_CASE("large offsets") {
    const auto [common, own] =
        GENERATE(table<double, double>({{1e3, 0}, {1e6, 0}, {0, 10}, {0, 30}, {0, 100}, {1e5, 1e5}}));
    CAPTURE(common, own);
    check_searchable(shape::shifted(plain(48), common, own));
}

TEST_CASE("dominant coordinates") {
    const auto [count, offset, factor] =
        GENERATE(table<std::size_t, double, double>({{1, 100, 1}, {1, 1e6, 1}, {1, 0, 300}, {1, 0, 1e6}, {4, 0, 1e3}}));
    CAPTURE(count, offset, factor);
    check_searchable(shape::dominated(plain(48), count, offset, factor));
}

TEST_CASE("tight or far-apart clusters, mixed or one after another") {
    const auto [dimension, count, apart] = GENERATE(table<std::size_t, std::size_t, double>(
        {{3, 30, 1e3}, {32, 5, 1e4}, {32, 40, 2}, {64, 50, 20}, {48, 150, 1e3}}));
    const Arrival arrival = GENERATE(Arrival::mixed, Arrival::cluster_by_cluster);
    CAPTURE(dimension, count, apart, arrival);
    check_searchable(shape::clustered(plain(dimension, dimension), count, apart, arrival));
}

TEST_CASE("very small and very large values") {
    const double factor = GENERATE(1e-17, 1e-8, 1e15);
    CAPTURE(factor);
    check_searchable(shape::scaled(plain(40), factor));
}

TEST_CASE("a scale or a centre that drifts") {
    const auto [growth, travel] =
        GENERATE(table<double, double>({{1e8, 0}, {1e-8, 0}, {1, 30}, {1, 1e4}, {1e-3, 100}}));
    CAPTURE(growth, travel);
    check_searchable(shape::drifting(plain(40), growth, travel));
}

TEST_CASE("sorted input") {
    const std::size_t dimension = GENERATE(1U, 2U, 40U);
    CAPTURE(dimension);
    check_searchable(shape::sorted(plain(dimension)));
}

TEST_CASE("copies and near-duplicates") {
    const auto [originals, jitter] =
        GENERATE(table<std::size_t, double>({{1, 0}, {20, 0}, {5, 1e-5}, {30, 1e-3}, {100, 3e-2}}));
    CAPTURE(originals, jitter);
    check_searchable(shape::with_copies(plain(32), 0.5, originals, jitter));
}

TEST_CASE("inner product on vectors of very different lengths") {
    const double spread = GENERATE(1.0, 3.0, 8.0);
    CAPTURE(spread);
    check_searchable<InnerProduct>(shape::of_many_lengths(plain(32, 32), spread));
    check_searchable<InnerProduct>(shape::of_heavy_tailed_lengths(shape::shifted(plain(48), 0.5, 0), spread / 3));
}

TEST_CASE("cosine on zero, tiny and huge vectors, and on a narrow cone") {
    const std::size_t dimension = GENERATE(40U, 128U, 200U);
    CAPTURE(dimension);
    Vectors<> points = shape::of_many_lengths(plain(dimension), 72);
    shape::each_value(points, [](double value, std::size_t row, std::size_t) { return row % 7 == 0 ? 0 : value; });
    check_searchable<Cosine>(points);
    check_searchable<Cosine>(shape::shifted(plain(dimension), 0, 100));
}

TEST_CASE("the hard shapes in dimensions that have codes of 7 bits, or also of 4") {
    const Vectors<> points = plain(GENERATE(128U, 200U));
    CAPTURE(points.dimension);
    check_searchable(shape::shifted(points, 1e3, 10));
    check_searchable(shape::dominated(points, 1, 100, 1));
    check_searchable(shape::clustered(points, 50, 20, Arrival::cluster_by_cluster));
    check_searchable(shape::with_copies(points, 0.5, 100, 3e-2));
    check_searchable<InnerProduct>(shape::of_many_lengths(points, 3));
}

TEST_CASE("4-bit codes leave the edges as they are, and cost next to no recall where they are fine or coarse") {
    const double own_offsets = GENERATE(0.0, 2.0, 5.0, 20.0);
    CAPTURE(own_offsets);
    const Sample sample = split(shape::shifted(cloud(3000, 200, 200, 24), 0, own_offsets), 200);
    Options without;
    without.four_bit_codes = false;
    const auto graph = graph_of<DynamicExplorationGraph<L2>>(sample.base);
    const auto plain_graph = graph_of<DynamicExplorationGraph<L2>>(sample.base, without);
    CHECK(graph.average_neighbor_distance() == plain_graph.average_neighbor_distance());
    CHECK(graph.memory_usage() > plain_graph.memory_usage());
    // No walk reaches this cap, but it rules out the scan, whose distances would hide those of the walks.
    SearchOptions walk_only;
    walk_only.max_distances = 2 * graph.size();
    for (const std::size_t k : {1U, 10U, 100U}) {
        const Quality quality = Judge(graph, sample.queries, k).with(walk_only);
        const Quality expected = Judge(plain_graph, sample.queries, k).with(walk_only);
        CHECK(quality.recall >= expected.recall - 0.01);
        CHECK(quality.distances <= 1.15 * expected.distances);
    }
}

TEST_CASE("flat vectors among the nearest do not hide the noise of the others' 4-bit codes") {
    Sample sample = split(cloud(1300, 256, 7, 256), 300);
    // At this level they are about as far from a query as its tenth neighbour.
    shape::each_value(sample.base, [](double value, std::size_t row, std::size_t) {
        return row % 80 == 0 ? 0.8 + value / 100 : value;
    });
    const auto graph = graph_of<DynamicExplorationGraph<L2>>(sample.base);
    std::size_t in_range = 0;
    for (std::size_t i = 0; i < sample.queries.size(); ++i) {
        const Result truth = graph.search_exact(sample.queries[i], 40);
        in_range += hits(graph.search_within(sample.queries[i], truth.back().distance, {2.0F}), truth);
    }
    CHECK(in_range >= 40 * sample.queries.size());
    CHECK(Judge(graph, sample.queries).at(0.5F).recall == 1);
}

TEST_CASE("a change to finer distances stays within max_distances") {
    const std::size_t dimension = GENERATE(48U, 200U);
    const Sample sample = split(shape::shifted(cloud(1000, dimension, 5), 0, 300), 20);
    const auto graph = graph_of<DynamicExplorationGraph<L2>>(sample.base);
    REQUIRE(graph.codes_too_coarse());
    std::size_t over = 0;
    for (std::size_t cap = 40; cap < 200; ++cap) {
        std::size_t counted = 0;
        CHECK(graph.search(sample.queries[cap % 20], 10, {0.1F, cap, &counted}).size() == 10);
        over += counted > cap ? 1 : 0;
    }
    CHECK(over == 0);
}

TEST_CASE("ten thousand copies share a vertex, cost nothing, and can each be erased") {
    const Sample sample = split(plain(32), 100);
    auto graph = graph_of<DynamicExplorationGraph<L2>>(sample.base);
    const Quality before = Judge(graph, sample.queries).at();
    for (Label label = 10000; label < 20000; ++label) graph.insert(label, sample.base[5]);
    const Quality after = Judge(graph, sample.queries).at();
    CHECK(after.recall >= before.recall - 0.01);
    CHECK(after.distances == before.distances);
    CHECK(graph.search(sample.base[5], 500).back().distance == 0);
    CHECK(graph.search_within(sample.base[5], 0).size() == 10001);

    std::size_t erased = graph.erase(5);
    for (Label step = 0; step < 10000; ++step) erased += graph.erase(10000 + step * 7919 % 10000);
    CHECK(erased == 10001);
    CHECK(graph.search(sample.base[5], 1)[0].distance > 0);
    CHECK(fault(graph).empty());
}

TEST_CASE("data on which another index hung", "[.published]") {
    const Matrix<float> rows = read_vectors<float>(fixture("cosine_hang.npy"));
    DynamicExplorationGraph<Cosine> graph(rows.dimension());
    REQUIRE(graph.insert_batch(label_range(0, rows.rows()), rows.values()) == 4400);
    CHECK(fault(graph).empty());
    for (std::size_t row = 0; row < rows.rows(); ++row) {
        std::set<Label> labels;
        for (const auto [label, distance] : graph.search(rows.row(row), 10)) {
            if (detail::is_finite(distance) && distance >= 0 && distance <= 2) labels.insert(label);
        }
        REQUIRE(labels.size() == 10);
    }

    const Matrix<float> not_finite = read_vectors<float>(fixture("nans_inf.npy"));
    DynamicExplorationGraph<L2> other(4);
    CHECK_THROWS_AS(other.insert(1, not_finite.row(0)), std::invalid_argument);
    CHECK_THROWS_AS(other.search(not_finite.row(0), 1), std::invalid_argument);
}

}  // namespace deg::test

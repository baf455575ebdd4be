// Edge codes, estimated distances and batches spare work, and must not cost recall on data of any shape.
#include "support/catch.hpp"
#include "support/hard_shapes.hpp"
#include "support/quality.hpp"

namespace deg::test {
namespace {

template <class Metric>
DynamicExplorationGraph<Metric> loaded_with(const Vectors<>& points, bool edge_codes) {
    Options options;
    options.edge_codes = edge_codes;
    DynamicExplorationGraph<Metric> graph(points.dimension, options);
    graph.insert_batch(label_range(0, points.size()), points.values);
    return graph;
}

/// Returns the share of a default search's distances that is left with edge codes.
template <class Metric = L2>
double check_gate(const Sample& sample) {
    const auto plain = loaded_with<Metric>(sample.base, false), coded = loaded_with<Metric>(sample.base, true);
    const Judge without(plain, sample.queries), with(coded, sample.queries);
    for (const float epsilon : {0.0F, 0.1F, 0.5F}) {
        CAPTURE(epsilon, sample.base.size(), sample.base[0][0]);
        CHECK(with.at(epsilon).recall >= without.at(epsilon).recall - 0.01);
    }
    const Quality usual = without.with(SearchOptions::automatic()), gated = with.with(SearchOptions::automatic());
    CHECK(gated.recall >= usual.recall - 0.005);
    return gated.distances / usual.distances;
}

Vectors<> spread(std::size_t dimension) { return cloud(6000, dimension, dimension, 20); }

}  // namespace

TEST_CASE("edge codes spare most distances under each metric") {
    const Sample sample = split(spread(GENERATE(48U, 320U)), 200);
    CHECK(check_gate<L2>(sample) < 0.5);
    CHECK(check_gate<Cosine>(sample) < 0.5);
    CHECK(check_gate<InnerProduct>(sample) < 0.6);
}

TEST_CASE("edge codes cost no recall where they are coarse or misleading") {
    using shape::Arrival;
    check_gate(split(shape::shifted(spread(64), 1000, 0), 200));
    check_gate(split(shape::shifted(spread(64), 0, 30), 200));
    check_gate<InnerProduct>(split(shape::shifted(spread(64), 0, 10), 200));
    check_gate(split(shape::dominated(spread(64), 2, 0, 100), 200));
    check_gate(split(shape::clustered(spread(64), 40, 30, Arrival::mixed), 200));
    check_gate(split(shape::scaled(spread(64), 1e14), 200));
    check_gate(split(shape::scaled(spread(64), 1e-15), 200));
    check_gate(hard::near_copies(6000, 12));
    check_gate(hard::among_blanks(6000, 100));
    check_gate<InnerProduct>(hard::word_counts(4000));
    check_gate<InnerProduct>(hard::signed_queries(6000));
}

TEST_CASE("without true distances a search finds the same items") {
    const Sample sample = split(spread(GENERATE(100U, 256U)), 200);
    const auto graph = loaded_with<L2>(sample.base, false);
    SearchOptions estimating = SearchOptions::automatic();
    estimating.true_distances = false;
    std::size_t shared = 0, estimated = 0, far_off = 0;
    for (std::size_t i = 0; i < sample.queries.size(); ++i) {
        const Result exact = graph.search(sample.queries[i], 20);
        for (const auto [label, distance] : graph.search(sample.queries[i], 20, estimating)) {
            for (const Neighbor& other : exact) {
                if (other.label != label) continue;
                ++shared;
                estimated += other.distance != distance ? 1U : 0U;
                far_off += std::fabs(other.distance - distance) > 0.1F * distance ? 1U : 0U;
            }
        }
    }
    CHECK(shared >= 3990);
    CHECK(estimated > 2000);
    CHECK(far_off == 0);
}

TEST_CASE("a graph that one batch loads is about as good as one from single inserts") {
    const auto check = [](const Sample& sample) {
        const auto bulk = loaded_with<L2>(sample.base, false);
        const auto single = graph_of<DynamicExplorationGraph<L2>>(sample.base);
        const Quality usual = Judge(single, sample.queries).with(SearchOptions::automatic());
        const Quality loaded = Judge(bulk, sample.queries).with(SearchOptions::automatic());
        CHECK(loaded.recall >= usual.recall - 0.015);
        return loaded.distances / usual.distances;
    };
    const Sample sample = split(spread(40), 200);
    CHECK(check(sample) < 1.1);
    CHECK(check({shape::sorted(sample.base), sample.queries}) < 1.1);
    CHECK(check(split(shape::clustered(spread(40), 10, 10, shape::Arrival::cluster_by_cluster), 200)) < 1.2);
    CHECK(check(hard::near_copies(8000, 12)) < 1.1);
    CHECK(check(hard::among_blanks(6000, 100)) < 1.2);
}

}  // namespace deg::test

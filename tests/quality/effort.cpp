// A search without options must be right on any ordinary data, and effort must mean the same on all.
#include "support/catch.hpp"
#include "support/fingerprint.hpp"
#include "support/hard_shapes.hpp"
#include "support/quality.hpp"

namespace deg::test {
namespace {

/// Fresh, and with each half of the items erased after it had come beside the other (T2) or before it (T3).
template <class Metric>
void check_default(const Sample& sample, std::size_t k, double recall) {
    using Graph = DynamicExplorationGraph<Metric>;
    const auto check = [&](const Graph& graph, const char* scenario) {
        CAPTURE(scenario);
        CHECK(Judge(graph, sample.queries, k).with(SearchOptions::automatic()).recall >= recall);
        CHECK(fault(graph).empty());
    };
    const std::size_t size = sample.base.size(), half = size / 2;
    Graph graph(sample.base.dimension);
    graph.insert_batch(label_range(0, size), sample.base.values);
    check(graph, "T1");
    graph.erase_batch(label_range(0, half));
    check(graph, "T2");
    for (std::size_t row = 0; row < half; ++row) {
        graph.erase(half + row);
        graph.insert(row, sample.base[row]);
    }
    check(graph, "T3");
}

/// Whole numbers, so that adding `offset` rounds nothing.
struct RaisedL2 {
    float offset = 0;
    float operator()(const float* a, const float* b, std::size_t dimension) const {
        ++*calls;
        return offset + std::round(L2()(a, b, dimension));
    }
    std::size_t* calls = nullptr;
};

/// One more coordinate.
Vectors<> extended(const Vectors<>& points, float value) {
    Vectors<> longer{points.dimension + 1};
    for (std::size_t row = 0; row < points.size(); ++row) {
        longer.add(points[row]);
        longer.values.push_back(value);
    }
    return longer;
}

}  // namespace

TEST_CASE("the default search finds the neighbours among groups of near-copies") {
    const std::size_t copies = GENERATE(4U, 12U, 24U, 48U);
    CAPTURE(copies);
    check_default<L2>(hard::near_copies(12000, copies), 10, 0.93);
}

TEST_CASE("near-copies are no harder under the other metrics") {
    Sample sample = hard::near_copies(10000, 12);
    check_default<Cosine>(sample, 10, 0.93);
    sample.base = hard::of_unit_length(sample.base);
    check_default<InnerProduct>(sample, 10, 0.93);
}

TEST_CASE("the default search gets past blank and short vectors") {
    const std::size_t blanks = GENERATE(15U, 400U, 2000U);
    CAPTURE(blanks);
    check_default<L2>(hard::among_blanks(8000, blanks), 1, 0.9);
}

TEST_CASE("the default search is right on word counts") {
    check_default<L2>(hard::nearly_stored_word_counts(6000), 1, 0.9);
    check_default<InnerProduct>(hard::word_counts(6000), 10, 0.93);
}

TEST_CASE("outliers and very long vectors are not taken for a way past hubs") {
    Vectors<> points = cloud(10200, 48, 8, 16);
    check_default<L2>(split(shape::of_heavy_tailed_lengths(points, 1), 200), 10, 0.95);
    shape::each_value(points,
                      [](double value, std::size_t row, std::size_t) { return row % 97 == 0 ? 100 * value : value; });
    check_default<L2>(split(points, 200), 10, 0.95);
}

TEST_CASE("the default search finds the nearest part of a long chain, such as a film's frames") {
    Vectors<> frames = cloud(12000, 24, 9, 24);
    for (std::size_t i = frames.dimension; i < frames.values.size(); ++i) {
        frames.values[i] = 0.995F * frames.values[i - frames.dimension] + 0.1F * frames.values[i];
    }
    check_default<L2>({frames, cloud(200, 24, 10, 24)}, 10, 0.85);
}

TEST_CASE("the default search takes signed queries for items that are not") {
    check_default<InnerProduct>(hard::signed_queries(10000), 10, 0.9);
}

TEST_CASE("the default effort follows k, and costs little more than a calibrated one") {
    const Sample sample = split(cloud(20400, 48, 3, 24), 400);
    const auto graph = graph_of<DynamicExplorationGraph<L2>>(sample.base);
    for (const std::size_t k : {1U, 10U, 100U}) {
        CAPTURE(k);
        const Judge judge(graph, sample.queries, k);
        const Quality automatic = judge.with(SearchOptions::automatic());
        CHECK(automatic.recall >= 0.95);
        const Quality calibrated = judge.with(graph.calibrate(sample.queries.values, k, automatic.recall));
        CHECK(calibrated.recall >= automatic.recall);
        CHECK(calibrated.distances <= automatic.distances);
        if (k > 1) CHECK(automatic.distances <= 1.3 * calibrated.distances);
    }
}

TEST_CASE("the default search for one result costs less than that for ten") {
    const Sample sample = split(cloud(8200, 48, 3, 24), 200);
    const auto graph = graph_of<DynamicExplorationGraph<L2>>(sample.base);
    const auto distances = [&](std::size_t k) {
        return Judge(graph, sample.queries, k).with(SearchOptions::automatic()).distances;
    };
    CHECK(distances(1) < 0.9 * distances(10));
}

TEST_CASE("calibrate chooses patience where epsilon is dearer, and still gives an epsilon") {
    const Sample sample = hard::signed_queries(8000);
    const auto graph = graph_of<DynamicExplorationGraph<InnerProduct>>(sample.base);
    const Judge judge(graph, sample.queries);
    const SearchOptions options = graph.calibrate(sample.queries.values, 10, 0.99);
    CHECK(options.patience > 0);
    CHECK(judge.with(options).recall >= 0.99);
    CHECK(judge.at(options.epsilon).recall >= 0.99);
    CHECK(judge.with(options).distances < 0.9 * judge.at(options.epsilon).distances);
}

TEST_CASE("a constant added to all distances changes what no insert or search costs") {
    const bool clustered = GENERATE(false, true);
    CAPTURE(clustered);
    Vectors<> points = shape::scaled(cloud(4100, 24, 5), 8);
    if (clustered) points = shape::clustered(points, 40, 100, shape::Arrival::mixed);
    const Sample sample = split(points, 100);
    const auto costs = [&](float offset) {
        std::size_t calls = 0;
        DynamicExplorationGraph<RaisedL2> graph(24, {}, RaisedL2{offset, &calls});
        insert_rows(graph, sample.base, 0, sample.base.size());
        const auto inserting = static_cast<double>(calls);
        return std::pair{inserting, Judge(graph, sample.queries).with(SearchOptions::automatic()).distances};
    };
    const auto [inserting, searching] = costs(0);
    for (const float offset : {3e6F, -3e6F}) {
        const auto raised = costs(offset);
        CHECK(raised.first == Approx(inserting).epsilon(0.01));
        CHECK(raised.second == Approx(searching).epsilon(0.02));
    }
}

TEST_CASE("a query that lies far off all items costs what one among them does") {
    const Sample sample = split(cloud(8100, 40, 6), 100);
    const auto graph = graph_of<DynamicExplorationGraph<L2>>(extended(sample.base, 0));
    const Quality among = Judge(graph, extended(sample.queries, 0)).with(SearchOptions::automatic());
    const Quality off = Judge(graph, extended(sample.queries, 100)).with(SearchOptions::automatic());
    CHECK(off.recall >= among.recall - 0.01);
    CHECK(off.distances == Approx(among.distances).epsilon(0.1));
}

TEST_CASE("more effort never finds less") {
    const int kind = GENERATE(0, 1, 2);
    CAPTURE(kind);
    const Sample sample = kind == 0   ? hard::among_blanks(6000, 25)
                          : kind == 1 ? hard::among_blanks(6000, 300)
                                      : hard::near_copies(6000, 60);
    const auto graph = graph_of<DynamicExplorationGraph<L2>>(sample.base);
    const Judge judge(graph, sample.queries, kind == 2 ? 10 : 1);
    for (float SearchOptions::*rule : {&SearchOptions::epsilon, &SearchOptions::patience}) {
        double best = 0;
        for (const float effort : {0.02F, 0.05F, 0.1F, 0.15F, 0.2F, 0.3F, 0.5F, 1.0F, 3.0F, 16.0F}) {
            CAPTURE(effort);
            SearchOptions options;
            options.*rule = effort;
            const double recall = judge.with(options).recall;
            CHECK(recall >= best - 0.01);
            best = std::fmax(best, recall);
        }
        CHECK(best > 0.99);
    }
}

TEST_CASE("a walk of many empty hops, or on exact distances, hands over sooner") {
    for (const Sample& sample : {hard::among_blanks(8200, 200), hard::near_copies(8000, 48)}) {
        const auto graph = graph_of<DynamicExplorationGraph<L2>>(sample.base);
        CHECK(Judge(graph, sample.queries).at(2).distances < 1.5 * static_cast<double>(graph.size()));
    }
}

TEST_CASE("a walk that would cost more than a scan hands over to it") {
    const Sample sample = split(cloud(12020, 48, 7, 48), 20);
    const auto graph = graph_of<DynamicExplorationGraph<L2>>(sample.base);
    for (const SearchOptions& options : {SearchOptions{1}, SearchOptions{1e30F}, SearchOptions{0, 0, nullptr, 1e30F}}) {
        const Quality quality = Judge(graph, sample.queries).with(options);
        CHECK(quality.recall == 1);
        CHECK(quality.distances > 12000);
        CHECK(quality.distances < 1.5 * 12000);
    }
}

}  // namespace deg::test

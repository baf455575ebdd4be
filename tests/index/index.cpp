// Seeded random operations, checked against a plain map after every step.
#include <map>
#include <set>

#include "support/catch.hpp"
#include "support/fingerprint.hpp"
#include "support/metrics.hpp"
#include "support/quality.hpp"

namespace deg::test {
namespace {

template <class Graph>
class Model {
public:
    explicit Model(std::size_t dimension)
        : points_(converted<typename Graph::scalar_type>(cloud(150, dimension, dimension))), graph_(dimension) {}

    void run() {
        for (int step = 0; step < 700; ++step) {
            // Grows, shrinks to nearly nothing, and grows again.
            change(step / 250 == 1 ? 0.9 : 0.25);
            const std::string problem = compare();
            if (!problem.empty()) FAIL("step " << step << ": " << problem);
        }
        CHECK(rows_.size() > Graph::degree + 1);
    }

private:
    void change(double erase_share) {
        const Label label = random_.below(2) == 0 ? random_.below(50) : UINT64_MAX - random_.below(50);
        const std::size_t row = random_.below(points_.size());
        if (random_.uniform() < erase_share) {
            REQUIRE(graph_.erase(label) == (rows_.erase(label) == 1));
        } else if (random_.below(2) == 0) {
            REQUIRE(graph_.insert(label, points_[row]) == rows_.emplace(label, row).second);
        } else {
            REQUIRE(graph_.insert_or_assign(label, points_[row]) == rows_.insert_or_assign(label, row).second);
        }
        switch (random_.below(60)) {
            case 0:
                return graph_.shrink_to_fit();
            case 1:
                return graph_.reserve(random_.below(500));
            case 2:
                return static_cast<void>(graph_.refine(3));
            case 3:
                graph_ = Graph(graph_);
                return;
            default:
                return;
        }
    }

    std::string compare() {
        if (graph_.size() != rows_.size() || graph_.empty() != rows_.empty()) return "size";
        const std::vector<Label> labels = graph_.labels();
        if (std::set<Label>(labels.begin(), labels.end()).size() != rows_.size()) return "labels";
        for (const Label label : labels) {
            const auto vector = graph_.get(label).value();
            if (!std::equal(vector.begin(), vector.end(), points_[rows_.at(label)].begin())) return "get";
        }
        const Label asked = random_.below(50);
        if (graph_.contains(asked) != (rows_.count(asked) == 1)) return "contains";

        const std::size_t query = random_.below(points_.size()), k = random_.below(20);
        const Result exact = graph_.search_exact(points_[query], k);
        if (!is_sound(exact, query, std::min(k, rows_.size())) || !is_nearest(exact, query)) return "search_exact";
        if (!is_sound(graph_.search(points_[query], k), query, exact.size())) return "search";
        if (rows_.count(asked) == 1) {
            const Result near = graph_.explore(asked, k), edges = graph_.neighbors(asked);
            if (!is_sound(near, rows_[asked], std::min(k, rows_.size() - 1))) return "explore";
            if (!is_sound(edges, rows_[asked], std::min(Graph::degree, count_distinct() - 1))) return "neighbors";
        }
        return fault(graph_);
    }

    float distance(std::size_t a, std::size_t b) const {
        return typename Graph::metric_type()(points_[a].data(), points_[b].data(), points_.dimension);
    }

    static float slack(float value) { return 1e-4F * (1 + std::fabs(value)); }

    /// `count` distinct live labels with true distances, nearest first.
    bool is_sound(const Result& result, std::size_t query, std::size_t count) const {
        std::set<Label> seen;
        for (std::size_t rank = 0; rank < result.size(); ++rank) {
            const auto [label, reported] = result[rank];
            if (!seen.insert(label).second || rows_.count(label) == 0) return false;
            if (std::fabs(reported - distance(query, rows_.at(label))) > slack(reported)) return false;
            if (rank > 0 && reported < result[rank - 1].distance) return false;
        }
        return result.size() == count;
    }

    bool is_nearest(const Result& result, std::size_t query) const {
        if (result.empty()) return true;
        const float last = result.back().distance;
        std::size_t nearer = 0;
        for (const auto& item : rows_) nearer += distance(query, item.second) < last - slack(last);
        return nearer < result.size();
    }

    std::size_t count_distinct() const {
        std::set<std::vector<float>> distinct;
        for (const auto& item : rows_) distinct.emplace(points_[item.second].begin(), points_[item.second].end());
        return distinct.size();
    }

    Vectors<typename Graph::scalar_type> points_;
    Graph graph_;
    std::map<Label, std::size_t> rows_;
    Random random_{7};
};

}  // namespace

TEST_CASE("a graph agrees with a plain map after every random operation") {
    SECTION("L2, float, on codes") { Model<DynamicExplorationGraph<L2, float, 4>>(40).run(); }
    SECTION("L2, float, too short for codes") { Model<DynamicExplorationGraph<L2, float, 4>>(1).run(); }
    SECTION("inner product, float") { Model<DynamicExplorationGraph<InnerProduct, float, 6>>(64).run(); }
    SECTION("cosine, Half") { Model<DynamicExplorationGraph<Cosine, Half, 8>>(35).run(); }
    SECTION("L2, unsigned bytes") { Model<DynamicExplorationGraph<L2, std::uint8_t>>(64).run(); }
    SECTION("inner product, signed bytes") { Model<DynamicExplorationGraph<InnerProduct, std::int8_t, 10>>(5).run(); }
    SECTION("a user's metric") { Model<DynamicExplorationGraph<Manhattan, float, 6>>(7).run(); }
}

TEST_CASE("the largest degree works") {
    const Vectors<> points = cloud(300, 20, 1);
    auto graph = graph_of<DynamicExplorationGraph<L2, float, 128>>(points);
    for (Label label = 0; label < 100; ++label) graph.erase(label);
    CHECK(fault(graph).empty());
    CHECK(graph.neighbors(200).size() == 128);
}

TEST_CASE("copies and shrunken graphs answer and evolve as the original does") {
    const Vectors<> points = cloud(1500, 24, 2);
    using Graph = DynamicExplorationGraph<L2, float, 8>;
    Graph original(24);
    insert_rows(original, points, 0, 1000);
    original.erase_batch(label_range(100, 600));
    original.refine(20);
    Graph copy = original, shrunken = original;
    shrunken.reserve(50000);
    shrunken.shrink_to_fit();
    for (Graph* graph : {&original, &copy, &shrunken}) {
        insert_rows(*graph, points, 1000, 1500);
        graph->erase_batch(label_range(800, 1100));
        graph->refine(50);
    }
    CHECK((fingerprint(copy) == fingerprint(original)));
    CHECK((fingerprint(shrunken) == fingerprint(original)));
    CHECK((copy.search(points[200], 10) == original.search(points[200], 10)));

    copy.clear();
    CHECK(copy.empty());
    CHECK(copy.memory_usage() == Graph(24).memory_usage());
    CHECK(original.size() == 700);
    CHECK(copy.insert(1, points[1]));
}

}  // namespace deg::test

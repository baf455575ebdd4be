// The library's walk against the paper's RangeSearch, written plainly.
#include <queue>

#include "support/bare_graph.hpp"
#include "support/catch.hpp"

namespace deg::test {
namespace {

using Found = std::pair<float, Vertex>;

struct PlainWalk {
    std::vector<Found> results;  // nearest first
    std::set<Vertex> visited;
};

PlainWalk plain_range_search(const detail::Layer& graph, Vertex seed, const std::function<float(Vertex)>& distance_to,
                             std::size_t k, float epsilon, const std::function<bool(Vertex)>& accepts) {
    std::set<Vertex> visited;
    std::set<Found> results;
    std::priority_queue<Found, std::vector<Found>, std::greater<>> queue;
    float bound = detail::unbounded;

    const auto visit = [&](Vertex vertex) {
        if (!visited.insert(vertex).second) return;
        const float distance = distance_to(vertex);
        if (distance < bound) queue.emplace(distance, vertex);
        if (accepts(vertex)) results.emplace(distance, vertex);
        if (results.size() > k) results.erase(std::prev(results.end()));
        if (results.size() < k) return;
        const float radius = results.rbegin()->first;
        bound = radius + epsilon * std::fabs(radius);
    };

    visit(seed);
    while (!queue.empty() && queue.top().first <= bound) {
        const Vertex nearest = queue.top().second;
        queue.pop();
        for (std::size_t cell = 0; cell < graph.degree(); ++cell) visit(graph.neighbor(nearest, cell));
    }
    return {{results.begin(), results.end()}, visited};
}

struct Walked {
    template <class Metric>
    Walked(Metric metric, const Options& options)
        : points(cloud(800, 12, 41)), bare(metric, points.dimension, 12, options, points.size()) {
        for (std::size_t row = query_count; row < points.size(); ++row) bare.insert(points[row]);
    }

    /// Runs both walks, and leaves the library's in `walk`.
    PlainWalk both(std::size_t row, const detail::SearchParams& params) {
        bare.graph.space->prepare(query, points[row].data());
        const Vertex seed = bare.layer().entry();
        walk.run(bare.graph, bare.layer(), query, params, {&seed, 1});
        return plain(params);
    }

    PlainWalk plain(const detail::SearchParams& params) {
        const auto distance_to = [&](Vertex vertex) {
            float distance = 0;
            bare.graph.space->measure(query, {&vertex, 1}, &distance);
            return distance;
        };
        return plain_range_search(bare.layer(), bare.layer().entry(), distance_to, params.k, params.epsilon,
                                  [&](Vertex vertex) { return !params.accepts || params.accepts(vertex); });
    }

    std::vector<Found> results() const {
        std::vector<Found> found(walk.params().k);
        for (std::size_t rank = 0; rank < found.size(); ++rank)
            found[rank] = {walk.found().distance(rank), walk.found().vertex(rank)};
        return found;
    }

    static constexpr std::size_t query_count = 30;
    Vectors<> points;
    BareGraph bare;
    detail::PreparedQuery query;
    detail::RangeSearch walk;
};

}  // namespace

TEST_CASE("under the paper's options, the walk visits the vertices of the plain RangeSearch and gives its results") {
    Options options = Options::paper();
    options.optimized_edges = 0;
    Walked by_length(L2(), options), by_product(InnerProduct(), options);
    const auto is_odd = [](Vertex vertex) { return vertex % 2 == 1; };
    for (Walked* graph : {&by_length, &by_product}) {
        for (std::size_t row = 0; row < Walked::query_count; ++row) {
            detail::SearchParams params{row % 2 == 0 ? 5U : 40U, 0.1F * static_cast<float>(row % 3)};
            if (row % 5 == 0) params.accepts = is_odd;
            const PlainWalk expected = graph->both(row, params);
            CHECK(graph->results() == expected.results);
            CHECK(graph->walk.log().scored() == expected.visited.size());
        }
    }
}

TEST_CASE("a resumed walk comes to what the plain RangeSearch does for the greater k") {
    Walked graph(L2(), Options::paper());
    for (std::size_t row = 0; row < Walked::query_count; ++row) {
        detail::SearchParams params{5, 0.1F * static_cast<float>(row % 3)};
        graph.both(row, params);
        for (params.k = 10; params.k <= 80; params.k *= 2) {
            graph.walk.resume(graph.bare.graph, params, {});
            const PlainWalk expected = graph.plain(params);
            CHECK(graph.results() == expected.results);
            CHECK(graph.walk.log().scored() == expected.visited.size());
        }
    }
}

TEST_CASE("fetching ahead finds no less than the plain RangeSearch, for few more distances") {
    Walked graph(L2{}, Options{});
    std::size_t plain = 0, own = 0;
    for (std::size_t row = 0; row < Walked::query_count; ++row) {
        const PlainWalk expected = graph.both(row, {20, 0.05F});
        CHECK(graph.results().back() <= expected.results.back());
        plain += expected.visited.size();
        own += graph.walk.log().scored();
    }
    CHECK(own < plain + plain / 5);
}

}  // namespace deg::test

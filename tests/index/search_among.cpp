#include <set>

#include "deg/any_graph.hpp"
#include "support/catch.hpp"
#include "support/families.hpp"
#include "support/quality.hpp"
#include "support/temp_directory.hpp"

namespace deg::test {
namespace {

using ListedGraph = DynamicExplorationGraph<L2, float, 12>;

template <class Graph>
Result nearest_listed(const Graph& graph, Span<const float> query, std::size_t k, const std::vector<Label>& labels) {
    const std::set<Label> listed(labels.begin(), labels.end());
    Result nearest;
    for (const Neighbor& item : graph.search_exact(query, graph.size())) {
        if (nearest.size() < k && listed.count(item.label) != 0) nearest.push_back(item);
    }
    return nearest;
}

}  // namespace

TEST_CASE("a short list is measured exactly, once for each known label") {
    // Copies share a slot.
    const Vectors<> points = shape::with_copies(cloud(600, 24, 1), 0.3, 20, 0);
    Options options;
    options.storage = GENERATE(Storage::exact, Storage::compact);
    auto graph = graph_of<ListedGraph>(points, options);
    graph.insert(UINT64_MAX, points[7]);
    graph.erase(9);
    const TempDirectory folder;
    graph.save(folder.path() / "graph");
    const auto view = ListedGraph::map(folder.path() / "graph");
    const AnyGraph any = AnyGraph::load(folder.path() / "graph");

    Random random(2);
    for (const std::size_t length : {1U, 5U, 127U, 128U, 129U, 700U}) {
        std::vector<Label> labels;
        while (labels.size() < length) labels.push_back(random.below(800));
        if (length % 2 == 1) labels.insert(labels.end(), {0, 9, UINT64_MAX, 0, UINT64_MAX - 1});
        const std::size_t known = nearest_listed(graph, points[0], SIZE_MAX, labels).size();
        for (const std::size_t k : {std::size_t{1}, std::size_t{10}, SIZE_MAX}) {
            const Span<const float> query = points[random.below(600)];
            const Result expected = nearest_listed(graph, query, k, labels);
            std::size_t distances = 0;
            CHECK((graph.search_among(query, k, labels, {0.1F, 0, &distances}) == expected));
            CHECK(distances == known);
            CHECK((view.search_among(query, k, labels) == expected));
            CHECK((any.search_among(query, k, labels) == expected));
            CHECK((any.search_among_batch(query, k, labels) == std::vector<Result>{expected}));
        }
    }
}

TEST_CASE("the labels may be any container, a span or a braced list") {
    DynamicExplorationGraph<InnerProduct> graph(1);
    const float one[] = {1};
    CHECK(graph.search_among(one, 3, {1, 2}).empty());
    for (const Label label : label_range(0, 5)) graph.insert(label, std::vector{static_cast<float>(label)});
    const Result expected{{3, -2}, {0, 1}};
    const Label labels[] = {0, 3};
    CHECK((graph.search_among(one, 3, {0, 3}) == expected));
    CHECK((graph.search_among(one, 3, labels) == expected));
    CHECK((graph.search_among(one, 3, {labels, 2}) == expected));
    CHECK((graph.search_among(one, 3, Span<const Label>(labels)) == expected));
    CHECK((graph.search_among(one, 3, std::vector<Label>{3, 0}) == expected));
    CHECK(graph.search_among(one, 3, {}).empty());
    CHECK(graph.search_among(one, 0, labels).empty());
    CHECK_THROWS_WITH(graph.search_among(std::vector<float>(2), 3, labels), mentions("the dimension is 1"));
    CHECK_THROWS_WITH(graph.search_among(one, 3, labels, {-2}), mentions("epsilon is -2"));
}

TEST_CASE("a long list is walked, and none costs much more than a distance a label") {
    const Sample sample = split(shape::clustered(cloud(8020, 8, 3), 2, 20, shape::Arrival::cluster_by_cluster), 20);
    // Labels that lie close together are kept in a bitset, and others in a table.
    const Label spacing = GENERATE(Label{1}, Label{1} << 40);
    const auto spaced = [&](std::size_t first, std::size_t end, std::size_t step = 1) {
        std::vector<Label> labels;
        for (std::size_t row = first; row < end; row += step) labels.push_back(row * spacing);
        return labels;
    };
    ListedGraph graph(8);
    graph.insert_batch(spaced(0, 8000), sample.base.values, {1});

    // The first ten queries lie in the first cluster.
    const auto quality = [&](const std::vector<Label>& labels, std::size_t cap = 0) {
        SearchOptions options = SearchOptions::automatic();
        options.max_distances = cap;
        Quality worst{0, 0};
        for (std::size_t row = 0; row < 10; ++row) {
            std::size_t distances = 0;
            options.distance_count = &distances;
            const Result found = graph.search_among(sample.queries[row], 10, labels, options);
            REQUIRE(found.size() == 10);
            for (const Neighbor& item : found) REQUIRE(std::count(labels.begin(), labels.end(), item.label) > 0);
            worst.recall +=
                static_cast<double>(hits(found, nearest_listed(graph, sample.queries[row], 10, labels))) / 100;
            worst.distances = std::max(worst.distances, static_cast<double>(distances));
        }
        return worst;
    };
    const Quality scattered = quality(spaced(0, 8000, 2));
    CHECK(scattered.recall > 0.95);
    CHECK(scattered.distances < 1000);

    const Quality elsewhere = quality(spaced(4000, 8000));
    CHECK(elsewhere.recall == Approx(1));
    CHECK(elsewhere.distances < 1.25 * 4000);

    CHECK(quality(spaced(7900, 20000)).distances == 100);
    std::vector<Label> repeated(6000);
    for (std::size_t i = 0; i < repeated.size(); ++i) repeated[i] = i % 20 * spacing;
    CHECK(quality(repeated).distances == 20);

    CHECK(quality(spaced(0, 500), 150).distances == 150);
    CHECK(quality(spaced(0, 500), 3).distances == 10);
    CHECK(quality(spaced(0, 8000, 2), 150).distances < 200);
}

}  // namespace deg::test

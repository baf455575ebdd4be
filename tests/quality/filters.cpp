// Filtered searches keep their recall at every selectivity, wherever the allowed items lie.
#include "support/catch.hpp"
#include "support/families.hpp"
#include "support/quality.hpp"

namespace deg::test {
namespace {

using Filter = std::function<bool(Label)>;

Result first_allowed(const Result& all, const Filter& allowed) {
    Result kept;
    for (auto next = all.begin(); next != all.end() && kept.size() < 10; ++next) {
        if (allowed(next->label)) kept.push_back(*next);
    }
    return kept;
}

void check_filters(const Vectors<>& points) {
    const Sample sample = split(points, 50);
    const auto graph = graph_of<DynamicExplorationGraph<L2>>(sample.base);
    const auto size = static_cast<double>(graph.size());
    std::vector<Result> from_query, from_item;
    for (std::size_t i = 0; i < 50; ++i) {
        from_query.push_back(graph.search_exact(sample.queries[i], SIZE_MAX));
        from_item.push_back(graph.explore(i * 300, SIZE_MAX));
    }
    for (const double share : {1.0, 0.5, 0.2, 0.05, 0.01, 0.001, 0.0001}) {
        const Filter scattered = [&](Label label) { return Random(label).uniform() <= share; };
        // The rows are in order of position, so these lie together, and far from most queries.
        const Filter together = [&](Label label) { return static_cast<double>(label) < share * size; };
        for (const Filter* allowed : {&scattered, &together}) {
            CAPTURE(share, allowed == &together);
            std::size_t found = 0, explored = 0, wanted = 0, most_distances = 0;
            for (std::size_t i = 0; i < 50; ++i) {
                std::size_t distances = 0;
                const Result result =
                    graph.search_if(sample.queries[i], 10, *allowed, {SearchOptions().epsilon, 0, &distances});
                const Result near = graph.explore_if(i * 300, 10, *allowed);
                const Result truth = first_allowed(from_query[i], *allowed),
                             near_truth = first_allowed(from_item[i], *allowed);
                REQUIRE(result.size() == truth.size());
                REQUIRE(near.size() == near_truth.size());
                REQUIRE((first_allowed(result, *allowed) == result));
                wanted += truth.size();
                found += hits(result, truth);
                explored += hits(near, near_truth) + truth.size() - near_truth.size();
                most_distances = std::max(most_distances, distances);
            }
            CHECK(100 * found >= 95 * wanted);
            CHECK(100 * explored >= 95 * wanted);
            CHECK(static_cast<double>(most_distances) < (share == 1 ? 0.2 : 1.1) * size);
        }
    }
}

}  // namespace

TEST_CASE("filters on a cloud") { check_filters(shape::sorted(cloud(20050, 32, 1))); }

TEST_CASE("filters on clusters") {
    check_filters(shape::clustered(cloud(20050, 32, 2), 100, 5, shape::Arrival::cluster_by_cluster));
}

TEST_CASE("a filter that allows some of many small clusters finds the nearest of them") {
    constexpr std::size_t clusters = 800, size = 20000;
    const Sample sample =
        split(shape::clustered(cloud(size + 100, 32, 2), clusters, 5, shape::Arrival::cluster_by_cluster), 100);
    const auto graph = graph_of<DynamicExplorationGraph<L2>>(sample.base);
    const Filter allowed = [](Label label) { return label * clusters / size % 8 == 0; };
    std::size_t found = 0;
    for (std::size_t i = 0; i < sample.queries.size(); ++i) {
        const Result truth = first_allowed(graph.search_exact(sample.queries[i], SIZE_MAX), allowed);
        found += hits(graph.search_if(sample.queries[i], 10, allowed), truth);
    }
    // A walk that trusts the first allowed cluster that it reaches finds 986.
    CHECK(found >= 993);
}

}  // namespace deg::test

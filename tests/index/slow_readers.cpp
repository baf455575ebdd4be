// A slow reader costs memory, and holds up nobody. A write that waited for one would hang these tests.
#include <future>
#include <set>

#include "support/catch.hpp"
#include "support/families.hpp"
#include "support/fingerprint.hpp"
#include "support/stalled_call.hpp"

namespace deg::test {
namespace {

using Stalled = DynamicExplorationGraph<L2, float, 8>;
using Change = std::function<void(Stalled&)>;

/// Every write that needs more room or other contents, for a graph of the first 300 points.
std::vector<Change> changes_that_move_arrays(const Vectors<>& points) {
    return {
        [&](Stalled& graph) { insert_rows(graph, points, 300, 1500); },
        [&](Stalled& graph) { graph.insert_batch(label_range(300, 1500), points.rows(300, 1200), {2}); },
        [&](Stalled& graph) {
            for (Label row = 300; row < 1500; ++row) graph.insert_or_assign(row % 300, points[row]);
        },
        [&](Stalled& graph) {
            for (std::size_t first = 300; first < 1500; first += 300)
                graph.insert_or_assign_batch(label_range(0, 300), points.rows(first, 300), {2});
        },
        [](Stalled& graph) { graph.erase_batch(label_range(0, 200), {2}), graph.shrink_to_fit(); },
        [](Stalled& graph) { graph.reserve(5000); },
        [&](Stalled& graph) { graph.clear(), insert_rows(graph, points, 300, 400); },
    };
}

}  // namespace

TEST_CASE("no write or search waits for a stalled search, which keeps its items and changes no edge") {
    const Vectors<> points = cloud(1500, 24, 31);
    Stalled original(24);
    insert_rows(original, points, 0, 300);
    for (const Change& change : changes_that_move_arrays(points)) {
        Stalled graph = original, undisturbed = original;
        Result result;
        {
            const StalledCall search([&](const std::function<void()>& stall) {
                result = graph.search_if(points[0], 10, [&](Label) { return stall(), true; });
            });
            change(graph);
            CHECK(graph.search(points[1], 5).size() == 5);
            CHECK(fault(graph).empty());
        }
        REQUIRE(result.size() == 10);
        for (const auto [label, distance] : result)
            CHECK(std::fabs(distance - L2()(points[0].data(), points[label].data(), 24)) <= 1e-4F * distance);
        change(undisturbed);
        CHECK((fingerprint(graph) == fingerprint(undisturbed)));
    }
}

TEST_CASE("a stalled search holds one copy of the graph, and frees it when it ends") {
    const Vectors<> points = cloud(2000, 100, 32);
    auto graph = graph_of<Stalled>(points);
    graph.shrink_to_fit();
    const std::size_t alone = graph.memory_usage();
    {
        const StalledCall search = stalled_search(graph, points[0]);
        for (int repeat = 0; repeat < 5; ++repeat) graph.shrink_to_fit();
        CHECK(graph.memory_usage() > alone * 19 / 10);
        CHECK(graph.memory_usage() < alone * 21 / 10);
    }
    CHECK(graph.memory_usage() < alone * 11 / 10);
}

TEST_CASE("a filter's own reads see the present graph after the search around them has been left behind") {
    const Vectors<> points = cloud(300, 24, 33);
    auto graph = graph_of<Stalled>(points);
    bool is_cleared = false;
    const Result result = graph.search_if(points[0], 300, [&](Label label) {
        if (!std::exchange(is_cleared, true)) std::async(std::launch::async, [&] { graph.clear(); }).get();
        return !graph.contains(label) && graph.labels().empty() && !graph.verify();
    });
    CHECK(result.size() == 300);
}

TEST_CASE("readers that are all slow get true items while the graph grows under them") {
    const Vectors<> points = cloud(3000, 24, 34);
    Stalled graph(24);
    insert_rows(graph, points, 0, 100);
    std::atomic<bool> writing{true};
    const auto count_wrong_answers = [&](std::size_t row) {
        std::size_t wrong = 0;
        do {
            bool has_slept = false;
            const Result result = graph.search_if(points[row], 10, [&](Label label) {
                if (!std::exchange(has_slept, true)) std::this_thread::sleep_for(std::chrono::milliseconds(3));
                return graph.contains(label);
            });
            wrong += result.size() == 10 && result[0] == Neighbor{row, 0} ? 0U : 1U;
        } while (writing);
        return wrong;
    };
    auto first = std::async(std::launch::async, count_wrong_answers, 1);
    auto second = std::async(std::launch::async, count_wrong_answers, 2);
    insert_rows(graph, points, 100, 3000);
    writing = false;
    CHECK(first.get() + second.get() == 0);
    CHECK((fingerprint(graph) == fingerprint(graph_of<Stalled>(points))));
}

}  // namespace deg::test

// What a forked child may do with its copy of a graph.
#ifndef _WIN32

#include "saved/samples.hpp"
#include "support/fingerprint.hpp"
#include "support/quality.hpp"
#include "support/stalled_call.hpp"
#include "system/children.hpp"

namespace deg::test {
namespace {

bool is_refused_for_the_fork(detail::FunctionRef<void()> call) {
    try {
        call();
    } catch (const std::logic_error& error) {
        return std::string(error.what()).find("forked") != std::string::npos;
    }
    return false;
}

TEST_CASE("a child may do anything with a graph that was idle or being searched") {
    const Vectors<> points = cloud(900, 20, 5);
    const auto change = [&](Small& graph) {
        graph.insert_batch(label_range(300, 900), points.rows(300, 600), {3});
        graph.erase_batch(label_range(0, 100));
        graph.shrink_to_fit();
        return fingerprint(graph);
    };
    auto graph = std::make_unique<Small>(20);
    graph->insert_batch(label_range(0, 300), points.rows(0, 300), {3});
    const std::vector<Result> answers = graph->search_batch(points.rows(0, 50), 5, {}, {3});
    Small copy = *graph;
    const Result before = fingerprint(copy), after = change(copy);
    const auto use_and_destroy = [&] {
        const bool is_right = graph->search_batch(points.rows(0, 50), 5, {}, {3}) == answers &&
                              change(*graph) == after && load_bytes(bytes_of(*graph)).size() == 800;
        graph.reset();
        return is_right;
    };

    CHECK(holds_in_child(use_and_destroy));
    const StalledCall search = stalled_search(*graph, points[0]);
    CHECK(holds_in_child(use_and_destroy));
    CHECK(holds_in_child([&] {
        const StalledCall own_search = stalled_search(*graph, points[1]);
        return holds_in_child(use_and_destroy);
    }));
    CHECK((fingerprint(*graph) == before));
}

TEST_CASE("a child that was forked beside a write can search, and is refused a write") {
    const Vectors<> points = cloud(300, 20, 6);
    Small graph(20);
    const StalledCall write([&](const std::function<void()>& stall) {
        graph.insert_batch(label_range(0, 300), points.rows(0, 300),
                           {1, [&](std::size_t, std::size_t) { return stall(), true; }});
    });
    CHECK(holds_in_child([&] {
        return graph.search(points[7], 1)[0].label == 7 && is_refused_for_the_fork([&] { graph.erase(7); }) &&
               is_refused_for_the_fork([&] { bytes_of(graph); }) && graph.contains(7);
    }));
}

TEST_CASE("a child that was forked while arrays may have been moving is refused a read") {
    const detail::Blueprint blueprint = detail::TypedInput<L2, float>::blueprint({}, 4);
    detail::Readers readers(detail::Contents::make(blueprint, blueprint.type, 4, {}), 0);
    const detail::Readers::Pause pause(readers);
    CHECK(
        holds_in_child([&] { return is_refused_for_the_fork([&] { const detail::Readers::Guard guard(readers); }); }));
}

}  // namespace
}  // namespace deg::test
#endif

// Bad input gets a clear error and changes nothing.
#include "support/catch.hpp"
#include "support/fingerprint.hpp"
#include "support/metrics.hpp"
#include "support/quality.hpp"

namespace deg::test {
namespace {

using L2Graph = DynamicExplorationGraph<L2, float, 4>;
const float not_a_number = detail::bit_cast<float>(0x7FC00000U);
const float infinite = detail::bit_cast<float>(0x7F800000U);

/// The message of the `Error` that `call` throws.
template <class Error = std::invalid_argument>
std::string refusal(const std::function<void()>& call) {
    try {
        call();
    } catch (const Error& error) {
        return error.what();
    }
    return "no error";
}

}  // namespace

TEST_CASE("bad vectors are refused by every call that takes one") {
    auto graph = graph_of<L2Graph>(cloud(30, 3, 1));
    const Result before = fingerprint(graph);
    const std::pair<std::vector<float>, std::string> cases[] = {
        {{1, 2}, "2 values"},          {{1, 2, 3, 4}, "4 values"},     {{1, not_a_number, 3}, "value 1 of"},
        {{not_a_number, 1, 1}, "NaN"}, {{1, 2, infinite}, "infinity"}, {{-2e16F, 0, 0}, "-2e+16"}};
    for (const auto& each : cases) {
        const std::vector<float>& bad = each.first;
        const auto names_it = mentions(each.second);
        CHECK_THAT(refusal([&] { graph.insert(99, bad); }), names_it);
        CHECK_THAT(refusal([&] { graph.insert(1, bad); }), names_it);
        CHECK_THAT(refusal([&] { graph.insert_or_assign(1, bad); }), names_it);
        CHECK_THAT(refusal([&] { graph.insert_batch(label_range(99, 100), bad); }), names_it);
        CHECK_THAT(refusal([&] { graph.search(bad, 1); }), names_it);
        CHECK_THAT(refusal([&] { graph.search_if(bad, 1, [](Label) { return true; }); }), names_it);
        CHECK_THAT(refusal([&] { graph.search_within(bad, 1); }), names_it);
        CHECK_THAT(refusal([&] { graph.search_exact(bad, 1); }), names_it);
        CHECK_THAT(refusal([&] { graph.search_batch(bad, 1); }), names_it);
        CHECK_THAT(refusal([&] { graph.calibrate(bad, 1, 0.9); }), names_it);
    }
    const std::vector<float> rows{1, 2, 3, 4, 5, not_a_number};
    CHECK_THAT(refusal([&] { graph.insert_batch(label_range(98, 100), rows); }), mentions("value 2 of row 1"));
    CHECK_THAT(refusal([&] {
                   graph.insert_batch(label_range(98, 100), {rows.data(), 3});
               }),
               mentions("2 labels for 1 rows"));
    CHECK((fingerprint(graph) == before));

    DynamicExplorationGraph<Cosine, Half, 8> halves(1);
    CHECK_THAT(refusal([&] { halves.insert(1, std::vector{Half(1e6F)}); }), mentions("infinity"));
    CHECK(graph.insert(99, std::vector{1e16F, -1e16F, 0.0F}));
}

TEST_CASE("a patience that is negative or not finite is refused") {
    const DynamicExplorationGraph<L2> graph(1);
    for (const float patience : {-1.0F, std::nanf(""), HUGE_VALF}) {
        CHECK_THROWS_WITH(graph.search(std::vector{0.0F}, 1, {0.1F, 0, nullptr, patience}), mentions("patience"));
    }
}

TEST_CASE("bad options are refused by name") {
    const auto with = [](const std::function<void(Options&)>& change) {
        Options options;
        change(options);
        return refusal([&] { static_cast<void>(L2Graph(3, options)); });
    };
    CHECK_THAT(refusal([] { static_cast<void>(L2Graph(0)); }), mentions("dimension is 0"));
    CHECK_THAT(refusal([] { static_cast<void>(L2Graph(32769)); }), mentions("32769"));
    CHECK_THAT(with([](Options& o) { o.k_ext = 0; }), mentions("k_ext"));
    CHECK_THAT(with([](Options& o) { o.k_opt = 0; }), mentions("k_opt"));
    CHECK_THAT(with([](Options& o) { o.eps_ext = -1; }), mentions("eps_ext is -1"));
    CHECK_THAT(with([](Options& o) { o.eps_opt = not_a_number; }), mentions("eps_opt is NaN"));
    CHECK_THAT(with([](Options& o) { o.insert_scheme = static_cast<InsertScheme>(9); }),
               mentions("insert_scheme is 9"));

    Options compact;
    compact.storage = Storage::compact;
    CHECK_THAT(refusal([&] { static_cast<void>(DynamicExplorationGraph<Manhattan, float, 6>(3, compact)); }),
               mentions("user's metric"));

    const Vectors<> points = cloud(30, 3, 1);
    auto graph = graph_of<L2Graph>(points);
    CHECK_THAT(refusal([&] { graph.search(points[0], 1, {-1}); }), mentions("epsilon is -1"));
    CHECK_THAT(refusal([&] { graph.explore(0, 1, {infinite}); }), mentions("epsilon is infinity"));
    CHECK_THAT(refusal([&] { graph.search_within(points[0], not_a_number); }), mentions("radius is NaN"));
    CHECK_THAT(refusal([&] { graph.calibrate(points[0], 1, 1.5); }), mentions("recall is 1.5"));
    CHECK_THAT(refusal([&] { graph.calibrate({}, 1, 0.9); }), mentions("0 queries"));
    CHECK_THAT(refusal([&] { graph.reserve(SIZE_MAX); }), mentions("2^31"));
    CHECK_THAT(refusal<std::out_of_range>([&] { graph.explore(77, 0); }), mentions("77"));
    CHECK_THAT(refusal<std::out_of_range>([&] { graph.neighbors(77); }), mentions("77"));
}

TEST_CASE("a metric that throws at any of its calls leaves the graph as it was") {
    const Vectors<> points = cloud(70, 5, 2);
    std::atomic<long> fuse{-1};
    Options options;
    options.optimized_edges = 2;
    DynamicExplorationGraph<Fused, float, 4> graph(5, options, Fused{&fuse});
    insert_rows(graph, points, 0, 60);
    const std::function<void()> writes[] = {[&] { graph.insert(60, points[60]); }, [&] { graph.erase(3); },
                                            [&] { graph.insert_or_assign(4, points[61]); }, [&] { graph.refine(2); }};
    for (const auto& write : writes) {
        const Result before = fingerprint(graph);
        long failing = 1;
        for (fuse = failing; refusal<std::runtime_error>(write) == "the metric broke"; fuse = ++failing) {
            REQUIRE(fault(graph).empty());
            REQUIRE((fingerprint(graph) == before));
        }
        fuse = -1;
        CHECK(failing > 6);
    }
}

TEST_CASE("a metric that returns NaN is an error") {
    struct Broken {
        float operator()(const float* a, const float* b, std::size_t) const { return *a + *b > 9 ? not_a_number : 1; }
    };
    DynamicExplorationGraph<Broken> graph(1);
    graph.insert(1, std::vector{1.0F});
    CHECK_THAT(refusal([&] { graph.insert(2, std::vector{9.0F}); }), mentions("NaN"));
    CHECK(graph.size() == 1);
}

TEST_CASE("callbacks may read the graph but not write to it") {
    const Vectors<> points = cloud(300, 3, 3);
    auto graph = graph_of<L2Graph>(points);
    const auto reads = [&](Label label) {
        return graph.contains(label) && graph.search(points[label], 1)[0].label == label && graph.memory_usage() > 0;
    };
    CHECK((graph.search_if(points[0], 5, reads) == graph.search(points[0], 5)));
    CHECK(graph.erase_batch(label_range(200, 300), {1, [&](auto, auto) { return reads(1) && !graph.verify(); }}) ==
          100);

    const auto misuse = [](const std::function<void()>& call) { return refusal<std::logic_error>(call); };
    const BatchOptions writing{1, [&](auto, auto) { return graph.erase(1); }};
    CHECK_THAT(misuse([&] { graph.search_if(points[0], 5, [&](Label label) { return graph.erase(label); }); }),
               mentions("callback"));
    CHECK_THAT(misuse([&] { graph.search_batch(points[0], 5, {}, writing); }), mentions("callback"));
    CHECK_THAT(misuse([&] { graph.insert_batch(label_range(0, 1), points[0], writing); }), mentions("callback"));
    CHECK(graph.size() == 200);

    L2Graph other(3);
    graph.search_if(points[0], 5, [&](Label label) { return other.insert_or_assign(label, points[label]); });
    CHECK(other.size() >= 5);
}

TEST_CASE("a graph that was moved from is empty, refuses other calls, and can be assigned to") {
    auto first = graph_of<L2Graph>(cloud(10, 3, 1));
    const L2Graph second = std::move(first);
    CHECK(second.size() == 10);
    CHECK(first.empty());  // NOLINT(bugprone-use-after-move)
    CHECK_THROWS_WITH(first.erase(1), mentions("moved from"));
    first = second;
    CHECK(first.erase(1));
}

TEST_CASE("each with_ call changes one thing, and leaves no field unused") {
    std::size_t count = 0;
    SearchOptions usual = SearchOptions::automatic();
    usual.true_distances = false;
    const SearchOptions counted = usual.with_distance_count(&count).with_max_distances(50);
    const auto fields = [](const SearchOptions& options) {
        return std::tuple(options.epsilon, options.max_distances, options.distance_count, options.patience,
                          options.true_distances);
    };
    CHECK(fields(counted) == fields({0.1F, 50, &count, 1, false}));
    CHECK(fields(counted.with_epsilon(0.3F)) == fields({0.3F, 50, &count, 0, false}));
    CHECK(fields(counted.with_epsilon(0.3F).with_patience(2)) == fields({0.3F, 50, &count, 2, false}));
}

TEST_CASE("a typed graph has the calls of a graph of any type") {
    DynamicExplorationGraph<Cosine, float, 8> graph(2);
    const float rows[] = {1, 0, 0, 1, -1, 0};
    graph.insert_batch(LabelSpan{1, 2, 3}, rows);
    CHECK(graph.check_rows(rows) == 3);
    CHECK((graph.search_exact_batch(rows, 1) == std::vector<Result>{{{1, 0}}, {{2, 0}}, {{3, 0}}}));
    CHECK(graph.search_within_batch(rows, 1)[1].size() == 3);
    CHECK(graph.explore_order({3, 1}).size() == 2);
    CHECK((graph.explore_present({9, 1}, 1) == std::vector<Result>{{}, {{2, 1}}}));
    CHECK((graph.type().metric == "cosine" && graph.type().scalar == "float" && graph.type().degree == 8));
}

}  // namespace deg::test

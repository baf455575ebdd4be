// search_among, browse and explore_batch, each beside the plainer calls that it should beat or keep up with.
#include <random>

#include "common/program.hpp"
#include "common/truth.hpp"
#include "deg/any_graph.hpp"

namespace bench {
namespace {

constexpr std::size_t k = 10, pages = 10;

/// Two ways to answer the same number of queries. They take turns, and the best round of each counts.
struct Race {
    template <class Ours, class Other>
    Race(std::size_t rounds, std::size_t queries, const Ours& answer, const Other& answer_otherwise) {
        const auto microseconds_each = [queries](const auto& action) {
            const Stopwatch watch;
            for (std::size_t query = 0; query < queries; ++query) action(query);
            return 1e6 * watch.seconds() / static_cast<double>(queries);
        };
        for (; rounds > 0; --rounds) {
            ours = std::min(ours, microseconds_each(answer));
            other = std::min(other, microseconds_each(answer_otherwise));
        }
    }

    double ours = HUGE_VAL, other = HUGE_VAL;
};

deg::SearchOptions counting(std::size_t& distances, deg::SearchOptions options = deg::SearchOptions::automatic()) {
    options.distance_count = &distances;
    return options;
}

/// Each query has a list of its own, so that its rows are not in cache. The rival computes only the distances to as
/// many other rows, which need no look-up, with the library's kernel and fetching.
void among(const DataSet& data, const deg::AnyGraph& graph, std::size_t length, std::size_t rounds,
           benchmark::UserCounters& counters) {
    const std::size_t size = graph.size(), queries = data.queries.rows();
    std::vector<deg::Label> labels = labels_from(0, size);
    std::shuffle(labels.begin(), labels.end(), std::mt19937_64(1));
    const std::vector<deg::detail::Slot> slots(labels.begin(), labels.end());
    const auto start_of = [&](std::size_t turn) { return turn * length % (size - length + 1); };

    const auto rows =
        deg::detail::built_in_space(nullptr, deg::detail::checked_type(graph.type()), graph.dimension(), {});
    deg::detail::Space& space = *rows;
    deg::detail::PreparedQuery prepared;
    space.reserve(size);
    for (const deg::detail::Slot slot : slots) {
        space.prepare(prepared, data.base.row(slot).data());
        space.store(slot, prepared);
    }

    std::size_t distances = 0, turn = 0;
    std::vector<float> out(length);
    const auto search = [&](std::size_t query) {
        graph.search_among(data.queries.row(query), k, {&labels[start_of(++turn)], length}, counting(distances));
    };
    const auto measure = [&](std::size_t query) {
        const deg::Span<const deg::detail::Slot> list(&slots[start_of(++turn)], length);
        space.prepare(prepared, data.queries.row(query).data());
        space.prefetch(deg::detail::Precision::exact, list);
        space.measure(prepared, list, out.data());
    };
    const Race race(rounds, queries, search, measure);

    LiveItems listed;
    for (const deg::Label label : deg::Span(labels.data(), length)) listed.assign(label, label);
    const auto answers = graph.search_among_batch(data.queries.values, k, {labels.data(), length});
    counters["recall"] = Truth::of_queries(data, listed, k).recall(answers, k);
    counters["microseconds"] = race.ours;
    counters["time_over_distances"] = race.ours / race.other;
    counters["distances_a_label"] = static_cast<double>(distances) / static_cast<double>(rounds * queries * length);
}

void browse(const DataSet& data, const deg::AnyGraph& graph, const deg::SearchOptions& options, std::size_t rounds,
            benchmark::UserCounters& counters) {
    std::vector<deg::Result> browsed(data.queries.rows()), searched(data.queries.rows());
    std::size_t browsing = 0, searching = 0;
    const auto by_pages = [&](std::size_t query) {
        deg::Cursor cursor = graph.browse(data.queries.row(query), counting(browsing, options));
        browsed[query].clear();
        for (std::size_t page = 0; page < pages; ++page) {
            const deg::Result found = cursor.next(k);
            browsed[query].insert(browsed[query].end(), found.begin(), found.end());
        }
    };
    const auto at_once = [&](std::size_t query) {
        searched[query] = graph.search(data.queries.row(query), pages * k, counting(searching, options));
    };
    const Race race(rounds, browsed.size(), by_pages, at_once);
    const Truth truth = Truth::of_queries(data, LiveItems(graph.size()), pages * k);
    counters["recall"] = truth.recall(browsed, pages * k);
    counters["recall_of_search"] = truth.recall(searched, pages * k);
    counters["microseconds"] = race.ours;
    counters["time_over_search"] = race.ours / race.other;
    counters["distances_over_search"] = static_cast<double>(browsing) / static_cast<double>(searching);
}

/// On one thread, so that only the order differs.
void explore(const deg::AnyGraph& graph, benchmark::UserCounters& counters) {
    const std::vector<deg::Label> labels = graph.labels();
    const auto in_a_batch = [&](std::size_t) { graph.explore_batch(labels, k, deg::SearchOptions::automatic(), {1}); };
    const auto one_by_one = [&](std::size_t) {
        for (const deg::Label label : labels) graph.explore(label, k);
    };
    const Race race(1, 1, in_a_batch, one_by_one);
    counters["microseconds_an_item"] = race.ours / static_cast<double>(labels.size());
    counters["time_over_loop"] = race.ours / race.other;
}

}  // namespace

void run(Flags& flags) {
    DataFiles files = read_data_flags(flags, 100'000);
    if (files.max_queries == 0) files.max_queries = 200;
    const std::size_t rounds = flags.count("rounds", 5, "timed rounds of queries; the best counts");
    flags.finish(
        "search_among, browse and explore_batch, on 200 queries by default. Google Benchmark's flags work too.");

    const DataSet data = load(files);
    deg::AnyGraph graph(data.base.dimension, {name_of(data.metric)});
    const auto add = [&](const std::string& name, auto measure) {
        add_measurement(name, [&, measure](benchmark::UserCounters& counters) {
            if (graph.empty()) graph.insert_batch(labels_from(0, data.base.rows()), data.base.values);
            return seconds_of([&] { measure(counters); });
        });
    };
    for (std::size_t length = 100; length <= data.base.rows(); length *= length < 10'000 ? 10 : 4) {
        add("among/" + std::to_string(length),
            [&, length](auto& counters) { among(data, graph, length, rounds, counters); });
    }
    add("browse/automatic",
        [&](auto& counters) { browse(data, graph, deg::SearchOptions::automatic(), rounds, counters); });
    add("browse/epsilon:0", [&](auto& counters) { browse(data, graph, {0}, rounds, counters); });
    add("browse/epsilon:0.1", [&](auto& counters) { browse(data, graph, {0.1F}, rounds, counters); });
    add("explore_batch", [&](auto& counters) { explore(graph, counters); });
    run_measurements(flags, data);
}

}  // namespace bench

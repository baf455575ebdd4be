// The latency of searches beside churn, on a graph that was just loaded, with and without one slow reader.
#include <atomic>
#include <future>
#include <thread>

#include "common/program.hpp"
#include "common/stopwatch.hpp"
#include "common/window_writer.hpp"

namespace bench {
namespace {

constexpr std::size_t k = 10;

struct Setting {
    std::size_t live;
    double seconds;
    double slow_seconds;  // of each search of the slow reader; 0 for none
};

/// Its filter sleeps, as one does that asks a database, so it takes no core from the others.
void read_slowly(const Graph& graph, Vector query, double seconds, const std::atomic<bool>& stop) {
    while (!stop && seconds > 0) {
        bool has_slept = false;
        graph.search_calling(query, k, [&] {
            if (!std::exchange(has_slept, true)) std::this_thread::sleep_for(std::chrono::duration<double>(seconds));
        });
    }
}

double measure(const DataSet& data, const Graph& built, const Setting& setting, benchmark::UserCounters& counters) {
    const std::unique_ptr<Graph> graph = built.saved_and_loaded();
    const std::size_t bytes_before = graph->memory_usage();
    WindowWriter writer(*graph, data.base, setting.live);
    std::vector<double> latencies;
    {
        std::atomic<bool> stop{false};
        auto slow = std::async(std::launch::async,
                               [&] { read_slowly(*graph, data.queries.row(0), setting.slow_seconds, stop); });
        auto writing = std::async(std::launch::async, [&] { writer.write_until(stop); });
        const StopOnExit stopper{stop};
        read_for(setting.seconds, *graph, data.queries, k, latencies);
        stop = true;
        slow.get();
        writing.get();
    }
    counters["p50_us"] = quantile_microseconds(latencies, 0.5);
    counters["p99_us"] = quantile_microseconds(latencies, 0.99);
    counters["p99.9_us"] = quantile_microseconds(latencies, 0.999);
    counters["worst_us"] = quantile_microseconds(latencies, 1);
    counters["updates_per_second"] = static_cast<double>(writer.updates()) / setting.seconds;
    counters["memory_ratio"] = static_cast<double>(graph->memory_usage()) / static_cast<double>(bytes_before);
    return setting.seconds;
}

}  // namespace

void run(Flags& flags) {
    const DataFiles files = read_data_flags(flags, 200'000);
    const double seconds = flags.number("seconds", "how long to measure each (default 5)").value_or(5);
    const double slow_ms = flags.number("slow_ms", "how long each slow search takes (default 100)").value_or(100);
    flags.finish("Search latency beside churn, with and without a slow reader. Google Benchmark's flags work too.");
    if (seconds <= 0 || slow_ms <= 0) throw std::invalid_argument("--seconds and --slow_ms take a number above 0");

    const DataSet data = load(files);
    const std::size_t live = (data.base.rows() + 1) / 2;
    const std::unique_ptr<Graph> built = filled_graph(data, live);
    add_measurement("churn", [&](auto& counters) { return measure(data, *built, {live, seconds, 0}, counters); });
    add_measurement("churn_and_slow_reader", [&](auto& counters) {
        return measure(data, *built, {live, seconds, slow_ms / 1000}, counters);
    });
    run_measurements(flags, data);
}

}  // namespace bench

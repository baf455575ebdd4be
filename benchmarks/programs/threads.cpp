// What threads gain and cost: batches on several, and a reader beside a writer.
#include <atomic>
#include <future>
#include <numeric>

#include "common/program.hpp"
#include "common/sweep.hpp"
#include "common/task_record.hpp"
#include "common/window_writer.hpp"
#include "systems/rivals.hpp"

namespace bench {
namespace {

constexpr std::size_t k = 10;

/// Two indexes that get the same batches, one on one thread and one on several.
struct Race {
    const DataSet& data;
    std::size_t live;
    unsigned threads;
    std::unique_ptr<Index> on_one = nullptr;
    std::unique_ptr<Index> on_many = nullptr;

    double insert(const System& system, benchmark::UserCounters& counters) {
        const IndexShape shape{data.metric, data.base.dimension, live};
        on_one = system.make(shape);
        on_many = system.make(shape);
        const double seconds =
            run(live, counters, [&](Index& index, std::size_t first, std::size_t count, unsigned on) {
                index.insert_batch(first, data.base.slice(first, count), {on});
            });
        const Truth truth = Truth::of_queries(data, LiveItems(live), k);
        const Effort effort = system.name == "deg" ? default_effort : Effort{100};
        counters["recall_on_1"] = Task{truth, k}.probe(*on_one, effort).recall;
        counters["recall_on_" + std::to_string(threads)] = Task{truth, k}.probe(*on_many, effort).recall;
        return seconds;
    }

    /// Erases the older half of the graphs that `insert` has left, or of new ones.
    double erase(benchmark::UserCounters& counters) {
        if (!on_one) {
            on_one = filled_graph(data, live);
            on_many = on_one->copy();
        }
        const double seconds =
            run((live + 1) / 2, counters, [](Index& index, std::size_t first, std::size_t count, unsigned on) {
                index.erase_batch(labels_from(first, count), {on});
            });
        on_one.reset();
        on_many.reset();
        return seconds;
    }

    template <class Batch>
    double run(std::size_t total, benchmark::UserCounters& counters, const Batch& batch) const {
        const std::size_t turn = 1 + total / 20;  // they alternate, so that both meet the same noise
        Progress progress("batches", total);
        TaskRecord record;
        double one = 0, many = 0;
        for (std::size_t first = 0; first < total; first += turn) {
            const std::size_t count = std::min(turn, total - first);
            one += record.record([&] { batch(*on_one, first, count, 1); });
            many += seconds_of([&] { batch(*on_many, first, count, threads); });
            progress.update(first);
        }
        counters["seconds_on_1"] = one;
        counters["seconds_on_" + std::to_string(threads)] = many;
        counters["speedup"] = one / many;
        if (dynamic_cast<const Graph*>(on_one.get()) == nullptr) return many;
        counters["serial_share"] = record.serial_share();
        for (std::size_t cores = 2; cores <= 64; cores *= 2) {
            counters["predicted_speedup_on_" + std::to_string(cores)] = record.predicted_speedup(cores);
        }
        return many;
    }
};

double rate_of(const std::vector<double>& latencies) {
    return static_cast<double>(latencies.size()) / std::accumulate(latencies.begin(), latencies.end(), 0.0);
}

double measure_reader(const DataSet& data, std::size_t live, double seconds, benchmark::UserCounters& counters) {
    constexpr int turns = 10;  // quiet and busy alternate, so that both meet the same noise
    const auto graph = filled_graph(data, live);
    WindowWriter writer(*graph, data.base, live);
    std::vector<double> quiet;
    std::vector<double> busy;
    const Stopwatch watch;
    for (int turn = 0; turn < turns; ++turn) {
        read_for(seconds / turns, *graph, data.queries, k, quiet);
        std::atomic<bool> stop{false};
        auto writing = std::async(std::launch::async, [&] { writer.write_until(stop); });
        const StopOnExit stopper{stop};
        read_for(seconds / turns, *graph, data.queries, k, busy);
        stop = true;
        writing.get();
    }
    counters["quiet_queries_per_second"] = rate_of(quiet);
    counters["busy_queries_per_second"] = rate_of(busy);
    counters["rate_kept"] = rate_of(busy) / rate_of(quiet);
    counters["quiet_p99_us"] = quantile_microseconds(quiet, 0.99);
    counters["busy_p99_us"] = quantile_microseconds(busy, 0.99);
    counters["p99_ratio"] = quantile_microseconds(busy, 0.99) / quantile_microseconds(quiet, 0.99);
    counters["updates_per_second"] = static_cast<double>(writer.updates()) / seconds;
    return watch.seconds();
}

}  // namespace

void run(Flags& flags) {
    DataFiles files = read_data_flags(flags);
    std::size_t live = flags.count("live", 0, "items in the graph (default: half of --rows, or 100000)");
    if (files.max_rows == 0) files.max_rows = live == 0 ? 200'000 : 2 * live;
    const std::string order = read_order_flag(flags);
    std::vector<System> rivals;
    if (!flags.is_set("alone", "leave hnswlib out")) add_hnswlib(rivals);
    const std::size_t threads = flags.count("threads", 2, "threads of the batches that are compared with one");
    const double seconds = flags.number("seconds", "how long to read, quiet and busy each (default 5)").value_or(5);
    flags.finish("Batches on several threads, and a reader beside a writer. Google Benchmark's flags work too.");
    if (threads < 2 || threads > 4096) throw std::invalid_argument("--threads takes 2 to 4096");
    if (seconds <= 0) throw std::invalid_argument("--seconds takes a number above 0");

    DataSet data = load(files);
    if (live == 0) live = (data.base.rows() + 1) / 2;
    if (live > data.base.rows()) throw std::invalid_argument("the rows are too few for --live=" + std::to_string(live));
    reorder(data, live, order);
    Race ours{data, live, static_cast<unsigned>(threads)};
    add_measurement("batch_insert", [&](auto& counters) { return ours.insert(default_system(), counters); });
    add_measurement("batch_erase", [&](auto& counters) { return ours.erase(counters); });
    for (const System& rival : rivals) {
        add_measurement(rival.name + "_insert", [&](auto& counters) {
            return Race{data, live, ours.threads}.insert(rival, counters);
        });
    }
    add_measurement("reader", [&](auto& counters) { return measure_reader(data, live, seconds, counters); });
    run_measurements(flags, data);
}

}  // namespace bench

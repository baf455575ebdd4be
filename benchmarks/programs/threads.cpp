// What threads gain and cost: a batch insert on several, and a reader beside a writer.
#include <atomic>
#include <future>
#include <numeric>

#include "common/flags.hpp"
#include "common/program.hpp"
#include "common/sweep.hpp"
#include "systems/filled_graph.hpp"

namespace bench {
namespace {

constexpr std::size_t k = 10;
constexpr double default_epsilon = deg::SearchOptions{}.epsilon;

double measure_batch_insert(const DataSet& data, std::size_t live, unsigned threads,
                            benchmark::UserCounters& counters) {
    const Truth truth = Truth::of_queries(data, LiveItems(live), k);
    struct Contender {
        unsigned threads;
        std::unique_ptr<Graph> graph;
        double seconds;
    };
    const IndexShape shape{data.metric, data.base.dimension};
    Contender contenders[] = {{1, make_float_graph(shape), 0}, {threads, make_float_graph(shape), 0}};
    constexpr std::size_t turn = 5'000;  // they alternate, so that both meet the same noise
    Progress progress("inserting", live);
    for (std::size_t first = 0; first < live; first += turn) {
        for (Contender& each : contenders) {
            each.seconds += seconds_of(
                [&] { each.graph->insert_batch(data.base, first, std::min(turn, live - first), {each.threads}); });
        }
        progress.update(first);
    }
    for (const Contender& each : contenders) {
        counters["seconds_on_" + std::to_string(each.threads)] = each.seconds;
        counters["recall_on_" + std::to_string(each.threads)] =
            Task{truth, k}.probe(*each.graph, default_epsilon).recall;
    }
    counters["speedup"] = contenders[0].seconds / contenders[1].seconds;
    return contenders[1].seconds;
}

/// Slides a window over the rows, round and round, so that the graph keeps its size.
class Writer {
public:
    Writer(Graph& graph, const Vectors& base, std::size_t live) : graph_(graph), base_(base), live_(live) {}

    void write_until(const std::atomic<bool>& stop) {
        for (; !stop; ++steps_) {
            const std::size_t row = (steps_ + live_) % base_.rows();
            graph_.erase(steps_ % base_.rows());
            graph_.insert(row, base_.row(row));
        }
    }

    std::size_t updates() const { return 2 * steps_; }

private:
    Graph& graph_;
    const Vectors& base_;
    std::size_t live_;
    std::size_t steps_ = 0;
};

void read_for(double seconds, const Graph& graph, const Vectors& queries, std::vector<double>& latencies) {
    const Stopwatch watch;
    do {
        const Vector query = queries.row(latencies.size() % queries.rows());
        latencies.push_back(seconds_of([&] { graph.search(query, k, {default_epsilon}); }));
    } while (watch.seconds() < seconds);
}

double rate_of(const std::vector<double>& latencies) {
    return static_cast<double>(latencies.size()) / std::accumulate(latencies.begin(), latencies.end(), 0.0);
}

double p99_microseconds(std::vector<double> latencies) {
    std::sort(latencies.begin(), latencies.end());
    return 1e6 * latencies[latencies.size() * 99 / 100];
}

double measure_reader(const DataSet& data, std::size_t live, double seconds, benchmark::UserCounters& counters) {
    constexpr int turns = 10;  // quiet and busy alternate, so that both meet the same noise
    const auto graph = filled_graph(data, live);
    Writer writer(*graph, data.base, live);
    std::vector<double> quiet;
    std::vector<double> busy;
    const Stopwatch watch;
    for (int turn = 0; turn < turns; ++turn) {
        read_for(seconds / turns, *graph, data.queries, quiet);
        std::atomic<bool> stop{false};
        auto writing = std::async(std::launch::async, [&] { writer.write_until(stop); });
        try {
            read_for(seconds / turns, *graph, data.queries, busy);
        } catch (...) {
            stop = true;
            throw;
        }
        stop = true;
        writing.get();
    }
    counters["quiet_queries_per_second"] = rate_of(quiet);
    counters["busy_queries_per_second"] = rate_of(busy);
    counters["rate_kept"] = rate_of(busy) / rate_of(quiet);
    counters["quiet_p99_us"] = p99_microseconds(quiet);
    counters["busy_p99_us"] = p99_microseconds(busy);
    counters["p99_ratio"] = p99_microseconds(busy) / p99_microseconds(quiet);
    counters["updates_per_second"] = static_cast<double>(writer.updates()) / seconds;
    return watch.seconds();
}

void run(int argc, char** argv) {
    Flags flags(argc, argv);
    const DataFiles files = read_data_flags(flags, 200'000);
    const std::size_t threads = flags.count("threads", 2, "threads of the batch insert that is compared with one");
    const double seconds = flags.number("seconds", "how long to read, quiet and busy each (default 5)").value_or(5);
    flags.finish("Threads on a graph of half the rows. Google Benchmark's flags work too.");
    if (threads < 2 || threads > 4096) throw std::invalid_argument("--threads takes 2 to 4096");
    if (seconds <= 0) throw std::invalid_argument("--seconds takes a number above 0");

    const DataSet data = load(files);
    const std::size_t live = (data.base.rows() + 1) / 2;
    add_measurement("batch_insert", [&](auto& counters) {
        return measure_batch_insert(data, live, static_cast<unsigned>(threads), counters);
    });
    add_measurement("reader", [&](auto& counters) { return measure_reader(data, live, seconds, counters); });
    run_measurements(argc, argv, data);
}

}  // namespace
}  // namespace bench

int main(int argc, char** argv) { return bench::report_errors(argc, argv, bench::run); }

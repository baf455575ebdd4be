// What durability costs: writes beside a plain graph's, replay and its memory, searches during a checkpoint, and the
// folder's size.
#include <algorithm>
#include <deg/any_durable.hpp>
#include <deg/durable.hpp>
#include <future>

#include "common/memory_meter.hpp"
#include "common/program.hpp"
#include "common/scratch_folder.hpp"

namespace bench {
namespace {

namespace fs = std::filesystem;
using Counters = benchmark::UserCounters;

/// Half of the rows are live at a time. A label's vector is the row of its number, going round at the end.
template <class GraphMetric>
class Trial {
    using Durable = deg::DurableGraph<GraphMetric>;

public:
    Trial(const DataSet& data, fs::path parent, std::size_t rounds)
        : data_(data), parent_(std::move(parent)), live_(data.base.rows() / 2), rounds_(rounds) {}

    /// Both graphs are filled, churned through and emptied in slices that take turns, so that a busy machine slows
    /// both. The durable one's time includes its checkpoints.
    double writes(Counters& counters, bool in_batches, bool syncs_each) const {
        const ScratchFolder folder(parent_);
        Durable durable = Durable::open(folder.path, data_.base.dimension, {}, {syncs_each});
        deg::DynamicExplorationGraph<GraphMetric> plain(data_.base.dimension);
        const std::size_t slice = live_ / 20 + 1;
        double total = 0;
        const auto phase = [&](const std::string& name, std::size_t items, const auto& write) {
            double plain_seconds = 0, seconds = 0;
            for (std::size_t first = 0; first < items; first += slice) {
                const std::size_t count = std::min(slice, items - first);
                plain_seconds += seconds_of([&] { write(plain, first, count); });
                seconds += seconds_of([&] { write(durable, first, count); });
            }
            counters[name + "_per_second"] = static_cast<double>(items) / seconds;
            counters[name + "_over_plain"] = plain_seconds / seconds;
            total += seconds;
        };
        phase("inserts", live_,
              [&](auto& graph, deg::Label first, std::size_t count) { insert(graph, first, count, in_batches); });
        phase("replacements", live_, [&](auto& graph, deg::Label first, std::size_t count) {
            insert(graph, live_ + first, count, in_batches);
            erase(graph, first, count, in_batches);
        });
        phase("erases", live_ / 2, [&](auto& graph, deg::Label first, std::size_t count) {
            erase(graph, live_ + first, count, in_batches);
        });
        return total;
    }

    /// Of single inserts and erases in turn. The time of loading the saved graph is taken off.
    double replay(Counters& counters) const {
        const ScratchFolder folder(parent_);
        filled(folder).close();
        const auto open_seconds = [&](unsigned threads) {
            std::vector<double> seconds;
            for (std::size_t round = 0; round < rounds_; ++round) {
                const Stopwatch watch;
                const Durable graph = Durable::open(folder.path, data_.base.dimension, {}, {true, threads});
                seconds.push_back(watch.seconds());
            }
            return quantile(seconds, 0.5);
        };
        const double loading = open_seconds(0);
        const std::size_t replaced = live_ / 4;
        {
            Durable graph = Durable::open(folder.path, data_.base.dimension, {}, {false});
            for (deg::Label label = 0; label < replaced; ++label) {
                graph.insert(live_ + label, row(live_ + label));
                graph.erase(label);
            }
        }
        const double on_one = open_seconds(1) - loading, on_all = open_seconds(0) - loading;
        counters["logged_writes"] = 2 * static_cast<double>(replaced);
        counters["writes_per_second"] = 2 * static_cast<double>(replaced) / on_all;
        counters["cores"] = deg::detail::usable_cores();
        counters["speed_over_one_thread"] = on_one / on_all;
        return loading + on_all;
    }

    /// The peak while a folder is opened, over what its graph holds when it is opened after a checkpoint. The log has
    /// three times as many items as the graph: as one batch, or as single replacements.
    double replay_memory(Counters& counters, bool is_one_batch) const {
        const ScratchFolder folder(parent_);
        // A folder in the place of the next log makes every checkpoint fail.
        const fs::path obstacle = folder.path / "graph.wal.new";
        {
            Durable graph = is_one_batch ? Durable::open(folder.path, data_.base.dimension) : filled(folder);
            fs::create_directory(obstacle);
            const std::size_t logged = 3 * live_;
            std::vector<deg::Label> labels;
            std::vector<float> rows;
            for (deg::Label label = 0; label < logged && is_one_batch; ++label) {
                labels.push_back(label % live_);
                rows.insert(rows.end(), row(label).begin(), row(label).end());
            }
            graph.insert_or_assign_batch(labels, rows);
            for (deg::Label label = 0; label < logged && !is_one_batch; ++label) {
                graph.insert(live_ + label, row(live_ + label));
                graph.erase(label);
            }
        }
        fs::remove(obstacle);
        const auto [saved, all] = folder.bytes();
        const Stopwatch watch;
        const auto memory_of = [](const auto& open) {
            const MemoryMeter meter;
            const auto graph = open();
            return std::pair(meter.peak(), meter.resident());
        };
        const auto open = [&] { return Durable::open(folder.path, data_.base.dimension); };
        const double snapshot_peak = memory_of([&] { return deg::AnyDurableGraph::snapshot(folder.path); }).first;
        // This opening makes the checkpoint that is due.
        const double open_peak = memory_of(open).first;
        const double graph_bytes = memory_of(open).second;
        counters["log_over_graph"] = (all - saved) / graph_bytes;
        counters["open_peak_over_graph"] = open_peak / graph_bytes;
        counters["snapshot_peak_over_graph"] = snapshot_peak / graph_bytes;
        return watch.seconds();
    }

    /// One thread searches, while another makes a checkpoint and then rests for as long.
    double searches(Counters& counters) const {
        const ScratchFolder folder(parent_);
        Durable graph = filled(folder);
        std::vector<double> during, idle;
        const auto search = [&](std::vector<double>& latencies) {
            const Vector query = data_.queries.row(latencies.size() % data_.queries.rows());
            latencies.push_back(seconds_of([&] { benchmark::DoNotOptimize(graph.search(query, 10)); }));
        };
        double seconds = 0;
        for (std::size_t round = 0; round < 4 * rounds_; ++round) {
            auto checkpoint = std::async(std::launch::async, [&] { return seconds_of([&] { graph.checkpoint(); }); });
            do {
                search(during);
            } while (checkpoint.wait_for(std::chrono::seconds(0)) != std::future_status::ready);
            seconds += checkpoint.get();
            while (idle.size() < during.size()) search(idle);
        }
        counters["p99_idle_us"] = 1e6 * quantile(idle, 0.99);
        counters["p99_during_us"] = 1e6 * quantile(during, 0.99);
        counters["p99_over_idle"] = quantile(during, 0.99) / quantile(idle, 0.99);
        return seconds / static_cast<double>(4 * rounds_);
    }

    /// Replaces items in small batches until the third checkpoint. A checkpoint's peak is the folder before it and the
    /// new graph.
    double folder_size(Counters& counters) const {
        const ScratchFolder folder(parent_);
        Durable graph = filled(folder);
        const Stopwatch watch;
        double before = 0, peak = 0, resting = 0, reserving = 0, checkpoints = 0;
        const std::size_t slice = live_ / 200 + 1;
        for (deg::Label first = 0, count = 0; checkpoints < 3; first += count) {
            count = std::min<std::size_t>(slice, live_ - first % live_);
            insert(graph, live_ + first, count, true);
            erase(graph, first, count, true);
            const auto [saved, all] = folder.bytes();
            const bool has_new_graph = all < before;
            if (has_new_graph) peak = std::max(peak, (before + all) / saved);
            checkpoints += has_new_graph ? 1 : 0;
            resting = std::max(resting, all / saved);
            reserving = std::max(reserving, folder.allocated_bytes() / saved);
            before = all;
        }
        counters["peak_over_saved"] = peak;
        counters["between_checkpoints_over_saved"] = resting;
        counters["with_reserve_over_saved"] = reserving;
        return watch.seconds();
    }

private:
    Vector row(deg::Label label) const { return data_.base.row(label % (2 * live_)); }

    template <class Graph>
    void insert(Graph& graph, deg::Label first, std::size_t count, bool as_batch) const {
        if (as_batch) graph.insert_batch(labels_from(first, count), data_.base.slice(first % (2 * live_), count));
        for (deg::Label label = first; !as_batch && label < first + count; ++label) graph.insert(label, row(label));
    }

    template <class Graph>
    static void erase(Graph& graph, deg::Label first, std::size_t count, bool as_batch) {
        if (as_batch) graph.erase_batch(labels_from(first, count));
        for (deg::Label label = first; !as_batch && label < first + count; ++label) graph.erase(label);
    }

    Durable filled(const ScratchFolder& folder) const {
        Durable graph = Durable::open(folder.path, data_.base.dimension, {}, {false});
        insert(graph, 0, live_, true);
        graph.checkpoint();
        return graph;
    }

    const DataSet& data_;
    fs::path parent_;
    std::size_t live_, rounds_;
};

template <class GraphMetric>
void measure_all(const Flags& flags, const DataSet& data, const fs::path& folder, std::size_t rounds) {
    const Trial<GraphMetric> trial(data, folder, rounds);
    add_measurement("writes/single_unsynced", [&](Counters& out) { return trial.writes(out, false, false); });
    add_measurement("writes/batches_synced", [&](Counters& out) { return trial.writes(out, true, true); });
    add_measurement("replay", [&](Counters& out) { return trial.replay(out); });
    add_measurement("replay_memory/churn", [&](Counters& out) { return trial.replay_memory(out, false); });
    add_measurement("replay_memory/one_batch", [&](Counters& out) { return trial.replay_memory(out, true); });
    add_measurement("checkpoint", [&](Counters& out) { return trial.searches(out); });
    add_measurement("folder", [&](Counters& out) { return trial.folder_size(out); });
    run_measurements(flags, data);
}

}  // namespace

void run(Flags& flags) {
    const DataFiles files = read_data_flags(flags, 200'000);
    const fs::path folder = flags.text("folder", ".", "where the graph's folder is made, and removed again");
    const std::size_t rounds = flags.count("rounds", 3, "openings of each kind, and a quarter of the checkpoints");
    flags.finish("The durable graph's writes, replay, checkpoints and folder. Google Benchmark's flags work too.");

    const DataSet data = load(files);
    with_metric(data.metric, [&](auto metric) { measure_all<decltype(metric)>(flags, data, folder, rounds); });
}

}  // namespace bench

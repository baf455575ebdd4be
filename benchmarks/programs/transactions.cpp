// Transactions against single writes, the syncs that waiting writers share, and a follower's refresh against opening.
#include <deg/any_durable.hpp>
#include <future>

#include "common/program.hpp"
#include "common/scratch_folder.hpp"

namespace bench {
namespace {

using Counters = benchmark::UserCounters;

/// The graph holds all rows but the last tenth, which the writes take theirs from.
class Trial {
public:
    Trial(const DataSet& data, std::filesystem::path parent)
        : data_(data),
          parent_(std::move(parent)),
          spare_(data.base.rows() / 10),
          live_(data.base.rows() - spare_),
          graph_(data.base.dimension, {name_of(data.metric)}) {
        graph_.insert_batch(labels_from(0, live_), deg::Span(data.base.values.data(), live_ * data.base.dimension));
    }

    /// Each way has its own copy of the graph. They take turns, so that a busy machine slows all alike.
    double replace(Counters& counters) const {
        constexpr std::size_t chunks = 20, turns = 10;
        const auto singly = [&](deg::AnyGraph& graph, deg::Label first) {
            for (deg::Label label = first; label < first + chunks; ++label) graph.erase(label);
            for (deg::Label label = first; label < first + chunks; ++label)
                graph.insert(live_ + label, spare_row(label));
        };
        const auto together = [&](deg::AnyGraph& graph, deg::Label first, unsigned threads) {
            deg::AnyGraph::Transaction change;
            for (deg::Label label = first; label < first + chunks; ++label) {
                change.erase(label);
                change.insert_or_assign(live_ + label, spare_row(label));
            }
            graph.commit(change, {threads});
        };
        deg::AnyGraph graphs[] = {graph_, graph_, graph_};
        for (deg::AnyGraph& graph : graphs) graph.reserve(live_ + chunks);
        double seconds[std::size(graphs)] = {};
        const std::size_t documents = spare_ / chunks / turns;
        for (std::size_t turn = 0; turn < turns * std::size(graphs); ++turn) {
            const std::size_t way = turn % std::size(graphs), start = turn / std::size(graphs) * documents;
            seconds[way] += seconds_of([&] {
                for (deg::Label first = start * chunks; first < (start + documents) * chunks; first += chunks)
                    way == 0 ? singly(graphs[way], first) : together(graphs[way], first, way == 1 ? 1 : 0);
            });
        }
        counters["transactions_per_second"] = static_cast<double>(turns * documents) / seconds[2];
        counters["one_thread_over_single_writes"] = seconds[0] / seconds[1];
        counters["all_cores_over_single_writes"] = seconds[0] / seconds[2];
        return seconds[2];
    }

    double share_syncs(Counters& counters, std::size_t writers) const {
        constexpr std::size_t most_writes = 6400;
        const ScratchFolder folder(parent_);
        deg::AnyDurableGraph graph = deg::AnyDurableGraph::create(folder.path, graph_);
        const std::size_t writes = std::min(spare_, most_writes);
        const double seconds = seconds_of([&] {
            std::vector<std::future<void>> threads(writers);
            for (std::size_t writer = 0; writer < writers; ++writer) {
                threads[writer] = std::async(std::launch::async, [&, writer] {
                    for (deg::Label label = writer; label < writes; label += writers)
                        graph.insert(live_ + label, spare_row(label));
                });
            }
            for (std::future<void>& thread : threads) thread.get();
        });
        counters["writes_per_second"] = static_cast<double>(writes) / seconds;
        counters["syncs_per_write"] = static_cast<double>(graph.stats().syncs) / static_cast<double>(writes);
        return seconds;
    }

    /// The median of many refreshes, each after five inserts and five erases.
    double follow(Counters& counters) const {
        constexpr std::size_t rounds = 21, pairs = 5, openings = 3;
        const ScratchFolder folder(parent_);
        deg::AnyDurableGraph graph = deg::AnyDurableGraph::create(folder.path, graph_);
        deg::AnyDurableGraph::Follower follower = deg::AnyDurableGraph::follow(folder.path);
        std::vector<double> refreshing, opening(openings);
        for (deg::Label label = 0; label < rounds * pairs;) {
            graph.insert(live_ + label, spare_row(label));
            graph.erase(label);
            if (++label % pairs == 0) refreshing.push_back(seconds_of([&] { follower.refresh(); }));
        }
        graph.close();
        for (double& seconds : opening) {
            const Stopwatch watch;
            const deg::AnyDurableGraph opened = deg::AnyDurableGraph::reopen(folder.path);
            seconds = watch.seconds();
        }
        counters["refresh_microseconds"] = 1e6 * quantile(refreshing, 0.5);
        counters["open_seconds"] = quantile(opening, 0.5);
        counters["open_over_refresh"] = quantile(opening, 0.5) / quantile(refreshing, 0.5);
        counters["writes_behind"] = static_cast<double>(graph.sequence() - follower.sequence());
        return quantile(refreshing, 0.5);
    }

private:
    deg::Span<const float> spare_row(std::size_t number) const { return data_.base.row(live_ + number % spare_); }

    const DataSet& data_;
    std::filesystem::path parent_;
    std::size_t spare_, live_;
    deg::AnyGraph graph_;
};

}  // namespace

void run(Flags& flags) {
    const DataFiles files = read_data_flags(flags, 555'555);
    const std::filesystem::path folder =
        flags.text("folder", ".", "where the graph's folder is made, and removed again");
    flags.finish("Transactions, shared syncs and followers. Google Benchmark's flags work too.");

    const DataSet data = load(files);
    const Trial trial(data, folder);
    add_measurement("replace_20", [&](Counters& out) { return trial.replace(out); });
    for (const std::size_t writers : {1U, 8U, 64U})
        add_measurement("writers/" + std::to_string(writers),
                        [&, writers](Counters& out) { return trial.share_syncs(out, writers); });
    add_measurement("follow", [&](Counters& out) { return trial.follow(out); });
    run_measurements(flags, data);
}

}  // namespace bench

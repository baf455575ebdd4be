// Plays a big-ann streaming runbook by batches on all cores, and reports the recall at each of its search steps.
#include <map>

#include "common/program.hpp"
#include "common/sweep.hpp"
#include "programs/clustered_runbook.hpp"
#include "programs/runbook_file.hpp"
#include "systems/catalog.hpp"

namespace bench {
namespace {

constexpr std::size_t default_clusters = 16;
constexpr std::size_t default_insert_rounds = 3;

class Player {
public:
    Player(const DataSet& data, const std::vector<RunbookStep>& steps, System system)
        : data_(data), steps_(steps), system_(std::move(system)) {}

    /// Plays up to the step at `position`, from the start if that one has passed.
    void advance_to(std::size_t position) {
        if (!index_ || position < next_) restart();
        for (; next_ < position; ++next_) update_seconds_ += seconds_of([&] { play(steps_[next_]); });
    }

    const Index& index() const { return *index_; }
    const LiveItems& live() const { return live_; }
    double update_seconds() const { return update_seconds_; }

private:
    void restart() {
        std::size_t capacity = 1;
        for (const RunbookStep& step : steps_) {
            if (step.operation == Operation::assign) capacity = std::max(capacity, step.first_label + step.count);
        }
        index_ = system_.make({data_.metric, data_.base.dimension, capacity});
        live_ = LiveItems();
        next_ = 0;
        update_seconds_ = 0;
    }

    void play(const RunbookStep& step) {
        Progress progress(system_.name + ", step " + std::to_string(next_ + 1), step.count);
        std::vector<deg::Label> labels = labels_from(step.first_label, step.count);
        if (step.operation == Operation::assign) {
            index_->assign_batch(step.first_label, data_.base.slice(step.first_row, step.count), progress.of_batch());
            for (std::size_t i = 0; i < step.count; ++i) live_.assign(labels[i], step.first_row + i);
            return;
        }
        const auto is_absent = [this](deg::Label label) { return !live_.contains(label); };
        labels.erase(std::remove_if(labels.begin(), labels.end(), is_absent), labels.end());
        index_->erase_batch(labels, progress.of_batch());
        for (const deg::Label label : labels) live_.erase(label);
    }

    const DataSet& data_;
    const std::vector<RunbookStep>& steps_;
    System system_;
    std::unique_ptr<Index> index_;
    LiveItems live_;
    std::size_t next_ = 0;
    double update_seconds_ = 0;
};

double measure_search(const DataSet& data, const Player& player, std::size_t k, Effort effort,
                      benchmark::UserCounters& counters) {
    const std::size_t live = player.live().labels().size();
    counters["live"] = static_cast<double>(live);
    counters["update_seconds"] = player.update_seconds();
    if (live == 0) return 0;
    const Truth truth = Truth::of_queries(data, player.live(), k);
    const Task task{truth, k};
    std::vector<Curve> curves{{"", &player.index(), Calls::one_by_one, {task.probe(player.index(), effort)}}};
    const double seconds = seconds_of([&] { task.time_interleaved(curves, 1); });
    counters["recall"] = curves[0].points[0].recall;
    counters["queries_per_second"] = curves[0].points[0].queries_per_second;
    return seconds;
}

bool is_search(const RunbookStep& step) { return step.operation == Operation::search; }

/// Measures one system's search steps, and keeps their recalls for the summary.
class Searches {
public:
    Searches(const DataSet& data, const std::vector<RunbookStep>& steps, const System& system, std::size_t k,
             Effort effort)
        : data_(data), steps_(steps), player_(data, steps, system), k_(k), effort_(effort) {}

    double measure(std::size_t position, benchmark::UserCounters& counters) {
        player_.advance_to(position);
        const double seconds = measure_search(data_, player_, k_, effort_, counters);
        if (counters.count("recall") != 0) recalls_[position] = counters["recall"];
        return seconds;
    }

    /// Covers every search step, so it first plays those that a filter has left out.
    void summarise(benchmark::UserCounters& counters) {
        for (std::size_t position = 0; position < steps_.size(); ++position) {
            benchmark::UserCounters unreported;
            if (is_search(steps_[position]) && recalls_.count(position) == 0) measure(position, unreported);
        }
        double sum = 0, least = 1;
        for (const auto& [position, recall] : recalls_) {
            sum += recall;
            least = std::min(least, recall);
        }
        counters["searches"] = static_cast<double>(recalls_.size());
        counters["mean_recall"] = sum / static_cast<double>(recalls_.size());
        counters["least_recall"] = least;
    }

private:
    const DataSet& data_;
    const std::vector<RunbookStep>& steps_;
    Player player_;
    std::size_t k_;
    Effort effort_;
    std::map<std::size_t, double> recalls_;
};

}  // namespace

void run(Flags& flags) {
    const DataFiles files = read_data_flags(flags);
    const std::string path = flags.text("runbook", "", "the YAML file, or 'clustered' to generate the steps");
    const bool is_generated = path == "clustered" && !std::filesystem::is_regular_file(path);
    const auto generator_count = [&](const std::string& name, std::size_t fallback, const std::string& help) {
        const std::size_t given = flags.count(name, 0, help + " (default " + std::to_string(fallback) + ")");
        if (given != 0 && !is_generated) {
            throw std::invalid_argument("--" + name + " is only for the generated steps of --runbook=clustered");
        }
        return given != 0 ? given : fallback;
    };
    const std::size_t clusters = generator_count("clusters", default_clusters, "k-means clusters of generated steps");
    const std::size_t rounds = generator_count("insert_rounds", default_insert_rounds, "rounds of generated steps");
    const std::string entry = flags.text("entry", "", "the data set's name in the runbook, if it has several");
    const std::vector<System> systems = read_systems_flag(flags, dynamic_systems(), "deg");
    const std::size_t k = flags.count("k", 10, "neighbours a query");
    const std::optional<double> epsilon = flags.number("epsilon", "a DEG's effort (default: a search without options)");
    const Effort ours = epsilon ? Effort{*epsilon} : default_effort;
    const double scale = flags.number("scale", "multiplies the runbook's ranges, to fit a smaller base").value_or(1);
    const std::string order = read_order_flag(flags);
    const auto ef = static_cast<double>(flags.count("ef", 100, "hnswlib's effort"));
    flags.finish("Plays a big-ann streaming runbook. Google Benchmark's flags work too.");
    if (path.empty()) throw std::invalid_argument("--runbook is missing; see --help");
    if (scale <= 0 || scale > 1) throw std::invalid_argument("--scale takes a number above 0 and at most 1");
    if (is_generated && (!entry.empty() || scale != 1 || order != "given")) {
        throw std::invalid_argument("--runbook=clustered takes no --entry, --scale or --order; --rows sets its size");
    }

    DataSet data = load(files);
    reorder(data, data.base.rows(), order);
    const std::vector<RunbookStep> steps =
        is_generated ? clustered_runbook(data, clusters, rounds) : read_runbook(path, entry, data.base.rows(), scale);
    if (std::none_of(steps.begin(), steps.end(), is_search)) throw std::invalid_argument(path + " has no search step");
    for (const System& system : systems) {
        const Effort effort = system.name == "hnswlib" ? Effort{ef} : ours;
        const auto searches = std::make_shared<Searches>(data, steps, system, k, effort);
        for (std::size_t position = 0; position < steps.size(); ++position) {
            if (!is_search(steps[position])) continue;
            const std::string name = "runbook/" + system.name + "/step" + std::to_string(position + 1);
            add_measurement(name,
                            [searches, position](auto& counters) { return searches->measure(position, counters); });
        }
        if (!is_generated) continue;
        add_measurement("runbook/" + system.name + "/summary",
                        [searches](auto& counters) { return seconds_of([&] { searches->summarise(counters); }); });
    }
    run_measurements(flags, data);
}

}  // namespace bench

// A search without options in a graph that holds a quarter of a set's clusters, for queries from all of them.
#include "common/k_means.hpp"
#include "common/program.hpp"
#include "common/scenarios.hpp"
#include "common/sweep.hpp"
#include "systems/rivals.hpp"

namespace bench {
namespace {

constexpr std::size_t quarter_count = 4;
constexpr std::size_t clusters_a_quarter = 4;
constexpr std::size_t k = 10;
constexpr Effort hnswlib_effort{100};

/// A quarter keeps its rows in their given order, so that its clusters arrive mixed.
std::vector<RowRange> group_by_quarter(DataSet& data) {
    std::vector<std::size_t> quarter_of = k_means(data, quarter_count * clusters_a_quarter);
    for (std::size_t& cluster : quarter_of) cluster /= clusters_a_quarter;
    std::vector<RowRange> quarters = group_rows(data, quarter_of, quarter_count);
    if (std::any_of(quarters.begin(), quarters.end(), [](RowRange rows) { return rows.count == 0; })) {
        throw std::invalid_argument("a quarter of the clusters is empty: too few of the rows differ");
    }
    return quarters;
}

/// Builds each quarter's indexes on demand, and keeps only the latest quarter's to spare memory.
class Quarters {
public:
    /// The first of `systems` is ours.
    Quarters(const DataSet& data, std::vector<RowRange> ranges, std::vector<System> systems)
        : data_(data),
          ranges_(std::move(ranges)),
          systems_(std::move(systems)),
          scenarios_(data, {{}, {"T1"}, data.base.rows(), /*by_batches=*/true}) {}

    LiveItems live(std::size_t quarter) const {
        LiveItems items;
        for (std::size_t row = ranges_[quarter].first; row < ranges_[quarter].end(); ++row) items.assign(row, row);
        return items;
    }

    /// T1, for each system.
    const std::vector<Build>& fresh(std::size_t quarter) {
        if (fresh_quarter_ == quarter) return fresh_;
        const RowRange rows = ranges_[quarter];
        fresh_.clear();
        for (const System& system : systems_) {
            fresh_.emplace_back().index = system.make({data_.metric, data_.base.dimension, rows.end()});
        }
        scenarios_.apply({{true, rows.first, rows.count}}, fresh_, "T1");
        fresh_quarter_ = quarter;
        return fresh_;
    }

    /// T2, for our graph alone: a copy of the fresh one, after the next quarter has come and gone.
    std::vector<Build> churned(std::size_t quarter) {
        const RowRange next = ranges_[(quarter + 1) % quarter_count];
        std::vector<Build> builds(1);
        builds[0].index = fresh(quarter)[0].index->copy();
        scenarios_.apply({{true, next.first, next.count}, {false, next.first, next.count}}, builds, "T2");
        return builds;
    }

private:
    const DataSet& data_;
    std::vector<RowRange> ranges_;
    std::vector<System> systems_;
    Scenarios scenarios_;
    std::optional<std::size_t> fresh_quarter_;
    std::vector<Build> fresh_;
};

/// The first build is ours, and a second is hnswlib's.
double measure(const DataSet& data, const LiveItems& live, const std::vector<Build>& builds, std::size_t rounds,
               benchmark::UserCounters& counters) {
    const Truth truth = Truth::of_queries(data, live, k);
    const Task task{truth, k};
    std::vector<Curve> curves;
    for (const Build& build : builds) {
        const bool is_ours = curves.empty();
        const Point point = task.probe(*build.index, is_ours ? default_effort : hnswlib_effort);
        curves.push_back({is_ours ? "" : "hnswlib_", build.index.get(), Calls::one_by_one, {point}});
    }
    const double seconds = seconds_of([&] { task.time_interleaved(curves, rounds); });
    counters["live"] = static_cast<double>(live.labels().size());
    counters["distances"] = curves[0].points[0].distances_per_query;
    for (const Curve& curve : curves) {
        counters[curve.name + "recall"] = curve.points[0].recall;
        counters[curve.name + "us"] = 1e6 / curve.points[0].queries_per_second;
    }
    if (curves.size() > 1) counters["time_over_hnswlib"] = counters["us"] / counters["hnswlib_us"];
    return seconds;
}

}  // namespace

void run(Flags& flags) {
    const DataFiles files = read_data_flags(flags);
    const std::size_t measured = flags.count("quarters", quarter_count, "measure only the first so many quarters");
    const bool with_hnswlib = flags.is_set("hnswlib", "measure hnswlib at ef 100 on each fresh quarter too");
    const std::size_t rounds = flags.count("rounds", 3, "timed rounds of queries; the best counts");
    flags.finish("Searches a quarter of the clusters for queries from all. Google Benchmark's flags work too.");
    if (measured > quarter_count) throw std::invalid_argument("--quarters takes a whole number from 1 to 4");
    std::vector<System> systems{default_system()};
    if (with_hnswlib) {
        add_hnswlib(systems);
        if (systems.size() == 1) throw std::invalid_argument("install libhnswlib-dev and build again");
    }

    DataSet data = load(files);
    Quarters quarters(data, group_by_quarter(data), systems);
    for (std::size_t quarter = 0; quarter < measured; ++quarter) {
        const std::string name = "quarter" + std::to_string(quarter + 1);
        add_measurement(name + "/T1", [&, quarter](auto& counters) {
            return measure(data, quarters.live(quarter), quarters.fresh(quarter), rounds, counters);
        });
        add_measurement(name + "/T2", [&, quarter](auto& counters) {
            return measure(data, quarters.live(quarter), quarters.churned(quarter), rounds, counters);
        });
    }
    run_measurements(flags, data);
}

}  // namespace bench

// A graph that keeps every write in a folder. See docs/persistence.md.
#pragma once

#include "deg/basic_durable_graph.hpp"
#include "deg/basic_follower.hpp"
#include "deg/deg.hpp"

namespace deg {

/// A DynamicExplorationGraph whose writes outlast the process: a folder holds a saved graph and a log of the writes
/// since. Its calls are in BasicSearchableGraph, WritableGraph and BasicDurableGraph. It can be moved but not copied.
///
/// Every call may come from any thread. A write that has returned survives a kill and, by default, a power cut. One
/// that throws is neither in memory nor in the log, but for the prefix that a batch had finished, which is in both.
template <class Metric, class Scalar = float, std::size_t Degree = 32>
class DurableGraph : public BasicDurableGraph<SearchableGraph<Metric, Scalar>> {
    using Plain = DynamicExplorationGraph<Metric, Scalar, Degree>;

public:
    using Follower = BasicFollower<SearchableGraph<Metric, Scalar>>;
    static constexpr std::size_t degree = Plain::degree;

    /// Opens the graph in `folder`, or makes both. A graph that is there keeps the Options that it was made with.
    /// @throws FileError if the folder is damaged, has another writer, or holds another type or dimension; it is then
    /// left as it was. `std::invalid_argument` for a bad dimension or option. Cost: a load, and the log as batches.
    static DurableGraph open(const FilePath& folder, std::size_t dimension, const Options& options = {},
                             const DurableOptions& durable = {}, const Metric& metric = {}) {
        return detail::open_folder(folder, blueprint(metric), dimension, options, durable)
            .template or_fail<DurableGraph>(folder);
    }

    /// With a metric where the constructor of a plain graph takes it.
    template <class Given, std::enable_if_t<std::is_same_v<Given, Metric>, int> = 0>
    static DurableGraph open(const FilePath& folder, std::size_t dimension, const Options& options,
                             const Given& metric) {
        return open(folder, dimension, options, {}, metric);
    }

    /// Reports in `error` what the first would throw as a FileError.
    static std::optional<DurableGraph> open(const FilePath& folder, std::size_t dimension, const Options& options,
                                            const DurableOptions& durable, std::error_code& error,
                                            const Metric& metric = {}) {
        return detail::open_folder(folder, blueprint(metric), dimension, options, durable)
            .template or_report<DurableGraph>(error);
    }

    /// Opens the graph that is in `folder`, of any dimension. It makes none.
    static DurableGraph reopen(const FilePath& folder, const DurableOptions& durable = {}, const Metric& metric = {}) {
        return detail::reopen_folder(folder, blueprint(metric), durable).template or_fail<DurableGraph>(folder);
    }
    static std::optional<DurableGraph> reopen(const FilePath& folder, const DurableOptions& durable,
                                              std::error_code& error, const Metric& metric = {}) {
        return detail::reopen_folder(folder, blueprint(metric), durable).template or_report<DurableGraph>(error);
    }

    /// Makes a folder from a plain graph, which it takes over with its edges. `create(folder, Plain::load(backup))`
    /// restores a backup. @throws FileError if the folder holds a graph already or cannot be written. `graph` is then
    /// left as it was. Cost: one `save`.
    static DurableGraph create(const FilePath& folder, Plain&& graph, const DurableOptions& durable = {}) {
        return detail::Adoption::create(folder, graph, durable).template or_fail<DurableGraph>(folder);
    }
    static std::optional<DurableGraph> create(const FilePath& folder, Plain&& graph, const DurableOptions& durable,
                                              std::error_code& error) {
        return detail::Adoption::create(folder, graph, durable).template or_report<DurableGraph>(error);
    }
    /// From a copy of `graph`.
    static DurableGraph create(const FilePath& folder, const Plain& graph, const DurableOptions& durable = {}) {
        return create(folder, Plain(graph), durable);
    }

    /// A read-only graph that `refresh()` keeps up with the folder. `threads` apply the log.
    /// @throws FileError as `reopen` does, but a writer may have the folder open.
    static Follower follow(const FilePath& folder, unsigned threads = 0, const Metric& metric = {}) {
        return followed(folder, threads, metric).template or_fail<Follower>(folder);
    }
    static std::optional<Follower> follow(const FilePath& folder, unsigned threads, std::error_code& error,
                                          const Metric& metric = {}) {
        return followed(folder, threads, metric).template or_report<Follower>(error);
    }

    /// The folder's items as a plain graph. It takes no lock and changes no file, so a writer may have the folder open;
    /// the write that it has under way may then be among them. `threads` replay the log.
    static Plain snapshot(const FilePath& folder, unsigned threads = 0, const Metric& metric = {}) {
        return detail::read_folder(folder, blueprint(metric), threads).template or_fail<Plain>(folder);
    }
    static std::optional<Plain> snapshot(const FilePath& folder, unsigned threads, std::error_code& error,
                                         const Metric& metric = {}) {
        return detail::read_folder(folder, blueprint(metric), threads).template or_report<Plain>(error);
    }

private:
    friend struct detail::Opened;
    explicit DurableGraph(detail::IndexPtr index) noexcept : DurableGraph::BasicDurableGraph(std::move(index)) {}

    static detail::Followed followed(const FilePath& folder, unsigned threads, const Metric& metric) {
        const auto kept = std::make_shared<const Metric>(metric);
        return detail::follow_folder(folder, blueprint(*kept), kept, threads);
    }

    static detail::Blueprint blueprint(const Metric& metric) {
        return detail::TypedInput<Metric, Scalar>::blueprint(metric, Degree);
    }
};

}  // namespace deg

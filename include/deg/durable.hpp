// A graph that keeps every write in a folder. See docs/durable.md.
#pragma once

#include "deg/deg.hpp"
#include "deg/detail/durable/durable_calls.hpp"

namespace deg {

/// A DynamicExplorationGraph whose writes outlast the process: a folder holds a saved graph and a log of the writes
/// since. The searches are in SearchableGraph; `erase`, `sync`, `checkpoint` and the other calls that take no vector
/// are in detail::DurableCalls. It can be moved but not copied.
///
/// Every call may come from any thread. A write that has returned survives a kill and, by default, a power cut. One
/// that throws is neither in memory nor in the log, but for the prefix that a batch had finished, which is in both.
template <class Metric, class Scalar = float, std::size_t Degree = 32>
class DurableGraph : public SearchableGraph<Metric, Scalar>, public detail::DurableCalls {
    using Plain = DynamicExplorationGraph<Metric, Scalar, Degree>;
    using IfPresent = detail::Index::IfPresent;

public:
    using metric_type = Metric;
    using scalar_type = Scalar;
    static constexpr std::size_t degree = Plain::degree;

    /// Opens the graph in `folder`, or makes both. A graph that is there keeps the Options that it was made with.
    /// @throws FileError if the folder is damaged, has another writer, or holds another type or dimension; it is then
    /// left as it was. `std::invalid_argument` for a bad dimension or option. Cost: a load, and the log as a batch.
    static DurableGraph open(const FilePath& folder, std::size_t dimension, const Options& options = {},
                             const DurableOptions& durable = {}, Metric metric = {}) {
        detail::OpenedFolder opened;
        const detail::Status status = try_open(folder, dimension, options, durable, metric, opened);
        if (status.failed()) status.raise(folder.name());
        return {opened, folder};
    }

    /// With a metric where the constructor of a plain graph takes it.
    template <class Given, std::enable_if_t<std::is_same_v<Given, Metric>, int> = 0>
    static DurableGraph open(const FilePath& folder, std::size_t dimension, const Options& options, Given metric) {
        return open(folder, dimension, options, {}, std::move(metric));
    }

    /// Reports in `error` what the first would throw as a FileError.
    static std::optional<DurableGraph> open(const FilePath& folder, std::size_t dimension, const Options& options,
                                            const DurableOptions& durable, std::error_code& error, Metric metric = {}) {
        detail::OpenedFolder opened;
        error = try_open(folder, dimension, options, durable, metric, opened).code();
        if (error) return std::nullopt;
        return DurableGraph(opened, folder);
    }

    // These are the calls of DynamicExplorationGraph. They also throw FileError, as on a full disk.

    bool insert(Label label, Span<const Scalar> vector) {
        return writer().put(label, this->checked(vector), IfPresent::keep);
    }

    bool insert_or_assign(Label label, Span<const Scalar> vector) {
        return writer().put(label, this->checked(vector), IfPresent::assign);
    }

    /// A batch is one record and one sync, so a crash keeps all of it or none.
    std::size_t insert_batch(Span<const Label> labels, Span<const Scalar> rows, const BatchOptions& batch = {}) {
        return writer().put_batch(labels, this->table(rows), this->count_checked(rows), IfPresent::keep, batch);
    }

    std::size_t insert_or_assign_batch(Span<const Label> labels, Span<const Scalar> rows,
                                       const BatchOptions& batch = {}) {
        return writer().put_batch(labels, this->table(rows), this->count_checked(rows), IfPresent::assign, batch);
    }

private:
    DurableGraph(detail::OpenedFolder& opened, const FilePath& folder)
        : SearchableGraph<Metric, Scalar>(std::move(opened.index)), DurableCalls(this->index(), opened, folder) {}

    static detail::Status try_open(const FilePath& folder, std::size_t dimension, const Options& options,
                                   const DurableOptions& durable, Metric& metric, detail::OpenedFolder& opened) {
        detail::check(dimension, options, detail::metric_kind<Metric> == detail::MetricKind::custom);
        const detail::GraphType type{detail::metric_kind<Metric>, detail::name_of_metric(metric, 0),
                                     detail::scalar_kind<Scalar>, Degree};
        const auto make_contents = [&metric](const detail::GraphType& /*type*/, std::size_t values,
                                             const Options& saved) {
            return Plain::empty_contents(values, saved, std::move(metric));
        };
        return opened.open(folder, {type, dimension, options, durable, make_contents});
    }
};

}  // namespace deg

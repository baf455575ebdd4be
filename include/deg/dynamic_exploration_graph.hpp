// The index. This facade checks arguments, takes the writer's turn and delegates.
#pragma once

#include <string_view>

#include "deg/detail/index/write_batch.hpp"
#include "deg/detail/saved/load.hpp"
#include "deg/detail/saved/map.hpp"
#include "deg/detail/saved/save.hpp"
#include "deg/graph_view.hpp"

namespace deg {
namespace detail {

template <class Target>
class GraphAdopter;

}  // namespace detail

/// The instruction set in use, such as "portable", "avx2" or "avx512-vnni". The environment variable DEG_KERNEL,
/// read once, lowers it. @throws std::invalid_argument if that names no kernel.
inline std::string_view kernel_name() { return detail::active_kernels().name; }

/// A nearest-neighbour index in which every vertex has `Degree` edges, and which stays connected through every insert
/// and erase. The searches are in SearchableGraph.
///
/// Every call may come from any thread. Writes take turns, and searches run beside them. A write that throws leaves
/// the graph as it was; one made from a filter or progress callback throws `std::logic_error`.
template <class Metric, class Scalar = float, std::size_t Degree = 32>
class DynamicExplorationGraph : public SearchableGraph<Metric, Scalar> {
    static_assert(Degree % 2 == 0 && Degree >= 4 && Degree <= 128, "Degree must be even, and from 4 to 128");
    static_assert(std::is_same_v<Scalar, float> || std::is_same_v<Scalar, Half> || detail::is_byte<Scalar>,
                  "Scalar must be float, deg::Half, std::uint8_t or std::int8_t");
    static_assert(!std::is_same_v<Metric, Hamming> || std::is_same_v<Scalar, std::uint8_t>,
                  "deg::Hamming needs the Scalar std::uint8_t, with 8 bits in each");
    static_assert(std::is_invocable_r_v<float, const Metric&, const Scalar*, const Scalar*, std::size_t>,
                  "Metric must have float operator()(const Scalar*, const Scalar*, std::size_t) const");

    using Base = SearchableGraph<Metric, Scalar>;
    using WriteLock = detail::Index::WriteLock;

public:
    using metric_type = Metric;
    using scalar_type = Scalar;
    using View = GraphView<Metric, Scalar>;
    static constexpr std::size_t degree = Degree;

    /// An empty graph for vectors of 1 to 32,768 values. It needs no capacity and no training.
    /// @throws std::invalid_argument for another dimension or a bad option.
    explicit DynamicExplorationGraph(std::size_t dimension, const Options& options = {}, Metric metric = {})
        : DynamicExplorationGraph(empty_contents(dimension, options, std::move(metric)), 0) {}

    /// A copy has no spare capacity. It may be made while other threads use `other`.
    DynamicExplorationGraph(const DynamicExplorationGraph& other) : Base(other.writer().copy()) {}
    DynamicExplorationGraph& operator=(const DynamicExplorationGraph& other) {
        if (this != &other) *this = DynamicExplorationGraph(other);
        return *this;
    }

    /// No other thread may use a graph while it is moved, assigned to or destroyed.
    DynamicExplorationGraph(DynamicExplorationGraph&&) noexcept = default;
    DynamicExplorationGraph& operator=(DynamicExplorationGraph&&) noexcept = default;
    ~DynamicExplorationGraph() = default;

    /// Adds an item. Returns false, and changes nothing, if the label is there.
    /// @throws std::invalid_argument for a wrong length, NaN, infinity or a value out of range.
    /// Cost: about one search for `Options::k_ext` items.
    bool insert(Label label, Span<const Scalar> vector) { return put(label, vector, detail::Index::IfPresent::keep); }

    /// Adds an item, or gives its label another vector. Returns true if the label is new. Errors as for `insert`.
    bool insert_or_assign(Label label, Span<const Scalar> vector) {
        return put(label, vector, detail::Index::IfPresent::assign);
    }

    /// Removes an item and repairs the graph. Returns false if the label is not there. Cost: a fraction of an insert.
    bool erase(Label label) { return writer().erase(WriteLock(writer()), label); }

    /// Adds `rows`, laid end to end, skipping labels that are there. All input is checked first.
    /// Returns the length of the prefix that it processed, which stays in the graph if it is cancelled or throws.
    std::size_t insert_batch(Span<const Label> labels, Span<const Scalar> rows, const BatchOptions& batch = {}) {
        return put_batch(labels, rows, detail::Index::IfPresent::keep, batch);
    }

    /// As `insert_batch`, but labels that are there get their new vector. Of a repeated label the last row counts.
    std::size_t insert_or_assign_batch(Span<const Label> labels, Span<const Scalar> rows,
                                       const BatchOptions& batch = {}) {
        return put_batch(labels, rows, detail::Index::IfPresent::assign, batch);
    }

    /// Erases the labels that are there. Returns as `insert_batch` does.
    std::size_t erase_batch(Span<const Label> labels, const BatchOptions& batch = {}) {
        return detail::erase_batch(writer(), labels, batch);
    }

    /// Tries to shorten the worst edges of `iterations` vertices, and returns how many edges it improved. Each call
    /// goes on where the last one stopped. Cost: several small searches for each iteration.
    std::size_t refine(std::size_t iterations) { return writer().refine(WriteLock(writer()), iterations); }

    /// The same on all cores. Progress counts iterations; if it is cancelled or throws, the finished ones stay.
    std::size_t refine(std::size_t iterations, const BatchOptions& batch) {
        return detail::refine(writer(), iterations, batch);
    }

    /// Makes room for `count` items, so that the graph need not grow until then.
    void reserve(std::size_t count) { writer().reserve(WriteLock(writer()), count); }

    /// Returns the memory of erased items and spare capacity to the system. It briefly needs room for a copy of the
    /// live items.
    void shrink_to_fit() { writer().shrink_to_fit(WriteLock(writer())); }

    /// Removes all items and frees their memory.
    void clear() { writer().clear(WriteLock(writer())); }

    // Each file call has an overload for builds without exceptions, which reports in `error` what the first would throw
    // as a FileError, and clears it on success. See docs/saving.md.

    /// Writes one consistent state to a path or a `std::ostream`. A path's old file stays whole until the new one is on
    /// the disk. Searches go on meanwhile; writers wait, but not for the sync.
    /// @throws FileError, and `std::logic_error` from a filter or progress callback. Cost: one pass over the live
    /// items.
    void save(const SaveTarget& target) const {
        if (const detail::Status status = try_save(target); status.failed()) status.raise(target.name());
    }

    void save(const SaveTarget& target, std::error_code& error) const { error = try_save(target).code(); }

    /// Reads a saved graph from a path or a `std::istream`. It answers, and takes writes, as the original would.
    /// @throws FileError if the file is unreadable, cut or damaged, or holds another metric, scalar type or degree.
    /// Cost: one pass over the file. Thread safety: calls share nothing.
    static DynamicExplorationGraph load(const LoadSource& source, Metric metric = {}) {
        std::optional<DynamicExplorationGraph> graph;
        const detail::Status status = try_open(detail::load_graph, source, metric, graph);
        if (status.failed()) status.raise(source.name());
        return std::move(*graph);
    }

    static std::optional<DynamicExplorationGraph> load(const LoadSource& source, std::error_code& error,
                                                       Metric metric = {}) {
        std::optional<DynamicExplorationGraph> graph;
        error = try_open(detail::load_graph, source, metric, graph).code();
        return graph;
    }

    /// Opens a saved graph for searching without reading it. Only the header and the file's length are checked;
    /// `verify()` checks the rest. @throws FileError as `load` does for those.
    /// Cost: a few milliseconds for a million items. Thread safety: calls share nothing.
    static View map(const FilePath& path, Metric metric = {}) {
        std::optional<View> view;
        const detail::Status status = try_open(detail::map_graph, path, metric, view);
        if (status.failed()) status.raise(path.name());
        return std::move(*view);
    }

    static std::optional<View> map(const FilePath& path, std::error_code& error, Metric metric = {}) {
        std::optional<View> view;
        error = try_open(detail::map_graph, path, metric, view).code();
        return view;
    }

private:
    friend class detail::GraphAdopter<DynamicExplorationGraph>;
    template <class, class, std::size_t>
    friend class DurableGraph;

    DynamicExplorationGraph(std::unique_ptr<detail::Contents> contents, std::size_t size)
        : Base(std::make_unique<detail::Index>(std::move(contents), size)) {}

    detail::Status try_save(const SaveTarget& target) const {
        return detail::save_graph(writer(), detail::scalar_kind<Scalar>, target);
    }

    template <class Open, class Source, class Opened>
    static detail::Status try_open(Open open, const Source& source, Metric& metric, std::optional<Opened>& result) {
        const detail::GraphType type{detail::metric_kind<Metric>, detail::name_of_metric(metric, 0),
                                     detail::scalar_kind<Scalar>, Degree};
        const auto make_contents = [&metric](std::size_t dimension, const Options& options) {
            return empty_contents(dimension, options, std::move(metric));
        };
        detail::OpenedGraph graph;
        DEG_RETURN_IF_FAILED(open(source, type, make_contents, graph));
        result = Opened(std::move(graph.contents), graph.header.items);
        return {};
    }

    static std::unique_ptr<detail::Contents> empty_contents(std::size_t dimension, const Options& options,
                                                            Metric metric) {
        detail::check(dimension, options, detail::metric_kind<Metric> == detail::MetricKind::custom);
        std::string metric_name = detail::name_of_metric(metric, 0);
        auto contents = std::make_unique<detail::Contents>(
            detail::make_space<Metric, Scalar>(std::move(metric), dimension, options), Degree, options);
        contents->metric_name.swap(metric_name);
        return contents;
    }

    detail::Index& writer() const { return static_cast<detail::Index&>(this->index()); }

    std::size_t put_batch(Span<const Label> labels, Span<const Scalar> rows, detail::Index::IfPresent if_present,
                          const BatchOptions& batch) {
        const std::size_t count = this->count_checked(rows);
        if (count != labels.size()) detail::refuse("there are %zu labels for %zu rows", labels.size(), count);
        return detail::insert_batch(writer(), labels, this->table(rows), if_present, batch);
    }

    bool put(Label label, Span<const Scalar> vector, detail::Index::IfPresent if_present) {
        const Scalar* const values = this->checked(vector);
        return writer().insert(WriteLock(writer()), label, values, if_present);
    }
};

}  // namespace deg

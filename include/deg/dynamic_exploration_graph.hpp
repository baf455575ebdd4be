// The graph, whose metric, scalar type and degree are template arguments.
#pragma once

#include <string_view>

#include "deg/graph_view.hpp"
#include "deg/writable_graph.hpp"

namespace deg {

/// The instruction set in use, such as "portable", "avx2" or "avx512-vnni". The environment variable DEG_KERNEL,
/// read once, lowers it. @throws std::invalid_argument if that names no kernel.
inline std::string_view kernel_name() { return detail::kernels_in_use().name; }

/// A nearest-neighbour index in which every vertex has `Degree` edges, and which stays connected through every insert
/// and erase. Its searches are in BasicSearchableGraph, and its writes in WritableGraph.
template <class Metric, class Scalar = float, std::size_t Degree = 32>
class DynamicExplorationGraph : public WritableGraph<SearchableGraph<Metric, Scalar>> {
    static_assert(Degree % 2 == 0 && Degree >= 4 && Degree <= 128, "Degree must be even, and from 4 to 128");
    static_assert(std::is_same_v<Scalar, float> || std::is_same_v<Scalar, Half> || detail::is_byte<Scalar>,
                  "Scalar must be float, deg::Half, std::uint8_t or std::int8_t");
    static_assert(!std::is_same_v<Metric, Hamming> || std::is_same_v<Scalar, std::uint8_t>,
                  "deg::Hamming needs the Scalar std::uint8_t, with 8 bits in each");
    static_assert(std::is_invocable_r_v<float, const Metric&, const Scalar*, const Scalar*, std::size_t>,
                  "Metric must have float operator()(const Scalar*, const Scalar*, std::size_t) const");

    using Base = WritableGraph<SearchableGraph<Metric, Scalar>>;

public:
    using View = GraphView<Metric, Scalar>;
    static constexpr std::size_t degree = Degree;

    /// An empty graph for vectors of 1 to 32,768 values. It needs no capacity and no training.
    /// @throws std::invalid_argument for another dimension or a bad option.
    explicit DynamicExplorationGraph(std::size_t dimension, const Options& options = {}, const Metric& metric = {})
        : Base(detail::create_index(blueprint(metric), dimension, options)) {}

    /// A copy has no spare capacity. It may be made while other threads use `other`.
    DynamicExplorationGraph(const DynamicExplorationGraph& other) : Base(detail::copy_index(other.index())) {}
    DynamicExplorationGraph& operator=(const DynamicExplorationGraph& other) {
        if (this != &other) *this = DynamicExplorationGraph(other);
        return *this;
    }

    /// No other thread may use a graph while it is moved, assigned to or destroyed.
    DynamicExplorationGraph(DynamicExplorationGraph&&) noexcept = default;
    DynamicExplorationGraph& operator=(DynamicExplorationGraph&&) noexcept = default;
    ~DynamicExplorationGraph() = default;

    /// Reads a saved graph from a path or a `std::istream`. It answers, and takes writes, as the original would.
    /// @throws FileError if the file is unreadable, cut or damaged, or holds another metric, scalar type or degree.
    /// Cost: one pass over the file. Thread safety: calls share nothing.
    static DynamicExplorationGraph load(const LoadSource& source, const Metric& metric = {}) {
        return detail::load_graph(source, blueprint(metric)).template or_fail<DynamicExplorationGraph>(source);
    }

    /// For builds without exceptions: reports in `error` what the first would throw as a FileError.
    static std::optional<DynamicExplorationGraph> load(const LoadSource& source, std::error_code& error,
                                                       const Metric& metric = {}) {
        return detail::load_graph(source, blueprint(metric)).template or_report<DynamicExplorationGraph>(error);
    }

    /// Opens a saved graph for searching without reading it. Only the header and the file's length are checked;
    /// `verify()` checks the rest. @throws FileError as `load` does for those.
    /// Cost: a few milliseconds for a million items. Thread safety: calls share nothing.
    static View map(const FilePath& path, const Metric& metric = {}) {
        return detail::map_graph(path, blueprint(metric)).template or_fail<View>(path);
    }

    static std::optional<View> map(const FilePath& path, std::error_code& error, const Metric& metric = {}) {
        return detail::map_graph(path, blueprint(metric)).template or_report<View>(error);
    }

private:
    friend struct detail::Opened;
    explicit DynamicExplorationGraph(detail::IndexPtr index) noexcept : Base(std::move(index)) {}

    static detail::Blueprint blueprint(const Metric& metric) {
        return detail::TypedInput<Metric, Scalar>::blueprint(metric, Degree);
    }
};

}  // namespace deg

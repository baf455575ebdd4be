#pragma once

#include "deg/searchable_graph.hpp"

namespace deg {

template <class Metric, class Scalar, std::size_t Degree>
class DynamicExplorationGraph;

/// A saved graph, searched where it lies: `DynamicExplorationGraph::map` makes one. It has the const calls, gives the
/// answers of the graph that was saved, and shares its pages with every process that maps the same file.
///
/// Damage past the header may give wrong answers, but no crash; `verify()` reads the whole file and finds it.
/// The file must not be cut or written to in place meanwhile. Saving over its path is safe: the view keeps the old one.
template <class Metric, class Scalar>
class GraphView : public SearchableGraph<Metric, Scalar> {
public:
    using metric_type = Metric;
    using scalar_type = Scalar;

    /// No other thread may use a view while it is moved, assigned to or destroyed.
    GraphView(GraphView&&) noexcept = default;
    GraphView& operator=(GraphView&&) noexcept = default;
    ~GraphView() = default;

    /// Reads the whole file into the page cache, so that no search waits for the disk. Cost: one pass over the file.
    void warm() const { this->index().warm(); }

private:
    template <class, class, std::size_t>
    friend class DynamicExplorationGraph;

    GraphView(std::unique_ptr<detail::Contents> contents, std::size_t size)
        : SearchableGraph<Metric, Scalar>(std::make_unique<detail::ReadIndex>(std::move(contents), size)) {}
};

}  // namespace deg

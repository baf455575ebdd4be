#pragma once

#include "deg/searchable_graph.hpp"

namespace deg {

/// A saved graph, searched where it lies: `DynamicExplorationGraph::map` makes one. It has the const calls, gives the
/// answers of the graph that was saved, and shares its pages with every process that maps the same file.
///
/// Damage past the header may give wrong answers, but no crash; `verify()` reads the whole file and finds it.
/// The file must not be cut or written to in place meanwhile. Saving over its path is safe: the view keeps the old one.
template <class Metric, class Scalar>
class GraphView : public SearchableGraph<Metric, Scalar> {
public:
    /// Reads the whole file into the page cache, so that no search waits for the disk. Cost: one pass over the file.
    void warm() const { detail::warm(this->index()); }

private:
    friend struct detail::Opened;
    explicit GraphView(detail::IndexPtr index) noexcept : SearchableGraph<Metric, Scalar>(std::move(index)) {}
};

}  // namespace deg

#pragma once

#include "deg/basic_searchable_graph.hpp"
#include "deg/detail/engine/any_input.hpp"

namespace deg {

/// The base of an AnyGraph, its View and an AnyDurableGraph. Its calls are in BasicSearchableGraph. They take vectors
/// as an AnySpan, and `get` gives `float`, which holds the values of every scalar type exactly.
///
/// Vectors of the graph's scalar type are used where they lie. Others are converted: to `float` and Half by rounding,
/// and to bytes only if every value is a whole number in range. Otherwise the call throws `std::invalid_argument`.
class AnySearchableGraph : public BasicSearchableGraph<detail::AnyInput> {
protected:
    using BasicSearchableGraph::BasicSearchableGraph;
};

/// A saved graph of any built-in type, searched where it lies, as a GraphView is. `AnyGraph::map` makes one.
class AnyGraphView : public AnySearchableGraph {
public:
    void warm() const { detail::warm(index()); }

private:
    friend struct detail::Opened;
    explicit AnyGraphView(detail::IndexPtr index) noexcept : AnySearchableGraph(std::move(index)) {}
};

}  // namespace deg

#pragma once

#include "deg/basic_searchable_graph.hpp"
#include "deg/detail/engine/typed_input.hpp"

namespace deg {

/// The base of a DynamicExplorationGraph, its View and a DurableGraph. Its calls are in BasicSearchableGraph, and take
/// vectors as a `Span<const Scalar>`.
template <class Metric, class Scalar>
class SearchableGraph : public BasicSearchableGraph<detail::TypedInput<Metric, Scalar>> {
public:
    using metric_type = Metric;
    using scalar_type = Scalar;

protected:
    using BasicSearchableGraph<detail::TypedInput<Metric, Scalar>>::BasicSearchableGraph;
};

}  // namespace deg

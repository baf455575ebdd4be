// How a graph takes vectors if its metric and scalar type are template arguments.
#pragma once

#include "deg/detail/engine/graph_calls.hpp"
#include "deg/detail/spaces/custom_space.hpp"

namespace deg::detail {

DEG_API std::unique_ptr<Space> built_in_space(const void* metric, const GraphType& type, std::size_t dimension,
                                              const Options& options);

template <class Metric, class Scalar>
struct TypedInput {
    using Values = Span<const Scalar>;
    using Stored = Scalar;
    static constexpr bool is_custom = metric_kind<Metric> == MetricKind::custom;

    static CheckedRows check(const Index& index, Values values, CheckedRows::Shape shape) {
        const std::size_t dimension = info_of(index).dimension;
        const RowTable table{reinterpret_cast<const unsigned char*>(values.data()), dimension * sizeof(Scalar)};
        if (shape == CheckedRows::Shape::rows) return {table, check_rows(values, dimension, value_limit<Metric>)};
        check_vector(values, dimension, value_limit<Metric>);
        return {table, 1};
    }

    static bool get(const Index& index, Label label, Scalar* out) { return detail::get(index, label, out); }

    /// A user's metric may throw, and the first query that does must not depend on the number of threads.
    static RowOrder row_order(const Index& /*index*/) noexcept {
        return is_custom ? nullptr : order_by_nearness<Scalar>;
    }

    static Blueprint blueprint(const Metric& metric, std::size_t degree) {
        GraphType type{metric_kind<Metric>, name_of_metric(metric, 0), scalar_kind<Scalar>, degree};
        return {std::move(type), space, &metric};
    }

private:
    static std::unique_ptr<Space> space([[maybe_unused]] const void* metric, [[maybe_unused]] const GraphType& type,
                                        std::size_t dimension, [[maybe_unused]] const Options& options) {
        if constexpr (is_custom) {
            const Metric& own = *static_cast<const Metric*>(metric);
            return std::unique_ptr<Space>(new CustomSpace<Metric, Scalar>(own, dimension, kernels_in_use()));
        } else {
#ifdef DEG_SEPARATE_COMPILATION
            return built_in_space(metric, type, dimension, options);
#else
            // A program then compiles only the spaces that it uses.
            return make_space<Metric, Scalar>({}, dimension, options);
#endif
        }
    }
};

}  // namespace deg::detail

// How a graph takes vectors if its metric and scalar type are chosen at run time.
#pragma once

#include "deg/any_span.hpp"
#include "deg/any_type.hpp"
#include "deg/detail/engine/graph_calls.hpp"

namespace deg::detail {

DEG_API CheckedRows convert_rows(const GraphInfo& graph, AnySpan values, CheckedRows::Shape shape);
/// @throws std::invalid_argument for a type that is not built in.
DEG_API Blueprint blueprint_of(const AnyType& type);
/// For any built-in type that a file holds. A `degree` of 0 is the file's too.
DEG_API Blueprint any_blueprint(std::size_t degree);

struct AnyInput {
    using Values = AnySpan;
    /// It holds the values of every scalar type exactly.
    using Stored = float;

    static CheckedRows check(const Index& index, AnySpan values, CheckedRows::Shape shape) {
        return convert_rows(info_of(index), values, shape);
    }

    static bool get(const Index& index, Label label, float* out) {
        return with_scalar(info_of(index).type.scalar, [&](auto scalar) {
            std::vector<decltype(scalar)> stored(info_of(index).dimension);
            const bool is_there = detail::get(index, label, stored.data());
            std::copy(stored.begin(), stored.end(), out);
            return is_there;
        });
    }

    static RowOrder row_order(const Index& index) noexcept {
        return with_scalar(info_of(index).type.scalar,
                           [](auto scalar) -> RowOrder { return order_by_nearness<decltype(scalar)>; });
    }
};

}  // namespace deg::detail

#ifndef DEG_SEPARATE_COMPILATION
#include "deg/detail/any/built_in_types.hpp"
#include "deg/detail/any/convert_rows.hpp"
#endif

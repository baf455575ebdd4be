// Orders a batch's queries so that similar ones are adjacent, and each finds the previous one's rows in cache.
#pragma once

#include <algorithm>

#include "deg/detail/bits.hpp"
#include "deg/span.hpp"

namespace deg::detail {

/// The coordinate with the greatest variance among the rows at `positions`, estimated from a few rows and axes.
template <class Scalar>
std::size_t widest_axis(const Scalar* rows, std::size_t dimension, Span<const std::size_t> positions) noexcept {
    constexpr std::size_t samples = 8, most_axes = 128;  // more gives better splits, but ordering is serial
    std::size_t widest = 0;
    double most_spread = 0;
    for (std::size_t axis = 0; axis < dimension; axis += (dimension + most_axes - 1) / most_axes) {
        double sum = 0, squares = 0;
        for (std::size_t i = 0; i < samples; ++i) {
            const double value = static_cast<float>(rows[positions[i * positions.size() / samples] * dimension + axis]);
            sum += value;
            squares += value * value;
        }
        const double spread = samples * squares - sum * sum;
        widest = spread > most_spread ? axis : widest;
        most_spread = greater(most_spread, spread);
    }
    return widest;
}

/// Arranges `positions`, which are row numbers, as the leaves of a k-d tree would.
template <class Scalar>
void order_by_nearness(const void* values, std::size_t dimension, Span<std::size_t> positions) noexcept {
    constexpr std::size_t leaf_size = 8;  // smaller leaves order better, but take more splits
    if (positions.size() <= leaf_size) return;
    const auto* const rows = static_cast<const Scalar*>(values);
    const Scalar* const column = rows + widest_axis(rows, dimension, positions);
    const std::size_t half = positions.size() / 2;
    std::nth_element(positions.begin(), positions.begin() + half, positions.end(), [=](std::size_t a, std::size_t b) {
        return static_cast<float>(column[a * dimension]) < static_cast<float>(column[b * dimension]);
    });
    order_by_nearness<Scalar>(values, dimension, positions.subspan(0, half));
    order_by_nearness<Scalar>(values, dimension, positions.subspan(half, positions.size() - half));
}

/// order_by_nearness for one scalar type.
using RowOrder = void (*)(const void* values, std::size_t dimension, Span<std::size_t> positions);

}  // namespace deg::detail

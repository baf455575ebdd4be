#pragma once

#include "deg/detail/storage/layer.hpp"

namespace deg::detail {

/// The cells of a vertex that is not short, by falling weight.
class LongestFirst {
public:
    LongestFirst(const Layer& layer, Vertex vertex) noexcept : degree_(layer.degree()) {
        std::memcpy(weights_, layer.weight_bits(vertex), degree_ * sizeof(float));
    }

    /// The degree once all are given.
    DEG_NOINLINE std::size_t next() noexcept {
        std::size_t longest = degree_;
        float most = -unbounded;
        for (std::size_t cell = 0; cell < degree_; ++cell) {
            longest = weights_[cell] > most ? cell : longest;
            most = greater(most, weights_[cell]);
        }
        if (longest < degree_) weights_[longest] = -unbounded;
        return longest;
    }

    /// Whether `weight` is more than four times that of any cell not yet given: for squared distances, twice as long.
    bool dwarfed_by(float weight) const noexcept {
        unsigned rivals = 0;
        for (std::size_t cell = 0; cell < degree_; ++cell) rivals += weights_[cell] >= weight / 4 ? 1U : 0U;
        return rivals == 0 && weight > 0;
    }

private:
    float weights_[Layer::max_degree];
    std::size_t degree_;
};

/// Roughly the first that LongestFirst gives, for prefetching: a weight's last bits make way for its cell's number,
/// which leaves a plain maximum.
inline std::size_t longest_cell(const Layer& layer, Vertex vertex) noexcept {
    std::int32_t most = INT32_MIN;
    const std::uint32_t* const weights = layer.weight_bits(vertex);
    for (std::int32_t cell = 0, degree = static_cast<std::int32_t>(layer.degree()); cell < degree; ++cell) {
        const auto bits = static_cast<std::int32_t>(weights[cell]);
        const std::int32_t rising = bits < 0 ? bits ^ INT32_MAX : bits;
        most = greater(most, (rising & -128) | cell);
    }
    return static_cast<std::size_t>(most & 127);
}

}  // namespace deg::detail

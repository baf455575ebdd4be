#pragma once

#include "deg/detail/storage/layer.hpp"

namespace deg::detail {

/// The cells of a vertex that is not short, by falling weight.
class LongestFirst {
public:
    LongestFirst(const Layer& layer, Vertex vertex) noexcept : degree_(layer.degree()) {
        for (std::size_t cell = 0; cell < degree_; ++cell) weights_[cell] = layer.weight(vertex, cell);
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
    float weights_[128];
    std::size_t degree_;
};

}  // namespace deg::detail

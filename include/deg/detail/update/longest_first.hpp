#pragma once

#include "deg/detail/storage/draft.hpp"

namespace deg::detail {

/// The cells of a vertex that is not short, by falling weight.
class LongestFirst {
public:
    LongestFirst(const Layer& layer, Weights weights) noexcept : layer_(layer) {
        weights.with_row([this](const auto* stored) {
            for (std::size_t block = 0, width = layer_.width(); block < width; block += slot_block) {
                for (std::size_t lane = 0; lane < slot_block; ++lane)
                    keys_[block + lane] = key(float_bits(stored[block + lane]));
            }
        });
        for (std::size_t cell = layer.degree(); cell < layer.width(); ++cell) keys_[cell] = given;
    }

    LongestFirst(const Draft& layer, Vertex vertex) noexcept : LongestFirst(layer.original(), layer.weights(vertex)) {}

    /// The degree once all are given.
    DEG_NOINLINE std::size_t next() noexcept {
        std::int32_t lanes[slot_block];
        std::memcpy(lanes, keys_, sizeof lanes);
        for (std::size_t block = slot_block; block < layer_.width(); block += slot_block) {
            for (std::size_t lane = 0; lane < slot_block; ++lane)
                lanes[lane] = greater(lanes[lane], keys_[block + lane]);
        }
        std::int32_t most = given;
        for (const std::int32_t lane : lanes) most = greater(most, lane);
        if (most == given) return layer_.degree();
        const std::size_t longest =
            layer_.kernels().find(reinterpret_cast<const Slot*>(keys_), layer_.width(), static_cast<Slot>(most));
        keys_[longest] = given;
        return longest;
    }

    /// Whether `weight` is more than four times that of any cell not yet given: for squared distances, twice as long.
    /// Both count from `zero`.
    bool dwarfed_by(float weight, float zero) const noexcept {
        const std::int32_t rival = key(bit_cast<std::uint32_t>(zero + (weight - zero) / 4));
        std::size_t cell = 0;
        while (cell < layer_.degree() && keys_[cell] < rival) ++cell;
        return cell == layer_.degree() && weight > zero;
    }

private:
    static constexpr std::int32_t given = INT32_MIN;

    /// An integer that rises with the float. Compilers vectorise a maximum of integers, but not one of floats.
    static std::int32_t key(std::uint32_t weight) noexcept {
        const auto bits = static_cast<std::int32_t>(weight);
        return bits < 0 ? bits ^ INT32_MAX : bits;
    }

    const Layer& layer_;
    std::int32_t keys_[Layer::max_degree];
};

}  // namespace deg::detail

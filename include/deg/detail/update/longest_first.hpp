#pragma once

#include "deg/detail/storage/draft.hpp"

namespace deg::detail {

/// The cells of a vertex that is not deficient, by falling weight. It sorts only as far as it is asked.
class LongestFirst {
public:
    /// `edges` is the layer, or a draft of it that does not change meanwhile.
    template <class Edges>
    LongestFirst(const Layer& layer, const Edges& edges, Vertex vertex) noexcept
        : layer_(layer), cells_(edges.cells(vertex)) {
        edges.weights(vertex).with_row([this](const auto* stored) {
            for (std::size_t block = 0, width = layer_.width(); block < width; block += slot_block) {
                for (std::size_t lane = 0; lane < slot_block; ++lane)
                    keys_[block + lane] = key(float_bits(stored[block + lane]));
            }
        });
        for (std::size_t cell = layer.degree(); cell < layer.width(); ++cell) keys_[cell] = sorted;
    }

    /// Sorts up to `count` more cells, and starts fetching the rows at their far ends.
    DEG_NOINLINE void prefetch(std::size_t count) noexcept {
        for (count = lesser(sorted_ + count, layer_.degree()); sorted_ < count; ++sorted_) {
            const std::size_t cell = find_longest();
            keys_[cell] = sorted;
            order_[sorted_] = static_cast<std::uint8_t>(cell);
            layer_.prefetch_rows(cells_[cell]);
        }
    }

    /// The degree once all are given. If none is sorted yet, it prefetches `count`.
    std::size_t next(std::size_t count = 1) noexcept {
        if (given_ == sorted_) prefetch(count);
        return given_ < sorted_ ? order_[given_++] : layer_.degree();
    }

private:
    static constexpr std::int32_t sorted = INT32_MIN;

    /// An integer that rises with the float. Compilers vectorise a maximum of integers, but not one of floats.
    static std::int32_t key(std::uint32_t weight) noexcept {
        const auto bits = static_cast<std::int32_t>(weight);
        return bits < 0 ? bits ^ INT32_MAX : bits;
    }

    std::size_t find_longest() const noexcept {
        std::int32_t lanes[slot_block];
        std::memcpy(lanes, keys_, sizeof lanes);
        for (std::size_t block = slot_block; block < layer_.width(); block += slot_block) {
            for (std::size_t lane = 0; lane < slot_block; ++lane)
                lanes[lane] = greater(lanes[lane], keys_[block + lane]);
        }
        std::int32_t most = sorted;
        for (const std::int32_t lane : lanes) most = greater(most, lane);
        return layer_.kernels().find(reinterpret_cast<const Slot*>(keys_), layer_.width(), static_cast<Slot>(most));
    }

    const Layer& layer_;
    const Vertex* cells_;
    std::size_t sorted_ = 0, given_ = 0;
    std::int32_t keys_[Layer::max_degree];
    std::uint8_t order_[Layer::max_degree];
};

}  // namespace deg::detail

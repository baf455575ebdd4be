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
                    keys_[block + lane] = key(stored[block + lane], block + lane);
            }
        });
        for (std::size_t cell = layer.degree(); cell < layer.width(); ++cell) keys_[cell] = taken_key;
    }

    /// Sorts about `count` more cells, and starts fetching the rows at their far ends.
    DEG_NOINLINE void prefetch(std::size_t count) noexcept {
        count = layer_.kernels().take_greatest(keys_, layer_.width(), lesser(count, layer_.degree() - sorted_),
                                               order_ + sorted_);
        for (; count > 0; --count) layer_.prefetch_rows(cells_[order_[sorted_++]]);
    }

    /// The degree once all are given.
    std::size_t next() noexcept {
        if (given_ == sorted_) prefetch(1);
        return given_ < sorted_ ? order_[given_++] : layer_.degree();
    }

private:
    /// An integer that rises with the float.
    static std::int32_t key(std::uint32_t weight, std::size_t /*cell*/) noexcept {
        const auto bits = static_cast<std::int32_t>(weight);
        return bits < 0 ? bits ^ INT32_MAX : bits;
    }

    /// Short weights are often equal. Their spare bits break the tie, which spares the kernel a hard branch.
    static std::int32_t key(ShortWeight weight, std::size_t cell) noexcept {
        return static_cast<std::int32_t>(float_bits(weight) | static_cast<std::uint32_t>(Layer::max_degree - cell));
    }

    const Layer& layer_;
    const Vertex* cells_;
    std::size_t sorted_ = 0, given_ = 0;
    std::int32_t keys_[Layer::max_degree];
    std::uint8_t order_[Layer::max_degree];
};

}  // namespace deg::detail

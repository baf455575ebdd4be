// The lengths of a vertex's edges: floats, or 16 bits each where none is negative.
#pragma once

#include "deg/detail/storage/array.hpp"

namespace deg::detail {

/// A float's exponent and the first 8 bits of its fraction.
using ShortWeight = std::uint16_t;

/// Rounds up, so that no edge seems shorter than an equal one that is being measured.
inline ShortWeight shorten(float weight) noexcept {
    constexpr float largest = 0.99F * largest_distance;  // leaves room to round up
    return static_cast<ShortWeight>((magnitude_bits(lesser(weight, largest)) + 0x7FFFU) >> 15);
}
constexpr std::uint32_t float_bits(ShortWeight weight) noexcept { return std::uint32_t{weight} << 15; }
constexpr std::uint32_t float_bits(std::uint32_t weight) noexcept { return weight; }

struct Weights {
    /// Calls `use` with the row as ShortWeights or as the bits of floats, so that its loop has no branch.
    template <class Use>
    DEG_ALWAYS_INLINE auto with_row(const Use& use) const {
        return are_short ? use(static_cast<const ShortWeight*>(row)) : use(static_cast<const std::uint32_t*>(row));
    }

    /// Readers may call this too.
    float operator[](std::size_t cell) const noexcept {
        return with_row([cell](const auto* stored) { return bit_cast<float>(float_bits(load_shared(stored[cell]))); });
    }

    /// Writes the bits of `count` floats, a multiple of slot_block. Its loads are not atomic: only for the writer.
    DEG_ALWAYS_INLINE void unpack(std::size_t count, std::uint32_t* out) const noexcept {
        with_row([count, out](const auto* stored) {
            for (std::size_t first = 0; first < count; first += slot_block) {
                std::uint32_t block[slot_block];
                for (std::size_t i = 0; i < slot_block; ++i) block[i] = float_bits(stored[first + i]);
                std::memcpy(out + first, block, sizeof block);
            }
        });
    }

    const void* row;
    bool are_short = false;
};

}  // namespace deg::detail

// The rotation behind edge codes, and the signs of the difference between two rotated vectors. These are plain loops
// of fixed lengths, which each tier compiles for its own instructions.
#pragma once

#include <cmath>

#include "deg/detail/kernels/code_query.hpp"

namespace deg::detail {

inline constexpr std::size_t short_rotation = 128, long_rotation = 256;

/// A vector as a row of bytes. A value is offset + step * ((byte ^ flip) & bits).
struct Levels {
    const std::uint8_t* bytes = nullptr;
    std::uint8_t flip = 0, bits = 0xFF;
    float offset = 0, step = 1;
};

/// Multiplies the values by `signs`, adds up those that lie `width` apart, and applies a Hadamard transform.
struct Rotation {
    /// One for each of `terms`; 0 where a row has padding.
    const float* signs = nullptr;
    /// The bytes of a row. One that is shorter than the width is taken twice.
    std::size_t length = 0;
    std::size_t width = 0;

    std::size_t terms() const noexcept { return greater(length, width); }
};

struct Rotated {
    alignas(cache_line) float values[long_rotation];
};

/// The signs and norms of an edge's rotated difference r = to - from.
struct EdgeSigns {
    /// Bit i of byte j is set if value i * width / 8 + j is not negative.
    std::uint8_t bytes[long_rotation / 8];
    float magnitude;  // the sum of |r|
    float square;     // the sum of r^2
    float from_dot;   // the product of `from` with the signs
};

template <std::size_t width>
DEG_ALWAYS_INLINE void butterflies(const float* in, float* out) noexcept {
    for (std::size_t i = 0; i < width / 2; ++i) {
        out[2 * i] = in[i] + in[i + width / 2];
        out[2 * i + 1] = in[i] - in[i + width / 2];
    }
}

template <std::size_t width>
DEG_ALWAYS_INLINE void rotate_to(const Rotation& rotation, Levels row, Rotated& out) noexcept {
    alignas(cache_line) float even[width] = {}, odd[width];
    for (std::size_t first = 0; first < rotation.terms(); first += byte_block) {
        const std::uint8_t* const bytes = row.bytes + (first < rotation.length ? first : first - rotation.length);
        const float* const signs = rotation.signs + first;
        const std::size_t place = first % width;
        for (std::size_t i = 0; i < byte_block; ++i) {
            const std::int32_t level = (bytes[i] ^ row.flip) & row.bits;
            even[place + i] += signs[i] * (row.offset + row.step * static_cast<float>(level));
        }
    }
    // In this order of the values every stage is the same loop. A width of 128 has seven stages.
    for (std::size_t pair = 0; pair < 3; ++pair) {
        butterflies<width>(even, odd);
        butterflies<width>(odd, even);
    }
    butterflies<width>(even, odd);
    if constexpr (width == long_rotation) butterflies<width>(odd, even);
    std::memcpy(out.values, width == long_rotation ? even : odd, sizeof even);
}

DEG_ALWAYS_INLINE float sum_of_16(const float* lanes) noexcept {
    float fours[4];
    for (std::size_t i = 0; i < 4; ++i) fours[i] = (lanes[i] + lanes[i + 4]) + (lanes[i + 8] + lanes[i + 12]);
    return (fours[0] + fours[2]) + (fours[1] + fours[3]);
}

template <std::size_t width>
DEG_ALWAYS_INLINE void take_signs_of(const Rotated& from, const Rotated& to, EdgeSigns& out) noexcept {
    constexpr std::size_t lanes = 16, bytes = width / 8;
    float magnitudes[lanes] = {}, squares[lanes] = {}, dots[lanes] = {};
    for (std::size_t first = 0; first < bytes; first += lanes) {
        std::uint32_t negatives[lanes] = {};
        DEG_UNROLL for (std::size_t bit = 0; bit < 8; ++bit) {
            for (std::size_t i = 0; i < lanes; ++i) {
                const std::size_t at = bit * bytes + first + i;
                const float difference = to.values[at] - from.values[at];
                const std::uint32_t sign = bit_cast<std::uint32_t>(difference) & 0x80000000U;
                negatives[i] = negatives[i] >> 1 | sign;
                magnitudes[i] += std::fabs(difference);
                squares[i] += difference * difference;
                dots[i] += bit_cast<float>(bit_cast<std::uint32_t>(from.values[at]) ^ sign);
            }
        }
        for (std::size_t i = 0; i < lanes; ++i) out.bytes[first + i] = static_cast<std::uint8_t>(~negatives[i] >> 24);
    }
    out.magnitude = sum_of_16(magnitudes);
    out.square = sum_of_16(squares);
    out.from_dot = sum_of_16(dots);
}

DEG_ALWAYS_INLINE void rotate(const Rotation& rotation, Levels row, Rotated& out) noexcept {
    rotation.width == long_rotation ? rotate_to<long_rotation>(rotation, row, out)
                                    : rotate_to<short_rotation>(rotation, row, out);
}

DEG_ALWAYS_INLINE void take_signs(std::size_t width, const Rotated& from, const Rotated& to, EdgeSigns& out) noexcept {
    width == long_rotation ? take_signs_of<long_rotation>(from, to, out) : take_signs_of<short_rotation>(from, to, out);
}

}  // namespace deg::detail

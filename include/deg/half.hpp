#pragma once

#include <cstdint>

#include "deg/detail/bits.hpp"

namespace deg {

/// An IEEE binary16 number, for storing vectors in half the space. Arithmetic goes through `float`.
class Half {
public:
    Half() = default;

    /// Rounds to the nearest, ties to even. Magnitudes from 65,520 on become infinite.
    explicit Half(float value) noexcept {
        const auto sign = (detail::bit_cast<std::uint32_t>(value) >> 16) & 0x8000U;
        bits_ = static_cast<std::uint16_t>(sign | narrow(detail::magnitude_bits(value)));
    }

    operator float() const noexcept {
        const std::uint32_t magnitude = bits_ & 0x7FFFU;
        std::uint32_t wide = (magnitude << 13) + bias_difference;
        if (magnitude >= infinity) wide += bias_difference;
        if (magnitude < 0x0400U) wide = detail::bit_cast<std::uint32_t>(static_cast<float>(magnitude) * 0x1p-24F);
        return detail::bit_cast<float>(wide | ((bits_ & 0x8000U) << 16));
    }

    static Half from_bits(std::uint16_t bits) noexcept {
        Half half{};
        half.bits_ = bits;
        return half;
    }

    std::uint16_t bits() const noexcept { return bits_; }

private:
    static constexpr std::uint32_t infinity = 0x7C00U;
    static constexpr std::uint32_t bias_difference = (127U - 15U) << 23;

    static std::uint32_t shift_to_nearest_even(std::uint32_t value, std::uint32_t shift) noexcept {
        return (value + (1U << (shift - 1)) - 1 + ((value >> shift) & 1U)) >> shift;
    }

    static std::uint32_t narrow(std::uint32_t magnitude) noexcept {
        if (magnitude > 0x7F800000U) return infinity | 0x0200U;
        const std::uint32_t exponent = magnitude >> 23;
        if (exponent > 112) return detail::lesser(shift_to_nearest_even(magnitude - bias_difference, 13), infinity);
        if (exponent < 102) return 0;
        return shift_to_nearest_even((magnitude & 0x007FFFFFU) | 0x00800000U, 126 - exponent);
    }

    std::uint16_t bits_;
};

}  // namespace deg

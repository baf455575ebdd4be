// The limits on stored numbers, and the loops that check rows against them. Within them every distance is finite.
#pragma once

#include "deg/detail/bits.hpp"

namespace deg::detail {

inline constexpr float largest_finite = 3.40282347e38F;
/// Sums of 32,768 squares of values up to this stay finite.
inline constexpr float largest_squarable = 1e16F;

/// Whether the magnitude of each value, as bits, is at most `limit`. `bytes` is a multiple of 32.
template <class Bits>
bool magnitudes_within(const char* values, std::size_t bytes, Bits limit) noexcept {
    // Several values to a word. Adding the slack carries into a sign bit only for a larger magnitude.
    constexpr std::uint64_t each = UINT64_MAX / static_cast<Bits>(-1);
    constexpr std::uint64_t magnitudes = each * (static_cast<Bits>(-1) >> 1);
    const std::uint64_t slack = magnitudes - each * limit;
    const auto sum_at = [=](std::size_t offset) {
        std::uint64_t word = 0;
        std::memcpy(&word, values + offset, sizeof word);
        return (word & magnitudes) + slack;
    };
    std::uint64_t sums = 0;
    for (std::size_t at = 0; at < bytes; at += 32)
        sums |= sum_at(at) | sum_at(at + 8) | sum_at(at + 16) | sum_at(at + 24);
    return (sums & ~magnitudes) == 0;
}

/// A RowCheck for rows of floats, whose length is a multiple of 32 bytes.
template <const float& limit>
bool floats_within(const char* rows, std::size_t row_bytes, std::size_t count) noexcept {
    return magnitudes_within(rows, row_bytes * count, magnitude_bits(limit));
}

/// A RowCheck for rows that end in a Header.
template <class Header, bool (*is_sound)(Header)>
bool has_sound_headers(const char* rows, std::size_t row_bytes, std::size_t count) noexcept {
    for (std::size_t row = 1; row <= count; ++row) {
        Header header;
        std::memcpy(&header, rows + row * row_bytes - sizeof header, sizeof header);
        if (!is_sound(header)) return false;
    }
    return true;
}

}  // namespace deg::detail

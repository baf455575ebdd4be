// A CodeHeader in the top bits of a row of 7-bit codes: bit i of its three words is in byte i. Where a row has no
// padding to hold its header, this saves fetching another cache line for every distance.
#pragma once

#include <array>

#include "deg/detail/bits.hpp"
#include "deg/detail/compiler.hpp"

namespace deg::detail {

using HeaderWords = std::array<std::uint32_t, 3>;

inline constexpr std::uint8_t sq7_level_bits = 0x7F;

inline void embed_header(const HeaderWords& words, std::uint8_t* row) noexcept {
    for (std::size_t i = 0; i < 32 * words.size(); ++i)
        row[i] = static_cast<std::uint8_t>(row[i] | words[i / 32] >> i % 32 << 7);
}

DEG_ALWAYS_INLINE std::uint32_t extract_header_word(const std::uint8_t* row) noexcept {
    std::uint32_t word = 0;
    DEG_UNROLL for (std::size_t first = 0; first < 32; first += 8) {
        std::uint64_t bytes = 0;
        DEG_UNROLL for (std::size_t i = 0; i < 8; ++i) bytes |= std::uint64_t{(row + first)[i]} << 8 * i;
        // The product gathers the eight top bits in its highest byte.
        word |= static_cast<std::uint32_t>((bytes & 0x8080808080808080U) * 0x0002040810204081U >> 56) << first;
    }
    return word;
}

DEG_ALWAYS_INLINE HeaderWords extract_header(const std::uint8_t* row) noexcept {
    return {extract_header_word(row), extract_header_word(row + 32), extract_header_word(row + 64)};
}

}  // namespace deg::detail

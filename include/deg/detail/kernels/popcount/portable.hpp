// Rows of bits, and counting in how many they differ from a query a word at a time.
#pragma once

#include "deg/detail/kernels/worklist.hpp"

namespace deg::detail::popcount {

/// Rows are padded with zeros to this length, at which none touches more cache lines than it must.
constexpr std::size_t row_bytes(std::size_t dimension) noexcept {
    return dimension <= 16 ? round_up(dimension, 8) : round_up(dimension, 32);
}

/// Counts the bits in which each row differs from `query`, which is as long as a row.
using Kernel = void (*)(const std::uint8_t* query, RowTable rows, Worklist slots, float* out);

/// A `native` count is for callers whose target has the instruction; elsewhere it would be a call into a library.
template <bool native>
DEG_ALWAYS_INLINE int count_ones(std::uint64_t word) noexcept {
#if DEG_GNU
    if constexpr (native) return __builtin_popcountll(word);
#endif
    word -= word >> 1 & 0x5555555555555555ULL;
    word = (word & 0x3333333333333333ULL) + (word >> 2 & 0x3333333333333333ULL);
    return static_cast<int>(((word + (word >> 4)) & 0x0F0F0F0F0F0F0F0FULL) * 0x0101010101010101ULL >> 56);
}

DEG_ALWAYS_INLINE std::uint64_t load_word(const std::uint8_t* bytes) noexcept {
    std::uint64_t word = 0;
    std::memcpy(&word, bytes, sizeof word);
    return word;
}

/// For rows of `words` words, which lie within one cache line. The query stays in registers.
template <bool native, std::size_t words>
DEG_ALWAYS_INLINE void score_short_rows(const std::uint8_t* query, const unsigned char* first, Worklist slots,
                                        float* out) noexcept {
    const RowTable rows{first, 8 * words};
    std::uint64_t own[words];
    std::memcpy(own, query, sizeof own);
    for (std::size_t i = 0, lead = rows.lead(); i < slots.size(); ++i) {
        prefetch(rows.row(slots.at_or_last(i + lead)));
        const std::uint8_t* const row = rows.row(slots[i]);
        int count = 0;
        DEG_UNROLL for (std::size_t word = 0; word < words; ++word) {
            count += count_ones<native>(own[word] ^ load_word(row + 8 * word));
        }
        out[i] = static_cast<float>(count);
    }
}

/// Scores rows of 8 or 16 bytes, for which vector instructions do not pay. False if they are longer.
template <bool native>
DEG_ALWAYS_INLINE bool scored_as_words(const std::uint8_t* query, RowTable rows, Worklist slots, float* out) noexcept {
    if (rows.stride == 8) score_short_rows<native, 1>(query, rows.first, slots, out);
    if (rows.stride == 16) score_short_rows<native, 2>(query, rows.first, slots, out);
    return rows.stride <= 16;
}

inline void score_portably(const std::uint8_t* query, RowTable rows, Worklist slots, float* out) {
    if (scored_as_words<false>(query, rows, slots, out)) return;
    for (std::size_t i = 0, lead = rows.lead(); i < slots.size(); ++i) {
        const std::uint8_t* const row = rows.row(slots[i]);
        const std::uint8_t* const later = rows.row(slots.at_or_last(i + lead));
        int count = 0;
        for (std::size_t at = 0; at < rows.stride; at += 8) {
            if (at % cache_line == 0) prefetch(later + at);
            count += count_ones<false>(load_word(query + at) ^ load_word(row + at));
        }
        out[i] = static_cast<float>(count);
    }
}

}  // namespace deg::detail::popcount

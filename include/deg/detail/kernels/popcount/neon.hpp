// Hamming distances for AArch64. Long rows go four at a time, and share one reduction.
#pragma once

#include "deg/detail/kernels/popcount/portable.hpp"

#if DEG_NEON_KERNELS
#include <arm_neon.h>

namespace deg::detail::popcount {

DEG_ALWAYS_INLINE uint8x16_t differing_bits(uint8x16_t own, const std::uint8_t* row) {
    return vcntq_u8(veorq_u8(own, vld1q_u8(row)));
}

inline void score_neon(const std::uint8_t* query, RowTable rows, Worklist slots, float* out) {
    if (scored_as_words<true>(query, rows, slots, out)) return;
    for (std::size_t i = 0, lead = rows.lead(); i < slots.size(); i += 4) {
        const RowGroup group(rows, slots, i, lead);
        // A lane counts an eighth of a row: at most 32,768 bits.
        uint16x8_t sums[4] = {};
        for (std::size_t at = 0; at < rows.stride; at += 32) {
            if (at % cache_line == 0) group.fetch_later(at);
            const uint8x16_t first = vld1q_u8(query + at), second = vld1q_u8(query + at + 16);
            DEG_UNROLL for (std::size_t row = 0; row < 4; ++row) {
                const std::uint8_t* const other = group.rows[row] + at;
                sums[row] =
                    vpadalq_u8(sums[row], vaddq_u8(differing_bits(first, other), differing_bits(second, other + 16)));
            }
        }
        const uint32x4_t counts = vpaddq_u32(vpaddq_u32(vpaddlq_u16(sums[0]), vpaddlq_u16(sums[1])),
                                             vpaddq_u32(vpaddlq_u16(sums[2]), vpaddlq_u16(sums[3])));
        float distances[4];
        vst1q_f32(distances, vcvtq_f32_u32(counts));
        group.write(distances, out + i);
    }
}

}  // namespace deg::detail::popcount
#endif

// Hamming distances for AVX2, and for AVX-512 with VPOPCNTDQ. Long rows go four at a time, and share one reduction.
#pragma once

#include "deg/detail/kernels/avx512.hpp"
#include "deg/detail/kernels/popcount/portable.hpp"

#if DEG_X86_KERNELS

namespace deg::detail::popcount {

DEG_AVX2 DEG_ALWAYS_INLINE void write_counts(const RowGroup& group, __m128i counts, float* out) {
    float distances[4];
    _mm_storeu_ps(distances, _mm_cvtepi32_ps(counts));
    group.write(distances, out);
}

/// Counts the set bits of each eight bytes, by looking up half a byte at a time.
DEG_AVX2 DEG_ALWAYS_INLINE __m256i ones_by_table(__m256i bits) {
    const __m256i table = _mm256_broadcastsi128_si256(_mm_setr_epi8(0, 1, 1, 2, 1, 2, 2, 3, 1, 2, 2, 3, 2, 3, 3, 4));
    const __m256i half = _mm256_set1_epi8(15);
    const __m256i low = _mm256_shuffle_epi8(table, _mm256_and_si256(bits, half));
    const __m256i high = _mm256_shuffle_epi8(table, _mm256_and_si256(_mm256_srli_epi16(bits, 4), half));
    return _mm256_sad_epu8(_mm256_add_epi8(low, high), _mm256_setzero_si256());
}

DEG_AVX2 inline void score_avx2(const std::uint8_t* query, RowTable rows, Worklist slots, float* out) {
    if (scored_as_words<true>(query, rows, slots, out)) return;
    if (rows.stride == 32) return score_short_rows<true, 4>(query, rows.first, slots, out);
    for (std::size_t i = 0, lead = rows.lead(); i < slots.size(); i += 4) {
        const RowGroup group(rows, slots, i, lead);
        __m256i sums[4] = {};
        for (std::size_t at = 0; at < rows.stride; at += 32) {
            if (at % cache_line == 0) group.fetch_later(at);
            const __m256i own = avx2::load(query + at);
            DEG_UNROLL for (std::size_t row = 0; row < 4; ++row) {
                const __m256i differences = _mm256_xor_si256(own, avx2::load(group.rows[row] + at));
                sums[row] = _mm256_add_epi32(sums[row], ones_by_table(differences));
            }
        }
        write_counts(group, avx2::lane_sums(sums[0], sums[1], sums[2], sums[3]), out + i);
    }
}

/// Counts the set bits of each four bytes. Assembly, since clang-cl would need yet another header for the intrinsic.
DEG_AVX512 DEG_ALWAYS_INLINE __m512i ones_by_instruction(__m512i bits) {
    __asm__("vpopcntd %0, %0" : "+v"(bits));
    return bits;
}

DEG_AVX512 inline void score_avx512(const std::uint8_t* query, RowTable rows, Worklist slots, float* out) {
    if (rows.stride <= 32) return score_avx2(query, rows, slots, out);
    for (std::size_t i = 0, lead = rows.lead(); i < slots.size(); i += 4) {
        const RowGroup group(rows, slots, i, lead);
        __m512i sums[4] = {};
        for (std::size_t at = 0; at < rows.stride; at += cache_line) {
            group.fetch_later(at);
            const __mmask16 lanes = at + cache_line <= rows.stride ? avx512::all_lanes : __mmask16{0xFF};
            const __m512i own = _mm512_maskz_loadu_epi32(lanes, query + at);
            DEG_UNROLL for (std::size_t row = 0; row < 4; ++row) {
                const __m512i other = _mm512_maskz_loadu_epi32(lanes, group.rows[row] + at);
                sums[row] = _mm512_add_epi32(sums[row], ones_by_instruction(_mm512_xor_si512(own, other)));
            }
        }
        write_counts(group, avx512::lane_sums(sums[0], sums[1], sums[2], sums[3]), out + i);
    }
}

}  // namespace deg::detail::popcount
#endif

// The kernels for edge codes in each tier.
#pragma once

#include "deg/detail/kernels/avx512.hpp"
#include "deg/detail/kernels/edge_block.hpp"
#include "deg/detail/kernels/neon.hpp"

namespace deg::detail {

namespace portable {

inline void rotate(const Rotation& rotation, Levels row, Rotated& out) { detail::rotate(rotation, row, out); }
inline void take_signs(std::size_t width, const Rotated& from, const Rotated& to, EdgeSigns& out) {
    detail::take_signs(width, from, to, out);
}

/// Without a shuffle, an entry is put together from what each of its bits adds.
DEG_ALWAYS_INLINE void add_entries(const std::uint8_t* table, const std::uint8_t* signs, unsigned first_bit,
                                   std::uint8_t* sums) noexcept {
    for (std::size_t edge = 0; edge < edge_block; ++edge) sums[edge] = static_cast<std::uint8_t>(sums[edge] + table[0]);
    DEG_UNROLL for (unsigned bit = 0; bit < 4; ++bit) {
        const auto gain = static_cast<std::uint8_t>(table[1U << bit] - table[0]);
        const auto mask = static_cast<std::uint8_t>(1U << (first_bit + bit));
        for (std::size_t edge = 0; edge < edge_block; ++edge)
            sums[edge] = static_cast<std::uint8_t>(sums[edge] + ((signs[edge] & mask) != 0 ? gain : 0));
    }
}

inline std::uint32_t filter_edges(const EdgeFilterTables& tables, const std::uint8_t* block, float offset,
                                  float limit) {
    std::uint16_t sums[edge_block] = {};
    for (std::size_t byte = 0; byte < tables.bytes; ++byte) {
        std::uint8_t signs[edge_block], pairs[edge_block] = {};
        std::memcpy(signs, block + edge_factor_bytes + byte * edge_block, sizeof signs);
        add_entries(tables.low[byte], signs, 0, pairs);
        add_entries(tables.high[byte], signs, 4, pairs);
        for (std::size_t edge = 0; edge < edge_block; ++edge)
            sums[edge] = static_cast<std::uint16_t>(sums[edge] + pairs[edge]);
    }
    std::uint32_t passing = 0;
    for (std::size_t edge = 0; edge < edge_block; ++edge) {
        std::uint32_t word = 0;
        std::memcpy(&word, block + edge * sizeof word, sizeof word);
        const auto [shift, slope] = EdgeFactors::unpack(word);
        passing |= (shift + slope * (offset + tables.step * static_cast<float>(sums[edge])) >= limit ? 0U : 1U) << edge;
    }
    return passing;
}

}  // namespace portable

#if DEG_X86_KERNELS

namespace avx2 {

DEG_AVX2 inline void rotate(const Rotation& rotation, Levels row, Rotated& out) { detail::rotate(rotation, row, out); }
DEG_AVX2 inline void take_signs(std::size_t width, const Rotated& from, const Rotated& to, EdgeSigns& out) {
    detail::take_signs(width, from, to, out);
}

DEG_AVX2 DEG_ALWAYS_INLINE __m256i look_up(const std::uint8_t* table, __m256i signs) {
    return _mm256_shuffle_epi8(_mm256_broadcastsi128_si256(_mm_load_si128(reinterpret_cast<const __m128i*>(table))),
                               _mm256_and_si256(signs, _mm256_set1_epi8(15)));
}

DEG_AVX2 DEG_ALWAYS_INLINE std::uint32_t pass_eight(__m128i sums, const std::uint8_t* words, float step, float offset,
                                                    float limit) {
    const __m256 products = offset + step * _mm256_cvtepi32_ps(_mm256_cvtepu16_epi32(sums));
    const __m256 shifts = _mm256_castsi256_ps(_mm256_and_si256(load(words), _mm256_set1_epi32(-0x10000)));
    const __m256 slopes = _mm256_castsi256_ps(_mm256_slli_epi32(load(words), 16));
    return lane_bits(_mm256_cmp_ps(shifts + slopes * products, _mm256_set1_ps(limit), _CMP_NGE_UQ));
}

/// Two edges share a lane of 16 bits. The second one's sum is kept apart as well, and taken out at the end.
DEG_AVX2 inline std::uint32_t filter_edges(const EdgeFilterTables& tables, const std::uint8_t* block, float offset,
                                           float limit) {
    __m256i both = _mm256_setzero_si256(), odd = both;
    for (std::size_t byte = 0; byte < tables.bytes; ++byte) {
        const __m256i signs = load(block + edge_factor_bytes + byte * edge_block);
        const __m256i pairs =
            _mm256_add_epi8(look_up(tables.low[byte], signs), look_up(tables.high[byte], _mm256_srli_epi16(signs, 4)));
        both = _mm256_add_epi16(both, pairs);
        odd = _mm256_add_epi16(odd, _mm256_srli_epi16(pairs, 8));
    }
    const __m256i even = _mm256_sub_epi16(both, _mm256_slli_epi16(odd, 8));
    const __m256i first = _mm256_unpacklo_epi16(even, odd), second = _mm256_unpackhi_epi16(even, odd);
    return pass_eight(_mm256_castsi256_si128(first), block, tables.step, offset, limit) |
           pass_eight(_mm256_castsi256_si128(second), block + 32, tables.step, offset, limit) << 8 |
           pass_eight(_mm256_extracti128_si256(first, 1), block + 64, tables.step, offset, limit) << 16 |
           pass_eight(_mm256_extracti128_si256(second, 1), block + 96, tables.step, offset, limit) << 24;
}

}  // namespace avx2

namespace avx512 {

DEG_AVX512 inline void rotate(const Rotation& rotation, Levels row, Rotated& out) {
    detail::rotate(rotation, row, out);
}
DEG_AVX512 inline void take_signs(std::size_t width, const Rotated& from, const Rotated& to, EdgeSigns& out) {
    detail::take_signs(width, from, to, out);
}

/// Looks up two bytes of signs for each edge at once.
DEG_AVX512 DEG_ALWAYS_INLINE __m512i look_up(const std::uint8_t* tables, __m512i signs) {
    const __m512i pair = _mm512_maskz_loadu_epi32(0xFF, tables);
    return _mm512_shuffle_epi8(_mm512_maskz_shuffle_i32x4(all_lanes, pair, pair, 0x50),
                               _mm512_and_si512(signs, _mm512_set1_epi8(15)));
}

DEG_AVX512 DEG_ALWAYS_INLINE __m256i add_halves(__m512i sums) {
    return _mm256_add_epi16(_mm512_extracti32x8_epi32(sums, 0), _mm512_extracti32x8_epi32(sums, 1));
}

DEG_AVX512 DEG_ALWAYS_INLINE std::uint32_t pass_sixteen(__m256i sums, const std::uint8_t* factors, float step,
                                                        float offset, float limit) {
    const __m512i words = _mm512_loadu_si512(factors);
    const __m512 products =
        offset + step * _mm512_maskz_cvtepi32_ps(all_lanes, _mm512_maskz_cvtepu16_epi32(all_lanes, sums));
    const __m512 shifts = _mm512_castsi512_ps(_mm512_and_si512(words, _mm512_set1_epi32(-0x10000)));
    const __m512 slopes = _mm512_castsi512_ps(_mm512_maskz_slli_epi32(all_lanes, words, 16));
    return _mm512_cmp_ps_mask(shifts + slopes * products, _mm512_set1_ps(limit), _CMP_NGE_UQ);
}

/// As avx2::filter_edges, two bytes at a time.
DEG_AVX512 inline std::uint32_t filter_edges(const EdgeFilterTables& tables, const std::uint8_t* block, float offset,
                                             float limit) {
    __m512i both = _mm512_setzero_si512(), odds = both;
    for (std::size_t byte = 0; byte < tables.bytes; byte += 2) {
        const __m512i signs = _mm512_loadu_si512(block + edge_factor_bytes + byte * edge_block);
        const __m512i pairs =
            _mm512_add_epi8(look_up(tables.low[byte], signs), look_up(tables.high[byte], _mm512_srli_epi16(signs, 4)));
        both = _mm512_add_epi16(both, pairs);
        odds = _mm512_add_epi16(odds, _mm512_srli_epi16(pairs, 8));
    }
    const __m256i odd = add_halves(odds), even = _mm256_sub_epi16(add_halves(both), _mm256_slli_epi16(odd, 8));
    const __m256i first = _mm256_unpacklo_epi16(even, odd), second = _mm256_unpackhi_epi16(even, odd);
    return pass_sixteen(_mm256_permute2x128_si256(first, second, 0x20), block, tables.step, offset, limit) |
           pass_sixteen(_mm256_permute2x128_si256(first, second, 0x31), block + 64, tables.step, offset, limit) << 16;
}

}  // namespace avx512

#elif DEG_NEON_KERNELS

namespace neon {

DEG_ALWAYS_INLINE std::uint32_t pass_four(uint16x4_t sums, const std::uint8_t* factors, float step, float offset,
                                          float limit) {
    const uint32x4_t words = vreinterpretq_u32_u8(vld1q_u8(factors)), bits = {1, 2, 4, 8};
    const float32x4_t products = vfmaq_n_f32(vdupq_n_f32(offset), vcvtq_f32_u32(vmovl_u16(sums)), step);
    const float32x4_t shifts = vreinterpretq_f32_u32(vandq_u32(words, vdupq_n_u32(0xFFFF0000U)));
    const float32x4_t changes = vfmaq_f32(shifts, vreinterpretq_f32_u32(vshlq_n_u32(words, 16)), products);
    return vaddvq_u32(vbicq_u32(bits, vcgeq_f32(changes, vdupq_n_f32(limit))));
}

inline std::uint32_t filter_edges(const EdgeFilterTables& tables, const std::uint8_t* block, float offset,
                                  float limit) {
    uint16x8_t sums[4] = {};
    for (std::size_t byte = 0; byte < tables.bytes; ++byte) {
        const uint8x16_t low = vld1q_u8(tables.low[byte]), high = vld1q_u8(tables.high[byte]);
        DEG_UNROLL for (std::size_t half = 0; half < 2; ++half) {
            const uint8x16_t signs = vld1q_u8(block + edge_factor_bytes + byte * edge_block + 16 * half);
            const uint8x16_t pairs =
                vaddq_u8(vqtbl1q_u8(low, vandq_u8(signs, vdupq_n_u8(15))), vqtbl1q_u8(high, vshrq_n_u8(signs, 4)));
            sums[2 * half] = vaddw_u8(sums[2 * half], vget_low_u8(pairs));
            sums[2 * half + 1] = vaddw_high_u8(sums[2 * half + 1], pairs);
        }
    }
    std::uint32_t passing = 0;
    DEG_UNROLL for (std::size_t i = 0; i < 4; ++i) {
        passing |= pass_four(vget_low_u16(sums[i]), block + 32 * i, tables.step, offset, limit) << 8 * i;
        passing |= pass_four(vget_high_u16(sums[i]), block + 32 * i + 16, tables.step, offset, limit) << (8 * i + 4);
    }
    return passing;
}

}  // namespace neon

#endif

/// The edge kernels for the same instruction set as `tier`.
DEG_COLD inline EdgeKernels edge_kernels([[maybe_unused]] const Kernels& tier) noexcept {
#if DEG_X86_KERNELS
    if (tier.name.substr(0, 6) == "avx512") return {avx512::rotate, avx512::take_signs, avx512::filter_edges};
    if (tier.name.substr(0, 4) == "avx2") return {avx2::rotate, avx2::take_signs, avx2::filter_edges};
#elif DEG_NEON_KERNELS
    if (tier.name.substr(0, 4) == "neon") return {portable::rotate, portable::take_signs, neon::filter_edges};
#endif
    return {portable::rotate, portable::take_signs, portable::filter_edges};
}

}  // namespace deg::detail

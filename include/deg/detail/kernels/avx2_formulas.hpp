// The formulas of code_query.hpp and sq4_rows.hpp for four rows at once, for all x86 tiers.
#pragma once

#include "deg/detail/kernels/sq4_rows.hpp"

#if DEG_X86_KERNELS
#include <immintrin.h>

#define DEG_AVX2 DEG_TARGET("avx2,fma,f16c,popcnt,bmi,bmi2")

namespace deg::detail::avx2 {

DEG_AVX2 DEG_ALWAYS_INLINE __m256i load(const void* bytes) {
    return _mm256_loadu_si256(static_cast<const __m256i*>(bytes));
}

/// One word of the header of a group's row.
template <bool sq7>
DEG_AVX2 DEG_ALWAYS_INLINE int header_word(const CodeGroup& group, std::size_t row, std::size_t offset) {
    if constexpr (sq7) return _mm256_movemask_epi8(load(group.rows[row] + 8 * offset));
    int word = 0;
    std::memcpy(&word, group.header(row) + offset, sizeof word);
    return word;
}

/// The same for all four rows.
template <bool sq7 = false>
DEG_AVX2 DEG_ALWAYS_INLINE __m128i header_words(const CodeGroup& group, std::size_t offset) {
    return _mm_setr_epi32(header_word<sq7>(group, 0, offset), header_word<sq7>(group, 1, offset),
                          header_word<sq7>(group, 2, offset), header_word<sq7>(group, 3, offset));
}

DEG_AVX2 DEG_ALWAYS_INLINE __m128 code_distances(const CodeQuery& query, __m128 products, __m128 means, __m128 steps,
                                                 __m128 squares) {
    const CodeHeader own = query.code_header;
    const __m128 rests = own.step * products * steps;
    if (query.formula == Formula::code_dot) return -(query.dimension * own.mean * means + rests);

    const __m128 shifts = own.mean - means;
    const __m128 apart = own.square + squares - (rests + rests);
    return query.l2_share * (query.dimension * shifts * shifts + _mm_max_ps(apart, -apart));
}

template <bool sq7>
DEG_AVX2 DEG_ALWAYS_INLINE __m128 code_distances(const CodeQuery& query, __m128i products, const CodeGroup& group) {
    return code_distances(query, _mm_cvtepi32_ps(_mm_sub_epi32(products, _mm_set1_epi32(query.excess))),
                          _mm_castsi128_ps(header_words<sq7>(group, offsetof(CodeHeader, mean))),
                          _mm_castsi128_ps(header_words<sq7>(group, offsetof(CodeHeader, step))),
                          _mm_castsi128_ps(header_words<sq7>(group, offsetof(CodeHeader, square))));
}

/// `header_at` is where in a row its Sq4Header starts.
DEG_AVX2 DEG_ALWAYS_INLINE __m128 sq4_distances(const CodeQuery& query, __m128i products, const RowGroup& group,
                                                std::size_t header_at) {
    // Each holds one row's header, until they are transposed.
    __m128 means = _mm_loadu_ps(reinterpret_cast<const float*>(group.rows[0] + header_at));
    __m128 steps = _mm_loadu_ps(reinterpret_cast<const float*>(group.rows[1] + header_at));
    __m128 squares = _mm_loadu_ps(reinterpret_cast<const float*>(group.rows[2] + header_at));
    __m128 mean_levels = _mm_loadu_ps(reinterpret_cast<const float*>(group.rows[3] + header_at));
    _MM_TRANSPOSE4_PS(means, steps, squares, mean_levels);
    const __m128 centred = _mm_cvtepi32_ps(products) - mean_levels * static_cast<float>(query.sum);
    return code_distances(query, centred, means, steps, squares);
}

DEG_AVX2 DEG_ALWAYS_INLINE __m128 byte_cosines(const CodeQuery& query, __m128i negated_dots, __m128i squares) {
    // Only a zero vector has a square below 1, and its dots are 0.
    const __m256d lengths = _mm256_sqrt_pd(_mm256_cvtepi32_pd(_mm_max_epi32(squares, _mm_set1_epi32(1))) *
                                           static_cast<double>(greater(query.byte_header.square, 1)));
    const __m128 distances = _mm256_cvtpd_ps(1.0 + _mm256_cvtepi32_pd(negated_dots) / lengths);
    return _mm_min_ps(_mm_max_ps(distances, _mm_setzero_ps()), _mm_set1_ps(2));
}

/// Partial sums may wrap round, but the results fit.
DEG_AVX2 DEG_ALWAYS_INLINE __m128 byte_distances(const CodeQuery& query, __m128i products, const CodeGroup& group) {
    const __m128i sums = header_words(group, offsetof(ByteHeader, sum));
    const __m128i squares = header_words(group, offsetof(ByteHeader, square));
    const __m128i lowered = _mm_mullo_epi32(sums, _mm_set1_epi32(query.bias));
    const __m128i negated_dots = _mm_sub_epi32(_mm_set1_epi32(query.excess), _mm_add_epi32(products, lowered));
    if (query.formula == Formula::byte_dot) return _mm_cvtepi32_ps(negated_dots);
    if (query.formula == Formula::byte_cosine) return byte_cosines(query, negated_dots, squares);
    const __m128i both_squares = _mm_add_epi32(squares, _mm_set1_epi32(query.byte_header.square));
    return _mm_cvtepi32_ps(_mm_add_epi32(both_squares, _mm_add_epi32(negated_dots, negated_dots)));
}

/// As CodeGroup::finish.
template <bool sq7>
DEG_AVX2 DEG_ALWAYS_INLINE void finish(const CodeQuery& query, __m128i products, const CodeGroup& group, float* out) {
    const __m128 distances = sq7 || query.formula <= Formula::code_dot ? code_distances<sq7>(query, products, group)
                                                                       : byte_distances(query, products, group);
    float lanes[4];
    _mm_storeu_ps(lanes, distances);
    group.write(lanes, out);
}

}  // namespace deg::detail::avx2
#endif

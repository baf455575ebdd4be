// The formulas of code_query.hpp for four rows at once, for all x86 tiers.
#pragma once

#include "deg/detail/kernels/code_query.hpp"

#if DEG_X86_KERNELS
#include <immintrin.h>

#define DEG_AVX2 DEG_TARGET("avx2,fma,f16c,popcnt,bmi,bmi2")

namespace deg::detail::avx2 {

/// The first two fields of a group's headers, each across the four rows.
struct HeaderFields {
    DEG_AVX2 DEG_ALWAYS_INLINE explicit HeaderFields(const CodeGroup& group) {
        const __m128 low = pair(group.header(0), group.header(1)), high = pair(group.header(2), group.header(3));
        first = _mm_shuffle_ps(low, high, _MM_SHUFFLE(2, 0, 2, 0));
        second = _mm_shuffle_ps(low, high, _MM_SHUFFLE(3, 1, 3, 1));
    }

    DEG_AVX2 DEG_ALWAYS_INLINE static __m128 pair(const unsigned char* a, const unsigned char* b) {
        return _mm_castsi128_ps(_mm_unpacklo_epi64(_mm_loadu_si64(a), _mm_loadu_si64(b)));
    }

    __m128 first, second;
};

DEG_AVX2 DEG_ALWAYS_INLINE __m128 code_distances(const CodeQuery& query, __m128i products, const CodeGroup& group) {
    const CodeHeader own = query.code_header;
    const auto [means, steps] = HeaderFields(group);
    const __m128 rests = own.step * _mm_cvtepi32_ps(_mm_sub_epi32(products, _mm_set1_epi32(query.excess()))) * steps;
    if (query.formula == Formula::code_dot) return -(query.dimension * own.mean * means + rests);

    float squares[4];
    DEG_UNROLL for (std::size_t i = 0; i < 4; ++i) {
        std::memcpy(&squares[i], group.header(i) + offsetof(CodeHeader, square), sizeof(float));
    }
    const __m128 shifts = own.mean - means;
    const __m128 apart = own.square + _mm_setr_ps(squares[0], squares[1], squares[2], squares[3]) - (rests + rests);
    return query.l2_share * (query.dimension * shifts * shifts + _mm_max_ps(apart, -apart));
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
    const auto [sums, squares] = HeaderFields(group);
    const __m128i lowered = _mm_mullo_epi32(_mm_castps_si128(sums), _mm_set1_epi32(query.bias));
    const __m128i negated_dots = _mm_sub_epi32(_mm_set1_epi32(query.excess()), _mm_add_epi32(products, lowered));
    if (query.formula == Formula::byte_dot) return _mm_cvtepi32_ps(negated_dots);
    if (query.formula == Formula::byte_cosine) return byte_cosines(query, negated_dots, _mm_castps_si128(squares));
    const __m128i both_squares = _mm_add_epi32(_mm_castps_si128(squares), _mm_set1_epi32(query.byte_header.square));
    return _mm_cvtepi32_ps(_mm_add_epi32(both_squares, _mm_add_epi32(negated_dots, negated_dots)));
}

/// As CodeGroup::finish.
DEG_AVX2 DEG_ALWAYS_INLINE void finish(const CodeQuery& query, __m128i products, const CodeGroup& group, float* out) {
    const __m128 distances = query.formula <= Formula::code_dot ? code_distances(query, products, group)
                                                                : byte_distances(query, products, group);
    float lanes[4];
    _mm_storeu_ps(lanes, distances);
    group.write(lanes, out);
}

}  // namespace deg::detail::avx2
#endif

// Kernels for AVX2 with FMA and F16C, with and without AVX-VNNI. They need no compile flag.
#pragma once

#include "deg/detail/kernels/kernels.hpp"
#include "deg/half.hpp"

#if DEG_X86_KERNELS
#include <immintrin.h>

#define DEG_AVX2 DEG_TARGET("avx2,fma,f16c,popcnt")

namespace deg::detail::avx2 {

DEG_AVX2 DEG_ALWAYS_INLINE __m256i load(const void* bytes) {
    return _mm256_loadu_si256(static_cast<const __m256i*>(bytes));
}
DEG_AVX2 DEG_ALWAYS_INLINE __m256 load_floats(const float* values) { return _mm256_loadu_ps(values); }
DEG_AVX2 DEG_ALWAYS_INLINE __m256 load_floats(const Half* values) {
    return _mm256_cvtph_ps(_mm_loadu_si128(reinterpret_cast<const __m128i*>(values)));
}
DEG_AVX2 DEG_ALWAYS_INLINE std::uint32_t lane_bits(__m256 mask) {
    return static_cast<std::uint32_t>(_mm256_movemask_ps(mask));
}

DEG_AVX2 DEG_ALWAYS_INLINE float lane_sum(__m256 lanes) {
    __m128 sum = _mm_add_ps(_mm256_castps256_ps128(lanes), _mm256_extractf128_ps(lanes, 1));
    sum = _mm_add_ps(sum, _mm_movehl_ps(sum, sum));
    return _mm_cvtss_f32(_mm_add_ss(sum, _mm_movehdup_ps(sum)));
}

/// Adds the dot products of each four bytes to a lane of `sum`.
template <bool vnni>
DEG_AVX2 DEG_ALWAYS_INLINE __m256i add_dots(__m256i sum, __m256i row, __m256i query) {
    if constexpr (vnni) {
        // Assembly, so that both variants can share one function and its target.
        __asm__("%{vex%} vpdpbusd {%2, %1, %0|%0, %1, %2}" : "+x"(sum) : "x"(row), "x"(query));
        return sum;
    }
    // maddubs would saturate, so even and odd bytes are widened apart.
    const __m256i even = _mm256_madd_epi16(_mm256_and_si256(row, _mm256_set1_epi16(0xFF)),
                                           _mm256_srai_epi16(_mm256_slli_epi16(query, 8), 8));
    const __m256i odd = _mm256_madd_epi16(_mm256_srli_epi16(row, 8), _mm256_srai_epi16(query, 8));
    return _mm256_add_epi32(sum, _mm256_add_epi32(even, odd));
}

/// Four rows at a time, which share the query's loads and one reduction. A last short group repeats its last row.
template <bool vnni>
DEG_AVX2 void byte_dots(const std::int8_t* query, std::size_t length, RowTable rows, Worklist slots,
                        std::int32_t* out) {
    for (std::size_t i = 0, lead = rows.lead(); i < slots.size(); i += 4) {
        const RowGroup<4, std::uint8_t> group(rows, slots, i, lead);
        __m256i a = _mm256_setzero_si256(), b = a, c = a, d = a;
        for (std::size_t line = 0; line < length; line += byte_block) {
            group.fetch_later(line);
            DEG_UNROLL for (std::size_t half = 0; half < 2; ++half) {
                const std::size_t at = line + 32 * half;
                const __m256i q = load(query + at);
                a = add_dots<vnni>(a, load(group.now[0] + at), q);
                b = add_dots<vnni>(b, load(group.now[1] + at), q);
                c = add_dots<vnni>(c, load(group.now[2] + at), q);
                d = add_dots<vnni>(d, load(group.now[3] + at), q);
            }
        }
        const __m256i sums = _mm256_hadd_epi32(_mm256_hadd_epi32(a, b), _mm256_hadd_epi32(c, d));
        _mm_storeu_si128(reinterpret_cast<__m128i*>(out + i),
                         _mm_add_epi32(_mm256_castsi256_si128(sums), _mm256_extracti128_si256(sums, 1)));
    }
}

template <Reduction reduction>
DEG_AVX2 DEG_ALWAYS_INLINE __m256 add_terms(__m256 sum, __m256 row, __m256 scale, __m256 query) {
    if constexpr (reduction == Reduction::negated_dot) return _mm256_fnmadd_ps(_mm256_mul_ps(row, scale), query, sum);
    const __m256 difference = _mm256_fmsub_ps(row, scale, query);
    return _mm256_fmadd_ps(difference, difference, sum);
}

template <Reduction reduction, class Value>
DEG_AVX2 void reduce(const float* query, std::size_t length, RowTable rows, const float* scales, Worklist slots,
                     float* out) {
    for (std::size_t i = 0, lead = rows.lead(); i < slots.size(); ++i) {
        const RowGroup<1, Value> group(rows, slots, i, lead);
        const Value* const row = group.now[0];
        const __m256 scale = _mm256_set1_ps(scales ? scales[slots[i]] : 1.0F);
        __m256 low = _mm256_setzero_ps(), high = low;
        for (std::size_t at = 0; at < length; at += float_block) {
            group.fetch_later(at);
            low = add_terms<reduction>(low, load_floats(row + at), scale, load_floats(query + at));
            high = add_terms<reduction>(high, load_floats(row + at + 8), scale, load_floats(query + at + 8));
        }
        out[i] = lane_sum(_mm256_add_ps(low, high));
    }
}

/// Inserts without a branch on the position: each lane keeps its value, or takes its left neighbour's or the new one.
DEG_AVX2 DEG_ALWAYS_INLINE std::size_t insert(SortedRun& run, Slot slot, float distance) {
    const __m256i rotate = _mm256_setr_epi32(7, 0, 1, 2, 3, 4, 5, 6);
    const __m256 new_distance = _mm256_set1_ps(distance);
    const __m256 new_slot = _mm256_castsi256_ps(_mm256_set1_epi32(static_cast<int>(slot)));
    __m256 carried_distance = new_distance, carried_slot = new_slot;
    float* const all_distances = run.distances;
    auto* const all_slots = reinterpret_cast<float*>(run.slots);
    std::size_t position = settled_prefix(run, distance);
    for (std::size_t at = position, end = ++run.size; at < end; at += 8) {
        const __m256 distances = _mm256_load_ps(all_distances + at);
        const __m256 slots = _mm256_load_ps(all_slots + at);
        const __m256 rotated_distances = _mm256_permutevar8x32_ps(distances, rotate);
        const __m256 rotated_slots = _mm256_permutevar8x32_ps(slots, rotate);
        const __m256 left_distances = _mm256_blend_ps(rotated_distances, carried_distance, 1);
        const __m256 left_slots = _mm256_blend_ps(rotated_slots, carried_slot, 1);
        const __m256 stays = _mm256_cmp_ps(distances, new_distance, _CMP_LE_OQ);
        const __m256 left_stays = _mm256_cmp_ps(left_distances, new_distance, _CMP_LE_OQ);
        _mm256_store_ps(all_distances + at, _mm256_min_ps(distances, _mm256_max_ps(left_distances, new_distance)));
        _mm256_store_ps(all_slots + at,
                        _mm256_blendv_ps(_mm256_blendv_ps(left_slots, new_slot, left_stays), slots, stays));
        position += static_cast<std::size_t>(_mm_popcnt_u32(lane_bits(stays)));
        carried_distance = rotated_distances;
        carried_slot = rotated_slots;
    }
    return position;
}

DEG_AVX2 inline std::size_t admit(SortedRun& run, const Slot* slots, const float* distances, std::size_t count,
                                  float bound) {
    std::size_t first_change = run.size;
    const __m256 bounds = _mm256_set1_ps(bound);
    for (std::size_t i = 0; i < count; i += float_block) {
        std::uint32_t hits = lane_bits(_mm256_cmp_ps(load_floats(distances + i), bounds, _CMP_LT_OQ)) |
                             lane_bits(_mm256_cmp_ps(load_floats(distances + i + 8), bounds, _CMP_LT_OQ)) << 8;
        for (hits &= (1U << lesser(count - i, float_block)) - 1; hits != 0; hits &= hits - 1) {
            const std::size_t newcomer = i + lowest_bit(hits);
            first_change = lesser(first_change, insert(run, slots[newcomer], distances[newcomer]));
        }
    }
    return first_change;
}

/// Tests 32 cells before it branches: where in a row the value stands cannot be predicted.
DEG_AVX2 inline std::size_t find(const Slot* row, std::size_t length, Slot value) {
    const __m256i wanted = _mm256_set1_epi32(static_cast<int>(value));
    for (std::size_t first = 0; first < length; first += 32) {
        std::uint32_t equal = 0;
        for (std::size_t at = 0; at < lesser<std::size_t>(length - first, 32); at += slot_block) {
            equal |= lane_bits(_mm256_castsi256_ps(_mm256_cmpeq_epi32(load(row + first + at), wanted))) << at;
        }
        if (equal != 0) return first + lowest_bit(equal);
    }
    return length;
}

DEG_AVX2 inline std::uint32_t common(const Slot* block, const Slot* others, std::size_t length) {
    const __m256i values = load(block);
    const auto other = reinterpret_cast<const int*>(others);
    __m256i equal = _mm256_setzero_si256();
    for (std::size_t i = 0; i < length; i += 4) {
        const __m256i a = _mm256_cmpeq_epi32(values, _mm256_set1_epi32(other[i]));
        const __m256i b = _mm256_cmpeq_epi32(values, _mm256_set1_epi32(other[i + 1]));
        const __m256i c = _mm256_cmpeq_epi32(values, _mm256_set1_epi32(other[i + 2]));
        const __m256i d = _mm256_cmpeq_epi32(values, _mm256_set1_epi32(other[i + 3]));
        equal = _mm256_or_si256(equal, _mm256_or_si256(_mm256_or_si256(a, b), _mm256_or_si256(c, d)));
    }
    return lane_bits(_mm256_castsi256_ps(equal));
}

template <bool vnni>
inline constexpr Kernels kernels{vnni ? "avx2-vnni" : "avx2",
                                 byte_dots<vnni>,
                                 {reduce<Reduction::squared_l2, float>, reduce<Reduction::negated_dot, float>},
                                 {reduce<Reduction::squared_l2, Half>, reduce<Reduction::negated_dot, Half>},
                                 admit,
                                 find,
                                 common};

}  // namespace deg::detail::avx2
#endif

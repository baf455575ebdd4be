// Kernels for AVX-512 (F, BW, DQ, VL), with and without VNNI. They need no compile flag.
#pragma once

#include "deg/detail/kernels/avx2.hpp"

#if DEG_X86_KERNELS

#define DEG_AVX512 DEG_TARGET("avx512f,avx512bw,avx512dq,avx512vl,avx2,fma,f16c,popcnt,bmi,bmi2")

namespace deg::detail::avx512 {

// GCC 12 warns about its own unmasked intrinsics, which start from an undefined value; a full mask costs nothing.
inline constexpr __mmask16 all_lanes = 0xFFFF;

DEG_AVX512 DEG_ALWAYS_INLINE __m512 load_floats(const float* values) { return _mm512_loadu_ps(values); }
DEG_AVX512 DEG_ALWAYS_INLINE __m512 load_floats(const Half* values) {
    return _mm512_maskz_cvtph_ps(all_lanes, avx2::load(values));
}

template <bool sq7>
DEG_AVX512 DEG_ALWAYS_INLINE __m512i load_codes(const std::uint8_t* row) {
    const __m512i bytes = _mm512_loadu_si512(row);
    return sq7 ? _mm512_maskz_and_epi32(all_lanes, bytes, _mm512_set1_epi8(sq7_level_bits)) : bytes;
}

/// Adds the dot products of each four bytes to a lane of `sum`.
template <bool vnni>
DEG_AVX512 DEG_ALWAYS_INLINE __m512i add_dots(__m512i sum, __m512i row, __m512i query) {
    if constexpr (vnni) {
        __asm__("vpdpbusd {%2, %1, %0|%0, %1, %2}" : "+v"(sum) : "v"(row), "v"(query));
        return sum;
    }
    const __m512i even = _mm512_madd_epi16(_mm512_and_si512(row, _mm512_set1_epi16(0xFF)),
                                           _mm512_srai_epi16(_mm512_slli_epi16(query, 8), 8));
    const __m512i odd = _mm512_madd_epi16(_mm512_srli_epi16(row, 8), _mm512_srai_epi16(query, 8));
    return _mm512_add_epi32(sum, _mm512_add_epi32(even, odd));
}

/// The lane sums of four vectors, by transposing while adding.
DEG_AVX512 DEG_ALWAYS_INLINE __m128i lane_sums(__m512i a, __m512i b, __m512i c, __m512i d) {
    const __m512i ab =
        _mm512_add_epi32(_mm512_maskz_unpacklo_epi32(all_lanes, a, b), _mm512_maskz_unpackhi_epi32(all_lanes, a, b));
    const __m512i cd =
        _mm512_add_epi32(_mm512_maskz_unpacklo_epi32(all_lanes, c, d), _mm512_maskz_unpackhi_epi32(all_lanes, c, d));
    const __m512i quarters =
        _mm512_add_epi32(_mm512_maskz_unpacklo_epi64(0xFF, ab, cd), _mm512_maskz_unpackhi_epi64(0xFF, ab, cd));
    const __m256i halves =
        _mm256_add_epi32(_mm512_extracti32x8_epi32(quarters, 0), _mm512_extracti32x8_epi32(quarters, 1));
    return _mm_add_epi32(_mm256_castsi256_si128(halves), _mm256_extracti128_si256(halves, 1));
}

template <bool vnni, bool sq7>
DEG_AVX512 void score_rows(const CodeQuery& query, const CodeTable& table, Worklist slots, float* out) {
    for (std::size_t i = 0, lead = table.codes.lead(); i < slots.size(); i += 4) {
        const CodeGroup group(table, slots, i, lead);
        __m512i a = _mm512_setzero_si512(), b = a, c = a, d = a;
        for (std::size_t at = 0; at < table.codes.stride; at += byte_block) {
            group.fetch_later(at);
            const __m512i q = _mm512_loadu_si512(query.code + at);
            a = add_dots<vnni>(a, load_codes<sq7>(group.rows[0] + at), q);
            b = add_dots<vnni>(b, load_codes<sq7>(group.rows[1] + at), q);
            c = add_dots<vnni>(c, load_codes<sq7>(group.rows[2] + at), q);
            d = add_dots<vnni>(d, load_codes<sq7>(group.rows[3] + at), q);
        }
        avx2::finish<sq7>(query, lane_sums(a, b, c, d), group, out + i);
    }
}

template <bool vnni>
void score_codes(const CodeQuery& query, const CodeTable& table, Worklist slots, float* out) {
    (table.is_sq7() ? score_rows<vnni, true> : score_rows<vnni, false>)(query, table, slots, out);
}

/// Adds the products of two sq4_blocks with the parts of the query that they stand for.
template <bool vnni, int bits>
DEG_AVX512 DEG_ALWAYS_INLINE __m512i add_level_dots(__m512i sum, __m512i row, const __m512i* parts) {
    const __m512i level_bits = _mm512_set1_epi8((1 << bits) - 1);
    __m512i products = _mm512_setzero_si512();
    DEG_UNROLL for (int part = 0; part < 8 / bits; ++part, row = _mm512_srli_epi16(row, bits)) {
        const __m512i levels = _mm512_and_si512(row, level_bits);
        if constexpr (vnni) {
            sum = add_dots<true>(sum, levels, parts[part]);
        } else {
            products = _mm512_add_epi16(products, _mm512_maddubs_epi16(levels, parts[part]));
        }
    }
    return vnni ? sum : _mm512_add_epi32(sum, _mm512_madd_epi16(products, _mm512_set1_epi16(1)));
}

/// Two sq4_blocks at a time. A last single one meets zeros in place of the query, and so does the row's header.
template <bool vnni, int bits>
DEG_AVX512 void score_levels(const CodeQuery& query, const Sq4Table& table, Worklist slots, float* out) {
    constexpr std::size_t part_count = 8 / bits;
    const std::size_t header_at = table.header_at();
    for (std::size_t i = 0, lead = table.rows.lead(); i < slots.size(); i += 4) {
        const RowGroup group(table.rows, slots, i, lead);
        __m512i sums[4] = {};
        for (std::size_t at = 0; at < table.length; at += cache_line) {
            group.fetch_later(at);
            __m512i parts[part_count];
            DEG_UNROLL for (std::size_t part = 0; part < part_count; part += 2) {
                const std::int8_t* const code = query.code + part_count * at + part * sq4_block;
                const __m512i first = _mm512_loadu_si512(code);
                const __m512i second =
                    at + sq4_block < table.length ? _mm512_loadu_si512(code + part_count * sq4_block) : __m512i{};
                parts[part] = _mm512_maskz_shuffle_i32x4(all_lanes, first, second, 0x44);
                parts[part + 1] = _mm512_maskz_shuffle_i32x4(all_lanes, first, second, 0xEE);
            }
            DEG_UNROLL for (std::size_t j = 0; j < 4; ++j) sums[j] =
                add_level_dots<vnni, bits>(sums[j], _mm512_loadu_si512(group.rows[j] + at), parts);
        }
        if (header_at / cache_line * cache_line >= table.length) group.fetch_later(header_at);
        float distances[4];
        _mm_storeu_ps(distances,
                      avx2::sq4_distances(query, lane_sums(sums[0], sums[1], sums[2], sums[3]), group, header_at));
        group.write(distances, out + i);
    }
}

template <Reduction reduction, class Value>
DEG_AVX512 void reduce(const float* query, std::size_t length, RowTable rows, const float* scales, Worklist slots,
                       float* out) {
    for (std::size_t i = 0, lead = rows.lead(); i < slots.size(); ++i) {
        const Value* const row = rows.row<Value>(slots[i]);
        const Value* const later = rows.row<Value>(slots.at_or_last(i + lead));
        const __m512 scale = _mm512_set1_ps(scales ? scales[slots[i]] : 1.0F);
        __m512 sum = _mm512_setzero_ps();
        for (std::size_t at = 0; at < length; at += float_block) {
            prefetch(later + at);
            if constexpr (reduction == Reduction::negated_dot) {
                sum = _mm512_fnmadd_ps(_mm512_mul_ps(load_floats(row + at), scale), load_floats(query + at), sum);
            } else {
                const __m512 difference = _mm512_fmsub_ps(load_floats(row + at), scale, load_floats(query + at));
                sum = _mm512_fmadd_ps(difference, difference, sum);
            }
        }
        out[i] = avx2::lane_sum(_mm256_add_ps(_mm512_extractf32x8_ps(sum, 0), _mm512_extractf32x8_ps(sum, 1)));
    }
}

/// As avx2::insert, 16 lanes at a time.
DEG_AVX512 DEG_ALWAYS_INLINE std::size_t insert(SortedRun& run, Slot slot, float distance) {
    const __m512 new_distance = _mm512_set1_ps(distance);
    const __m512i new_slot = _mm512_set1_epi32(static_cast<int>(slot));
    __m512i carried_distances = _mm512_castps_si512(new_distance), carried_slots = new_slot;
    float* const all_distances = run.distances;
    Slot* const all_slots = run.slots;
    std::size_t position = settled_prefix(run, distance);
    for (std::size_t at = position, end = ++run.size; at < end; at += float_block) {
        const __m512 distances = _mm512_load_ps(all_distances + at);
        const __m512i slots = _mm512_load_si512(all_slots + at);
        const __m512 left_distances = _mm512_castsi512_ps(
            _mm512_maskz_alignr_epi32(all_lanes, _mm512_castps_si512(distances), carried_distances, 15));
        const __mmask16 moves = _mm512_cmp_ps_mask(distances, new_distance, _CMP_GT_OQ);
        const __mmask16 left_moves = _mm512_cmp_ps_mask(left_distances, new_distance, _CMP_GT_OQ);
        const __m512i incoming = _mm512_mask_alignr_epi32(new_slot, left_moves, slots, carried_slots, 15);
        _mm512_store_ps(all_distances + at, _mm512_mask_max_ps(distances, moves, left_distances, new_distance));
        _mm512_store_si512(all_slots + at, _mm512_mask_mov_epi32(slots, moves, incoming));
        position += float_block - static_cast<std::size_t>(_mm_popcnt_u32(moves));
        carried_distances = _mm512_castps_si512(distances);
        carried_slots = slots;
    }
    return position;
}

DEG_AVX512 inline std::size_t admit(SortedRun& run, const Slot* slots, const float* distances, std::size_t count,
                                    float bound) {
    std::size_t first_change = run.size;
    for (std::size_t i = 0; i < count; i += float_block) {
        std::uint32_t hits = _mm512_cmp_ps_mask(load_floats(distances + i), _mm512_set1_ps(bound), _CMP_LT_OQ);
        for (hits &= (1U << lesser(count - i, float_block)) - 1; hits != 0; hits &= hits - 1) {
            const std::size_t newcomer = i + lowest_bit(hits);
            first_change = lesser(first_change, insert(run, slots[newcomer], distances[newcomer]));
        }
    }
    return first_change;
}

template <bool vnni>
inline constexpr Kernels kernels{vnni ? "avx512-vnni" : "avx512",
                                 score_codes<vnni>,
                                 score_levels<vnni, 4>,
                                 score_levels<vnni, 2>,
                                 {reduce<Reduction::squared_l2, float>, reduce<Reduction::negated_dot, float>},
                                 {reduce<Reduction::squared_l2, Half>, reduce<Reduction::negated_dot, Half>},
                                 avx2::visit,
                                 admit,
                                 avx2::find,
                                 avx2::common,
                                 avx2::take_greatest};

}  // namespace deg::detail::avx512
#endif

// Kernels for AVX2 with FMA, F16C, BMI1 and BMI2, with and without AVX-VNNI. They need no compile flag.
#pragma once

#include <array>

#include "deg/detail/kernels/avx2_formulas.hpp"
#include "deg/detail/kernels/kernels.hpp"
#include "deg/half.hpp"

#if DEG_X86_KERNELS

namespace deg::detail::avx2 {

template <bool sq7>
DEG_AVX2 DEG_ALWAYS_INLINE __m256i load_codes(const std::uint8_t* row) {
    return sq7 ? _mm256_and_si256(load(row), _mm256_set1_epi8(sq7_level_bits)) : load(row);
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

DEG_AVX2 DEG_ALWAYS_INLINE __m128i lane_sums(__m256i a, __m256i b, __m256i c, __m256i d) {
    const __m256i halves = _mm256_hadd_epi32(_mm256_hadd_epi32(a, b), _mm256_hadd_epi32(c, d));
    return _mm_add_epi32(_mm256_castsi256_si128(halves), _mm256_extracti128_si256(halves, 1));
}

/// 32 bytes of a query, ready to multiply rows by.
template <bool vnni>
struct QueryBlock {
    DEG_AVX2 DEG_ALWAYS_INLINE explicit QueryBlock(const std::int8_t* code) : values(load(code)) {}

    /// Adds the dot products of each four bytes to a lane of `sum`.
    DEG_AVX2 DEG_ALWAYS_INLINE void add_dots(__m256i& sum, __m256i row) const {
        // Assembly, so that both variants can share one function and its target. It is `{vex} vpdpbusd` as bytes, since
        // GNU as knows that form only from 2.36. The registers' numbers come from their names.
        __asm__(
            ".irp n,0,1,2,3,4,5,6,7,8,9,10,11,12,13,14,15\n"
            ".ifc %0,{%%|}ymm\\n\n.set .Ldeg_sum, \\n\n.endif\n"
            ".ifc %1,{%%|}ymm\\n\n.set .Ldeg_row, \\n\n.endif\n"
            ".ifc %2,{%%|}ymm\\n\n.set .Ldeg_values, \\n\n.endif\n"
            ".endr\n"
            ".byte 0xC4, 0xE2 - .Ldeg_sum / 8 * 128 - .Ldeg_values / 8 * 32, 0x7D - .Ldeg_row * 8, 0x50, "
            "0xC0 + (.Ldeg_sum & 7) * 8 + (.Ldeg_values & 7)"
            : "+x"(sum)
            : "x"(row), "x"(values));
    }

    static std::int32_t shortfall(const CodeQuery& /*query*/) noexcept { return 0; }

    __m256i values;
};

/// maddubs would saturate on whole bytes. So it gets the query's magnitudes, and in place of a row's value r either
/// r - 128 or, where the query is negative, 127 - r.
template <>
struct QueryBlock<false> {
    DEG_AVX2 DEG_ALWAYS_INLINE explicit QueryBlock(const std::int8_t* code)
        : magnitudes(_mm256_abs_epi8(load(code))),
          flips(_mm256_xor_si256(_mm256_cmpgt_epi8(_mm256_setzero_si256(), load(code)), _mm256_set1_epi8(-128))) {}

    DEG_AVX2 DEG_ALWAYS_INLINE void add_dots(__m256i& sum, __m256i row) const {
        const __m256i pairs = _mm256_maddubs_epi16(magnitudes, _mm256_xor_si256(row, flips));
        sum = _mm256_add_epi32(sum, _mm256_madd_epi16(pairs, _mm256_set1_epi16(1)));
        // Otherwise GCC puts off the additions, and runs out of registers.
        __asm__("" : "+x"(sum));
    }

    /// By how much that substitution lowers every dot product.
    static std::int32_t shortfall(const CodeQuery& query) noexcept { return 128 * query.sum - query.negative_sum; }

    __m256i magnitudes, flips;
};

/// Adds the dot products of one cache line of each row. Between codes of 7 bits, four products fit 16 bits.
DEG_AVX2 DEG_ALWAYS_INLINE void add_narrow_line(const std::int8_t* code, const RowGroup& group, std::size_t line,
                                                __m256i* sums) {
    const __m256i first = load(code + line), second = load(code + line + 32);
    DEG_UNROLL for (std::size_t i = 0; i < 4; ++i) {
        const __m256i fours =
            _mm256_add_epi16(_mm256_maddubs_epi16(load_codes<true>(group.rows[i] + line), first),
                             _mm256_maddubs_epi16(load_codes<true>(group.rows[i] + line + 32), second));
        sums[i] = _mm256_add_epi32(sums[i], _mm256_madd_epi16(fours, _mm256_set1_epi16(1)));
    }
}

/// Adds the dot products of one cache line of each row, for codes of 7 or 8 bits.
template <bool vnni, bool sq7>
DEG_AVX2 DEG_ALWAYS_INLINE void add_line(const std::int8_t* code, const RowGroup& group, std::size_t line,
                                         __m256i* sums) {
    DEG_UNROLL for (std::size_t half = 0; half < 2; ++half) {
        const std::size_t at = line + 32 * half;
        const QueryBlock<vnni> block(code + at);
        DEG_UNROLL for (std::size_t i = 0; i < 4; ++i) block.add_dots(sums[i], load_codes<sq7>(group.rows[i] + at));
    }
}

/// Four rows at a time, which share the query's loads and one reduction.
template <bool vnni, bool sq7>
DEG_AVX2 void score_rows(const CodeQuery& query, const CodeTable& table, Worklist slots, float* out) {
    constexpr bool narrow = sq7 && !vnni;
    const __m128i shortfall = _mm_set1_epi32(narrow ? 0 : QueryBlock<vnni>::shortfall(query));
    for (std::size_t i = 0, lead = table.codes.lead(); i < slots.size(); i += 4) {
        const CodeGroup group(table, slots, i, lead);
        __m256i sums[4] = {};
        for (std::size_t line = 0; line < table.codes.stride; line += byte_block) {
            group.fetch_later(line);
            if constexpr (narrow) {
                add_narrow_line(query.code, group, line, sums);
            } else {
                add_line<vnni, sq7>(query.code, group, line, sums);
            }
        }
        finish<sq7>(query, _mm_add_epi32(lane_sums(sums[0], sums[1], sums[2], sums[3]), shortfall), group, out + i);
    }
}

template <bool vnni>
void score_codes(const CodeQuery& query, const CodeTable& table, Worklist slots, float* out) {
    (table.is_sq7() ? score_rows<vnni, true> : score_rows<vnni, false>)(query, table, slots, out);
}

/// Adds the products of a sq4_block with the parts of the query that it stands for. All of them fit 16 bits.
template <int bits>
DEG_AVX2 DEG_ALWAYS_INLINE void add_level_dots(__m256i& sum, __m256i row, const __m256i* parts) {
    const __m256i level_bits = _mm256_set1_epi8((1 << bits) - 1);
    __m256i products = _mm256_maddubs_epi16(_mm256_and_si256(row, level_bits), parts[0]);
    DEG_UNROLL for (int part = 1; part < 8 / bits; ++part) {
        row = _mm256_srli_epi16(row, bits);
        products = _mm256_add_epi16(products, _mm256_maddubs_epi16(_mm256_and_si256(row, level_bits), parts[part]));
    }
    sum = _mm256_add_epi32(sum, _mm256_madd_epi16(products, _mm256_set1_epi16(1)));
}

template <int bits>
DEG_AVX2 void score_levels(const CodeQuery& query, const Sq4Table& table, Worklist slots, float* out) {
    constexpr std::size_t part_count = 8 / bits;
    const std::size_t header_at = table.header_at();
    for (std::size_t i = 0, lead = table.rows.lead(); i < slots.size(); i += 4) {
        const RowGroup group(table.rows, slots, i, lead);
        __m256i sums[4] = {};
        for (std::size_t at = 0; at < table.length; at += sq4_block) {
            if (at % cache_line == 0) group.fetch_later(at);
            __m256i parts[part_count];
            DEG_UNROLL for (std::size_t part = 0; part < part_count; ++part) parts[part] =
                load(query.code + part_count * at + part * sq4_block);
            DEG_UNROLL for (std::size_t j = 0; j < 4; ++j)
                add_level_dots<bits>(sums[j], load(group.rows[j] + at), parts);
        }
        if (header_at / cache_line * cache_line >= table.length) group.fetch_later(header_at);
        float distances[4];
        _mm_storeu_ps(distances, sq4_distances(query, lane_sums(sums[0], sums[1], sums[2], sums[3]), group, header_at));
        group.write(distances, out + i);
    }
}

template <Reduction reduction>
DEG_AVX2 DEG_ALWAYS_INLINE __m256 add_terms(__m256 sum, __m256 row, __m256 scale, __m256 query) {
    if constexpr (reduction == Reduction::negated_dot) return _mm256_fnmadd_ps(_mm256_mul_ps(row, scale), query, sum);
    const __m256 difference = _mm256_fmsub_ps(row, scale, query);
    return _mm256_fmadd_ps(difference, difference, sum);
}

/// `count` rows side by side, from `first` on. A row's sum does not depend on `count`.
template <Reduction reduction, class Value, std::size_t count>
DEG_AVX2 DEG_ALWAYS_INLINE void reduce_rows(const float* query, std::size_t length, RowTable table, const float* scales,
                                            Worklist slots, std::size_t first, std::size_t lead, float* out) {
    const Value *rows[count], *later[count];
    __m256 scale[count], low[count], high[count];
    DEG_UNROLL for (std::size_t i = 0; i < count; ++i) {
        rows[i] = table.row<Value>(slots[first + i]);
        later[i] = table.row<Value>(slots.at_or_last(first + i + lead));
        scale[i] = _mm256_set1_ps(scales ? scales[slots[first + i]] : 1.0F);
        low[i] = high[i] = _mm256_setzero_ps();
    }
    for (std::size_t at = 0; at < length; at += float_block) {
        DEG_UNROLL for (std::size_t i = 0; i < count; ++i) {
            prefetch(later[i] + at);
            low[i] = add_terms<reduction>(low[i], load_floats(rows[i] + at), scale[i], load_floats(query + at));
            high[i] =
                add_terms<reduction>(high[i], load_floats(rows[i] + at + 8), scale[i], load_floats(query + at + 8));
        }
    }
    DEG_UNROLL for (std::size_t i = 0; i < count; ++i) out[first + i] = lane_sum(_mm256_add_ps(low[i], high[i]));
}

/// Scores four rows at a time, since four streams get more memory bandwidth than one.
template <Reduction reduction, class Value>
DEG_AVX2 void reduce(const float* query, std::size_t length, RowTable rows, const float* scales, Worklist slots,
                     float* out) {
    const std::size_t lead = rows.lead();
    std::size_t i = 0;
    for (; i + 4 <= slots.size(); i += 4)
        reduce_rows<reduction, Value, 4>(query, length, rows, scales, slots, i, lead, out);
    for (; i < slots.size(); ++i) reduce_rows<reduction, Value, 1>(query, length, rows, scales, slots, i, lead, out);
}

/// For each set of eight bits, where its ones stand from the left, a byte each.
inline constexpr auto set_positions = [] {
    std::array<std::uint64_t, 256> table{};
    for (std::size_t bits = 0; bits < table.size(); ++bits) {
        for (std::size_t bit = 0; bit < 8; ++bit) {
            if ((bits >> bit & 1) != 0) table[bits] = table[bits] << 8 | (7 - bit);
        }
    }
    return table;
}();

/// Packs the new cells eight at a time. With one store for each, whose address depends on the test before, processors
/// hold back the loads of the next.
DEG_AVX2 inline std::size_t visit(std::uint64_t* words, const Slot* cells, std::size_t count, Slot* out) {
    std::size_t kept = 0, first = 0;
    for (; first + slot_block <= count; first += slot_block) {
        int block[slot_block];
        std::uint32_t fresh = 0;
        DEG_UNROLL for (std::size_t i = 0; i < slot_block; ++i) {
            const Slot slot = load_shared(cells[first + i]);
            block[i] = static_cast<int>(slot);
            fresh = 2 * fresh + mark(words, slot);
        }
        const __m256i slots =
            _mm256_setr_epi32(block[0], block[1], block[2], block[3], block[4], block[5], block[6], block[7]);
        const __m256i positions = _mm256_cvtepu8_epi32(_mm_loadu_si64(&set_positions[fresh]));
        _mm256_storeu_si256(reinterpret_cast<__m256i*>(out + kept), _mm256_permutevar8x32_epi32(slots, positions));
        kept += static_cast<std::size_t>(_mm_popcnt_u32(fresh));
    }
    return kept + visit_each(words, cells + first, count - first, out + kept);
}

/// Moves whole blocks up by one, from the end down to the block where the newcomer belongs. There each lane keeps its
/// value, or takes its left neighbour's or the new one.
DEG_AVX2 DEG_ALWAYS_INLINE std::size_t insert(SortedRun& run, Slot slot, float distance) {
    float* const all_distances = run.distances;
    auto* const all_slots = reinterpret_cast<float*>(run.slots);
    std::size_t at = run.size++ / 8 * 8;
    for (; at > 0 && all_distances[at - 1] > distance; at -= 8) {
        _mm256_store_ps(all_distances + at, _mm256_loadu_ps(all_distances + at - 1));
        _mm256_store_ps(all_slots + at, _mm256_loadu_ps(all_slots + at - 1));
    }
    const __m256i rotate = _mm256_setr_epi32(7, 0, 1, 2, 3, 4, 5, 6);
    const __m256 new_distance = _mm256_set1_ps(distance);
    const __m256 new_slot = _mm256_castsi256_ps(_mm256_set1_epi32(static_cast<int>(slot)));
    const __m256 distances = _mm256_load_ps(all_distances + at), slots = _mm256_load_ps(all_slots + at);
    const __m256 left_distances = _mm256_blend_ps(_mm256_permutevar8x32_ps(distances, rotate), new_distance, 1);
    const __m256 left_slots = _mm256_permutevar8x32_ps(slots, rotate);
    const __m256 stays = _mm256_cmp_ps(distances, new_distance, _CMP_LE_OQ);
    const __m256 left_stays = _mm256_cmp_ps(left_distances, new_distance, _CMP_LE_OQ);
    _mm256_store_ps(all_distances + at, _mm256_min_ps(distances, _mm256_max_ps(left_distances, new_distance)));
    _mm256_store_ps(all_slots + at, _mm256_blendv_ps(_mm256_blendv_ps(left_slots, new_slot, left_stays), slots, stays));
    return at + static_cast<std::size_t>(_mm_popcnt_u32(lane_bits(stays)));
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

/// The low 16 bits of two blocks of slots, interleaved. A row that ends before a block repeats its last one.
DEG_AVX2 DEG_ALWAYS_INLINE __m256i low_halves(const Slot* row, std::size_t length, std::size_t first,
                                              std::size_t second) {
    const __m256i even = load(row + lesser(first, length - slot_block)),
                  odd = load(row + lesser(second, length - slot_block));
    return _mm256_blend_epi16(even, _mm256_slli_epi32(odd, 16), 0xAA);
}

/// Compares only 16 bits of each slot, which halves the work.
DEG_AVX2 inline std::uint32_t common(const Slot* row, std::size_t count, const Slot* others, std::size_t length) {
    // Each block of the row stands once in the even and once in the odd halves, to meet both of a pair of others.
    const __m256i blocks[4] = {low_halves(row, count, 0, 8), low_halves(row, count, 8, 0),
                               low_halves(row, count, 16, 24), low_halves(row, count, 24, 16)};
    __m256i equal[4] = {};
    for (std::size_t first = 0; first < length; first += 2 * slot_block) {
        int pairs[slot_block];
        _mm256_storeu_si256(reinterpret_cast<__m256i*>(pairs), low_halves(others, length, first, first + slot_block));
        // Otherwise GCC takes the values out of the register, which is slower than loading them.
        __asm__("" : "+m"(pairs));
        DEG_UNROLL for (const int two : pairs) {
            const __m256i pair = _mm256_set1_epi32(two);
            DEG_UNROLL for (std::size_t i = 0; i < 4; ++i) equal[i] =
                _mm256_or_si256(equal[i], _mm256_cmpeq_epi16(blocks[i], pair));
        }
    }
    std::uint32_t bits = 0;
    DEG_UNROLL for (std::size_t i = 0; i < 4; ++i) {
        const __m256i either = _mm256_or_si256(_mm256_slli_epi32(equal[i], 16), equal[i ^ 1]);
        bits |= lane_bits(_mm256_castsi256_ps(either)) << slot_block * i;
    }
    return bits;
}

DEG_AVX2 inline std::size_t take_greatest(std::int32_t* keys, std::size_t length, std::size_t count,
                                          std::uint8_t* positions) {
    std::size_t taken = 0;
    while (taken < count) {
        __m256i most = load(keys);
        for (std::size_t at = slot_block; at < length; at += slot_block) most = _mm256_max_epi32(most, load(keys + at));
        most = _mm256_max_epi32(most, _mm256_permute2x128_si256(most, most, 1));
        most = _mm256_max_epi32(most, _mm256_shuffle_epi32(most, _MM_SHUFFLE(1, 0, 3, 2)));
        most = _mm256_max_epi32(most, _mm256_shuffle_epi32(most, _MM_SHUFFLE(2, 3, 0, 1)));
        for (std::size_t first = 0; first < length; first += 32) {
            std::uint32_t bits = 0;
            for (std::size_t at = first; at < lesser(length, first + 32); at += slot_block) {
                const __m256i block = load(keys + at), equal = _mm256_cmpeq_epi32(block, most);
                _mm256_storeu_si256(reinterpret_cast<__m256i*>(keys + at),
                                    _mm256_blendv_epi8(block, _mm256_set1_epi32(taken_key), equal));
                bits |= lane_bits(_mm256_castsi256_ps(equal)) << (at - first);
            }
            for (; bits != 0; bits &= bits - 1)
                positions[taken++] = static_cast<std::uint8_t>(first + lowest_bit(bits));
        }
    }
    return taken;
}

template <bool vnni>
inline constexpr Kernels kernels{vnni ? "avx2-vnni" : "avx2",
                                 score_codes<vnni>,
                                 score_levels<4>,
                                 score_levels<2>,
                                 {reduce<Reduction::squared_l2, float>, reduce<Reduction::negated_dot, float>},
                                 {reduce<Reduction::squared_l2, Half>, reduce<Reduction::negated_dot, Half>},
                                 visit,
                                 admit,
                                 find,
                                 common,
                                 take_greatest};

}  // namespace deg::detail::avx2
#endif

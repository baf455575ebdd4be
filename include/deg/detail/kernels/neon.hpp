// Distance kernels for AArch64, with and without the dot-product instructions. They need no compile flag.
#pragma once

#include "deg/detail/kernels/portable.hpp"

#if DEG_NEON_KERNELS
#include <arm_neon.h>

namespace deg::detail::neon {

DEG_ALWAYS_INLINE float32x4_t load_floats(const float* values) { return vld1q_f32(values); }
DEG_ALWAYS_INLINE float32x4_t load_floats(const Half* values) {
    return vcvt_f32_f16(vreinterpret_f16_u8(vld1_u8(reinterpret_cast<const std::uint8_t*>(values))));
}

/// Each byte less 128: these instructions multiply only bytes of like signedness.
DEG_ALWAYS_INLINE int8x16_t load_centred(const std::uint8_t* row, uint8x16_t code_bits) {
    return vreinterpretq_s8_u8(veorq_u8(vandq_u8(vld1q_u8(row), code_bits), vdupq_n_u8(0x80)));
}

DEG_ALWAYS_INLINE int32x4_t sdot(int32x4_t sum, int8x16_t a, int8x16_t b) {
#ifdef __ARM_FEATURE_DOTPROD
    return vdotq_s32(sum, a, b);
#else
    // Encoded by hand: assemblers refuse the mnemonic without a flag, and compilers disagree on the target attribute.
    __asm__(
        ".irp n,0,1,2,3,4,5,6,7,8,9,10,11,12,13,14,15,16,17,18,19,20,21,22,23,24,25,26,27,28,29,30,31\n"
        ".set .Ldeg_v\\n, \\n\n"
        ".endr\n"
        ".inst 0x4E809400 | .Ldeg_%0 | (.Ldeg_%1 << 5) | (.Ldeg_%2 << 16)"
        : "+w"(sum)
        : "w"(a), "w"(b));
    return sum;
#endif
}

/// Adds the 16 products to the lanes of `sum`.
template <bool dot>
DEG_ALWAYS_INLINE int32x4_t add_dots(int32x4_t sum, int8x16_t row, int8x16_t query) {
    if constexpr (dot) return sdot(sum, row, query);
    // Two products of -128 and -128 would overflow 16 bits, so each half is widened before it is added.
    return vpadalq_s16(vpadalq_s16(sum, vmull_s8(vget_low_s8(row), vget_low_s8(query))), vmull_high_s8(row, query));
}

/// Four rows at a time, which share the query's loads and one reduction.
template <bool dot>
void score_codes(const CodeQuery& query, const CodeTable& table, Worklist slots, float* out) {
    const uint8x16_t code_bits = vdupq_n_u8(table.code_bits());
    // Subtracting 128 from each row byte lowers every dot product by this.
    const int32x4_t loss = vdupq_n_s32(128 * query.sum);
    for (std::size_t i = 0, lead = table.codes.lead(); i < slots.size(); i += 4) {
        const CodeGroup group(table, slots, i, lead);
        int32x4_t a = vdupq_n_s32(0), b = a, c = a, d = a;
        for (std::size_t at = 0; at < table.codes.stride; at += 16) {
            if (at % byte_block == 0) group.fetch_later(at);
            const int8x16_t q = vld1q_s8(query.code + at);
            a = add_dots<dot>(a, load_centred(group.rows[0] + at, code_bits), q);
            b = add_dots<dot>(b, load_centred(group.rows[1] + at, code_bits), q);
            c = add_dots<dot>(c, load_centred(group.rows[2] + at, code_bits), q);
            d = add_dots<dot>(d, load_centred(group.rows[3] + at, code_bits), q);
        }
        std::int32_t products[4];
        vst1q_s32(products, vaddq_s32(vpaddq_s32(vpaddq_s32(a, b), vpaddq_s32(c, d)), loss));
        group.finish(query, products, out + i);
    }
}

/// Adds the products of half a sq4_block with the parts of the query that it stands for.
template <bool dot, int bits>
DEG_ALWAYS_INLINE int32x4_t add_level_dots(int32x4_t sum, const std::uint8_t* row, const std::int8_t* code) {
    uint8x16_t levels = vld1q_u8(row);
    DEG_UNROLL for (int part = 0; part < 8 / bits; ++part, code += sq4_block, levels = vshrq_n_u8(levels, bits)) sum =
        add_dots<dot>(sum, vreinterpretq_s8_u8(vandq_u8(levels, vdupq_n_u8((1 << bits) - 1))), vld1q_s8(code));
    return sum;
}

template <bool dot, int bits>
void score_levels(const CodeQuery& query, const Sq4Table& table, Worklist slots, float* out) {
    for (std::size_t i = 0, lead = table.rows.lead(); i < slots.size(); ++i) {
        table.rows.prefetch(slots.at_or_last(i + lead));
        const std::uint8_t* const row = table.rows.row(slots[i]);
        int32x4_t a = vdupq_n_s32(0), b = a;
        for (std::size_t at = 0; at < table.length; at += sq4_block) {
            a = add_level_dots<dot, bits>(a, row + at, query.code + 8 / bits * at);
            b = add_level_dots<dot, bits>(b, row + at + 16, query.code + 8 / bits * at + 16);
        }
        out[i] = sq4_distance(query, vaddvq_s32(vaddq_s32(a, b)), table.header(row));
    }
}

template <Reduction reduction, class Value>
DEG_ALWAYS_INLINE float32x4_t add_terms(float32x4_t sum, const Value* row, float32x4_t scale, const float* query) {
    const float32x4_t x = load_floats(row), q = load_floats(query);
    if constexpr (reduction == Reduction::negated_dot) return vfmsq_f32(sum, vmulq_f32(x, scale), q);
    const float32x4_t difference = vfmsq_f32(q, x, scale);
    return vfmaq_f32(sum, difference, difference);
}

template <Reduction reduction, class Value>
void reduce(const float* query, std::size_t length, RowTable rows, const float* scales, Worklist slots, float* out) {
    for (std::size_t i = 0, lead = rows.lead(); i < slots.size(); ++i) {
        const Value* const row = rows.row<Value>(slots[i]);
        const Value* const later = rows.row<Value>(slots.at_or_last(i + lead));
        const float32x4_t scale = vdupq_n_f32(scales ? scales[slots[i]] : 1.0F);
        float32x4_t a = vdupq_n_f32(0), b = a, c = a, d = a;
        for (std::size_t at = 0; at < length; at += float_block) {
            prefetch(later + at);
            a = add_terms<reduction>(a, row + at, scale, query + at);
            b = add_terms<reduction>(b, row + at + 4, scale, query + at + 4);
            c = add_terms<reduction>(c, row + at + 8, scale, query + at + 8);
            d = add_terms<reduction>(d, row + at + 12, scale, query + at + 12);
        }
        out[i] = vaddvq_f32(vaddq_f32(vaddq_f32(a, b), vaddq_f32(c, d)));
    }
}

/// The portable table, which is NEON through xsimd already, with the distances replaced.
template <bool dot>
inline constexpr Kernels kernels = [] {
    Kernels table = Portable<PortableRows>::kernels;
    table.name = dot ? std::string_view("neon-dot") : std::string_view("neon");
    table.score_codes = score_codes<dot>;
    table.score_sq4 = score_levels<dot, 4>;
    table.score_sq2 = score_levels<dot, 2>;
    table.floats = {reduce<Reduction::squared_l2, float>, reduce<Reduction::negated_dot, float>};
    table.halves = {reduce<Reduction::squared_l2, Half>, reduce<Reduction::negated_dot, Half>};
    return table;
}();

}  // namespace deg::detail::neon
#endif

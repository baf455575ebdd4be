// How the integer dot product of two rows of bytes becomes a distance. Kernels do this as they go, while they would
// otherwise wait for memory.
#pragma once

#include <cmath>
#include <type_traits>

#include "deg/detail/kernels/sq7_header.hpp"
#include "deg/detail/kernels/worklist.hpp"
#include "deg/metric.hpp"

namespace deg::detail {

/// Rows of bytes are padded to whole blocks, so that no kernel has a tail loop.
inline constexpr std::size_t byte_block = 64;

/// The header of a float vector's code. A value is about mean + step * code.
struct CodeHeader {
    float mean;
    float step;
    float square;  // the sum of (step * code)^2
};

/// The header of a byte vector, whose distances are exact. Sums of 32,768 squares of bytes just fit 31 bits.
struct ByteHeader {
    std::int32_t sum;
    std::int32_t square;
};

/// The first two go with a CodeHeader, the others with a ByteHeader. A dot is negated, so that less is nearer.
enum class Formula { code_l2, code_dot, byte_l2, byte_dot, byte_cosine };

/// Signed bytes, to be multiplied by rows of unsigned ones. 32,768 * 255 * 128 fits 32 bits.
struct CodeQuery {
    /// `length` is a whole number of byte_blocks.
    DEG_NOINLINE void set_code(const std::int8_t* bytes, std::size_t length) noexcept {
        code = bytes;
        sum = negative_sum = 0;
        for (const std::int8_t* block = bytes; block != bytes + length; block += byte_block) {
            std::int16_t all = 0, negative = 0;
            for (std::size_t i = 0; i < byte_block; ++i) {
                all = static_cast<std::int16_t>(all + block[i]);
                negative = static_cast<std::int16_t>(negative + lesser<std::int16_t>(block[i], 0));
            }
            sum += all;
            negative_sum += negative;
        }
    }

    const std::int8_t* code = nullptr;
    std::int32_t sum = 0;
    std::int32_t negative_sum = 0;
    Formula formula = Formula::code_l2;
    /// By how much every product is too high, where rows hold signed values that were raised to make them unsigned.
    std::int32_t excess = 0;

    CodeHeader code_header{};
    float dimension = 0;
    float l2_share = 1;

    ByteHeader byte_header{};
    /// By how much each byte of the query was lowered to make it signed.
    std::int32_t bias = 0;
};

/// Rows of bytes and their headers, which lie in the rows' padding or in an array of their own. Without `headers` the
/// rows are Sq7 codes with the header in their top bits, and a query's code must lie within -64 to 64.
struct CodeTable {
    RowTable codes, headers;

    bool is_sq7() const noexcept { return headers.stride == 0; }
    bool has_separate_headers() const noexcept { return !is_sq7() && headers.stride != codes.stride; }
    /// The bits of each byte that are code.
    std::uint8_t code_bits() const noexcept { return is_sq7() ? sq7_level_bits : 0xFF; }

    template <class Header>
    Header header(Slot slot) const noexcept {
        if constexpr (std::is_same_v<Header, CodeHeader>) {
            if (is_sq7()) return bit_cast<CodeHeader>(extract_header(codes.row(slot)));
        }
        Header stored;
        std::memcpy(&stored, headers.row(slot), sizeof stored);
        return stored;
    }

    DEG_ALWAYS_INLINE void prefetch_header(Slot slot) const noexcept {
        // A header may straddle two cache lines.
        prefetch(headers.row(slot));
        prefetch(headers.row(slot) + headers.stride - 1);
    }
};

/// With x = mean + step * code, and codes that sum to about 0: x . y = dimension * mean_x * mean_y + step_x * step_y *
/// `product`, where `product` is the dot product of the two codes.
DEG_ALWAYS_INLINE float code_distance(const CodeQuery& query, float product, CodeHeader other) noexcept {
    const CodeHeader own = query.code_header;
    // Multiplied in this order, since own.step * other.step may underflow.
    const float rests = own.step * product * other.step;
    if (query.formula == Formula::code_dot) return -(query.dimension * own.mean * other.mean + rests);
    const float shift = own.mean - other.mean;
    return query.l2_share * (query.dimension * shift * shift + std::fabs(own.square + other.square - 2 * rests));
}

DEG_ALWAYS_INLINE float byte_distance(const CodeQuery& query, std::int32_t product, ByteHeader other) noexcept {
    const std::int64_t dot = std::int64_t{product} - query.excess + std::int64_t{query.bias} * other.sum;
    const std::int64_t own_square = query.byte_header.square;
    if (query.formula == Formula::byte_l2) return static_cast<float>(own_square + other.square - 2 * dot);
    if (query.formula == Formula::byte_dot) return static_cast<float>(-dot);
    return cosine_distance(static_cast<double>(dot), static_cast<double>(own_square), greater(other.square, 0));
}

/// The distance to the row in `slot`, whose dot product with the query's code is `product`.
DEG_ALWAYS_INLINE float distance_from(const CodeQuery& query, std::int32_t product, const CodeTable& table,
                                      Slot slot) noexcept {
    if (query.formula > Formula::code_dot) return byte_distance(query, product, table.header<ByteHeader>(slot));
    return code_distance(query, static_cast<float>(product - query.excess), table.header<CodeHeader>(slot));
}

/// Four rows of codes, with their headers.
class CodeGroup : public RowGroup {
public:
    DEG_ALWAYS_INLINE CodeGroup(const CodeTable& table, Worklist list, std::size_t first, std::size_t lead) noexcept
        : RowGroup(table.codes, list, first, lead), table_(table) {
        if (!table.has_separate_headers()) return;
        DEG_UNROLL for (const Slot slot : later_slots) table.prefetch_header(slot);
    }

    DEG_ALWAYS_INLINE const unsigned char* header(std::size_t i) const noexcept { return table_.headers.row(slots[i]); }

    DEG_ALWAYS_INLINE void finish(const CodeQuery& query, const std::int32_t* products, float* out) const noexcept {
        float distances[4];
        DEG_UNROLL for (std::size_t i = 0; i < 4; ++i) distances[i] =
            distance_from(query, products[i], table_, slots[i]);
        write(distances, out);
    }

private:
    const CodeTable& table_;
};

}  // namespace deg::detail

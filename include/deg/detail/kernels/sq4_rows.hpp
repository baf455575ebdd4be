// Rows of four or two bits a value, for long vectors: far fewer bytes to fetch than 8-bit codes.
#pragma once

#include "deg/detail/kernels/code_query.hpp"

namespace deg::detail {

/// This many bytes hold twice as many levels: the first half in their low bits, the second half in their high bits.
/// At two bits a value they hold four times as many, likewise from the lowest bits up.
inline constexpr std::size_t sq4_block = 32;

/// Ends each row. A value is about mean + step * (level - mean_level).
struct Sq4Header {
    CodeHeader code;  // its square is that of the true values
    float mean_level;
};

struct Sq4Table {
    RowTable rows;
    /// The bytes of levels in a row: a whole number of sq4_blocks.
    std::size_t length = 0;

    std::size_t header_at() const noexcept { return rows.stride - sizeof(Sq4Header); }

    Sq4Header header(const std::uint8_t* row) const noexcept {
        Sq4Header stored;
        std::memcpy(&stored, row + header_at(), sizeof stored);
        return stored;
    }
};

/// The distance to a row whose levels have the dot product `product` with the query's code.
DEG_ALWAYS_INLINE float sq4_distance(const CodeQuery& query, std::int32_t product, Sq4Header other) noexcept {
    const float centred = static_cast<float>(product) - other.mean_level * static_cast<float>(query.sum);
    return code_distance(query, centred, other.code);
}

}  // namespace deg::detail

// Rows of one byte a value, each with a header: vectors of bytes, and the byte codes of floats.
#pragma once

#include "deg/detail/codes/code.hpp"
#include "deg/detail/kernels/rotation.hpp"

namespace deg::detail {

/// A row's header is in its padding if it fits, in Sq7's top bits, or else in a column of its own, which costs one more
/// cache line for each distance.
template <class Header>
class ByteRows {
public:
    static constexpr bool fits_padding(std::size_t dimension) noexcept {
        return dimension + sizeof(Header) <= round_up(dimension, byte_block);
    }

    /// Rows of 8 bits a value. `check` is for whichever column holds the headers.
    static void declare(std::size_t dimension, RowCheck check, ColumnFormats& columns) noexcept {
        const std::size_t row_bytes = round_up(dimension, byte_block);
        if (fits_padding(dimension)) return columns.add({SectionKind::codes, row_bytes, check, sizeof(Header)});
        columns.add({SectionKind::codes, row_bytes});
        columns.add({SectionKind::code_headers, sizeof(Header), check, sizeof(Header)});
    }

    ByteRows(Columns& columns, SectionKind kind, std::size_t values_a_row) noexcept
        : rows_(columns[kind]),
          headers_(columns[SectionKind::code_headers]),
          dimension_(values_a_row),
          is_sq7_(kind == SectionKind::sq7_codes) {}

    Footprint footprint() const noexcept { return {&rows_, headers_.stride() != 0 ? &headers_ : nullptr}; }
    std::uint8_t* row(Slot slot) const noexcept { return rows_.row(slot); }
    Header header(Slot slot) const noexcept { return table().template header<Header>(slot); }
    /// Kernels multiply signed by unsigned bytes, so stored level = signed level + zero_level().
    std::int32_t zero_level() const noexcept { return is_sq7_ ? 64 : 128; }

    CodeTable table() const noexcept {
        const RowTable rows = rows_.table();
        if (is_sq7_ || headers_.stride() != 0) return {rows, headers_.table()};
        return {rows, {rows.first + rows.stride - sizeof(Header), rows.stride}};
    }

    /// Sizes the query's code, and calls `fill` to write its signed levels.
    template <class Fill>
    void prepare(PreparedQuery& query, const Fill& fill) const {
        query.code.reserve(rows_.stride());
        fill(query.code.data());
        query.coded.set_code(query.code.data(), rows_.stride());
    }

    void prepare_stored(PreparedQuery& query, Slot slot) const {
        prepare(query, [&](std::int8_t* code) { read(slot, 0, code); });
    }

    /// Writes signed level + `bias` for each value of the row.
    void read(Slot slot, std::int32_t bias, void* out) const noexcept {
        shift(row(slot), table().code_bits(), bias - zero_level(), out);
    }

    /// The vector whose values are `centre` + `step` * the signed levels.
    Levels levels(Slot slot, float centre, float step) const noexcept {
        return {row(slot), 0, table().code_bits(), centre - step * static_cast<float>(zero_level()), step};
    }
    Levels levels(const PreparedQuery& query, float centre, float step) const noexcept {
        return {reinterpret_cast<const std::uint8_t*>(query.code.data()), 0x80, 0xFF, centre - step * 128, step};
    }

    void store_levels(Slot slot, const PreparedQuery& query) noexcept {
        shift(query.code.data(), 0xFF, zero_level(), row(slot));
    }

    void store(Slot slot, const PreparedQuery& query, const Header& header) noexcept {
        store_levels(slot, query);
        std::memcpy(const_cast<unsigned char*>(table().headers.row(slot)), &header, sizeof header);
    }

    bool holds(Slot slot, const PreparedQuery& query) const noexcept {
        std::size_t i = 0;
        while (i < dimension_ && row(slot)[i] == query.code[i] + 128) ++i;
        return i == dimension_;
    }

private:
    /// to[i] = (from[i] & bits) + amount, modulo 256.
    DEG_NOINLINE void shift(const void* from, std::uint8_t bits, std::int32_t amount, void* to) const noexcept {
        const auto* const in = static_cast<const std::uint8_t*>(from);
        auto* const out = static_cast<std::uint8_t*>(to);
        for (std::size_t i = 0, end = dimension_; i < end; ++i)
            out[i] = static_cast<std::uint8_t>((in[i] & bits) + amount);
    }

    Rows &rows_, &headers_;
    std::size_t dimension_;
    bool is_sq7_;
};

}  // namespace deg::detail

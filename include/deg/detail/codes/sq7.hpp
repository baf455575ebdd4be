// The 7-bit code: Sq8 for rows with no padding for their header, which goes into the top bit of each byte instead.
#pragma once

#include "deg/detail/codes/sq8.hpp"

namespace deg::detail {

class Sq7 final : public Sq8 {
public:
    /// Whether it takes the place of Sq8. Compact storage keeps no vectors to rerank by, so it needs all 8 bits.
    static bool is_kept(const SpaceSpec& spec) noexcept {
        const std::size_t row_bytes = round_up(spec.dimension, byte_block);
        return spec.options.seven_bit_codes && spec.storage() == Storage::exact && row_bytes >= min_row_bytes &&
               row_bytes <= max_row_bytes && !ByteRows<CodeHeader>::fits_padding(spec.dimension);
    }

    static void declare(const SpaceSpec& spec, ColumnFormats& columns) noexcept {
        columns.add({SectionKind::sq7_codes, round_up(spec.dimension, byte_block), are_sound});
    }

    Sq7(const SpaceSpec& spec, Columns& columns, const Kernels& kernels)
        : Sq8(spec, columns, kernels, SectionKind::sq7_codes) {}

    void store(Slot slot, const PreparedQuery& query) noexcept override {
        rows().store_levels(slot, query);
        embed_header(bit_cast<HeaderWords>(query.coded.code_header), rows().row(slot));
    }

private:
    /// The header needs the top bits of 96 bytes. In rows above the maximum, one more cache line costs less than the
    /// lost bit. Both limits are part of the file format.
    static constexpr std::size_t min_row_bytes = 128, max_row_bytes = 512;

    static bool are_sound(const char* rows, std::size_t row_bytes, std::size_t count) noexcept {
        for (std::size_t row = 0; row < count; ++row) {
            const HeaderWords words = extract_header(reinterpret_cast<const std::uint8_t*>(rows + row * row_bytes));
            if (!is_sound_header(bit_cast<CodeHeader>(words), 30)) return false;
        }
        return true;
    }
};

}  // namespace deg::detail

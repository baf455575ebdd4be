// The 7-bit code: a byte code that gives up a bit a value to hold its header, where its row has no padding for it.
#pragma once

#include "deg/detail/codes/sq8.hpp"
#include "deg/options.hpp"

namespace deg::detail {

class Sq7 final : public Sq8 {
public:
    using Sq8::Sq8;

    void store(Slot slot, const PreparedQuery& query) noexcept override {
        rows().store_levels(slot, query);
        embed_header(bit_cast<HeaderWords>(query.coded.code_header), rows().row(slot));
    }
};

/// In longer rows one more cache line matters less than precision.
inline HeaderPlace float_header_place(std::size_t dimension, const Options& options) noexcept {
    const HeaderPlace plain = header_place(dimension, sizeof(CodeHeader));
    const std::size_t stride = round_up(dimension, byte_block);
    const bool may_fold =
        options.seven_bit_codes && options.storage == Storage::exact && stride >= 128 && stride <= 512;
    return plain == HeaderPlace::own_array && may_fold ? HeaderPlace::top_bits : plain;
}

}  // namespace deg::detail

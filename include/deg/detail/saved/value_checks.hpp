// Whether stored numbers are such as a graph could hold. If so, every distance from them is finite and below
// `unbounded`.
#pragma once

#include "deg/detail/saved/layout.hpp"

namespace deg::detail {

inline bool are_sound_short_weights(const char* weights, std::size_t bytes) noexcept {
    ShortWeight most = 0;
    for (std::size_t at = 0; at < bytes; at += sizeof most) {
        ShortWeight weight = 0;
        std::memcpy(&weight, weights + at, sizeof weight);
        most = greater(most, weight);
    }
    return float_bits(most) <= magnitude_bits(largest_distance);
}

/// For `count` rows of any section, in this machine's byte order.
inline bool holds_sound_values(const FileHeader& file, const Section& section, const char* rows,
                               std::size_t count) noexcept {
    if (section.kind == SectionKind::weights) {
        const std::size_t bytes = count * section.row_bytes;
        if (file.weight_bytes() == sizeof(ShortWeight)) return are_sound_short_weights(rows, bytes);
        return magnitudes_within(rows, bytes, magnitude_bits(largest_distance));
    }
    const RowCheck check = file.format_of(section).check;
    return check == nullptr || check(rows, section.row_bytes, count);
}

/// The verdict on a section. A wrong checksum explains wrong values, so it comes first.
inline Status judge_section(const Section& section, bool checksum_fits, bool values_are_sound) {
    if (!checksum_fits) return section.fault(FileErrc::corrupt, "has a wrong checksum");
    return values_are_sound ? Status() : section.fault(FileErrc::corrupt, "holds a value that no graph could");
}

}  // namespace deg::detail

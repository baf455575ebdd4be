// Whether stored numbers are such as a graph could hold. If so, every distance from them is finite and below
// `unbounded`.
#pragma once

#include "deg/detail/saved/layout.hpp"

namespace deg::detail {

/// Whether the magnitude of each value, as bits, is at most `limit`. `bytes` is a multiple of 32.
template <class Bits>
bool magnitudes_within(const char* values, std::size_t bytes, Bits limit) noexcept {
    // Several values to a word. Adding the slack carries into a sign bit only for a larger magnitude.
    constexpr std::uint64_t each = UINT64_MAX / static_cast<Bits>(-1);
    constexpr std::uint64_t magnitudes = each * (static_cast<Bits>(-1) >> 1);
    const std::uint64_t slack = magnitudes - each * limit;
    const auto sum_at = [=](std::size_t offset) {
        std::uint64_t word = 0;
        std::memcpy(&word, values + offset, sizeof word);
        return (word & magnitudes) + slack;
    };
    std::uint64_t sums = 0;
    for (std::size_t at = 0; at < bytes; at += 32)
        sums |= sum_at(at) | sum_at(at + 8) | sum_at(at + 16) | sum_at(at + 24);
    return (sums & ~magnitudes) == 0;
}

inline bool is_sound(ByteHeader header) noexcept { return header.square >= 0; }

/// Values lie within largest_squarable, so within twice that of their mean: at least `least_steps` steps make it up.
inline bool is_sound(CodeHeader header, float least_steps = 60) noexcept {
    return within(header.mean, 1.01F * largest_squarable) && within(header.step, largest_squarable / least_steps) &&
           within(header.square, 1.5e37F);
}

inline bool is_sound(Sq4Header header) noexcept {
    return is_sound(header.code, 3.5F) && within(header.mean_level, Sq4::top_level);
}

/// For rows that end in a header.
template <class Header>
bool has_sound_headers(const char* rows, std::size_t row_bytes, std::size_t count) noexcept {
    for (std::size_t row = 1; row <= count; ++row) {
        Header header;
        std::memcpy(&header, rows + row * row_bytes - sizeof header, sizeof header);
        if (!is_sound(header)) return false;
    }
    return true;
}

inline bool has_sound_folded_headers(const char* rows, std::size_t row_bytes, std::size_t count) noexcept {
    for (std::size_t row = 0; row < count; ++row) {
        const HeaderWords words = extract_header(reinterpret_cast<const std::uint8_t*>(rows + row * row_bytes));
        if (!is_sound(bit_cast<CodeHeader>(words), 30)) return false;
    }
    return true;
}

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
    const std::size_t bytes = count * section.row_bytes;
    switch (section.kind) {
        case SectionKind::vectors: {
            if (file.holds_bytes()) return true;
            if (file.type.scalar == ScalarKind::half) return magnitudes_within<std::uint16_t>(rows, bytes, 0x7BFF);
            const bool squared = file.type.metric == MetricKind::l2 || file.type.metric == MetricKind::inner_product;
            return magnitudes_within(rows, bytes, magnitude_bits(squared ? largest_squarable : largest_finite));
        }
        case SectionKind::weights:
            if (file.weight_bytes() == sizeof(ShortWeight)) return are_sound_short_weights(rows, bytes);
            return magnitudes_within(rows, bytes, magnitude_bits(largest_distance));
        case SectionKind::scales:
            return first_bad_value(reinterpret_cast<const float*>(rows), count, largest_finite) == count;
        case SectionKind::sq4_codes:
            return has_sound_headers<Sq4Header>(rows, section.row_bytes, count);
        case SectionKind::sq7_codes:
            return has_sound_folded_headers(rows, section.row_bytes, count);
        case SectionKind::codes:
        case SectionKind::code_headers:
            if (section.kind == SectionKind::codes && file.code_header_place() != HeaderPlace::padding) return true;
            return file.holds_bytes() ? has_sound_headers<ByteHeader>(rows, section.row_bytes, count)
                                      : has_sound_headers<CodeHeader>(rows, section.row_bytes, count);
        default:
            return true;
    }
}

/// The verdict on a section. A wrong checksum explains wrong values, so it comes first.
inline Status judge_section(const Section& section, bool checksum_fits, bool values_are_sound) {
    if (!checksum_fits) return section.fault(FileErrc::corrupt, "has a wrong checksum");
    return values_are_sound ? Status() : section.fault(FileErrc::corrupt, "holds a value that no graph could");
}

}  // namespace deg::detail

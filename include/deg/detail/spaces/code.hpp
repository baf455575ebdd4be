// Byte codes of float vectors. Each has its own mean and step, so nothing is trained and drift cannot outdate it.
//
// A vector splits into its mean and the rest, which are orthogonal. Only the rest is rounded, so an offset that is
// common to all coordinates costs no precision.
#pragma once

#include <cmath>

#include "deg/detail/spaces/probe.hpp"
#include "deg/options.hpp"

namespace deg::detail {

/// Where a code's header lies. An array of its own costs a cache line for each distance.
enum class HeaderPlace : std::uint8_t { padding, own_array, folded };

inline HeaderPlace header_place(std::size_t dimension, std::size_t header_bytes) noexcept {
    return dimension + header_bytes <= round_up(dimension, byte_block) ? HeaderPlace::padding : HeaderPlace::own_array;
}

/// Codes of floats may give up a bit to hold it. In longer rows one more cache line matters less than precision.
inline HeaderPlace float_header_place(std::size_t dimension, const Options& options) noexcept {
    const HeaderPlace plain = header_place(dimension, sizeof(CodeHeader));
    const std::size_t stride = round_up(dimension, byte_block);
    const bool may_fold =
        options.seven_bit_codes && options.storage == Storage::exact && stride >= 128 && stride <= 512;
    return plain == HeaderPlace::own_array && may_fold ? HeaderPlace::folded : plain;
}

/// Rounds `values`, which are padded with zeros, to levels from -`reach` to `reach`.
DEG_NOINLINE inline CodeHeader encode(const float* values, std::size_t dimension, float reach,
                                      std::int8_t* code) noexcept {
    double sums[4] = {};
    for (std::size_t i = 0; i < dimension; i += 4) {
        for (std::size_t lane = 0; lane < 4; ++lane) sums[lane] += values[i + lane];
    }
    const auto mean = static_cast<float>((sums[0] + sums[1] + sums[2] + sums[3]) / static_cast<double>(dimension));
    std::int32_t widest = 0;
    for (std::size_t i = 0; i < dimension; ++i) {
        widest = greater(widest, static_cast<std::int32_t>(magnitude_bits(values[i] - mean)));
    }
    // The step is never finer than the mean's own rounding, so that `code_noise` covers both.
    const float step = greater(greater(bit_cast<float>(widest) / reach, std::fabs(mean) * 0x1p-22F), 1e-30F);

    const float per_step = 1 / step;
    std::int32_t square = 0;
    for (std::size_t i = 0; i < dimension; ++i) {
        const auto level = static_cast<std::int16_t>(static_cast<int>((values[i] - mean) * per_step + 128.5F) - 128);
        code[i] = static_cast<std::int8_t>(level);
        square += level * level;
    }
    return {mean, step, static_cast<float>(static_cast<double>(step) * step * square)};
}

inline void decode(const std::uint8_t* code, CodeHeader header, std::size_t dimension, float* values) noexcept {
    for (std::size_t i = 0; i < dimension; ++i)
        values[i] = header.mean + header.step * static_cast<float>(code[i] - 128);
}

// Rounding leaves each value an error of step / sqrt(12). The next two give about two standard deviations of what
// that does to the difference between two estimates.

inline float code_noise_l2(CodeHeader a, CodeHeader b, float distance, float dimension) noexcept {
    const float steps = a.step + b.step;
    return steps * (1.15F * std::sqrt(std::fabs(distance)) + steps * dimension / 16);
}

inline float code_noise_dot(CodeHeader a, CodeHeader b) noexcept {
    return 0.58F * (std::sqrt(std::fabs(a.square)) * b.step + std::sqrt(std::fabs(b.square)) * a.step);
}

/// The squared distance at which the noise between like codes is about a tenth of it.
inline float rough_l2(CodeHeader a, float dimension) noexcept { return (512 + 2.5F * dimension) * a.step * a.step; }

}  // namespace deg::detail

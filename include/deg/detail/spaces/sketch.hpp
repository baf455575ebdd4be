// Sketches: a second, coarser code for long vectors. Like the first it needs no training.
#pragma once

#include <cmath>

#include "deg/detail/kernels/sketch_rows.hpp"
#include "deg/options.hpp"

namespace deg::detail {

/// Shorter vectors would save too few cache lines to pay for the results that then need checking.
inline constexpr std::size_t least_sketched_dimension = 192;
inline constexpr int top_sketch_level = 15;

inline bool keeps_sketches(std::size_t dimension, const Options& options) noexcept {
    return options.four_bit_codes && options.use_codes && options.storage == Storage::exact &&
           dimension >= least_sketched_dimension;
}

constexpr std::size_t sketch_length(std::size_t dimension) noexcept { return round_up(dimension, byte_block) / 2; }
constexpr std::size_t sketch_stride(std::size_t dimension) noexcept {
    return round_up(sketch_length(dimension) + sizeof(SketchHeader), cache_line);
}

/// Rounds `values` to even levels from their least to their greatest, and writes them to `row`.
DEG_NOINLINE inline SketchHeader encode_sketch(const float* values, std::size_t dimension, std::uint8_t* row) noexcept {
    float least = values[0], greatest = values[0];
    double sum = 0;
    for (std::size_t i = 0; i < dimension; ++i) {
        least = lesser(least, values[i]);
        greatest = greater(greatest, values[i]);
        sum += values[i];
    }
    const double mean = sum / static_cast<double>(dimension);
    const float gap = greater((greatest - least) / top_sketch_level, 1e-30F);

    std::memset(row, 0, sketch_length(dimension));
    double square = 0, agreement = 0;
    int level_sum = 0;
    for (std::size_t i = 0; i < dimension; ++i) {
        const float raised = (values[i] - least) / gap + 0.5F;  // never negative, so the cast rounds it
        const int level = static_cast<int>(raised);
        const std::size_t half = i / sketch_block;
        row[half / 2 * sketch_block + i % sketch_block] |= static_cast<std::uint8_t>(level << half % 2 * 4);
        const double rest = values[i] - mean;
        square += rest * rest;
        agreement += rest * level;
        level_sum += level;
    }
    // With this step in place of the gap, a vector's product with its own sketch is exact. So the error of an
    // estimate shrinks with the distance, and is least among near neighbours, where it matters.
    const double step = agreement * 2 * gap > square ? square / agreement : 2 * gap;
    return {{static_cast<float>(mean), static_cast<float>(step), static_cast<float>(square)},
            static_cast<float>(level_sum) / static_cast<float>(dimension)};
}

/// As code_noise_l2. A sketch's square is exact, so only the probe's own rounding is left at distance 0.
inline float sketch_noise_l2(CodeHeader probe, CodeHeader sketch, float distance, float dimension) noexcept {
    return (probe.step + sketch.step) * (1.15F * std::sqrt(std::fabs(distance)) + probe.step * dimension / 16);
}

}  // namespace deg::detail

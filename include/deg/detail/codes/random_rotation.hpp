// A fixed orthogonal map of any even length, after which the values of any vector are spread about normally.
// Saved files depend on it; saved/README.md is the specification.
#pragma once

#include <cmath>

#include "deg/detail/storage/array.hpp"

namespace deg::detail {

/// Each round flips signs at random, and then runs the butterflies of a Hadamard transform. In this order of the values
/// a stage is orthogonal at any even length, and log2 of them spread each value over all places.
class RandomRotation {
public:
    DEG_COLD explicit RandomRotation(std::size_t length) : length_(length) {
        while (std::size_t{1} << stages_ < length) ++stages_;
        signs_.reserve(rounds * length);
        // Each stage lengthens a vector by the root of 2.
        const auto scale = static_cast<float>(std::sqrt(std::ldexp(1.0, -static_cast<int>(stages_))));
        for (std::size_t i = 0; i < rounds * length; ++i) signs_[i] = mix(i + 1) >> 63 == 0 ? scale : -scale;
    }

    /// `spare` is as long as `values`. With an even number of rounds, the result ends up in `values`.
    DEG_NOINLINE void apply(float* values, float* spare) const noexcept {
        const std::size_t half = length_ / 2;
        for (std::size_t round = 0; round < rounds; ++round) {
            flip(round, values);
            for (std::size_t stage = 0; stage < stages_; ++stage, std::swap(values, spare)) {
                for (std::size_t i = 0; i < half; ++i) {
                    const float low = values[i], high = values[i + half];
                    spare[2 * i] = low + high;
                    spare[2 * i + 1] = low - high;
                }
            }
        }
    }

    DEG_COLD void undo(float* values, float* spare) const noexcept {
        const std::size_t half = length_ / 2;
        for (std::size_t round = rounds; round-- > 0;) {
            for (std::size_t stage = 0; stage < stages_; ++stage, std::swap(values, spare)) {
                for (std::size_t i = 0; i < half; ++i) {
                    spare[i] = values[2 * i] + values[2 * i + 1];
                    spare[i + half] = values[2 * i] - values[2 * i + 1];
                }
            }
            flip(round, values);
        }
    }

private:
    /// After one round the values of a sparse vector take only a few magnitudes.
    static constexpr std::size_t rounds = 2;

    void flip(std::size_t round, float* values) const noexcept {
        const float* const signs = &signs_[round * length_];
        for (std::size_t i = 0, end = length_; i < end; ++i) values[i] *= signs[i];
    }

    std::size_t length_, stages_ = 0;
    Array<float> signs_;
};

}  // namespace deg::detail

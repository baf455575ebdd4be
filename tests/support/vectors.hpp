// Seeded vectors for tests. The generator is our own, since the standard's distributions differ between libraries.
#pragma once

#include <cmath>
#include <cstdint>
#include <vector>

#include "deg/detail/bits.hpp"
#include "deg/span.hpp"

namespace deg::test {

class Random {
public:
    explicit Random(std::uint64_t seed) : state_(detail::mix(seed + 1)) {}

    std::uint64_t bits() { return detail::mix(state_ += 0x9E3779B97F4A7C15ULL); }
    std::size_t below(std::size_t end) { return static_cast<std::size_t>(bits() % end); }
    /// Within (0, 1).
    double uniform() { return (static_cast<double>(bits() >> 11) + 0.5) * 0x1p-53; }
    double normal() {
        const double length = std::sqrt(-2 * std::log(uniform()));
        return length * std::cos(6.283185307179586 * uniform());
    }

private:
    std::uint64_t state_;
};

/// Vectors end to end.
template <class Scalar = float>
struct Vectors {
    std::size_t dimension;
    std::vector<Scalar> values = {};

    std::size_t size() const { return values.size() / dimension; }
    Span<const Scalar> operator[](std::size_t row) const { return {values.data() + row * dimension, dimension}; }
    Span<const Scalar> rows(std::size_t first, std::size_t count) const {
        return {values.data() + first * dimension, count * dimension};
    }
    Span<Scalar> edit(std::size_t row) { return {values.data() + row * dimension, dimension}; }
    void add(Span<const Scalar> row) { values.insert(values.end(), row.begin(), row.end()); }
};

/// Gaussian points near a subspace of `intrinsic` dimensions, as real data is. Each coordinate has a variance near 1.
inline Vectors<> cloud(std::size_t count, std::size_t dimension, std::uint64_t seed, std::size_t intrinsic = 12) {
    Random random(seed);
    Vectors<> points{dimension, std::vector<float>(count * dimension)};
    if (dimension <= intrinsic) {
        for (float& value : points.values) value = static_cast<float>(random.normal());
        return points;
    }
    std::vector<double> axes(intrinsic * dimension), along(intrinsic);
    for (double& value : axes) value = random.normal() / std::sqrt(static_cast<double>(intrinsic));
    for (std::size_t row = 0; row < count; ++row) {
        for (double& value : along) value = random.normal();
        for (std::size_t i = 0; i < dimension; ++i) {
            double value = 0.1 * (random.uniform() - 0.5);
            for (std::size_t axis = 0; axis < intrinsic; ++axis) value += along[axis] * axes[i * intrinsic + axis];
            points.edit(row)[i] = static_cast<float>(value);
        }
    }
    return points;
}

/// The same points in another scalar type; bytes use about their whole range.
template <class Scalar>
Vectors<Scalar> converted(const Vectors<>& points) {
    Vectors<Scalar> result{points.dimension};
    for (const float value : points.values) {
        if constexpr (std::is_integral_v<Scalar>) {
            const float level = std::fmin(std::fmax(40 * value, -128.0F), 127.0F);
            result.values.push_back(
                static_cast<Scalar>(static_cast<int>(level) + (std::is_signed_v<Scalar> ? 0 : 128)));
        } else {
            result.values.push_back(Scalar(value));
        }
    }
    return result;
}

}  // namespace deg::test

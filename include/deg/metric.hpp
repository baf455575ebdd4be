// The built-in metrics. A user's own is any type with
//     float operator()(const Scalar* a, const Scalar* b, std::size_t dimension) const
// that is symmetric and thread-safe. It may have state, and a `name` that files record.
//
// The call operators here define each metric in plain code. A graph computes the same values with its kernels.
#pragma once

#include <cmath>
#include <cstddef>
#include <cstdint>
#include <string_view>

#include "deg/detail/bits.hpp"

namespace deg {
namespace detail {

template <class Scalar>
double plain_dot(const Scalar* a, const Scalar* b, std::size_t dimension) noexcept {
    double sum = 0;
    for (std::size_t i = 0; i < dimension; ++i) sum += static_cast<double>(a[i]) * static_cast<double>(b[i]);
    return sum;
}

inline float cosine_distance(double dot, double square_a, double square_b) noexcept {
    if (square_a == 0 || square_b == 0) return 1;
    return static_cast<float>(lesser(greater(1 - dot / std::sqrt(square_a * square_b), 0.0), 2.0));
}

}  // namespace detail

/// The squared Euclidean distance. Values may have magnitudes up to 1e16.
struct L2 {
    static constexpr std::string_view name = "l2";

    template <class Scalar>
    float operator()(const Scalar* a, const Scalar* b, std::size_t dimension) const noexcept {
        double sum = 0;
        for (std::size_t i = 0; i < dimension; ++i) {
            const double difference = static_cast<double>(a[i]) - static_cast<double>(b[i]);
            sum += difference * difference;
        }
        return static_cast<float>(sum);
    }
};

/// Reported as 1 - dot, but ranked by the dot itself, so tiny dots do not tie. Magnitudes up to 1e16.
struct InnerProduct {
    static constexpr std::string_view name = "inner_product";

    template <class Scalar>
    float operator()(const Scalar* a, const Scalar* b, std::size_t dimension) const noexcept {
        return static_cast<float>(1 - detail::plain_dot(a, b, dimension));
    }
};

/// 1 - cosine, within [0, 2], for finite vectors of any length. A zero vector is at distance 1 from everything.
struct Cosine {
    static constexpr std::string_view name = "cosine";

    template <class Scalar>
    float operator()(const Scalar* a, const Scalar* b, std::size_t dimension) const noexcept {
        return detail::cosine_distance(detail::plain_dot(a, b, dimension), detail::plain_dot(a, a, dimension),
                                       detail::plain_dot(b, b, dimension));
    }
};

/// The number of bits that differ. They are packed into `std::uint8_t`, in any order, and the dimension counts bytes.
struct Hamming {
    static constexpr std::string_view name = "hamming";

    float operator()(const std::uint8_t* a, const std::uint8_t* b, std::size_t dimension) const noexcept {
        constexpr std::uint8_t ones[16] = {0, 1, 1, 2, 1, 2, 2, 3, 1, 2, 2, 3, 2, 3, 3, 4};
        std::size_t count = 0;
        for (std::size_t i = 0; i < dimension; ++i) {
            count += ones[(a[i] ^ b[i]) & 15];
            count += ones[(a[i] ^ b[i]) >> 4];
        }
        return static_cast<float>(count);
    }
};

}  // namespace deg

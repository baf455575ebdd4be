// The least that a test needs. Catch2 would double the time of each platform's build.
#pragma once

#include <cmath>
#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <type_traits>
#include <vector>

#include "deg/half.hpp"

#define CHECK(condition) ::platform::check(static_cast<bool>(condition), #condition, __FILE__, __LINE__)

namespace platform {

inline void check(bool holds, const char* condition, const char* file, int line) {
    if (holds) return;
    std::printf("%s:%d: FAILED: %s\n", file, line, condition);
    std::fflush(stdout);
    std::_Exit(EXIT_FAILURE);
}

/// NaN is ruled out by its bits, since -ffast-math may let it pass a comparison.
inline bool close_to(float value, double expected) {
    return deg::detail::is_finite(value) && std::fabs(value - expected) <= 1e-4 * (1 + std::fabs(expected));
}

/// The same values on every platform: any byte, or a float from -1 to 1.
template <class Scalar>
std::vector<Scalar> random_values(std::size_t count, std::uint64_t seed) {
    std::vector<Scalar> values(count);
    for (std::size_t i = 0; i < count; ++i) {
        const std::uint64_t bits = deg::detail::mix((seed << 32) + i);
        if constexpr (std::is_integral_v<Scalar>) {
            values[i] = static_cast<Scalar>(bits);
        } else {
            values[i] = Scalar(static_cast<float>(bits >> 40) * 0x1p-23F - 1);
        }
    }
    return values;
}

}  // namespace platform

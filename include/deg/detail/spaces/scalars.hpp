// Checking, comparing and hashing the values of a vector. All of it works on bits, so -ffast-math changes nothing.
#pragma once

#include <type_traits>

#include "deg/detail/codes/value_limits.hpp"
#include "deg/half.hpp"

namespace deg::detail {

template <class Scalar>
inline constexpr bool is_byte = std::is_same_v<Scalar, std::uint8_t> || std::is_same_v<Scalar, std::int8_t>;

/// A value's bits, with -0 as +0.
template <class Scalar>
std::uint32_t canonical_bits(Scalar value) noexcept {
    if constexpr (is_byte<Scalar>) {
        return static_cast<std::uint8_t>(value);
    } else if constexpr (std::is_same_v<Scalar, Half>) {
        return value.bits() == 0x8000U ? 0 : value.bits();
    } else {
        return magnitude_bits(value) == 0 ? 0 : bit_cast<std::uint32_t>(value);
    }
}

template <class Scalar>
bool same_vector(const Scalar* a, const Scalar* b, std::size_t dimension) noexcept {
    std::size_t i = 0;
    while (i < dimension && canonical_bits(a[i]) == canonical_bits(b[i])) ++i;
    return i == dimension;
}

/// Equal for vectors that same_vector calls equal. Saved files hold these values, so it must never change.
template <class Scalar>
std::uint32_t hash_vector(const Scalar* vector, std::size_t dimension) noexcept {
    constexpr std::size_t per_word = 8 / sizeof(Scalar);
    const auto hash_word = [&](std::size_t first, std::size_t count) {
        std::uint64_t word = 0;
        for (std::size_t j = 0; j < count; ++j) {
            word |= std::uint64_t{canonical_bits(vector[first + j])} << (j * 8 * sizeof(Scalar));
        }
        return mix(word + (first + 1) * 0x9E3779B97F4A7C15ULL);
    };
    // The words' hashes are summed, not chained, so the processor computes them in parallel.
    std::uint64_t sum = 0;
    std::size_t i = 0;
    for (; i + per_word <= dimension; i += per_word) sum += hash_word(i, per_word);
    return static_cast<std::uint32_t>((sum + hash_word(i, dimension - i)) >> 32);
}

/// The position of the first value that is NaN or larger in magnitude than `limit`, or `count`.
template <class Scalar>
std::size_t first_bad_value([[maybe_unused]] const Scalar* values, std::size_t count,
                            [[maybe_unused]] float limit) noexcept {
    if constexpr (is_byte<Scalar>) {
        return count;
    } else {
        const auto is_bad = [limit](Scalar value) {
            if constexpr (std::is_same_v<Scalar, Half>) return (value.bits() & 0x7C00U) == 0x7C00U;
            return magnitude_bits(value) > magnitude_bits(limit);
        };
        // The first pass has no early exit, so it vectorises.
        unsigned any = 0;
        for (std::size_t i = 0; i < count; ++i) any |= is_bad(values[i]) ? 1U : 0U;
        std::size_t position = any != 0 ? 0 : count;
        while (position < count && !is_bad(values[position])) ++position;
        return position;
    }
}

}  // namespace deg::detail

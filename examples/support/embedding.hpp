#pragma once

#include <cstddef>
#include <cstdint>
#include <random>
#include <vector>

namespace example {

inline constexpr std::size_t dimension = 16;

/// Stands in for a model: the same item always gets the same random vector.
inline std::vector<float> embedding(std::uint64_t item) {
    std::mt19937_64 random(item);
    std::normal_distribution<float> normal;
    std::vector<float> vector(dimension);
    for (float& value : vector) value = normal(random);
    return vector;
}

}  // namespace example

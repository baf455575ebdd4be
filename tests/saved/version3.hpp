// What the files in version3/ hold. Neither they nor these recipes may change.
#pragma once

#include <deg/deg.hpp>

namespace deg::test {

inline constexpr Label version3_labels = 20;

/// Labels that are 16 apart share a vertex.
inline std::vector<float> version3_vector(Label label) { return {static_cast<float>(label % 16), 1, 2}; }

inline std::vector<float> version3_long_vector(Label label) {
    std::vector<float> vector(20);
    for (std::size_t i = 0; i < vector.size(); ++i) vector[i] = static_cast<float>(detail::mix(label * 20 + i) % 64);
    return vector;
}

/// Every kind of value, and an item without any.
inline Attributes version3_attributes(Label label) {
    if (label == 5) return {};
    return {{"year", 2000 - static_cast<int>(label) * 500},
            {"price", static_cast<double>(label) / 4},
            {"new", label % 2 == 0},
            {"doc", "caf\xC3\xA9 " + std::to_string(label / 3)},
            {"tags", std::vector<std::string>(label % 3, "tag")}};
}

}  // namespace deg::test

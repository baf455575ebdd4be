#pragma once

#include <cstddef>
#include <string>

namespace deg {

/// The template arguments of a DynamicExplorationGraph as values, named as in FileInfo.
struct AnyType {
    /// "l2", "inner_product", "cosine" or "hamming", which needs the scalar "uint8".
    std::string metric = "l2";
    /// "float", "half", "uint8" or "int8".
    std::string scalar = "float";
    /// Even, and from 4 to 128.
    std::size_t degree = 32;
};

}  // namespace deg

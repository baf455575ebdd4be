#pragma once

#include <cstdint>
#include <string>

#include "deg/options.hpp"

namespace deg {

/// What a saved graph holds, as `inspect` tells it.
struct FileInfo {
    /// Of the file format.
    std::uint32_t version = 0;
    /// "l2", "inner_product", "cosine" or "hamming"; for a user's metric its `name`, or empty if it has none.
    std::string metric;
    bool custom_metric = false;
    /// "float", "half", "uint8" or "int8".
    std::string scalar;
    std::size_t degree = 0;
    std::size_t dimension = 0;
    /// The number of labels.
    std::size_t size = 0;
    /// The number of distinct vectors.
    std::size_t vertices = 0;
    Options options;
    /// The length of the saved graph.
    std::uint64_t bytes = 0;
};

}  // namespace deg

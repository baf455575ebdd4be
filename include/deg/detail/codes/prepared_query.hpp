// A vector made ready for measuring distances from.
#pragma once

#include <optional>

#include "deg/detail/storage/array.hpp"

namespace deg::detail {

/// A rank from coarse to exact. `codes` is that of Sq8 and Sq7; any other code declares a free rank as its own.
enum class Precision { sq4 = 1, codes = 3, exact = 7 };

/// One of a vector's few huge values.
struct Peak {
    std::size_t position;
    float value;
};

/// Each Space fills the parts that it uses. The arrays are padded with zeros.
struct PreparedQuery {
    const void* vector = nullptr;  // as the user gave it; null while a stored one is not yet unpacked
    Slot source = no_slot;         // where it is stored, if it is
    std::uint32_t hash = 0;        // of a vector that is not stored

    /// What Space::score uses. A walk raises it by a step when it finds it too coarse.
    Precision precision = Precision::exact;
    /// Estimates below this are mostly rounding.
    float exact_below = -unbounded;
    /// The distance to a far vertex, once a descent has met one.
    std::optional<float> far_distance;
    /// A zero vector under inner product or cosine, to which all vectors are equally near.
    bool is_equidistant = false;

    Array<float> values;
    float scale = 1;
    Array<std::int8_t> code;
    CodeQuery coded;
    float max_deviation = 0;  // the farthest that a value lies from the mean
    List<Peak> peaks;
    Array<float> decoded;  // scratch for compact storage

    std::size_t bytes() const noexcept { return values.bytes() + code.bytes() + peaks.bytes() + decoded.bytes(); }
};

}  // namespace deg::detail

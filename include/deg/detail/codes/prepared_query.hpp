// A query in the forms that the distance kernels take.
#pragma once

#include <optional>

#include "deg/detail/storage/array.hpp"

namespace deg::detail {

/// A rank from coarse to exact. `codes` is that of Sq8 and Sq7; any other code declares a free rank as its own.
enum class Precision { sq4 = 1, codes = 3, exact = 7 };

/// A huge coordinate of a query; see PeakedCode.
struct Peak {
    std::size_t position;
    float value;
};

/// Each Space fills the parts that it uses. The arrays are padded with zeros.
struct PreparedQuery {
    const void* vector = nullptr;  // as the user gave it; for a stored vector, null until it is unpacked
    Slot source = no_slot;         // the slot of a stored vector
    std::uint32_t hash = 0;        // hash_vector, set by Space::prepare only

    /// Selects the code that Space::score uses. A search raises it when that code proves too coarse.
    Precision precision = Precision::exact;
    /// Estimates below this are dominated by quantisation error, so inserts compute exact distances there.
    float exact_below = -unbounded;
    /// A typical distance to an unrelated vertex, known once the upper layers have been searched.
    std::optional<float> far_distance;
    /// Set for a zero vector under inner product or cosine, to which all vectors are equally near.
    bool is_equidistant = false;

    Array<float> values;
    float scale = 1;
    Array<std::int8_t> code;
    CodeQuery coded;
    float max_deviation = 0;  // max |value - mean|
    List<Peak> peaks;
    Array<float> decoded;  // scratch for compact storage

    std::size_t bytes() const noexcept { return values.bytes() + code.bytes() + peaks.bytes() + decoded.bytes(); }
};

}  // namespace deg::detail

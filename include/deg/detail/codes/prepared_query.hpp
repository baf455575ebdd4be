// A query in the forms that the distance kernels take.
#pragma once

#include <optional>

#include "deg/detail/storage/array.hpp"

namespace deg::detail {

/// A rank from coarse to exact. `codes` is that of the BaseCode; any other code declares a free rank as its own.
enum class Precision { sq4 = 1, codes = 3, exact = 7 };

/// A huge coordinate of a query; see PeakedCode.
struct Peak {
    std::size_t position;
    float value;
};

/// A query less the centre, and rotated; see RotatedCode.
struct RotatedQuery {
    Array<float> values;
    Array<std::int8_t> code;
    CodeQuery coded;
    CodeHeader header{};
    /// How much of the centre was taken off, and the query's own term of each distance.
    float centre_share = 1, own_term = 0;
    /// It is a stored code, and so rounded as coarsely as the rows.
    bool is_code = false;
};

/// Each Space fills the parts that it uses. The arrays are padded with zeros.
struct PreparedQuery {
    /// It belongs to a writer. Where the exact vectors are not in memory, updates use the codes alone.
    bool is_for_update = false;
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
    RotatedQuery rotated;
    Array<float> decoded;                // scratch for compact storage
    Array<char> read_vector, read_rows;  // scratch for vectors on disk

    static PreparedQuery for_updates() noexcept {
        PreparedQuery query;
        query.is_for_update = true;
        return query;
    }

    std::size_t bytes() const noexcept {
        return values.bytes() + code.bytes() + peaks.bytes() + rotated.values.bytes() + rotated.code.bytes() +
               decoded.bytes() + read_vector.bytes() + read_rows.bytes();
    }
};

}  // namespace deg::detail

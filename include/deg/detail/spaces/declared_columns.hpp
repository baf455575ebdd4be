// The columns of the space that make_space would pick, for a file's header: no space is made, and no metric is needed.
#pragma once

#include "deg/detail/spaces/byte_space.hpp"
#include "deg/detail/spaces/float_space.hpp"
#include "deg/detail/spaces/hamming_space.hpp"

namespace deg::detail {

DEG_COLD inline ColumnFormats declared_columns(const SpaceSpec& spec) noexcept {
    if (spec.metric == MetricKind::custom) return vector_columns(spec);
    if (spec.metric == MetricKind::hamming) return hamming_columns(spec);
    return spec.scalar_bytes == 1 ? byte_columns(spec) : float_columns(spec);
}

}  // namespace deg::detail

// Picks the space for a metric and a scalar type.
#pragma once

#include "deg/detail/kernels/select.hpp"
#include "deg/detail/spaces/byte_space.hpp"
#include "deg/detail/spaces/compact_space.hpp"
#include "deg/detail/spaces/custom_space.hpp"
#include "deg/detail/spaces/disk_space.hpp"
#include "deg/detail/spaces/exact_space.hpp"
#include "deg/detail/spaces/hamming_space.hpp"

namespace deg::detail {

template <class Scalar>
DEG_COLD std::unique_ptr<Space> make_float_space(const SpaceSpec& spec, const Kernels& kernels) {
    if (spec.storage() == Storage::compact) return std::unique_ptr<Space>(new CompactSpace<Scalar>(spec, kernels));
    if (spec.storage() == Storage::on_disk) return std::unique_ptr<Space>(new DiskSpace<Scalar>(spec, kernels));
    return std::unique_ptr<Space>(new ExactSpace<Scalar>(spec, kernels));
}

template <class Metric, class Scalar>
std::unique_ptr<Space> make_space([[maybe_unused]] Metric metric, std::size_t dimension, const Options& options,
                                  const Kernels& kernels = active_kernels()) {
    [[maybe_unused]] const SpaceSpec spec{metric_kind<Metric>, sizeof(Scalar), dimension, options};
    if constexpr (metric_kind<Metric> == MetricKind::custom) {
        return std::unique_ptr<Space>(new CustomSpace<Metric, Scalar>(std::move(metric), dimension, kernels));
    } else if constexpr (metric_kind<Metric> == MetricKind::hamming) {
        return std::unique_ptr<Space>(new HammingSpace(spec, kernels));
    } else if constexpr (is_byte<Scalar>) {
        return std::unique_ptr<Space>(new ByteSpace<Scalar>(spec, kernels));
    } else {
        return make_float_space<Scalar>(spec, kernels);
    }
}

DEG_API const Kernels& kernels_in_use() { return active_kernels(); }

}  // namespace deg::detail

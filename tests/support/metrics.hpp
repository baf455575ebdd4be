// Metrics of the kind that users write.
#pragma once

#include <atomic>
#include <cmath>
#include <stdexcept>

namespace deg::test {

struct Manhattan {
    template <class Scalar>
    float operator()(const Scalar* a, const Scalar* b, std::size_t dimension) const {
        float sum = 0;
        for (std::size_t i = 0; i < dimension; ++i)
            sum += std::fabs(static_cast<float>(a[i]) - static_cast<float>(b[i]));
        return sum;
    }
};

/// Manhattan, which throws on the call that brings `*fuse` down to 0.
struct Fused {
    std::atomic<long>* fuse;

    float operator()(const float* a, const float* b, std::size_t dimension) const {
        if (--*fuse == 0) throw std::runtime_error("the metric broke");
        return Manhattan()(a, b, dimension);
    }
};

}  // namespace deg::test

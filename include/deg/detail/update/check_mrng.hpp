// CheckMRNG: whether an edge belongs in a monotonic relative neighbourhood graph, judged by stored weights alone.
#pragma once

#include "deg/detail/storage/draft.hpp"

namespace deg::detail {

/// An edge a-b of this length fails if a common neighbour is strictly nearer to both.
DEG_NOINLINE inline bool check_mrng(const Draft& layer, Vertex a, Vertex b, float distance) noexcept {
    const Vertex *const of_a = layer.cells(a), *const of_b = layer.cells(b);
    const Weights from_a = layer.weights(a), from_b = layer.weights(b);
    const Kernels& kernels = layer.original().kernels();
    for (std::size_t block = 0; block < layer.width(); block += slot_block) {
        for (std::uint32_t shared = kernels.common(of_b + block, of_a, layer.width()); shared != 0;
             shared &= shared - 1) {
            const std::size_t cell = block + lowest_bit(shared);
            const Vertex common = of_b[cell];
            if (cell >= layer.degree() || common == a || common == b) continue;
            if (from_b[cell] < distance && from_a[kernels.find(of_a, layer.width(), common)] < distance) return false;
        }
    }
    return true;
}

}  // namespace deg::detail

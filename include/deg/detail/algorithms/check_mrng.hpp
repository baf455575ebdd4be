// CheckMRNG: whether an edge belongs in a monotonic relative neighbourhood graph, judged by stored weights alone.
#pragma once

#include "deg/detail/storage/layer.hpp"

namespace deg::detail {

/// An edge a-b of this length fails if a common neighbour is strictly nearer to both.
DEG_NOINLINE inline bool check_mrng(const Layer& layer, Vertex a, Vertex b, float distance) noexcept {
    for (std::size_t block = 0; block < layer.width(); block += slot_block) {
        for (std::uint32_t shared = layer.shared_cells(b, block, a); shared != 0; shared &= shared - 1) {
            const std::size_t cell = block + lowest_bit(shared);
            const Vertex common = layer.cells(b)[cell];
            if (cell >= layer.degree() || common == a || common == b) continue;
            if (layer.weight(b, cell) < distance && layer.weight(a, layer.cell_of(a, common)) < distance) return false;
        }
    }
    return true;
}

}  // namespace deg::detail

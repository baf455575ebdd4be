// Detours, and the paper's CheckMRNG. Both are judged by stored weights alone.
#pragma once

#include "deg/detail/storage/draft.hpp"

namespace deg::detail {

/// Whether `passes(n)` for some common neighbour n of a and b whose edge to b is shorter than `length`.
template <class Passes>
bool any_detour(const Draft& layer, Vertex a, Vertex b, float length, const Passes& passes) noexcept {
    const Vertex *const of_a = layer.cells(a), *const of_b = layer.cells(b);
    const Weights from_b = layer.weights(b);
    for (std::size_t block = 0; block < layer.width(); block += slot_block) {
        std::uint32_t shared = layer.original().kernels().common(of_b + block, of_a, layer.width());
        for (; shared != 0; shared &= shared - 1) {
            const std::size_t cell = block + lowest_bit(shared);
            // Padding and empty cells are no neighbours.
            if (cell >= layer.degree() || of_b[cell] == a || of_b[cell] == b) continue;
            if (from_b[cell] < length && passes(of_b[cell])) return true;
        }
    }
    return false;
}

/// CheckMRNG: an edge a-b of this length fails if a common neighbour is strictly nearer to both ends.
DEG_NOINLINE inline bool check_mrng(const Draft& layer, Vertex a, Vertex b, float length) noexcept {
    return !any_detour(layer, a, b, length, [&](Vertex n) { return layer.weights(a)[layer.cell_of(a, n)] < length; });
}

}  // namespace deg::detail

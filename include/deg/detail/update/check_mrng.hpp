// Detours, and the paper's CheckMRNG. Both are judged by stored weights alone.
#pragma once

#include "deg/detail/storage/draft.hpp"

namespace deg::detail {

/// Whether some common neighbour of a and b has an edge to b that is shorter than `length`, and a cell of a that
/// `passes`.
template <class Passes>
bool any_detour(const Draft& layer, Vertex a, Vertex b, float length, const Passes& passes) noexcept {
    const Vertex *const of_a = layer.cells(a), *const of_b = layer.cells(b);
    const Weights from_b = layer.weights(b);
    const Kernels& kernels = layer.original().kernels();
    for (std::size_t first = 0; first < layer.degree(); first += common_block) {
        std::uint32_t shared = kernels.common(of_b + first, layer.width() - first, of_a, layer.width());
        for (; shared != 0; shared &= shared - 1) {
            const std::size_t cell = first + lowest_bit(shared);
            // Padding and empty cells are no neighbours.
            if (cell >= layer.degree() || of_b[cell] == a || of_b[cell] == b || from_b[cell] >= length) continue;
            const std::size_t cell_of_a = kernels.find(of_a, layer.width(), of_b[cell]);
            if (cell_of_a < layer.width() && passes(cell_of_a)) return true;
        }
    }
    return false;
}

/// CheckMRNG: an edge a-b of this length fails if a common neighbour is strictly nearer to both ends.
DEG_NOINLINE inline bool check_mrng(const Draft& layer, Vertex a, Vertex b, float length) noexcept {
    return !any_detour(layer, a, b, length, [&](std::size_t cell) { return layer.weights(a)[cell] < length; });
}

}  // namespace deg::detail

// Vertices that are near-copies of each other. An edge to a second copy leads nowhere new, but is as short as the
// first, so cutting only the longest edges would leave a vertex with all copies of a few neighbours.
#pragma once

#include "deg/detail/graph/graph.hpp"
#include "deg/detail/search/search_params.hpp"

namespace deg::detail {

/// Whether two vertices that lie `apart` are as one when seen from `distance`: for squared distances, from four times
/// as far. `zero` is a vector's distance to itself.
inline bool are_near_copies(float apart, float distance, float zero) noexcept {
    return std::fabs(apart - zero) < (distance - zero) / 16;
}

/// Whether `host` has an edge to a near-copy of its neighbour `far_end` too. Neither is short.
inline bool is_redundant(const Draft& layer, Vertex host, Vertex far_end, float length, float zero) noexcept {
    std::uint32_t bits[Layer::max_degree];
    layer.weights(far_end).unpack(layer.width(), bits);
    const auto is_copy = [&](std::size_t cell) { return are_near_copies(bit_cast<float>(bits[cell]), length, zero); };
    for (std::size_t first = 0; first < layer.degree(); first += slot_block) {
        // Without a branch, so that it vectorises.
        unsigned any = 0;
        for (std::size_t i = 0; i < slot_block; ++i) any |= is_copy(first + i) ? 1U : 0U;
        if (any == 0) continue;
        std::uint32_t shared =
            layer.original().kernels().common(layer.cells(far_end) + first, layer.cells(host), layer.width());
        for (; shared != 0; shared &= shared - 1) {
            const std::size_t cell = first + lowest_bit(shared);
            if (cell < layer.degree() && is_copy(cell)) return true;
        }
    }
    return false;
}

/// Fits a patient walk to the edges where it starts. Hops from near-copies mostly meet the same vertices, so it needs
/// more of them there. Elsewhere the edges tell what a wide gap is, if the metric's distances count from 0.
inline SearchParams fitted_to_start(SearchParams params, const Graph& graph, Span<const Vertex> seeds) noexcept {
    if (params.patience == 0 || seeds.empty()) return params;
    const Layer& layer = graph.base();
    const float shortest = layer.shortest_edge(seeds[0]), reach = layer.mean_edge_length(seeds[0]);
    const auto copies = static_cast<float>(layer.edges_below(seeds[0], shortest + (reach - shortest) / 16));
    const auto patience = static_cast<float>(params.patience);
    if (copies > 4) {
        params.patience = static_cast<std::size_t>(patience * std::sqrt(copies / 4));
    } else if (graph.space->metric() == MetricKind::l2 || graph.space->metric() == MetricKind::cosine) {
        // At the usual effort, about a fifth of an edge.
        params.wide_gap = lesser(reach * patience / 230, unbounded / 8);
    }
    return params;
}

}  // namespace deg::detail

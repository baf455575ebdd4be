// The default choice of a new vertex's neighbours, made before any edge changes. It reads only vectors, so the threads
// of a batch share it out.
#pragma once

#include <algorithm>

#include "deg/detail/update/editor.hpp"

namespace deg::detail {

/// Cuts the candidates down to the degree - 1 that ExtendGraph links to. Nearest first, it selects each candidate that
/// is nearer to the new vertex than to any selected one, as HNSW's heuristic does, and fills up with the others.
/// CheckMRNG would miss every pair without an edge. The paper's steps and crEG's schemes use that, as they link.
DEG_NOINLINE inline void select_neighbors(const Graph& graph, std::size_t level, UpdateScratch& scratch,
                                          InsertCandidates& found) {
    const Layer& layer = graph.layers[level];
    const bool extends = layer.is_upper() || graph.options.insert_scheme == InsertScheme::extend;
    // A vertex with no more others than edges links to them all. In a batch, some candidates are not yet in the layer.
    if (!graph.is_guided() || !extends || greater(layer.size(), found.candidates.size()) <= layer.degree()) return;

    Editor editor(graph, level, scratch);
    editor.precision = found.precision;
    List<Candidate>& all = found.candidates;
    // The candidates that no selected one hides, farthest first, and where each stands in `all`.
    List<Vertex>& open = scratch.seeds;
    List<std::uint32_t>& ranks = scratch.open;
    open.resize(all.size());
    ranks.resize(all.size());
    for (std::uint32_t rank = 0; rank < all.size(); ++rank) {
        open[all.size() - 1 - rank] = all[rank].vertex;
        ranks[all.size() - 1 - rank] = rank;
    }

    const std::size_t wanted = layer.degree() - 1;
    List<Candidate>& selected = scratch.candidates;
    selected.clear();
    while (!open.empty()) {
        selected.push_back({open.pop_back(), all[ranks.back()].distance});
        all[ranks.pop_back()].vertex = no_slot;
        if (selected.size() == wanted || open.empty()) break;
        const float* const apart = editor.distances(selected.back().vertex, open);
        std::size_t kept = 0;
        for (std::size_t i = 0; i < open.size(); ++i) {
            open[kept] = open[i];
            ranks[kept] = ranks[i];
            kept += apart[i] < all[ranks[i]].distance ? 0U : 1U;
        }
        open.resize(kept);
        ranks.resize(kept);
    }
    for (const Candidate* next = all.begin(); selected.size() < wanted; ++next) {
        if (next->vertex != no_slot) selected.push_back(*next);
    }
    all.resize(wanted);
    std::copy(selected.begin(), selected.end(), all.begin());
    found.are_selected = true;
}

}  // namespace deg::detail

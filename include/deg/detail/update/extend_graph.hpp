// ExtendGraph and crEG's edge splitting: the ways in which a new vertex gets its edges.
#pragma once

#include "deg/detail/update/check_mrng.hpp"
#include "deg/detail/update/longest_first.hpp"
#include "deg/detail/update/restore_graph.hpp"

namespace deg::detail {

/// Calls `attach` on the candidates not yet linked to `vertex`, nearest first, until it returns true: once for those
/// that pass CheckMRNG, then once for the rest. With at least `degree` candidates that fills the vertex.
inline void offer_candidates(const Draft& layer, Vertex vertex, Span<const Candidate> candidates,
                             FunctionRef<bool(Candidate)> attach) {
    constexpr std::size_t ahead = 6;
    for (const bool first_pass : {true, false}) {
        for (std::size_t i = 0; i < candidates.size(); ++i) {
            if (i + ahead < candidates.size()) layer.original().prefetch_rows(candidates[i + ahead].vertex);
            const Candidate candidate = candidates[i];
            if (!first_pass && layer.adjacent(vertex, candidate.vertex)) continue;
            if (first_pass && !check_mrng(layer, vertex, candidate.vertex, candidate.distance)) continue;
            if (attach(candidate)) return;
        }
    }
    DEG_ASSERT(false);
}

/// The same for what select_neighbors left. Since all are linked, the far ends of their cuts can be fetched in time.
inline void offer_selected(const Draft& layer, Span<const Candidate> hosts, FunctionRef<bool(Candidate)> attach) {
    constexpr std::size_t ahead = 3;
    for (std::size_t i = 0; i < hosts.size() + 2 * ahead; ++i) {
        if (i < hosts.size()) layer.original().prefetch_rows(hosts[i].vertex);
        if (i >= ahead && i - ahead < hosts.size()) {
            const Vertex host = hosts[i - ahead].vertex;
            layer.original().prefetch_rows(layer.cells(host)[LongestFirst(layer, host).next()]);
        }
        if (i >= 2 * ahead) attach(hosts[i - 2 * ahead]);
    }
}

/// The farthest neighbour that `host` can give up without losing a direction, or no_slot.
DEG_NOINLINE inline Vertex redundant_neighbor(const Draft& layer, Vertex host, Vertex vertex, float zero) noexcept {
    LongestFirst cells(layer, host);
    // The shortest edges are those that lead to its own copies.
    for (std::size_t tried = 0; tried < layer.degree() * 3 / 4; ++tried) {
        const std::size_t cell = cells.next();
        const Vertex far_end = layer.cells(host)[cell];
        if (!layer.is_deficient(far_end) && is_redundant(layer, host, far_end, layer.weights(host)[cell], zero) &&
            !layer.adjacent(vertex, far_end))
            return far_end;
    }
    return no_slot;
}

/// The neighbour that `host` gives up for `vertex`: the farthest that is not short and, if possible, is not linked to
/// `vertex`, which could not refill it. One exists, since at most degree - 2 cuts came before.
inline Vertex neighbor_to_give_up(Editor& editor, Vertex host, Vertex vertex, const InsertCandidates& found) {
    const Draft& layer = editor.layer;
    const Vertex redundant = found.among_copies ? redundant_neighbor(layer, host, vertex, found.zero) : no_slot;
    if (redundant != no_slot) return redundant;
    LongestFirst cells(layer, host);
    std::size_t cell = cells.next();
    Vertex last_resort = no_slot;
    for (bool spared = editor.graph.options.keep_exits && cells.dwarfed_by(layer.weights(host)[cell], found.zero);
         cell < layer.degree(); cell = cells.next(), spared = false) {
        const Vertex far_end = layer.cells(host)[cell];
        if (layer.is_deficient(far_end)) continue;
        if (!spared && !layer.adjacent(vertex, far_end)) return far_end;
        if (last_resort == no_slot) last_resort = far_end;
    }
    ++editor.scratch.rare_steps.second_level_cuts;
    return last_resort;
}

/// ExtendGraph. The vertex stops one edge short, so that it and the far ends of the cuts are an even number.
DEG_NOINLINE inline void extend_graph(Editor& editor, Vertex vertex, const InsertCandidates& found,
                                      RestoreScheme scheme) {
    Draft& layer = editor.layer;
    List<Vertex>& deficient = editor.scratch.deficient;
    deficient.clear();
    deficient.push_back(vertex);
    std::size_t missing = layer.degree() - 1;
    const auto attach = [&](Candidate host) {
        if (layer.is_deficient(host.vertex)) {
            deficient.remove_unordered(deficient.index_of(host.vertex));
        } else {
            const Vertex far_end = neighbor_to_give_up(editor, host.vertex, vertex, found);
            const Slot slot = layer.original().slot(far_end);
            editor.graph.space->prefetch_each({&slot, 1});
            editor.layer.cut(host.vertex, far_end);
            deficient.push_back(far_end);
        }
        editor.layer.link(vertex, host.vertex, host.distance);
        return --missing == 0;
    };
    found.chosen ? offer_selected(layer, found.candidates, attach)
                 : offer_candidates(layer, vertex, found.candidates, attach);
    // The ablation's variant is for erasing only.
    restore_graph(editor, scheme == RestoreScheme::range_search ? RestoreScheme::breadth_first : scheme);
}

/// crEG's insert: each chosen edge b-x becomes the path b-vertex-x, so no repair is needed.
DEG_NOINLINE inline void split_edges(Editor& editor, Vertex vertex, Span<const Candidate> candidates,
                                     InsertScheme scheme) {
    const Draft& layer = editor.layer;
    std::size_t missing = layer.degree();
    offer_candidates(layer, vertex, candidates, [&](Candidate host) {
        if (layer.adjacent(vertex, host.vertex)) return false;
        const Span<const Vertex> ends = editor.cells(host.vertex);
        const float* const reach = scheme == InsertScheme::split_cheapest ? editor.distances(vertex, ends) : nullptr;
        Vertex far_end = no_slot;
        float least_cost = unbounded;
        for (std::size_t cell = 0; cell < ends.size(); ++cell) {
            const float cost = (reach != nullptr ? reach[cell] : 0) - layer.weights(host.vertex)[cell];
            if (cost >= least_cost || layer.adjacent(vertex, ends[cell])) continue;
            least_cost = cost;
            far_end = ends[cell];
        }
        editor.layer.cut(host.vertex, far_end);
        editor.layer.link(vertex, host.vertex, host.distance);
        editor.layer.link(vertex, far_end, editor.distance(vertex, far_end));
        return (missing -= 2) == 0;
    });
}

}  // namespace deg::detail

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
    constexpr std::size_t prefetch_ahead = 6;
    for (const bool first_pass : {true, false}) {
        for (std::size_t i = 0; i < candidates.size(); ++i) {
            if (i + prefetch_ahead < candidates.size())
                layer.original().prefetch_rows(candidates[i + prefetch_ahead].vertex);
            const Candidate candidate = candidates[i];
            if (!first_pass && layer.adjacent(vertex, candidate.vertex)) continue;
            if (first_pass && !check_mrng(layer, vertex, candidate.vertex, candidate.distance)) continue;
            if (attach(candidate)) return;
        }
    }
    DEG_ASSERT(false);
}

/// How many of a vertex's longest edges a cut looks at. Fewer lose recall on token embeddings, and more cost distances
/// on SIFT. A cut takes the fourth or fifth on average, so the rows at the far ends of all are fetched ahead.
inline constexpr std::size_t most_cut_tries = 8;

/// The same for what select_neighbors has left. All of those will be linked, so their rows are fetched ahead, and then
/// the rows at the far ends of their longest edges.
inline void offer_selected(const Layer& layer, Span<const Candidate> selected,
                           FunctionRef<void(Candidate, LongestFirst&)> attach) {
    for (const Candidate& neighbor : selected) layer.prefetch_rows(neighbor.vertex);
    constexpr std::size_t ahead = 3;
    std::optional<LongestFirst> edges[ahead + 1];
    for (std::size_t i = 0; i < selected.size() + ahead; ++i) {
        if (i < selected.size())
            edges[i % (ahead + 1)].emplace(layer, layer, selected[i].vertex).prefetch(most_cut_tries);
        if (i >= ahead) attach(selected[i - ahead], *edges[(i - ahead) % (ahead + 1)]);
    }
}

/// The far end of the edge that `neighbor` gives up for the new `vertex`. It is never deficient, and if possible it is
/// not linked to `vertex`, which could not refill it. One exists, since at most degree - 2 cuts came before.
///
/// The paper cuts the longest such edge. But the longest are the ones that lead to other clusters, so with `keep_exits`
/// it is the longest that has a detour: through a common neighbour, or through `vertex` if that `will_link` to both.
/// That list is empty if the neighbours were not selected beforehand.
inline Vertex far_end_to_cut(Editor& editor, Vertex neighbor, LongestFirst& cells, Vertex vertex,
                             Span<const Vertex> will_link) {
    const Draft& layer = editor.layer;
    // An update cuts at a vertex only once, so its row is still the original.
    const Layer& original = editor.original;
    Vertex longest = no_slot, last_resort = no_slot;
    for (std::size_t cell = 0, tries = 0; tries < most_cut_tries && (cell = cells.next()) < layer.degree();) {
        const Vertex far_end = original.cells(neighbor)[cell];
        if (layer.is_deficient(far_end)) continue;
        const bool is_selected =
            original.kernels().find(will_link.data(), will_link.size(), far_end) < will_link.size();
        if ((is_selected || will_link.empty()) && layer.adjacent(vertex, far_end)) {
            if (last_resort == no_slot) last_resort = far_end;
            continue;
        }
        if (!editor.graph.options.keep_exits || is_selected ||
            any_detour(layer, neighbor, far_end, original.weight(neighbor, cell), [](std::size_t) { return true; }))
            return far_end;
        if (tries++ == 0) longest = far_end;
    }
    if (longest != no_slot) return longest;
    ++editor.scratch.rare_steps.second_level_cuts;
    return last_resort;
}

/// ExtendGraph. The vertex stops one edge short, so that it and the far ends of the cuts are an even number.
DEG_NOINLINE inline void extend_graph(Editor& editor, Vertex vertex, const InsertCandidates& found,
                                      RestoreScheme scheme) {
    Draft& layer = editor.layer;
    // Padded as a row of cells is.
    Vertex selected[Layer::max_degree];
    const Span<const Vertex> will_link(selected, found.are_selected ? layer.width() : 0);
    for (std::size_t i = 0; i < will_link.size(); ++i)
        selected[i] = i < found.candidates.size() ? found.candidates[i].vertex : no_slot;

    List<Vertex>& deficient = editor.scratch.deficient;
    deficient.clear();
    deficient.push_back(vertex);
    const auto attach = [&](Candidate neighbor, LongestFirst& edges) {
        if (layer.is_deficient(neighbor.vertex)) {
            deficient.remove_unordered(deficient.index_of(neighbor.vertex));
        } else {
            const Vertex far_end = far_end_to_cut(editor, neighbor.vertex, edges, vertex, will_link);
            const Slot slot = editor.original.slot(far_end);
            editor.graph.space->prefetch_each({&slot, 1});
            layer.cut(neighbor.vertex, far_end);
            deficient.push_back(far_end);
        }
        layer.link(vertex, neighbor.vertex, neighbor.distance);
    };
    if (found.are_selected) {
        offer_selected(editor.original, found.candidates, attach);
    } else {
        std::size_t missing = layer.degree() - 1;
        offer_candidates(layer, vertex, found.candidates, [&](Candidate neighbor) {
            LongestFirst edges(editor.original, editor.original, neighbor.vertex);
            attach(neighbor, edges);
            return --missing == 0;
        });
    }
    // The ablation's variant is for erasing only.
    restore_graph(editor, scheme == RestoreScheme::range_search ? RestoreScheme::breadth_first : scheme);
}

/// crEG's insert: each chosen edge b-x becomes the path b-vertex-x, so no repair is needed.
DEG_NOINLINE inline void split_edges(Editor& editor, Vertex vertex, Span<const Candidate> candidates,
                                     InsertScheme scheme) {
    Draft& layer = editor.layer;
    std::size_t missing = layer.degree();
    offer_candidates(layer, vertex, candidates, [&](Candidate b) {
        if (layer.adjacent(vertex, b.vertex)) return false;
        const Span<const Vertex> ends = editor.cells(b.vertex);
        const float* const to_ends = scheme == InsertScheme::split_cheapest ? editor.distances(vertex, ends) : nullptr;
        Vertex x = no_slot;
        float least_cost = unbounded;
        for (std::size_t cell = 0; cell < ends.size(); ++cell) {
            const float cost = (to_ends != nullptr ? to_ends[cell] : 0) - layer.weights(b.vertex)[cell];
            if (cost >= least_cost || layer.adjacent(vertex, ends[cell])) continue;
            least_cost = cost;
            x = ends[cell];
        }
        layer.cut(b.vertex, x);
        layer.link(vertex, b.vertex, b.distance);
        layer.link(vertex, x, editor.distance(vertex, x));
        return (missing -= 2) == 0;
    });
}

}  // namespace deg::detail

// OptimizeEdge, and crEG's continuous refinement, which applies it to a vertex's worst edges.
#pragma once

#include "deg/detail/update/check_mrng.hpp"
#include "deg/detail/update/editor.hpp"
#include "deg/detail/update/longest_first.hpp"

namespace deg::detail {

/// One step of OptimizeEdge: cut s-t and link x-s, which gains weight(s, t) - distance(x, s).
struct Move {
    Vertex s = no_slot, t = no_slot;
    float distance = 0;  // from x to s
    double gain = 0;
};

/// The move with the most gain, with s among the results of a search for x. Its s is no_slot if no move gains.
inline Move best_move(const Editor& editor, Vertex x, Vertex y) {
    Move best;
    for (const auto& [s, length] : editor.scratch.candidates) {
        if (s == x || s == y || editor.layer.adjacent(x, s)) continue;
        const float distance = editor.original.as_weight(length);
        const Vertex* const ends = editor.layer.cells(s);
        const Weights weights = editor.layer.weights(s);
        for (std::size_t cell = 0; cell < editor.layer.degree(); ++cell) {
            const double gain = static_cast<double>(weights[cell]) - distance;
            const Vertex t = ends[cell];
            if (gain > best.gain && t != y) best = {s, t, distance, gain};
        }
    }
    return best;
}

/// Tries to replace the edge x-y by a chain of swaps of less total weight. On failure nothing has changed.
///
/// After each round there are at most two components: one with both deficient vertices and one with the edge just
/// added. The next round's edge, found from that edge's ends, joins them; at the end a path must be shown.
DEG_NOINLINE inline bool optimize_edge(Editor& editor, Vertex x, Vertex y) {
    const std::size_t before = editor.layer.mark();
    double gain = editor.layer.cut(x, y);
    Vertex seeds[2] = {y, y};
    for (std::size_t round = 0; round < editor.graph.options.i_opt; ++round) {
        editor.search_near(x, seeds);
        const Move move = best_move(editor, x, y);
        if (move.s == no_slot) break;
        editor.layer.cut(move.s, move.t);
        editor.layer.link(x, move.s, move.distance);
        gain += move.gain;
        seeds[0] = x;
        seeds[1] = move.s;

        if (!editor.layer.adjacent(y, move.t)) {
            const float closing = editor.original.as_weight(editor.distance(y, move.t));
            if (gain > closing && (editor.finds_path(seeds, y) || editor.finds_path(seeds, move.t))) {
                editor.layer.link(y, move.t, closing);
                return true;
            }
        }
        x = std::exchange(y, move.t);
    }
    editor.layer.undo_to(before);
    return false;
}

/// Runs OptimizeEdge on the vertex's edges that fail CheckMRNG, then on its longest. Returns how many improved.
inline std::size_t refine_vertex(Editor& editor, Vertex vertex) {
    const Draft& layer = editor.layer;
    List<Edge>& edges = editor.scratch.new_edges;
    edges.clear();
    for (std::size_t cell = 0; cell < layer.degree(); ++cell) {
        edges.push_back({vertex, layer.cells(vertex)[cell], layer.weights(vertex)[cell]});
    }
    std::size_t improved = 0;
    for (const Edge& edge : edges) {
        const bool redundant = layer.adjacent(vertex, edge.b) && !check_mrng(layer, vertex, edge.b, edge.weight);
        if (redundant && optimize_edge(editor, vertex, edge.b)) ++improved;
    }
    const Vertex farthest = layer.cells(vertex)[LongestFirst(editor.original, layer, vertex).next()];
    return optimize_edge(editor, vertex, farthest) ? improved + 1 : improved;
}

}  // namespace deg::detail

// ReduceGraph: takes a vertex out of a layer and repairs the hole.
#pragma once

#include "deg/detail/update/optimize_edge.hpp"
#include "deg/detail/update/restore_graph.hpp"

namespace deg::detail {

/// Tries OptimizeEdge on up to `count` of the edges that Restore added, longest first.
DEG_NOINLINE inline void optimize_new_edges(Editor& editor, std::size_t count) {
    List<Edge>& edges = editor.scratch.new_edges;
    for (; count > 0 && !edges.empty(); --count) {
        std::size_t longest = 0;
        for (std::size_t i = 1; i < edges.size(); ++i) longest = edges[i].weight > edges[longest].weight ? i : longest;
        const Edge edge = edges[longest];
        edges.remove_unordered(longest);
        if (editor.layer.adjacent(edge.a, edge.b)) optimize_edge(editor, edge.a, edge.b);
    }
}

DEG_NOINLINE inline void reduce_graph(Editor& editor, Vertex vertex, RestoreScheme scheme,
                                      std::size_t optimized_edges) {
    Draft& layer = editor.layer;
    const bool stays_complete = layer.is_complete();
    List<Vertex>& deficient = editor.scratch.deficient;
    deficient.clear();
    for (const Vertex neighbor : editor.cells(vertex)) {
        if (neighbor == vertex) continue;
        deficient.push_back(neighbor);
        layer.original().prefetch_rows(neighbor);
    }
    editor.graph.space->prefetch_each(layer.original().slots(deficient, editor.scratch.slots));
    layer.remove(vertex);
    if (stays_complete) return;
    restore_graph(editor, scheme);
    optimize_new_edges(editor, optimized_edges);
}

}  // namespace deg::detail

// Adding and removing a vertex in all the layers that it belongs to.
//
// A new vertex joins the layer above if none of its neighbours has. Unlike a random choice this leaves no cluster
// without a member, whatever the order of the input, and it needs no random numbers.
#pragma once

#include "deg/detail/update/extend_graph.hpp"
#include "deg/detail/update/reduce_graph.hpp"
#include "deg/detail/update/select_neighbors.hpp"

namespace deg::detail {

/// The upper layers are built the default way, whatever the base's options.
inline Options options_of(const Editor& editor) noexcept {
    return editor.original.is_upper() ? Options() : editor.graph.options;
}

/// Drafts the edges of a vertex whose row is clear.
DEG_NOINLINE inline void link_new_vertex(Editor& editor, Vertex vertex, const InsertCandidates& found) {
    const Options options = options_of(editor);
    editor.precision = found.precision;
    editor.layer.add(vertex);
    if (editor.layer.is_complete()) {
        for (const Candidate& other : found.candidates) editor.layer.link(vertex, other.vertex, other.distance);
    } else if (options.insert_scheme == InsertScheme::extend) {
        extend_graph(editor, vertex, found, options.restore_scheme);
    } else {
        split_edges(editor, vertex, found.candidates, options.insert_scheme);
    }
}

inline void unlink_vertex(Editor& editor, Vertex vertex) {
    const Options options = options_of(editor);
    reduce_graph(editor, vertex, options.restore_scheme, options.optimized_edges);
}

/// Makes the changes in the scratch's draft.
inline void apply_draft(Graph& graph, std::size_t level, UpdateScratch& scratch) {
    scratch.draft.finish(scratch.plan);
    graph.apply(level, scratch.plan, scratch.journal);
}

inline bool belongs_above(const Graph& graph, std::size_t level, Vertex vertex) noexcept {
    const Layer& layer = graph.layers[level];
    if (!graph.is_guided() || level + 1 == Graph::max_layers || layer.is_complete()) return false;
    if (layer.above(vertex) != no_slot) return false;
    for (const Vertex neighbor : Span<const Vertex>(layer.cells(vertex), layer.degree())) {
        if (layer.above(neighbor) != no_slot) return false;
    }
    return true;
}

/// Gives a vertex of layer `level` a number and a clear row in the layer above.
inline Vertex add_to_upper_layer(Graph& graph, Journal& journal, std::size_t level, Vertex vertex) {
    Layer& upper_layer = graph.layers[level + 1];
    const Vertex upper = journal.take(upper_layer.pool());
    upper_layer.clear_row(upper, graph.layers[level].slot(vertex), vertex);
    graph.layers[level].set_above(journal, vertex, upper);
    return upper;
}

/// Makes a vertex of one whose vector is stored and whose row is clear. The scratch's query is prepared at it.
DEG_NOINLINE inline void place_vertex(Graph& graph, UpdateScratch& scratch, std::size_t level, Vertex vertex) {
    find_candidates(graph, level, graph.layers[level].slot(vertex), scratch.query, scratch.walk, scratch.seeds,
                    scratch.found);
    if (level == 0) select_neighbors(graph, scratch.found);
    Editor editor(graph, level, scratch);
    link_new_vertex(editor, vertex, scratch.found);
    apply_draft(graph, level, scratch);
}

/// Takes a vertex of layer `level` up into as many upper layers as it belongs in.
DEG_NOINLINE inline void promote(Graph& graph, UpdateScratch& scratch, std::size_t level, Vertex vertex) {
    for (; belongs_above(graph, level, vertex); ++level) {
        graph.space->prepare_stored(scratch.query, graph.layers[level].slot(vertex));
        vertex = add_to_upper_layer(graph, scratch.journal, level, vertex);
        place_vertex(graph, scratch, level + 1, vertex);
    }
}

/// Makes a vertex of the stored vector that the scratch's query is prepared at.
inline void add_vertex(Graph& graph, UpdateScratch& scratch, Slot slot) {
    graph.base().clear_row(slot);
    place_vertex(graph, scratch, 0, slot);
    promote(graph, scratch, 0, slot);
}

/// Who should join the upper layer in place of a removed `member`: one of its neighbours if a quarter of them now have
/// none, or else no_slot. A few are without one anywhere; to count those would swell the upper layer with every erase,
/// and lengthen every descent.
DEG_NOINLINE inline Vertex successor(const Graph& graph, std::size_t level, Vertex member,
                                     FunctionRef<bool(Vertex)> is_gone = {}) {
    const Span<const Vertex> neighbors(graph.layers[level].cells(member), graph.layers[level].degree());
    for (const Vertex neighbor : neighbors) graph.layers[level].prefetch_cells(neighbor);
    std::size_t unrepresented = 0;
    for (const Vertex neighbor : neighbors) {
        if ((is_gone && is_gone(neighbor)) || !belongs_above(graph, level, neighbor)) continue;
        if (4 * ++unrepresented >= neighbors.size()) return neighbor;
    }
    return no_slot;
}

/// Removes a vertex, from the top down.
DEG_NOINLINE inline void remove_vertex(Graph& graph, UpdateScratch& scratch, std::size_t level, Vertex vertex) {
    Layer& layer = graph.layers[level];
    const Vertex upper = layer.above(vertex);
    if (upper != no_slot) {
        remove_vertex(graph, scratch, level + 1, upper);
        layer.set_above(scratch.journal, vertex, no_slot);
    }
    Editor editor(graph, level, scratch);
    unlink_vertex(editor, vertex);
    apply_draft(graph, level, scratch);
    const Vertex heir = upper == no_slot ? no_slot : successor(graph, level, vertex);
    if (heir != no_slot) promote(graph, scratch, level, heir);
}

}  // namespace deg::detail

// Adding and removing a vertex in all the layers that it belongs to.
//
// A new vertex joins the layer above if none of its neighbours is there. Unlike HNSW's random choice, this represents
// every cluster there, whatever the order of the input, and it needs no random numbers.
#pragma once

#include "deg/detail/update/extend_graph.hpp"
#include "deg/detail/update/reduce_graph.hpp"
#include "deg/detail/update/select_neighbors.hpp"

namespace deg::detail {

/// The upper layers are built the default way, whatever the base's options.
inline Options options_of(const Editor& editor) noexcept {
    return editor.original.is_upper() ? Options() : editor.graph.options;
}

/// Links a new vertex, whose row is clear, in the editor's draft.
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

/// Applies the scratch's draft to the graph.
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

/// Inserts a vertex into one layer. Its vector is stored and prepared as scratch.query, and its row is clear.
DEG_NOINLINE inline void place_vertex(Graph& graph, UpdateScratch& scratch, std::size_t level, Vertex vertex) {
    find_candidates(graph, level, scratch.query, scratch.walk, scratch.seeds, scratch.found);
    select_neighbors(graph, level, scratch, scratch.found);
    Editor editor(graph, level, scratch);
    link_new_vertex(editor, vertex, scratch.found);
    apply_draft(graph, level, scratch);
}

/// Inserts a vertex of layer `level` into as many upper layers as it belongs in.
DEG_NOINLINE inline void promote(Graph& graph, UpdateScratch& scratch, std::size_t level, Vertex vertex) {
    for (; belongs_above(graph, level, vertex); ++level) {
        graph.space->prepare_stored(scratch.query, graph.layers[level].slot(vertex));
        vertex = add_to_upper_layer(graph, scratch.journal, level, vertex);
        place_vertex(graph, scratch, level + 1, vertex);
    }
}

/// Inserts the vector at `slot`, which is prepared as scratch.query, into the base and perhaps upper layers.
inline void add_vertex(Graph& graph, UpdateScratch& scratch, Slot slot) {
    graph.base().clear_row(slot);
    place_vertex(graph, scratch, 0, slot);
    promote(graph, scratch, 0, slot);
}

/// The neighbour that should replace the removed `member` in the layer above, or no_slot. One is needed only if 1 in
/// `one_in` of the neighbours is unrepresented there: neither in that layer nor adjacent to a vertex that is.
DEG_NOINLINE inline Vertex successor(const Graph& graph, std::size_t level, Vertex member,
                                     FunctionRef<bool(Vertex)> is_gone = {}) {
    const Span<const Vertex> neighbors(graph.layers[level].cells(member), graph.layers[level].degree());
    for (const Vertex neighbor : neighbors) graph.layers[level].prefetch_cells(neighbor);
    // More would swell the upper layer with every erase, and lengthen every descent (tests/update/update.cpp).
    constexpr std::size_t one_in = 4;
    std::size_t unrepresented = 0;
    for (const Vertex neighbor : neighbors) {
        if ((is_gone && is_gone(neighbor)) || !belongs_above(graph, level, neighbor)) continue;
        if (one_in * ++unrepresented >= neighbors.size()) return neighbor;
    }
    return no_slot;
}

/// Removes a vertex from this layer and all above it, from the top down.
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
    const Vertex replacement = upper == no_slot ? no_slot : successor(graph, level, vertex);
    if (replacement != no_slot) promote(graph, scratch, level, replacement);
}

}  // namespace deg::detail

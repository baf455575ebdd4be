// Adding and removing a vertex in all the layers that it belongs to.
//
// A new vertex joins the sample above if none of its neighbours has. Unlike a random choice this leaves no cluster
// without a member, whatever the order of the input, and it needs no random numbers.
#pragma once

#include "deg/detail/algorithms/choose_hosts.hpp"
#include "deg/detail/algorithms/extend.hpp"
#include "deg/detail/algorithms/reduce.hpp"

namespace deg::detail {

/// The samples are built the default way, whatever the base's options.
inline Options options_of(const Editor& editor) noexcept {
    return editor.original.is_sample() ? Options() : editor.graph.options;
}

/// Drafts the edges of a vertex whose row is clear.
DEG_NOINLINE inline void link_new_vertex(Editor& editor, Vertex vertex, const Site& site) {
    const Options options = options_of(editor);
    editor.precision = site.precision;
    editor.layer.add(vertex);
    if (editor.layer.is_complete()) {
        for (const Candidate& other : site.candidates) editor.layer.link(vertex, other.vertex, other.distance);
    } else if (options.insert_scheme == InsertScheme::extend) {
        extend_graph(editor, vertex, site, options.restore_scheme);
    } else {
        split_edges(editor, vertex, site.candidates, options.insert_scheme);
    }
}

inline void unlink_vertex(Editor& editor, Vertex vertex) {
    const Options options = options_of(editor);
    reduce_graph(editor, vertex, options.restore_scheme, options.optimized_edges);
}

/// Makes the changes in the workbench's draft.
inline void apply_draft(Graph& graph, std::size_t level, Workbench& bench) {
    bench.draft.finish(bench.plan);
    graph.apply(level, bench.plan, bench.journal);
}

inline bool belongs_in_sample(const Graph& graph, std::size_t level, Vertex vertex) noexcept {
    const Layer& layer = graph.layers[level];
    if (!graph.guided() || level + 1 == Graph::max_layers || layer.is_complete()) return false;
    if (layer.above(vertex) != no_slot) return false;
    for (const Vertex neighbor : Span<const Vertex>(layer.cells(vertex), layer.degree())) {
        if (layer.above(neighbor) != no_slot) return false;
    }
    return true;
}

/// Gives a vertex of layer `level` a number and a clear row in the sample above.
inline Vertex enlist(Graph& graph, Journal& journal, std::size_t level, Vertex vertex) {
    Layer& sample = graph.layers[level + 1];
    const Vertex upper = journal.take(sample.pool());
    sample.clear_row(upper, graph.layers[level].slot(vertex), vertex);
    graph.layers[level].set_above(journal, vertex, upper);
    return upper;
}

/// Makes a vertex of one whose vector is stored and whose row is clear. The workbench's probe is aimed at it.
DEG_NOINLINE inline void place_vertex(Graph& graph, Workbench& bench, std::size_t level, Vertex vertex) {
    find_site(graph, level, graph.layers[level].slot(vertex), bench.probe, bench.walk, bench.seeds, bench.site);
    if (level == 0) choose_hosts(graph, bench.site);
    Editor editor(graph, level, bench);
    link_new_vertex(editor, vertex, bench.site);
    apply_draft(graph, level, bench);
}

/// Takes a vertex of layer `level` up into as many samples as it belongs in.
DEG_NOINLINE inline void promote(Graph& graph, Workbench& bench, std::size_t level, Vertex vertex) {
    for (; belongs_in_sample(graph, level, vertex); ++level) {
        graph.space->aim_at(bench.probe, graph.layers[level].slot(vertex));
        vertex = enlist(graph, bench.journal, level, vertex);
        place_vertex(graph, bench, level + 1, vertex);
    }
}

/// Makes a vertex of the stored vector that the workbench's probe is aimed at.
inline void add_vertex(Graph& graph, Workbench& bench, Slot slot) {
    graph.base().clear_row(slot);
    place_vertex(graph, bench, 0, slot);
    promote(graph, bench, 0, slot);
}

/// Who should join the sample in place of a removed `member`: one of its neighbours if a quarter of them now have
/// none, or else no_slot. A few are without one anywhere; to count those would swell the sample with every erase, and
/// lengthen every descent.
DEG_NOINLINE inline Vertex successor(const Graph& graph, std::size_t level, Vertex member,
                                     FunctionRef<bool(Vertex)> is_gone = {}) {
    const Span<const Vertex> neighbors(graph.layers[level].cells(member), graph.layers[level].degree());
    for (const Vertex neighbor : neighbors) graph.layers[level].prefetch_cells(neighbor);
    std::size_t unrepresented = 0;
    for (const Vertex neighbor : neighbors) {
        if ((is_gone && is_gone(neighbor)) || !belongs_in_sample(graph, level, neighbor)) continue;
        if (4 * ++unrepresented >= neighbors.size()) return neighbor;
    }
    return no_slot;
}

/// Removes a vertex, from the top down.
DEG_NOINLINE inline void remove_vertex(Graph& graph, Workbench& bench, std::size_t level, Vertex vertex) {
    Layer& layer = graph.layers[level];
    const Vertex upper = layer.above(vertex);
    if (upper != no_slot) {
        remove_vertex(graph, bench, level + 1, upper);
        layer.set_above(bench.journal, vertex, no_slot);
    }
    Editor editor(graph, level, bench);
    unlink_vertex(editor, vertex);
    apply_draft(graph, level, bench);
    const Vertex heir = upper == no_slot ? no_slot : successor(graph, level, vertex);
    if (heir != no_slot) promote(graph, bench, level, heir);
}

}  // namespace deg::detail

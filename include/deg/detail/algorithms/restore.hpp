// RestoreGraph: gives each short vertex its missing edge, and proves that the graph is connected.
//
// The graph was connected before the cuts, so every component holds a short vertex. It is therefore connected
// exactly when the short vertices are connected to each other.
#pragma once

#include "deg/detail/algorithms/short_set.hpp"

namespace deg::detail {

/// The ablation's way to find groups: search for each short vertex from the nearest one in another group.
DEG_COLD inline void merge_by_searching(Editor& editor, const ShortSet& shorts, std::size_t enough) {
    Groups& groups = editor.bench.groups;
    const auto group = [&](std::size_t member) { return groups.group_of(shorts.vertex(member)); };
    for (std::size_t a = 0; a < shorts.size(); ++a) {
        for (std::size_t b = 0; b < a; ++b) {
            if (editor.layer.adjacent(shorts.vertex(a), shorts.vertex(b))) groups.merge(group(a), group(b));
        }
    }
    for (std::size_t a = 0; a < shorts.size() && groups.count() > enough; ++a) {
        std::size_t nearest = a;
        for (std::size_t b = 0; b < shorts.size(); ++b) {
            if (group(b) != group(a) && shorts.distance(a, b) < shorts.distance(a, nearest)) nearest = b;
        }
        const Vertex seed = shorts.vertex(nearest);
        if (editor.finds_path({&seed, 1}, shorts.vertex(a))) groups.merge(group(a), group(nearest));
    }
}

/// The paper's order: find groups, join them, match the rest. 2m short vertices lie in at most m components, so the
/// search gets down to m + 1 groups before it runs dry.
DEG_NOINLINE inline void restore_groups_first(Editor& editor, RestoreScheme scheme) {
    ShortSet shorts(editor);
    Groups& groups = editor.bench.groups;
    groups.reset(editor.layer.capacity());
    for (const Vertex vertex : editor.bench.shorts) groups.found(vertex);

    // Join must know every edge among the short vertices, or it would double one.
    const std::size_t enough = shorts.size() / 2 + 1;
    const std::size_t must_expand = scheme == RestoreScheme::range_search ? 0 : shorts.size();
    if (scheme == RestoreScheme::range_search) merge_by_searching(editor, shorts, enough);
    for (std::size_t next = 0; next < must_expand || groups.count() > enough; ++next) {
        groups.expand(editor.layer, groups.marked_vertex(next));
    }
    shorts.join(groups);
    shorts.match();
    shorts.trade();
}

/// Swap: crosses a new edge inside `component` with one outside it. Neither is a bridge, so both sides stay whole.
DEG_COLD inline void swap_into_rest(Editor& editor, Groups::Group component) {
    Groups& groups = editor.bench.groups;
    Edge *inside = nullptr, *outside = nullptr;
    Edge first{}, second{};
    double least_cost = 0;
    for (Edge& in : editor.bench.new_edges) {
        for (Edge& out : editor.bench.new_edges) {
            if (groups.group_of(in.a) != component || groups.group_of(out.a) == component) continue;
            for (const auto& [r, s] : {std::pair{out.a, out.b}, std::pair{out.b, out.a}}) {
                const Edge from_p{in.a, r, editor.distance(in.a, r)}, from_q{in.b, s, editor.distance(in.b, s)};
                const double cost = static_cast<double>(from_p.weight) + from_q.weight - in.weight - out.weight;
                if (inside != nullptr && cost >= least_cost) continue;
                least_cost = cost;
                inside = &in;
                outside = &out;
                first = from_p;
                second = from_q;
            }
        }
    }
    editor.cut(inside->a, inside->b);
    editor.cut(outside->a, outside->b);
    editor.link(first.a, first.b, first.weight);
    editor.link(second.a, second.b, second.weight);
    *inside = first;
    *outside = second;
    groups.merge(component, groups.group_of(first.b));
    ++editor.bench.rare_steps.swaps;
}

/// Grows the smallest group around the new edges until all have met. False, which proves nothing, if that takes too
/// long: a cut between two large clusters would otherwise walk a whole cluster.
DEG_NOINLINE inline bool connect_new_edges(Editor& editor) {
    Groups& groups = editor.bench.groups;
    groups.reset(editor.layer.capacity());
    for (const Edge& edge : editor.bench.new_edges) groups.found(edge.a, edge.b);
    for (std::size_t budget = editor.bench.proof_budget * editor.layer.degree(); groups.count() > 1;) {
        const Groups::Group smallest = groups.smallest();
        const Vertex vertex = groups.dequeue(smallest);
        if (vertex == no_slot) {
            swap_into_rest(editor, smallest);
        } else {
            if (budget-- == 0) return false;
            groups.expand(editor.layer, vertex);
        }
    }
    return true;
}

/// Repairs bench.shorts, and leaves the edges that it added in bench.new_edges.
DEG_NOINLINE inline void restore_graph(Editor& editor, RestoreScheme scheme) {
    if (scheme == RestoreScheme::matching_first) {
        const std::size_t before = editor.bench.journal.mark();
        ShortSet shorts(editor);
        shorts.match();
        shorts.rematch();
        shorts.trade();
        if (connect_new_edges(editor)) return;
        editor.bench.journal.undo_to(before);
        ++editor.bench.rare_steps.spent_budgets;
    }
    restore_groups_first(editor, scheme);
}

}  // namespace deg::detail

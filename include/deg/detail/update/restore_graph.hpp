// RestoreGraph: gives each short vertex its missing edge, and proves that the graph is connected.
//
// The graph was connected before the cuts, so every component holds a short vertex. It is therefore connected
// exactly when the short vertices are connected to each other.
#pragma once

#include "deg/detail/update/batch/claims.hpp"
#include "deg/detail/update/deficient_set.hpp"

namespace deg::detail {

/// The ablation's way to find groups: search for each short vertex from the nearest one in another group.
DEG_COLD inline void merge_by_searching(Editor& editor, const DeficientSet& deficient, std::size_t enough) {
    Groups& groups = editor.scratch.groups;
    const auto group = [&](std::size_t member) { return groups.group_of(deficient.vertex(member)); };
    for (std::size_t a = 0; a < deficient.size(); ++a) {
        for (std::size_t b = 0; b < a; ++b) {
            if (editor.layer.adjacent(deficient.vertex(a), deficient.vertex(b))) groups.merge(group(a), group(b));
        }
    }
    for (std::size_t a = 0; a < deficient.size() && groups.count() > enough; ++a) {
        std::size_t nearest = a;
        for (std::size_t b = 0; b < deficient.size(); ++b) {
            if (group(b) != group(a) && deficient.distance(a, b) < deficient.distance(a, nearest)) nearest = b;
        }
        const Vertex seed = deficient.vertex(nearest);
        if (editor.finds_path({&seed, 1}, deficient.vertex(a))) groups.merge(group(a), group(nearest));
    }
}

/// The paper's order: find groups, join them, match the rest. 2m short vertices lie in at most m components, so the
/// search gets down to m + 1 groups before it runs dry.
DEG_NOINLINE inline void restore_groups_first(Editor& editor, RestoreScheme scheme) {
    DeficientSet deficient(editor);
    Groups& groups = editor.scratch.groups;
    groups.reset(editor.original.capacity());
    for (const Vertex vertex : editor.scratch.deficient) groups.found(vertex);

    // Join must know every edge among the short vertices, or it would double one.
    const std::size_t enough = deficient.size() / 2 + 1;
    const std::size_t must_expand = scheme == RestoreScheme::range_search ? 0 : deficient.size();
    if (scheme == RestoreScheme::range_search) merge_by_searching(editor, deficient, enough);
    for (std::size_t next = 0; next < must_expand || groups.count() > enough; ++next) {
        groups.expand(editor.layer, groups.marked_vertex(next));
    }
    deficient.join(groups);
    deficient.match();
    deficient.trade();
}

/// Swap: crosses a new edge inside `component` with one outside it. Neither is a bridge, so both sides stay whole.
DEG_COLD inline void swap_into_rest(Editor& editor, Groups::Group component) {
    Groups& groups = editor.scratch.groups;
    Edge *inside = nullptr, *outside = nullptr;
    Edge first{}, second{};
    double least_cost = 0;
    for (Edge& in : editor.scratch.new_edges) {
        for (Edge& out : editor.scratch.new_edges) {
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
    editor.layer.cut(inside->a, inside->b);
    editor.layer.cut(outside->a, outside->b);
    editor.layer.link(first.a, first.b, first.weight);
    editor.layer.link(second.a, second.b, second.weight);
    *inside = first;
    *outside = second;
    groups.merge(component, groups.group_of(first.b));
    ++editor.scratch.rare_steps.swaps;
}

enum class Proof { connected, component, too_long };

/// Grows the smallest group until all have met, or it is a whole component. `too_long` proves nothing: a cut between
/// two large clusters would otherwise walk a whole cluster.
DEG_NOINLINE inline Proof grow_groups(Editor& editor, std::size_t& budget) {
    Groups& groups = editor.scratch.groups;
    for (; groups.count() > 1; --budget) {
        if (budget == 0) return Proof::too_long;
        const Vertex vertex = groups.dequeue(groups.smallest());
        if (vertex == no_slot) return Proof::component;
        groups.expand(editor.layer, vertex);
    }
    return Proof::connected;
}

inline std::size_t proof_budget(const Editor& editor) noexcept {
    return editor.scratch.proof_budget * editor.layer.degree();
}

/// Shows the new edges connected to each other, with swaps where they are not. False if that takes too long.
DEG_NOINLINE inline bool connect_new_edges(Editor& editor) {
    Groups& groups = editor.scratch.groups;
    groups.reset(editor.original.capacity());
    for (const Edge& edge : editor.scratch.new_edges) groups.found(edge.a, edge.b);
    std::size_t budget = proof_budget(editor);
    Proof proof = grow_groups(editor, budget);
    if (proof == Proof::connected) editor.proven_at = editor.layer.mark();
    for (; proof == Proof::component; proof = grow_groups(editor, budget)) swap_into_rest(editor, groups.smallest());
    return proof == Proof::connected;
}

/// Lists edges that, with the plan's own, connect the ends of all that it cuts. False if none are found in time.
DEG_NOINLINE inline bool find_witnesses(Editor& editor, const Plan& plan, List<EdgeKey>& witnesses) {
    Groups& groups = editor.scratch.groups;
    // Joins, swaps and OptimizeEdge argue from the whole graph, so their plans need a proof of their own.
    if (editor.proven_at != editor.layer.mark()) {
        groups.reset(editor.original.capacity());
        for (const Plan::Change& change : plan.changes) {
            if (groups.is_full()) return false;
            groups.found(change.vertex, change.new_end);
        }
        std::size_t budget = proof_budget(editor);
        if (grow_groups(editor, budget) != Proof::connected) return false;
    }
    groups.for_each_path_edge(editor.original.kernels(),
                              [&](Vertex a, Vertex b) { witnesses.push_back(key_of(a, b)); });
    return true;
}

/// Repairs scratch.deficient, and leaves the edges that it added in scratch.new_edges.
DEG_NOINLINE inline void restore_graph(Editor& editor, RestoreScheme scheme) {
    if (scheme == RestoreScheme::matching_first) {
        const std::size_t before = editor.layer.mark();
        DeficientSet deficient(editor);
        deficient.match();
        deficient.rematch();
        deficient.trade();
        if (connect_new_edges(editor)) return;
        editor.layer.undo_to(before);
        ++editor.scratch.rare_steps.spent_budgets;
    }
    restore_groups_first(editor, scheme);
}

}  // namespace deg::detail

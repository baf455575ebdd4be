// RestoreGraph: gives each deficient vertex its missing edge, and proves that the graph is connected.
//
// The graph was connected before the cuts, so every component holds a deficient vertex. It is therefore connected
// exactly when the deficient vertices are connected to each other.
#pragma once

#include "deg/detail/update/batch/claims.hpp"
#include "deg/detail/update/deficient_set.hpp"

namespace deg::detail {

/// The paper's RangeSearch ablation: search for each deficient vertex from the nearest one in another group.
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

/// The paper's order: find groups, join them, match the rest. 2m deficient vertices lie in at most m components, so the
/// BFS gets down to m + 1 groups before its queue is empty.
DEG_NOINLINE inline void restore_groups_first(Editor& editor, RestoreScheme scheme) {
    DeficientSet deficient(editor);
    Groups& groups = editor.scratch.groups;
    groups.reset(editor.original.capacity());
    for (const Vertex vertex : editor.scratch.deficient) groups.seed(vertex);

    // Join must know every edge among the deficient vertices, or it would double one.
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

/// Joins `component` to the rest: replaces new edges p-q inside it and r-s outside it by p-r and q-s, at the least
/// added weight. Neither old edge is a bridge, so both sides stay connected.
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

/// Expands the smallest group until all have merged, or that group is a whole component. The budget keeps a cut between
/// two large clusters from walking a whole cluster; `too_long` proves nothing.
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

inline std::size_t budget_of(const Editor& editor) { return editor.scratch.proof_budget * editor.layer.degree(); }

/// Proves that the new edges are connected to each other, swapping ends where not. False if the budget runs out.
DEG_NOINLINE inline bool connect_new_edges(Editor& editor) {
    Groups& groups = editor.scratch.groups;
    groups.reset(editor.original.capacity());
    for (const Edge& edge : editor.scratch.new_edges) groups.seed(edge.a, edge.b);
    std::size_t budget = budget_of(editor);
    Proof proof = grow_groups(editor, budget);
    if (proof == Proof::connected) editor.proven_at = editor.layer.mark();
    for (; proof == Proof::component; proof = grow_groups(editor, budget)) swap_into_rest(editor, groups.smallest());
    return proof == Proof::connected;
}

/// Lists witnesses: edges that, with the plan's new ones, connect the ends of all cut edges. False if no proof is
/// found.
DEG_NOINLINE inline bool find_witnesses(Editor& editor, const Plan& plan, List<EdgeKey>& witnesses) {
    Groups& groups = editor.scratch.groups;
    // Joins, swaps and OptimizeEdge argue from the whole graph, so their plans need a proof of their own.
    if (editor.proven_at != editor.layer.mark()) {
        groups.reset(editor.original.capacity());
        for (const Plan::Change& change : plan.changes) {
            if (groups.is_full()) return false;
            groups.seed(change.vertex, change.new_end);
        }
        std::size_t budget = budget_of(editor);
        if (grow_groups(editor, budget) != Proof::connected) return false;
    }
    groups.for_each_path_edge(editor.original.kernels(),
                              [&](Vertex a, Vertex b) { witnesses.push_back(key_of(a, b)); });
    return true;
}

/// Gives each vertex of scratch.deficient an edge, and lists the added edges in scratch.new_edges.
DEG_NOINLINE inline void restore_graph(Editor& editor, RestoreScheme scheme) {
    if (scheme == RestoreScheme::matching_first) {
        const std::size_t before = editor.layer.mark();
        DeficientSet deficient(editor);
        // An insert's repairs are soon cut again, but an erase's stay.
        const bool erases = editor.layer.size() < editor.original.size();
        deficient.match(erases && editor.graph.options.keep_exits && counts_from_zero(editor.graph.space->metric()));
        deficient.rematch();
        deficient.trade();
        if (connect_new_edges(editor)) return;
        editor.layer.undo_to(before);
        ++editor.scratch.rare_steps.spent_budgets;
    }
    restore_groups_first(editor, scheme);
}

}  // namespace deg::detail

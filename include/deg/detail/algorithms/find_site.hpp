// The first half of an insert: where the new vertex belongs. It only reads the graph.
#pragma once

#include "deg/detail/algorithms/way_in.hpp"

namespace deg::detail {

struct Site {
    /// The vertices that it may link to, best first.
    List<Candidate> candidates;
    /// Nothing from this distance on would have been a candidate.
    float horizon = unbounded;
    /// What the search came to need.
    Precision precision = Precision::codes;
    /// The vector's distance to itself.
    float zero = 0;
    /// Set by choose_hosts: they are cut down to the hosts, and many of them were near-copies of each other.
    bool chosen = false, among_copies = false;
};

/// `effort` is 1, or from BulkLoad.
inline std::size_t candidates_wanted(const Graph& graph, std::size_t level, float effort) noexcept {
    const std::size_t degree = graph.layers[level].degree();
    if (level > 0) return 3 * degree;
    const auto usual = static_cast<double>(lesser(graph.options.k_ext, SlotPool::max_capacity));
    return greater(static_cast<std::size_t>(usual * effort), degree);
}

/// An estimate that may become an edge's weight: as it is, or measured exactly if it is mostly rounding.
inline float settled(const Space& space, Probe& probe, Slot slot, float estimate) {
    if (estimate < probe.rough_below && probe.precision != Precision::exact)
        space.measure(probe, {&slot, 1}, &estimate);
    return estimate;
}

/// Keeps `candidates` sorted, with equals in their order of arrival.
DEG_NOINLINE inline void insert_sorted(List<Candidate>& candidates, Candidate newcomer) {
    candidates.push_back(newcomer);
    Candidate* place = &candidates.back();
    for (; place != candidates.begin() && place[-1].distance > newcomer.distance; --place) *place = place[-1];
    *place = newcomer;
}

/// Replaces `candidates` by the k nearest that a finished walk found, with settled distances.
DEG_NOINLINE inline void collect(const RangeSearch& walk, const Space& space, const Layer& layer, Probe& probe,
                                 std::size_t k, List<Candidate>& candidates) {
    candidates.clear();
    for (std::size_t rank = 0; rank < lesser(k, walk.found().size()); ++rank) {
        const Vertex vertex = walk.found().vertex(rank);
        insert_sorted(candidates, {vertex, settled(space, probe, layer.slot(vertex), walk.found().distance(rank))});
    }
}

/// Hubs are the nearest to every new vertex, and edges to them lead nowhere. So its candidates are those that are near
/// for the length of their own edges.
DEG_COLD inline void find_site_past_hubs(const Graph& graph, Probe& probe, RangeSearch& walk, Span<const Vertex> seeds,
                                         const Goal& goal, Site& site) {
    const auto distance_to = [&](Vertex vertex) {
        float distance = 0;
        graph.space->score(probe, {&vertex, 1}, &distance);
        return settled(*graph.space, probe, vertex, distance);
    };
    walk.run(graph, graph.base(), probe, goal, seeds);
    site.candidates.resize(lesser(goal.k, walk.found().size()));
    for (std::size_t rank = 0; rank < site.candidates.size(); ++rank) {
        site.candidates[rank] = {walk.found().vertex(rank), distance_to(walk.found().vertex(rank))};
    }
    site.horizon = unbounded;
    // With too few candidates it needs every newcomer, however far.
    if (site.candidates.size() < goal.k) return;
    for (const Vertex seed : seeds) site.horizon = lesser(site.horizon, distance_to(seed));
}

/// The probe is aimed at the vector in `slot`.
DEG_NOINLINE inline void find_site(const Graph& graph, std::size_t level, Slot slot, Probe& probe, RangeSearch& walk,
                                   List<Vertex>& seeds, Site& site, float effort = 1) {
    const Layer& layer = graph.layers[level];
    Goal goal;
    goal.k = candidates_wanted(graph, level, effort);
    goal.epsilon = level == 0 ? graph.options.eps_ext : 0;
    WayIn way_in(walk, graph, level, probe, goal, seeds, effort < 1 ? Pace::quick : Pace::thorough);
    if (way_in.walk_unless_among_hubs()) {
        collect(walk, *graph.space, layer, probe, goal.k, site.candidates);
        site.horizon = site.candidates.size() < goal.k ? unbounded : site.candidates.back().distance;
    } else {
        find_site_past_hubs(graph, probe, walk, seeds, way_in.discounting_hubs(goal), site);
    }
    site.precision = probe.precision;
    site.zero = graph.guided() ? graph.space->zero(probe, slot) : 0;
    site.chosen = site.among_copies = false;
}

}  // namespace deg::detail

// The first half of an insert: where the new vertex belongs. It only reads the graph.
#pragma once

#include "deg/detail/search/entry_search.hpp"

namespace deg::detail {

struct InsertCandidates {
    /// The vertices that it may link to, best first.
    List<Candidate> candidates;
    /// Nothing from this distance on would have been a candidate.
    float horizon = unbounded;
    /// What the search came to need.
    Precision precision = Precision::codes;
    /// The vector's distance to itself.
    float zero = 0;
    /// Set by select_neighbors: they are cut down to the hosts, and many of them were near-copies of each other.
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
inline float as_edge_length(const Space& space, PreparedQuery& query, Slot slot, float estimate) {
    if (estimate < query.exact_below && query.precision != Precision::exact)
        space.measure(query, {&slot, 1}, &estimate);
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
DEG_NOINLINE inline void collect(const RangeSearch& walk, const Space& space, const Layer& layer, PreparedQuery& query,
                                 std::size_t k, List<Candidate>& candidates) {
    candidates.clear();
    for (std::size_t rank = 0; rank < lesser(k, walk.found().size()); ++rank) {
        const Vertex vertex = walk.found().vertex(rank);
        insert_sorted(candidates,
                      {vertex, as_edge_length(space, query, layer.slot(vertex), walk.found().distance(rank))});
    }
}

/// Hubs are the nearest to every new vertex, and edges to them lead nowhere. So its candidates are those that are near
/// for the length of their own edges.
DEG_COLD inline void find_candidates_past_hubs(const Graph& graph, PreparedQuery& query, RangeSearch& walk,
                                               Span<const Vertex> seeds, const SearchParams& params,
                                               InsertCandidates& found) {
    const auto distance_to = [&](Vertex vertex) {
        float distance = 0;
        graph.space->score(query, {&vertex, 1}, &distance);
        return as_edge_length(*graph.space, query, vertex, distance);
    };
    walk.run(graph, graph.base(), query, params, seeds);
    found.candidates.resize(lesser(params.k, walk.found().size()));
    for (std::size_t rank = 0; rank < found.candidates.size(); ++rank) {
        found.candidates[rank] = {walk.found().vertex(rank), distance_to(walk.found().vertex(rank))};
    }
    found.horizon = unbounded;
    // With too few candidates it needs every newcomer, however far.
    if (found.candidates.size() < params.k) return;
    for (const Vertex seed : seeds) found.horizon = lesser(found.horizon, distance_to(seed));
}

/// The query is prepared at the vector in `slot`.
DEG_NOINLINE inline void find_candidates(const Graph& graph, std::size_t level, Slot slot, PreparedQuery& query,
                                         RangeSearch& walk, List<Vertex>& seeds, InsertCandidates& found,
                                         float effort = 1) {
    const Layer& layer = graph.layers[level];
    SearchParams params;
    params.k = candidates_wanted(graph, level, effort);
    params.epsilon = level == 0 ? graph.options.eps_ext : 0;
    EntrySearch entry(walk, graph, level, query, params, seeds, effort < 1 ? Pace::quick : Pace::thorough);
    if (entry.walk_unless_among_hubs()) {
        collect(walk, *graph.space, layer, query, params.k, found.candidates);
        found.horizon = found.candidates.size() < params.k ? unbounded : found.candidates.back().distance;
    } else {
        find_candidates_past_hubs(graph, query, walk, seeds, entry.discounting_hubs(params), found);
    }
    found.precision = query.precision;
    found.zero = graph.is_guided() ? graph.space->zero(query, slot) : 0;
    found.chosen = found.among_copies = false;
}

}  // namespace deg::detail

// The first half of an insert: where the new vertex belongs. It only reads the graph.
#pragma once

#include "deg/detail/search/entry_search.hpp"

namespace deg::detail {

struct InsertCandidates {
    /// The vertices that the new one may link to, best first.
    List<Candidate> candidates;
    /// Nothing from this distance on would have been a candidate.
    float limit = unbounded;
    /// The precision that the search came to need.
    Precision precision = Precision::codes;
    /// Whether select_neighbors has cut them down to the neighbours.
    bool are_selected = false;
};

inline std::size_t candidates_wanted(const Graph& graph, std::size_t level) noexcept {
    // About the ratio of the default k_ext to the default degree.
    constexpr std::size_t upper_candidates_per_edge = 3;
    const std::size_t degree = graph.layers[level].degree();
    return level > 0 ? upper_candidates_per_edge * degree
                     : greater(lesser(graph.options.k_ext, SlotPool::max_capacity), degree);
}

/// An estimate that may become an edge's weight: as it is, or measured exactly if it is mostly rounding.
inline float as_edge_length(const Space& space, PreparedQuery& query, Slot slot, float estimate) {
    if (estimate < query.exact_below && query.precision != Precision::exact && !space.stays_on_codes(query))
        space.measure(query, {&slot, 1}, &estimate);
    return estimate;
}

/// Keeps `candidates` sorted, with equals in their order of arrival.
DEG_NOINLINE inline void insert_sorted(List<Candidate>& candidates, Candidate added) {
    candidates.push_back(added);
    Candidate* place = &candidates.back();
    for (; place != candidates.begin() && place[-1].distance > added.distance; --place) *place = place[-1];
    *place = added;
}

/// Replaces `candidates` by the k nearest that a finished walk found, with distances that may become weights.
DEG_NOINLINE inline void collect(const RangeSearch& walk, const Space& space, const Layer& layer, PreparedQuery& query,
                                 std::size_t k, List<Candidate>& candidates) {
    candidates.clear();
    for (std::size_t rank = 0; rank < lesser(k, walk.found().size()); ++rank) {
        const Vertex vertex = walk.found().vertex(rank);
        insert_sorted(candidates,
                      {vertex, as_edge_length(space, query, layer.slot(vertex), walk.found().distance(rank))});
    }
}

/// Hubs are the nearest to every new vertex, and edges to them lead nowhere. So among hubs, the candidates are those of
/// a walk that discounts them (see EntrySearch), in that walk's order.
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
    found.limit = unbounded;
    // With too few candidates it needs all the other new vertices of its round, however far.
    if (found.candidates.size() < params.k) return;
    for (const Vertex seed : seeds) found.limit = lesser(found.limit, distance_to(seed));
}

/// The query is prepared with the new vertex's vector.
DEG_NOINLINE inline void find_candidates(const Graph& graph, std::size_t level, PreparedQuery& query, RangeSearch& walk,
                                         List<Vertex>& seeds, InsertCandidates& found) {
    const Layer& layer = graph.layers[level];
    SearchParams params;
    params.k = candidates_wanted(graph, level);
    params.epsilon = level == 0 ? graph.options.eps_ext : 0;
    EntrySearch entry(walk, graph, level, query, params, seeds);
    if (entry.walk_unless_among_hubs()) {
        collect(walk, *graph.space, layer, query, params.k, found.candidates);
        found.limit = found.candidates.size() < params.k ? unbounded : found.candidates.back().distance;
    } else {
        find_candidates_past_hubs(graph, query, walk, seeds, entry.discounting_hubs(params), found);
    }
    found.precision = query.precision;
    found.are_selected = false;
}

}  // namespace deg::detail

// What one walk looks for, and the limits at which it stops.
#pragma once

#include "deg/detail/function_ref.hpp"
#include "deg/detail/search/candidate_queue.hpp"
#include "deg/detail/storage/draft.hpp"

namespace deg::detail {

class EdgeFilter;

/// Below, r is the distance of the k-th result so far.
struct SearchParams {
    /// The paper's rule: vertices up to r + epsilon * |r| are expanded.
    std::size_t k = 1;
    float epsilon = 0;
    /// If not 0, the walk ends instead after this many hops in a row that meet new vertices, but none nearer than r.
    std::size_t patience = 0;
    /// If above 0, half of the patience suffices once every queued vertex lies this far beyond r.
    float wide_gap = 0;
    /// For a range search: r never falls below this, so everything within it is a result.
    float radius = -unbounded;
    /// The filter. Vertices that it refuses are expanded, but are never results.
    FunctionRef<bool(Slot)> accepts = {};
    /// If set, it is told of the slots that the filter is about to be asked for.
    FunctionRef<void(Span<const Slot>)> prefetches = {};
    /// If set, an accepted vertex joins the results only if this says so. It may first take another one out of them.
    FunctionRef<bool(CandidateQueue& results, Candidate)> displaces = {};
    /// For a path search: the walk ends as soon as it meets this vertex.
    Vertex target = no_slot;
    /// The walk ends at this value of RangeSearch::spent(), but not before it holds `needed` results.
    std::size_t budget = SIZE_MAX;
    std::size_t needed = 1;
    /// The walk gives up, since a scan is cheaper, when more vertices than this lie within r.
    std::size_t crowd_limit = SIZE_MAX;
    /// It also gives up at this value of RangeSearch::work().
    std::size_t work_limit = SIZE_MAX;
    /// If above 0, vertices are ranked as EntrySearch explains for hubs, and their edge length counts up to this.
    float hub_discount_cap = 0;
    /// If set, the walk follows the edges as this unfinished update has them.
    const Draft* draft = nullptr;
    /// If set, only the neighbours that pass it are visited.
    const EdgeFilter* edge_filter = nullptr;
};

}  // namespace deg::detail

// How long a query's walk waits for a better result. The `effort` benchmark sets the recall and distances of these
// rules against those of `calibrate`, and tests/quality/effort.cpp holds them to their recall on hard shapes.
#pragma once

#include "deg/detail/search/range_search.hpp"

namespace deg::detail {

/// The patience of a search for `k` of `size` items, where the user asks for `multiple` times the usual.
inline std::size_t patience_for(std::size_t k, std::size_t size, float multiple) noexcept {
    // A walk in a larger graph has more ways to try.
    constexpr double hops_per_doubling = 3.15;
    // Fewer than 10 results settle sooner: a single one takes three quarters of the patience.
    constexpr double full_k = 10, exponent = 0.13;
    constexpr double most_hops = 2e8;
    const double hops = hops_per_doubling * std::log2(static_cast<double>(size) + 1) *
                        std::pow(lesser(static_cast<double>(k) / full_k, 1.0), exponent);
    return 1 + static_cast<std::size_t>(lesser(hops * multiple, most_hops));
}

/// Fits the patience to the edges of the vertex in the base layer where the walk starts.
inline SearchParams fitted_to_start(SearchParams params, const Graph& graph, Vertex start) noexcept {
    // An edge leads to a near-copy if it exceeds the shortest by less than this share of what the mean does.
    constexpr float near_copy_share = 1.0F / 16, usual_copies = 4;
    // The wide gap is one mean edge for this much patience, and so about a fifth of an edge at the usual effort.
    // It spares a default search 22% of its distances on words, and 9% on photo-sift.
    constexpr float patience_per_edge = 230;
    if (params.patience == 0) return params;
    const Layer& base = graph.base();
    const float shortest = base.shortest_edge(start), mean = base.mean_edge_length(start);
    const auto copies = static_cast<float>(base.edges_below(start, shortest + (mean - shortest) * near_copy_share));
    const auto patience = static_cast<float>(params.patience);
    const MetricKind metric = graph.space->metric();
    if (copies > usual_copies) {
        // Hops from near-copies mostly meet the same vertices. More hops lift the recall on bursts from 0.97 to 0.99.
        params.patience = static_cast<std::size_t>(patience * std::sqrt(copies / usual_copies));
    } else if (metric == MetricKind::l2 || metric == MetricKind::cosine) {
        params.wide_gap = lesser(mean * patience / patience_per_edge, largest_distance);
    }
    return params;
}

/// By how much to multiply the patience of a walk that has just ended; 1 for most.
///
/// A query of another kind than the items lies farther from its results than those lie from their own neighbours. A
/// mere offset would not change the walk. But if the nearest distances are also spread far less than an ordinary
/// query's, a hop tells little about where the results are; and if far more, the walk has many local minima to leave.
/// The factor is the excess over an edge's length, in units of that spread.
inline float far_query_factor(const Graph& graph, const CandidateQueue& found) noexcept {
    // The spread is taken between these ranks, and the length of an edge from so many of the results.
    constexpr std::size_t near_rank = 9, far_rank = 59, edge_samples = 4;
    // In mean edges: how far nine in ten ordinary queries lie at most, and the range of their spreads.
    constexpr float ordinary_distance = 1.05F, least_spread = 0.17F, most_spread = 0.7F;
    constexpr float factor_per_excess = 1.5F, most_factor = 8;
    if (found.size() <= far_rank || !counts_from_zero(graph.space->metric())) return 1;
    float edge = 0;
    for (std::size_t rank = 0; rank < edge_samples; ++rank) graph.base().prefetch_weights(found.vertex(rank));
    for (std::size_t rank = 0; rank < edge_samples; ++rank)
        edge += graph.base().mean_edge_length(found.vertex(rank)) / edge_samples;
    const float spread = found.distance(far_rank) - found.distance(near_rank);
    const float excess = factor_per_excess * (found.distance(near_rank) - ordinary_distance * edge);
    const bool is_ordinary_spread = spread >= least_spread * edge && spread <= most_spread * edge;
    if (is_ordinary_spread || excess <= spread) return 1;
    return excess < most_factor * spread ? excess / spread : most_factor;
}

}  // namespace deg::detail

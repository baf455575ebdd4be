// The walk down through the upper layers, as in HNSW, and what it learns of the data on the way.
#pragma once

#include "deg/detail/search/range_search.hpp"

namespace deg::detail {

struct Descent {
    /// How the walk of one upper layer ended.
    struct Stop {
        const Layer* layer;
        Vertex end;
        /// The mean distance of the last vertices that it met, which lie around `end`.
        float mean_around_end;
        /// The farthest of the first vertices that it met, as a slot. It stands for an unrelated item.
        Candidate far_vertex;
    };

    Span<const Stop> stops() const noexcept { return {all_stops, stop_count}; }

    void note(const RangeSearch& walk, const Layer& layer) noexcept {
        nearest = walk.nearest().distance;
        const ScoredLog& log = walk.log();
        // Fewer distances than one vertex's neighbours give no usable mean.
        constexpr std::size_t count = Graph::upper_degree;
        if (log.scored() < count) return;
        float mean = 0;
        Candidate farthest = log[0];
        for (std::size_t i = 0; i < count; ++i) {
            mean += log[log.scored() - count + i].distance / count;
            // Without a branch, which could not be predicted.
            farthest = {log[i].distance > farthest.distance ? log[i].vertex : farthest.vertex,
                        greater(farthest.distance, log[i].distance)};
        }
        all_stops[stop_count++] = {
            &layer, walk.nearest().vertex, mean, {layer.slot(farthest.vertex), farthest.distance}};
    }

    /// The distance to the first seed.
    float nearest = unbounded;
    Stop all_stops[Graph::max_layers];
    std::size_t stop_count = 0;
};

/// Whether a greedy descent can leave out layer 1. A hop there waits for memory three times, and one hop in the base
/// layer makes up for several. But if the edges of layer 2 are much longer than those of the base layer, there may be
/// clusters that only layer 1 tells apart.
inline bool can_skip_layer_one(const Graph& graph, const Descent& descent) noexcept {
    constexpr float most_edge_ratio = 1.8F;
    if (descent.stop_count < 2 || !counts_from_zero(graph.space->metric())) return false;
    const Descent::Stop& last = descent.all_stops[descent.stop_count - 1];
    const Slot landing = last.layer->slot(last.end);
    graph.base().prefetch_rows(landing);
    return last.layer->mean_edge_length(last.end) < most_edge_ratio * graph.base().mean_edge_length(landing);
}

/// Leaves in `seeds` up to params.k vertices of layer `level` near the query; none if that layer is empty.
DEG_NOINLINE inline Descent descend(RangeSearch& walk, const Graph& graph, std::size_t level, PreparedQuery& query,
                                    const SearchParams& params, List<Vertex>& seeds) {
    Descent descent;
    seeds.clear();
    std::size_t top = level;
    while (top + 1 < Graph::max_layers && graph.layers[top + 1].entry() != no_slot) ++top;
    const Vertex entry = graph.layers[top].entry();
    if (entry == no_slot) return descent;
    seeds.push_back(entry);

    for (; top > level; --top) {
        const Layer& layer = graph.layers[top];
        const bool is_skipped = top == 1 && params.k == 1 && can_skip_layer_one(graph, descent);
        if (walk.spent() < params.budget && !is_skipped) {
            walk.run(graph, layer, query, params, seeds);
            seeds.resize(lesser(params.k, walk.found().size()));
            for (std::size_t rank = 0; rank < seeds.size(); ++rank) seeds[rank] = walk.found().vertex(rank);
            layer.prefetch_weights(seeds[0]);
            descent.note(walk, layer);
            if (descent.stop_count != 0)
                graph.base().prefetch_weights(descent.all_stops[descent.stop_count - 1].far_vertex.vertex);
        }
        for (Vertex& seed : seeds) seed = layer.below(seed);
    }
    return descent;
}

}  // namespace deg::detail

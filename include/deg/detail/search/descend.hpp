// A walk through the upper layers, from the smallest down, and what it saw on the way.
#pragma once

#include "deg/detail/search/range_search.hpp"

namespace deg::detail {

struct Descent {
    /// What the walk through one upper layer came to.
    struct Stop {
        const Layer* upper_layer;
        Vertex end;
        /// The mean distance of the last vertices that it met.
        float surroundings;
        /// The slot of the farthest of the first ones.
        Candidate far_vertex;
    };

    Span<const Stop> stops() const noexcept { return {all_stops, stop_count}; }

    void note(const RangeSearch& walk, const Layer& upper_layer) noexcept {
        nearest = walk.found().distance(0);
        constexpr std::size_t count = Graph::upper_degree;
        // Fewer tell nothing.
        if (walk.log().scored() < count) return;
        float means[2] = {};
        Candidate farthest = walk.log()[0];
        for (std::size_t i = 0; i < count; ++i) {
            means[i % 2] += walk.log()[walk.log().scored() - count + i].distance / count;
            const Candidate other = walk.log()[i];
            farthest = {other.distance > farthest.distance ? other.vertex : farthest.vertex,
                        greater(farthest.distance, other.distance)};
        }
        all_stops[stop_count++] = {&upper_layer,
                                   walk.found().vertex(0),
                                   means[0] + means[1],
                                   {upper_layer.slot(farthest.vertex), farthest.distance}};
    }

    /// The distance to the first seed.
    float nearest = unbounded;
    Stop all_stops[Graph::max_layers];
    std::size_t stop_count = 0;
};

/// A hop in the first upper layer waits for memory three times, and the base makes up for those hops with one of its
/// own. So a `quick` descent leaves that upper layer out where it can.
enum class Pace { quick, thorough };

/// Whether the edges where a walk of the second upper layer ended are about as long as those of the base there.
/// Otherwise there may be clusters that only the first upper layer tells apart.
inline bool ends_on_even_ground(const Graph& graph, const Descent& descent) noexcept {
    if (descent.stop_count < 2 || !counts_from_zero(graph.space->metric())) return false;
    const Descent::Stop& last = descent.all_stops[descent.stop_count - 1];
    const Slot landing = last.upper_layer->slot(last.end);
    graph.base().prefetch_rows(landing);
    return last.upper_layer->mean_edge_length(last.end) < 1.8F * graph.base().mean_edge_length(landing);
}

/// Leaves in `seeds` up to params.k vertices of layer `level` near the query; none if that is empty.
DEG_NOINLINE inline Descent descend(RangeSearch& walk, const Graph& graph, std::size_t level, PreparedQuery& query,
                                    const SearchParams& params, List<Vertex>& seeds, Pace pace = Pace::thorough) {
    Descent descent;
    seeds.clear();
    std::size_t top = level;
    while (top + 1 < Graph::max_layers && graph.layers[top + 1].entry() != no_slot) ++top;
    const Vertex entry = graph.layers[top].entry();
    if (entry == no_slot) return descent;
    seeds.push_back(entry);

    for (; top > level; --top) {
        const Layer& upper_layer = graph.layers[top];
        const bool is_left_out = top == 1 && pace == Pace::quick && ends_on_even_ground(graph, descent);
        if (walk.spent() < params.budget && !is_left_out) {
            walk.run(graph, upper_layer, query, params, seeds);
            seeds.resize(lesser(params.k, walk.found().size()));
            for (std::size_t rank = 0; rank < seeds.size(); ++rank) seeds[rank] = walk.found().vertex(rank);
            upper_layer.prefetch_weights(seeds[0]);
            descent.note(walk, upper_layer);
            if (descent.stop_count != 0)
                graph.base().prefetch_weights(descent.all_stops[descent.stop_count - 1].far_vertex.vertex);
        }
        for (Vertex& seed : seeds) seed = upper_layer.below(seed);
    }
    return descent;
}

}  // namespace deg::detail

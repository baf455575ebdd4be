// How a walk expands vertices so that it seldom waits for memory: several at a time, ahead of the scoring, and with
// edge codes only towards the promising neighbours. The paper's walk does none of this.
#pragma once

#include "deg/detail/graph/graph.hpp"
#include "deg/detail/search/edge_filter.hpp"
#include "deg/detail/search/scored_log.hpp"

namespace deg::detail {

/// A walk goes in rounds: some hops, each of which expands a vertex, and then one call of the scoring kernel.
class Expander {
public:
    Expander() = default;
    /// In the upper layers nearly every hop changes the walk's course, so they take one at a time.
    Expander(const Graph& graph, const Layer& layer, const SearchParams& params) noexcept
        : layer_(&layer),
          draft_(params.draft),
          filter_(params.edge_filter),
          may_overlap_(graph.is_guided() && !layer.is_upper()) {}

    /// Whether a round scores the neighbours of the round before, while its own are fetched. That costs a few more
    /// distances. Behind a filter so few neighbours pass that there is nothing to hide a wait behind.
    bool scores_late() const noexcept { return may_overlap_ && filter_ == nullptr; }

    /// Whether a round that has made `hops`, the last from `rank`, makes another. The farther down the queue a walk
    /// is, the less likely a hop is to change its course. A filtered hop costs so little that a wasted one is no loss.
    bool hops_again(std::size_t rank, std::size_t hops) const noexcept {
        return hops < most_hops() && (filter_ != nullptr ? rank > 0 : rank + 1 >= ranks_per_hop * hops);
    }

    /// Adds the vertex's new neighbours to the log, and starts fetching their vectors. Only those that are nearer than
    /// `limit` can be results. Returns whether the hop counts against the walk's patience.
    DEG_ALWAYS_INLINE bool expand(Candidate from, float limit, ScoredLog& log) {
        const std::size_t first = log.visited.size();
        const Vertex* const cells = draft_ == nullptr ? layer_->safe_cells(from.vertex) : draft_->cells(from.vertex);
        const bool filters = filter_ != nullptr && limit != unbounded;
        if (filters) {
            add_passing(from, cells, limit, log.visited);
        } else {
            log.visited.add_new(layer_->kernels(), cells, layer_->degree());
        }
        log.prefetch(first, filter_ != nullptr ? 0 : first - log.scored());
        return filters || log.visited.size() > first;
    }

    /// Starts fetching the edges of the vertices that the next round is likely to expand.
    void prefetch_next(CandidateQueue& queue, float bound) const noexcept {
        std::size_t rank = queue.first_unexpanded();
        std::size_t count = scores_late() ? most_hops() + spare_prefetches : most_hops();
        for (; count > 0 && rank < queue.size() && queue.distance(rank) <= bound; --count) {
            layer_->prefetch_cells(queue.vertex(rank));
            if (filter_ != nullptr) filter_->prefetch(queue.vertex(rank));
            rank = queue.unexpanded_from(rank + 1);
        }
    }

    /// Edge codes are made from the byte codes, so a walk that needs finer distances must do without the filter.
    void follow_precision(Precision precision) noexcept {
        if (precision > Precision::codes) filter_ = nullptr;
    }

private:
    /// More hops a round bring no more from memory at a time. Against two a round, these gain up to 13% in the `speed`
    /// benchmark.
    static constexpr std::size_t most_plain_hops = 6, most_filtered_hops = 10, ranks_per_hop = 4;
    static constexpr std::size_t spare_prefetches = 2;

    std::size_t most_hops() const noexcept {
        return filter_ != nullptr ? most_filtered_hops : may_overlap_ ? most_plain_hops : 1;
    }

    void add_passing(Candidate from, const Vertex* cells, float limit, VisitedSet& visited) const {
        for (std::size_t first = 0, degree = layer_->degree(); first < degree; first += edge_block) {
            const std::uint32_t in_use = ~0U >> (edge_block - lesser(degree - first, edge_block));
            const std::uint32_t passing = in_use & filter_->passing(from.vertex, first, from.distance, limit);
            visited.add_some(cells + first, passing);
        }
    }

    const Layer* layer_ = nullptr;
    const Draft* draft_ = nullptr;
    const EdgeFilter* filter_ = nullptr;
    bool may_overlap_ = false;
};

}  // namespace deg::detail

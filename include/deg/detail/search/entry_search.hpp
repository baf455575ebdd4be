// A walk together with the search for its start. A greedy descent finds that, unless it ends in the wrong cluster or
// the walk falls among hubs.
//
// Both are told from differences between distances and between edge lengths, so on other data a constant that is added
// to all distances changes nothing. The greedy seed is always kept, so more effort only adds seeds.
#pragma once

#include "deg/detail/search/descend.hpp"
#include "deg/detail/update/near_copies.hpp"

namespace deg::detail {

class EntrySearch {
public:
    /// Leaves in `seeds` where a walk for `params` should start in layer `level`; none if that is empty.
    DEG_NOINLINE EntrySearch(RangeSearch& walk, const Graph& graph, std::size_t level, PreparedQuery& query,
                             const SearchParams& params, List<Vertex>& seeds, Pace pace = Pace::thorough)
        : walk_(walk),
          graph_(graph),
          layer_(graph.layers[level]),
          query_(query),
          params_(params),
          seeds_(seeds),
          descent_(descend(walk, graph, level, query, greedy(), seeds, pace)) {
        if (!can_go_on()) return;
        query.far_distance = descent_.stops()[0].far_vertex.distance;
        layer_.prefetch_rows(seeds[0]);
        if (may_have_hubs()) average_far_vertices();
        among_hubs_ = is_hub({seeds[0], descent_.nearest});
        hub_distance_ = descent_.nearest;
        if (among_hubs_ || !may_be_lost({seeds[0], descent_.nearest})) return;

        // Most have only landed in a dense spot, and a few hops take them home.
        walk.run(graph, layer_, query, greedy(), seeds);
        const Candidate landing = walk.nearest();
        seeds[0] = landing.vertex;
        if (!can_go_on() || !may_be_lost(landing)) return;

        // Updates cut the longest edges, so clusters end up joined by too few to steer by. In some upper layer each
        // cluster has fewer members than the degree, and there it is joined to many others.
        descend(walk, graph, level, query, wide(), seeds);
        seeds.push_back(landing.vertex);
        lost_ = true;
    }

    /// Walks from the seeds, unless they are hubs. False if only a walk that is `discounting_hubs` would get away from
    /// those; the seeds are then fit for one.
    DEG_NOINLINE bool walk_unless_among_hubs() {
        if (!among_hubs_) {
            SearchParams fitted = fitted_to_start(params_, graph_, seeds_);
            // A query far from its cluster sees wide gaps everywhere.
            if (lost_) fitted.wide_gap = 0;
            walk_.run(graph_, layer_, query_, fitted, seeds_);
            if (!can_go_on() || walk_.gave_up() || walk_.found().size() == 0 || !is_hub(walk_.nearest())) return true;
            hub_distance_ = walk_.nearest().distance;
            keep_as_seeds(params_.k);
        }
        for (const Descent::Stop& stop : descent_.stops()) seeds_.push_back(stop.far_vertex.vertex);
        return false;
    }

    /// Outliers, whose edges are longer still, would draw the walk to themselves if all their reach counted.
    SearchParams discounting_hubs(SearchParams params) const noexcept {
        params.hub_discount_cap = 2 * hub_distance_;
        return params;
    }

    /// For a query, whose answers may lie beyond the hubs or be the hubs.
    DEG_COLD void walk_past_hubs() {
        const SearchParams beyond = discounting_hubs(wide());
        walk_.run(graph_, layer_, query_, beyond, seeds_);
        keep_as_seeds(beyond.k);
        SearchParams rest = params_;
        rest.patience = (params_.patience + 1) / 2;
        walk_.run(graph_, layer_, query_, rest, seeds_);
    }

private:
    bool can_go_on() const noexcept {
        return descent_.stop_count != 0 && !query_.is_equidistant && walk_.spent() < halfway_;
    }

    /// Hamming is L2 between zeros and ones. Under the inner product, hubs are the right answers.
    bool may_have_hubs() const noexcept {
        const MetricKind metric = graph_.space->metric();
        return (metric == MetricKind::l2 || metric == MetricKind::hamming) && !layer_.is_upper();
    }

    SearchParams greedy() const noexcept {
        SearchParams params;
        params.budget = halfway_;
        return params;
    }

    /// It grows with the caller's effort, so that any recall stays within reach.
    SearchParams wide() const noexcept {
        SearchParams params = greedy();
        params.k = 10;
        params.patience = params_.patience != 0
                              ? 1 + params_.patience * 2 / 3
                              : static_cast<std::size_t>(12 + 80 * lesser(greater(params_.epsilon, 0.0F), 1e3F));
        params.work_limit = params_.work_limit;
        return params;
    }

    void keep_as_seeds(std::size_t count) {
        for (std::size_t rank = 0; rank < lesser(count, walk_.found().size()); ++rank)
            seeds_.push_back(walk_.found().vertex(rank));
    }

    /// Whether the landing lies in a tight cluster, and coming to it has not brought the query as much nearer as it
    /// would one of that cluster's own members.
    bool may_be_lost(Candidate landing) const noexcept {
        const float shortest = layer_.shortest_edge(landing.vertex);
        float limit = -unbounded;
        for (const Descent::Stop& stop : descent_.stops()) {
            const float between_clusters = stop.upper_layer->mean_edge_length(stop.end);
            const float gap = between_clusters - shortest, gain = stop.surroundings - landing.distance;
            // The looser the cluster, the less must have been gained.
            limit = greater(limit, lesser(shortest + gap / 30, between_clusters - 1.1F * gain));
            limit = greater(limit, lesser(shortest + gap / 8, between_clusters - 1.3F * gain));
        }
        return 2 * layer_.edges_below(landing.vertex, limit) > layer_.degree();
    }

    /// Whether it is nearer than the bystanders mostly because it is near to everything, as blank and short vectors
    /// are under L2.
    bool is_hub(Candidate found) const noexcept {
        if (!may_have_hubs()) return false;
        // One that lies within its own reach is an ordinary neighbour, however far out the bystanders are.
        const float hub_edge_length =
            lesser(far_means_.reach - 0.8F * (far_means_.distance - found.distance), found.distance / 1.3F);
        // No edge is shorter than 0, which mostly spares fetching the weights.
        return hub_edge_length > 0 && layer_.mean_edge_length(found.vertex) < hub_edge_length;
    }

    void average_far_vertices() noexcept {
        const float share = 1 / static_cast<float>(descent_.stop_count);
        for (const Descent::Stop& stop : descent_.stops()) {
            far_means_.reach += share * layer_.mean_edge_length(stop.far_vertex.vertex);
            far_means_.distance += share * stop.far_vertex.distance;
        }
    }

    RangeSearch& walk_;
    const Graph& graph_;
    const Layer& layer_;
    PreparedQuery& query_;
    const SearchParams& params_;
    List<Vertex>& seeds_;
    /// Finding seeds may take half of the budget.
    std::size_t halfway_ = walk_.spent() + (params_.budget - lesser(walk_.spent(), params_.budget)) / 2;
    Descent descent_;
    struct {
        float reach = 0, distance = 0;
    } far_means_;  // their means
    bool among_hubs_ = false, lost_ = false;
    float hub_distance_ = 0;
};

}  // namespace deg::detail

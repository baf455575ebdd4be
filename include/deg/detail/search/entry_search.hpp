// A walk together with the search for its start. A greedy descent finds that start, but two shapes of data mislead it:
//
// - Clusters that lie far apart, where it may end in the wrong one.
// - Hubs, such as blank and short vectors under L2, which are nearer to every query than its true neighbours' own
//   neighbours are. A walk gets away from them if it ranks each vertex by its distance less half of its edges' length.
//
// Both are told from differences between distances, so a constant that is added to all distances changes nothing.
// The greedy start is always kept, so more effort only adds seeds. tests/quality has data of both shapes.
#pragma once

#include "deg/detail/search/descend.hpp"
#include "deg/detail/search/patience.hpp"

namespace deg::detail {

class EntrySearch {
public:
    /// Leaves in `seeds` where a walk for `params` should start in layer `level`; none if that layer is empty.
    DEG_NOINLINE EntrySearch(RangeSearch& walk, const Graph& graph, std::size_t level, PreparedQuery& query,
                             const SearchParams& params, List<Vertex>& seeds)
        : walk_(walk),
          graph_(graph),
          layer_(graph.layers[level]),
          query_(query),
          params_(params),
          seeds_(seeds),
          descent_(descend(walk, graph, level, query, greedy(), seeds)) {
        if (!can_go_on()) return;
        query.far_distance = descent_.stops()[0].far_vertex.distance;
        layer_.prefetch_rows(seeds[0]);
        if (may_have_hubs()) average_far_vertices();
        is_among_hubs_ = is_hub({seeds[0], descent_.nearest});
        hub_distance_ = descent_.nearest;
        if (is_among_hubs_ || !may_be_in_wrong_cluster({seeds[0], descent_.nearest})) return;

        // Most such queries have only landed in a dense spot, and a few greedy hops clear the suspicion.
        walk.run(graph, layer_, query, greedy(), seeds);
        const Candidate landing = walk.nearest();
        seeds[0] = landing.vertex;
        if (!can_go_on() || !may_be_in_wrong_cluster(landing)) return;

        // The base layer joins clusters by too few edges to steer by. But in some upper layer each cluster has fewer
        // members than the degree, and is joined to many others, so a wider descent finds the right one.
        descend(walk, graph, level, query, wide(), seeds);
        seeds.push_back(landing.vertex);
        has_descended_again_ = true;
    }

    /// Walks from the seeds. False if they or the results are hubs: the seeds are then ready for a walk with
    /// `discounting_hubs`.
    DEG_NOINLINE bool walk_unless_among_hubs() {
        if (!is_among_hubs_) {
            SearchParams fitted = seeds_.empty() ? params_ : fitted_to_start(params_, graph_, seeds_[0]);
            // A query that lies far from its cluster sees wide gaps everywhere.
            if (has_descended_again_) fitted.wide_gap = 0;
            walk_.run(graph_, layer_, query_, fitted, seeds_);
            if (!can_go_on() || walk_.gave_up() || walk_.found().size() == 0 || !is_hub(walk_.nearest())) return true;
            hub_distance_ = walk_.nearest().distance;
            keep_as_seeds(params_.k);
        }
        for (const Descent::Stop& stop : descent_.stops()) seeds_.push_back(stop.far_vertex.vertex);
        return false;
    }

    /// Two ordinary vertices lie about twice as far from each other as from a hub. Longer edges are those of outliers,
    /// which would draw the walk to themselves if all their length counted.
    SearchParams discounting_hubs(SearchParams params) const noexcept {
        params.hub_discount_cap = 2 * hub_distance_;
        return params;
    }

    /// For a query, whose results may lie beyond the hubs or be the hubs. The first walk only adds seeds, and has done
    /// half of the waiting.
    DEG_COLD void walk_past_hubs() {
        walk_.run(graph_, layer_, query_, discounting_hubs(wide()), seeds_);
        keep_as_seeds(wide_k);
        SearchParams rest = params_;
        rest.patience = (params_.patience + 1) / 2;
        walk_.run(graph_, layer_, query_, rest, seeds_);
    }

private:
    static constexpr std::size_t wide_k = 10;

    bool can_go_on() const noexcept {
        return descent_.stop_count != 0 && !query_.is_equidistant && walk_.spent() < entry_budget_;
    }

    /// Hamming is L2 between zeros and ones. Under the inner product, hubs are the right answers.
    bool may_have_hubs() const noexcept {
        const MetricKind metric = graph_.space->metric();
        return (metric == MetricKind::l2 || metric == MetricKind::hamming) && !layer_.is_upper();
    }

    SearchParams greedy() const noexcept {
        SearchParams params;
        params.budget = entry_budget_;
        return params;
    }

    /// Its patience grows with the caller's effort, so that any recall can be reached. It is two thirds of the caller's
    /// patience, or about as much for an epsilon of equal effort.
    SearchParams wide() const noexcept {
        constexpr float least_patience = 12, patience_per_epsilon = 80, most_epsilon = 1000;
        const float epsilon = lesser(greater(params_.epsilon, 0.0F), most_epsilon);
        SearchParams params = greedy();
        params.k = wide_k;
        params.patience = params_.patience != 0
                              ? 1 + params_.patience * 2 / 3
                              : static_cast<std::size_t>(least_patience + patience_per_epsilon * epsilon);
        params.work_limit = params_.work_limit;
        return params;
    }

    void keep_as_seeds(std::size_t count) {
        for (std::size_t rank = 0; rank < lesser(count, walk_.found().size()); ++rank)
            seeds_.push_back(walk_.found().vertex(rank));
    }

    /// Whether most edges of the landing are far shorter than those of an upper layer, so that it lies in a tight
    /// cluster, and yet the descent has gained less than it would have for a member of that cluster.
    bool may_be_in_wrong_cluster(Candidate landing) const noexcept {
        // An edge is within a cluster if it is in the lowest `length_share` of the way from the shortest edge to those
        // of the upper layer. The looser the cluster, the more of that way a member would have gained.
        constexpr struct { float length_share, gain_factor; } clusters[] = {{1.0F / 30, 1.1F}, {1.0F / 8, 1.3F}};
        const float shortest = layer_.shortest_edge(landing.vertex);
        float limit = -unbounded;
        for (const Descent::Stop& stop : descent_.stops()) {
            const float between = stop.layer->mean_edge_length(stop.end),
                        gain = stop.mean_around_end - landing.distance;
            for (const auto [length_share, gain_factor] : clusters) {
                limit = greater(limit,
                                lesser(shortest + (between - shortest) * length_share, between - gain_factor * gain));
            }
        }
        return 2 * layer_.edges_below(landing.vertex, limit) > layer_.degree();
    }

    /// Whether the vertex is nearer than unrelated ones mostly because it is near to everything. Its edges are then
    /// shorter than theirs by most of its lead over them.
    bool is_hub(Candidate found) const noexcept {
        // A vertex that lies within 1.3 of its own edges is an ordinary neighbour, however far out the others are.
        constexpr float most_of_lead = 0.8F, ordinary_distance = 1.3F;
        if (!may_have_hubs()) return false;
        const float lead = far_distance_ - found.distance;
        const float longest = lesser(far_edge_length_ - most_of_lead * lead, found.distance / ordinary_distance);
        // No edge is shorter than 0, and this test mostly spares fetching the weights.
        return longest > 0 && layer_.mean_edge_length(found.vertex) < longest;
    }

    void average_far_vertices() noexcept {
        const float share = 1 / static_cast<float>(descent_.stop_count);
        for (const Descent::Stop& stop : descent_.stops()) {
            far_edge_length_ += share * layer_.mean_edge_length(stop.far_vertex.vertex);
            far_distance_ += share * stop.far_vertex.distance;
        }
    }

    RangeSearch& walk_;
    const Graph& graph_;
    const Layer& layer_;
    PreparedQuery& query_;
    const SearchParams& params_;
    List<Vertex>& seeds_;
    /// Finding seeds may take half of the budget.
    std::size_t entry_budget_ = walk_.spent() + (params_.budget - lesser(walk_.spent(), params_.budget)) / 2;
    Descent descent_;
    float far_edge_length_ = 0, far_distance_ = 0;  // means over the descent's far vertices
    float hub_distance_ = 0;
    bool is_among_hubs_ = false, has_descended_again_ = false;
};

}  // namespace deg::detail

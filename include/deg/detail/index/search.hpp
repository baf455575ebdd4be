// One search from start to end: a walk or a scan, as the planner says, and the labelled results.
#pragma once

#include "deg/detail/index/planner.hpp"
#include "deg/detail/index/ranking.hpp"
#include "deg/detail/index/scan.hpp"
#include "deg/detail/search/entry_search.hpp"

namespace deg::detail {

/// Enters the graph, and walks its base layer towards the query.
DEG_NOINLINE inline void walk_to(const ReadGuard& read, PreparedQuery& query, RangeSearch& walk,
                                 const SearchParams& params) {
    List<Vertex>& seeds = read.scratch().seeds;
    read.label_map().prefetch_vector(query.hash);
    EntrySearch entry(walk, read.graph(), 0, query, params, seeds);
    if (read.graph().is_guided()) {
        // A stored vector that equals the query is a seed too, so that it is always found.
        const auto is_equal = [&](Slot slot) { return read.space().holds(slot, query); };
        if (const Slot equal = read.label_map().find_vector(query.hash, is_equal); equal != no_slot)
            seeds.push_back(equal);
    }
    if (!entry.walk_unless_among_hubs()) return entry.walk_past_hubs();
    if (params.patience == 0 || params.accepts || walk.gave_up()) return;
    if (const float factor = far_query_factor(read.graph(), walk.found()); factor > 1) walk.extend(factor);
}

class Search {
public:
    /// The scratch's query is prepared. `start` has the version to search, and the slot of the request's origin.
    Search(const ReadGuard& read, const Request& request, ReadGuard::Place start) noexcept
        : read_(read),
          scratch_(read.scratch()),
          request_(request),
          start_(start),
          planner_(read.graph(), start.snapshot.size),
          k_(lesser(request.k, start.snapshot.size - (request.origin ? 1 : 0))),
          spent_before_(scratch_.walk.spent()) {}

    DEG_NOINLINE Result answer() {
        if (k_ == 0) return {};
        if (!request_.is_exact && (request_.radius || planner_.walks_for(k_ + (request_.origin ? 1 : 0)))) {
            const bool is_filtered = static_cast<bool>(request_.allowed);
            if (walk(is_filtered)) return finish();
            // A writer's unpublished vertices may have taken places among the results. This time they do not count.
            if (!is_filtered && !request_.radius && !scratch_.walk.gave_up() && walk(true)) return finish();
        }
        Scan scan(read_, scratch_.query, k_, request_.radius.value_or(largest_finite));
        scan.add_all(version(), [this](Item item) { return request_.admits(item); });
        scan.finish();
        return finish(scan.count());
    }

    /// Leaves results in the scratch's neighbors. False if they are too few or not to be trusted, or if they would
    /// take more than `work`.
    DEG_NOINLINE bool walk(bool checks_labels, std::size_t work = SIZE_MAX / 2) {
        RangeSearch& walk = scratch_.walk;
        PreparedQuery& query = scratch_.query;
        const Graph& graph = read_.graph();
        SearchParams params = planner_.params(request_, k_, walk, spent_before_);
        params.work_limit = lesser(params.work_limit, walk.work() + work);
        const auto has_admitted_label = [this](Slot slot) {
            return read_.label_map().any_label(slot, version(), [this](Item item) { return request_.admits(item); });
        };
        if (checks_labels) params.accepts = has_admitted_label;
        params.prefetches = request_.prefetches;
        params.displaces = request_.displaces;

        // A range must not lose what lies on its rim, so it uses neither of the coarser codes.
        std::optional<EdgeFilter> filter;
        if (!request_.radius && !std::exchange(has_walked_, true)) read_.space().prefer_sq4(query);
        if (!request_.radius && !checks_labels && graph.edge_codes.are_kept() && !query.is_equidistant)
            params = filter.emplace(graph.edge_codes, read_.space(), query, request_.effort()).added_to(params);

        if (request_.origin) {
            walk.run(graph, graph.base(), query, fitted_to_start(params, graph, start_.slot), {&start_.slot, 1});
        } else {
            walk_to(read_, query, walk, params);
        }
        if (DiskVectors* const disk = read_.space().disk()) disk->count_search(query.precision == Precision::exact);
        if (walk.gave_up() || walk.found().size() == 0) return false;
        if (request_.allowed && request_.options.max_distances == 0 && Planner::has_crossed_refused_region(walk))
            return false;

        const bool true_distances = request_.options.true_distances || request_.radius;
        rank_contenders(read_, true_distances ? 0 : count_certain(read_, params.needed));
        label_results();
        if (!request_.radius && scratch_.neighbors.size() < k_) return false;
        add_moved_items();
        return true;
    }

    /// The scratch's neighbors as the user gets them. A scan has measured `scanned` items.
    DEG_NOINLINE Result finish(std::size_t scanned = 0) {
        List<Neighbor>& neighbors = scratch_.neighbors;
        sort_nearest_first(neighbors);
        neighbors.resize(lesser(neighbors.size(), k_));
        if (!request_.internal_units) read_.to_user_units(neighbors);
        if (std::size_t* const count = request_.options.distance_count) *count += walked() + scanned;
        return {neighbors.begin(), neighbors.end()};
    }

    std::size_t walked() const noexcept { return scratch_.walk.spent() - spent_before_; }

private:
    Version version() const noexcept { return start_.snapshot.version; }

    bool in_range(float distance) const noexcept {
        return !request_.radius || read_.space().reported(distance) <= *request_.radius;
    }

    void label_results() {
        const CandidateQueue& ranked = scratch_.ranked;
        List<Neighbor>& neighbors = scratch_.neighbors;
        neighbors.clear();
        for (std::size_t rank = 0; rank < ranked.size() && neighbors.size() < k_; ++rank) {
            if (!in_range(ranked.distance(rank))) return;
            read_.label_map().any_label(ranked.vertex(rank), version(), [&](Item item) {
                if (request_.admits(item)) neighbors.push_back({item.label, ranked.distance(rank)});
                return neighbors.size() == k_;
            });
        }
    }

    /// An item that was replaced during the walk may have lost its vertex before the walk came to it.
    DEG_NOINLINE void add_moved_items() {
        List<Neighbor>& neighbors = scratch_.neighbors;
        const float farthest = request_.radius ? unbounded : neighbors.back().distance;
        LabelSet held;
        read_.label_map().for_each_moved(version(), [&](Item item, Slot slot) {
            float distance = 0;
            read_.space().measure(scratch_.query, {&slot, 1}, &distance);
            if (distance > farthest || !in_range(distance) || !request_.admits(item)) return;
            held.reserve(neighbors.size() + 1);
            for (std::size_t i = held.size(); i < neighbors.size(); ++i) held.insert(neighbors[i].label);
            if (!held.contains(item.label)) neighbors.push_back({item.label, distance});
        });
    }

    const ReadGuard& read_;
    ReaderScratch& scratch_;
    const Request& request_;
    ReadGuard::Place start_;
    Planner planner_;
    std::size_t k_;
    std::size_t spent_before_;
    bool has_walked_ = false;
};

}  // namespace deg::detail

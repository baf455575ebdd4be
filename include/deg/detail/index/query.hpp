// One search from start to end: it chooses between a walk and a scan, and turns vertices into labelled results.
#pragma once

#include <algorithm>
#include <optional>

#include "deg/detail/index/contents.hpp"
#include "deg/detail/index/ranking.hpp"
#include "deg/detail/index/readers.hpp"
#include "deg/detail/search/entry_search.hpp"

namespace deg::detail {

struct Request {
    std::size_t k = SIZE_MAX;
    SearchOptions options;
    /// Exploration starts at this item, and leaves it out.
    std::optional<Label> origin;
    FunctionRef<bool(Label)> allowed;
    /// In reported units.
    std::optional<float> radius;
    /// Leaves out the 1 of 1 - dot, beside which tiny dots would tie.
    bool internal_units = false;
};

class Query {
public:
    /// The scratch's query is prepared, and the caller holds a Pin. `start` is the origin's slot.
    Query(const Contents& contents, Snapshot snapshot, ReaderScratch& scratch, const Request& request,
          Slot start = no_slot) noexcept
        : contents_(contents),
          graph_(contents.graph),
          space_(*contents.graph.space),
          label_map_(*contents.label_map),
          snapshot_(snapshot),
          scratch_(scratch),
          request_(request),
          start_(start),
          k_(lesser(request.k, snapshot.size - (request.origin ? 1 : 0))),
          spent_before_(scratch.walk.spent()) {}

    DEG_NOINLINE Result answer() {
        if (k_ == 0) return {};
        // A walk's sorted array is slow for very many results.
        const bool wants_most =
            k_ + (request_.origin ? 1 : 0) == snapshot_.size || (k_ > 1024 && k_ > snapshot_.size / 64);
        if (wants_most && !request_.radius) return scan();
        // A walk judges the noise by its k-th vertex, which says too little about those on the rim of a range.
        if (!request_.radius) space_.prefer_sq4(scratch_.query);
        const bool filtered = static_cast<bool>(request_.allowed);
        if (walk(filtered)) return finish();
        // A writer's half-done vertices may have taken places among the results. This time they do not count.
        if (!filtered && !request_.radius && walk(true)) return finish();
        return scan();
    }

    /// For a filtered request whose caller has a better way than the scan: nothing if the walk needs more `work`.
    std::optional<Result> answer_within(std::size_t work) {
        work_limit_ = scratch_.walk.work() + work;
        space_.prefer_sq4(scratch_.query);
        return walk(true) ? std::optional<Result>(finish()) : std::nullopt;
    }

    /// For a caller that goes on from the vertices that the scratch's walk has scored. Returns the params that it had.
    SearchParams walk_only() {
        const SearchParams prepare = params();
        space_.prefer_sq4(scratch_.query);
        run_walk(prepare);
        return prepare;
    }

    /// The serial scan.
    DEG_NOINLINE Result scan() {
        if (k_ == 0) return {};
        const FullPass pass(contents_);
        scratch_.neighbors.clear();
        scratch_.slots.clear();
        scratch_.labels.clear();
        cutoff_ = unbounded;
        label_map_.for_each_item(snapshot_.version, [this](Label label, Slot slot) {
            if (!admits(label)) return;
            scratch_.slots.push_back(slot);
            scratch_.labels.push_back(label);
            if (scratch_.slots.size() == scan_group) score_scanned();
        });
        score_scanned();
        return finish();
    }

private:
    /// With fewer results to bound it, a walk stops at the first hollow.
    static constexpr std::size_t least_width = 10;
    /// An ordinary walk ends before this, however small the graph.
    static constexpr std::size_t least_work = 2560;
    static constexpr std::size_t scan_group = 16;

    bool admits(Label label) const {
        return label != request_.origin && (!request_.allowed || request_.allowed(label));
    }
    bool in_range(float distance) const noexcept {
        return !request_.radius || space_.reported(distance) <= *request_.radius;
    }

    /// A scan reads in order, but whole vectors. So the shorter they are, the fewer of a walk's distances it is worth.
    std::size_t work_of_scan() const noexcept {
        const auto scanned = static_cast<double>(space_.row_bytes(Precision::exact));
        const auto walked = static_cast<double>(space_.row_bytes(Precision::codes));
        const double share = lesser((128 + scanned) / (512 + walked), 0.75);
        return greater(static_cast<std::size_t>(share * static_cast<double>(snapshot_.size)),
                       least_work + snapshot_.size / 8);
    }

    SearchParams params() const noexcept {
        SearchParams params;
        params.k = params.needed = request_.radius ? 1 : k_ + (request_.origin && !request_.allowed ? 1 : 0);
        const std::size_t cap = lesser(request_.options.max_distances, SIZE_MAX / 2);
        if (cap != 0) params.budget = spent_before_ + cap;
        if (request_.radius || graph_.is_guided()) params.k = greater(params.k, least_width);
        params.epsilon = request_.options.epsilon;
        const float patience = request_.options.patience;
        if (patience > 0) {
            params.epsilon = 0;
            params.patience = patience_for(request_.radius ? least_width : k_, snapshot_.size, patience);
        }
        const bool may_scan = graph_.is_guided() && (cap == 0 || cap / 2 > snapshot_.size + least_work);
        if (may_scan) params.work_limit = scratch_.walk.work() + work_of_scan();
        params.work_limit = lesser(params.work_limit, work_limit_);
        if (request_.radius) {
            // A little more, so that rounding loses nothing on the rim.
            const float radius = lesser(greater(*request_.radius, -1e38F), 1e38F);
            params.radius = radius - space_.reported(0) + (std::fabs(radius) + space_.reported(0)) * 0x1p-21F;
        }
        // A vertex within r costs a walk about ten scattered distances; from here on the scan is cheaper.
        if (request_.radius || request_.allowed) {
            params.crowd_limit =
                4 * params.k + lesser<std::size_t>(greater<std::size_t>(snapshot_.size / 64, 128), 2048);
        }
        return params;
    }

    /// A range must not lose what lies on its rim.
    bool may_filter_edges() const noexcept {
        return graph_.edge_codes.are_kept() && !request_.radius && !scratch_.query.is_equidistant;
    }

    /// As a multiple of the patience of a search without options, to which an epsilon of about 0.2 comes.
    float effort() const noexcept {
        const SearchOptions& options = request_.options;
        return lesser(options.patience > 0 ? options.patience : 5 * greater(options.epsilon, 0.0F), 1e4F);
    }

    void run_walk(const SearchParams& params) {
        RangeSearch& walk = scratch_.walk;
        List<Vertex>& seeds = scratch_.seeds;
        PreparedQuery& query = scratch_.query;
        if (start_ != no_slot)
            return walk.run(graph_, graph_.base(), query, fitted_to_start(params, graph_, {&start_, 1}), {&start_, 1});
        label_map_.prefetch_vector(query.hash);
        EntrySearch entry(walk, graph_, 0, query, params, seeds, Pace::quick);
        if (graph_.is_guided()) {
            // So a stored vector is always found by itself.
            const Slot same = label_map_.find_vector(query.hash, [&](Slot slot) { return space_.holds(slot, query); });
            if (same != no_slot) seeds.push_back(same);
        }
        if (!entry.walk_unless_among_hubs()) entry.walk_past_hubs();
    }

    /// Leaves results in the scratch's neighbors. False if they are too few, or not to be trusted.
    DEG_NOINLINE bool walk(bool check_labels) {
        const auto has_admitted_label = [this](Slot slot) {
            return label_map_.any_label(slot, snapshot_.version, [this](Label label) { return admits(label); });
        };
        SearchParams prepare = params();
        if (check_labels) prepare.accepts = has_admitted_label;
        std::optional<EdgeFilter> gate;
        if (!check_labels && may_filter_edges())
            prepare = gate.emplace(graph_.edge_codes, space_, scratch_.query, effort()).guard(prepare);
        run_walk(prepare);
        const RangeSearch& search = scratch_.walk;
        if (search.gave_up() || search.found().size() == 0 || (request_.allowed && allowed_lie_apart())) return false;
        const bool true_distances = request_.options.true_distances || request_.radius;
        const std::size_t certain = true_distances ? 0 : count_certain(space_, scratch_, prepare.needed);
        label_results(rank_contenders(space_, label_map_, scratch_, certain));
        add_moved_items();
        return request_.radius || scratch_.neighbors.size() >= k_;
    }

    /// Whether most refused vertices lie before the first allowed one. The walk has then crossed foreign ground, and
    /// the allowed region that it came upon need not be the nearest.
    bool allowed_lie_apart() const noexcept {
        const RangeSearch& search = scratch_.walk;
        const std::size_t before_first = search.count_nearer(search.found().distance(0));
        const std::size_t before_last = search.count_nearer(search.found().distance(search.found().size() - 1));
        return request_.options.max_distances == 0 && before_first > 32 && 2 * before_first > before_last;
    }

    void label_results(std::size_t count) {
        List<Neighbor>& neighbors = scratch_.neighbors;
        neighbors.clear();
        for (std::size_t rank = 0; rank < count && neighbors.size() < k_; ++rank) {
            const float distance = scratch_.ranked.distance(rank);
            if (!in_range(distance)) return;
            label_map_.any_label(scratch_.ranked.vertex(rank), snapshot_.version, [&](Label label) {
                if (admits(label)) neighbors.push_back({label, distance});
                return neighbors.size() == k_;
            });
        }
    }

    DEG_NOINLINE void add_moved_items() {
        label_map_.for_each_moved(snapshot_.version, [this](Label label, Slot slot) {
            for (const Neighbor& held : scratch_.neighbors) {
                if (held.label == label) return;
            }
            float distance = 0;
            space_.measure(scratch_.query, {&slot, 1}, &distance);
            if (in_range(distance) && admits(label)) scratch_.neighbors.push_back({label, distance});
        });
    }

    DEG_NOINLINE void score_scanned() {
        const List<Slot>& slots = scratch_.slots;
        float distances[scan_group];
        // The processor fetches rows that follow each other by itself.
        if (!slots.empty() && slots.back() - slots[0] >= scan_group) space_.prefetch(Precision::exact, slots);
        space_.measure(scratch_.query, slots, distances);
        scanned_ += slots.size();
        for (std::size_t i = 0; i < slots.size(); ++i) {
            if (distances[i] > cutoff_ || !in_range(distances[i])) continue;
            scratch_.neighbors.push_back({scratch_.labels[i], distances[i]});
        }
        if (scratch_.neighbors.size() >= 2 * k_ + scan_group) {
            keep_best();
            cutoff_ = scratch_.neighbors.back().distance;
        }
        scratch_.slots.clear();
        scratch_.labels.clear();
    }

    DEG_NOINLINE void keep_best() {
        List<Neighbor>& neighbors = scratch_.neighbors;
        const auto nearer = [](const Neighbor& a, const Neighbor& b) {
            return a.distance < b.distance || (a.distance == b.distance && a.label < b.label);
        };
        if (!std::is_sorted(neighbors.begin(), neighbors.end(), nearer)) {
            std::sort(neighbors.begin(), neighbors.end(), nearer);
        }
        neighbors.resize(lesser(neighbors.size(), k_));
    }

    DEG_NOINLINE Result finish() {
        keep_best();
        if (!request_.internal_units) {
            for (Neighbor& neighbor : scratch_.neighbors) neighbor.distance = space_.reported(neighbor.distance);
        }
        if (std::size_t* const count = request_.options.distance_count) {
            *count += scratch_.walk.spent() - spent_before_ + scanned_;
        }
        return {scratch_.neighbors.begin(), scratch_.neighbors.end()};
    }

    const Contents& contents_;
    const Graph& graph_;
    const Space& space_;
    const LabelMap& label_map_;
    Snapshot snapshot_;
    ReaderScratch& scratch_;
    const Request& request_;
    Slot start_;
    std::size_t k_;
    std::size_t spent_before_;
    std::size_t scanned_ = 0;
    std::size_t work_limit_ = SIZE_MAX;
    float cutoff_ = unbounded;  // of a scan: nothing beyond it can be a result
};

}  // namespace deg::detail

// Every choice between a walk and a scan, and the walk's parameters. Costs are counted in a walk's distances.
// The `filters` and `queries` benchmarks time both ways on each side of these limits.
#pragma once

#include "deg/detail/index/request.hpp"
#include "deg/detail/search/patience.hpp"

namespace deg::detail {

class Planner {
public:
    /// With fewer results to bound it, a walk stops in the first local minimum.
    static constexpr std::size_t least_k = 10;

    /// `size` counts labels.
    Planner(const Graph& graph, std::size_t size) noexcept : graph_(graph), size_(size) {}

    /// Whether to try a walk for `k` of all items. Its sorted array is slow for very many.
    bool walks_for(std::size_t k) const noexcept {
        return k < size_ && (k <= CandidateQueue::longest_quick || k <= size_ / scan_share);
    }

    /// The same for `k` of so many `listed` items, which takes in k * size / listed vertices.
    bool walks_for(std::size_t k, std::size_t listed) const noexcept {
        listed = lesser(listed, size_);
        if (listed == 0) return false;
        const double taken_in =
            static_cast<double>(greater(k, least_k)) * static_cast<double>(size_) / static_cast<double>(listed);
        return entry_work + work_per_vertex * taken_in < static_cast<double>(work_limit_for(listed));
    }

    /// A walk among listed items gives up so early that it adds at most a third to measuring them all.
    static std::size_t work_limit_for(std::size_t listed) noexcept { return listed / 3; }

    struct Filtered {
        bool walks;
        std::size_t work_limit;
    };

    /// For a filter that about so many items are `passing`. Its scan would read so many `entries` of indexes, and then
    /// the codes of so many `items`.
    Filtered plan(const Request& request, double passing, double entries, double items) const noexcept {
        // In bytes read, beside a row: a walk's distance, a scan's, and an entry. See the `attributes` benchmark.
        constexpr double walk_overhead = 640, scan_overhead = 32, entry_bytes = 16;
        // A walk for the usual results costs so much, and so much more for each further vertex within r.
        constexpr double usual_work = 1600, work_per_vertex_taken_in = 18;
        // A walk that takes far longer than planned is among refused items. It gives up at this share of the scan.
        // At twice the plan, a third of the walks among scattered items would give up.
        constexpr double most_of_plan = 4, most_of_scan = 0.5;
        const auto row = static_cast<double>(graph_.space->row_bytes(graph_.space->coarsest()));
        const double scan = (items * (row + scan_overhead) + entries * entry_bytes) / (row + walk_overhead);
        const std::size_t k = request.radius ? least_k : greater(request.k, least_k);
        const double taken_in = static_cast<double>(k) * static_cast<double>(size_) / greater(passing, 1.0);
        const double walk = usual_work * greater(request.effort(), 1.0F) + work_per_vertex_taken_in * taken_in;
        const auto cap = static_cast<double>(request.options.max_distances);
        const bool is_cheaper = walk < scan && taken_in < static_cast<double>(crowd_limit(k));
        return {!request.is_exact && walks_for(k) && (is_cheaper || (cap != 0 && items > cap)),
                cap != 0 ? SIZE_MAX / 2 : static_cast<std::size_t>(greater(most_of_plan * walk, most_of_scan * scan))};
    }

    /// For the next run of `walk`, which may spend `max_distances` from `spent_before` on. `k` is at most the size.
    SearchParams params(const Request& request, std::size_t k, const RangeSearch& walk,
                        std::size_t spent_before) const noexcept {
        SearchParams params;
        params.k = params.needed = request.radius ? 1 : k + (request.origin && !request.allowed ? 1 : 0);
        if (request.radius || graph_.is_guided()) params.k = greater(params.k, least_k);
        if (request.options.patience > 0) {
            params.patience = patience_for(request.radius ? least_k : k, size_, request.options.patience);
        } else {
            params.epsilon = request.options.epsilon;
        }
        const std::size_t cap = lesser(request.options.max_distances, SIZE_MAX / 2);
        if (cap != 0) params.budget = spent_before + cap;
        const bool may_scan = graph_.is_guided() && (cap == 0 || cap / 2 > size_ + least_work);
        if (may_scan) params.work_limit = walk.work() + work_limit(request.effort());
        if (request.radius) params.radius = widened(*request.radius);
        if (request.radius || request.allowed) params.crowd_limit = crowd_limit(params.k);
        return params;
    }

    /// Whether a filtered walk found its results in a region of allowed items far from the query. That region need
    /// not be the nearest, so the scan must answer. The sign is that most refused vertices precede the first result.
    static bool has_crossed_refused_region(const RangeSearch& walk) noexcept {
        constexpr std::size_t least_refused = 32;
        const std::size_t before_first = walk.count_nearer(walk.nearest().distance);
        const std::size_t before_last = walk.count_nearer(walk.found().distance(walk.found().size() - 1));
        return before_first > least_refused && 2 * before_first > before_last;
    }

private:
    /// A walk costs about so much to enter the graph, and so much for each vertex within r.
    static constexpr double entry_work = 256, work_per_vertex = 10;
    /// With one item in this many within r, a walk costs as much as a scan.
    static constexpr std::size_t scan_share = 64;
    /// The limits of that crowd: ordinary walks stay below the first, and the sorted array slows beyond the second.
    static constexpr std::size_t least_crowd = 128, most_crowd = 2048, crowd_per_result = 4;
    /// A walk of ordinary effort, up to twice the usual, ends before this and an eighth of the size.
    static constexpr std::size_t least_work = 4608, size_per_work = 8;
    static constexpr float ordinary_effort = 2;

    std::size_t crowd_limit(std::size_t k) const noexcept {
        return crowd_per_result * lesser(k, size_) + lesser(greater(size_ / scan_share, least_crowd), most_crowd);
    }

    /// A walk gives up once it has cost a little more than a scan. That reads in order, but it reads whole vectors and
    /// a walk only codes. In a small graph, a walk of ordinary effort may cost more, since it is about to end.
    std::size_t work_limit(float effort) const noexcept {
        // What a distance costs beside its row, in bytes.
        constexpr double scan_overhead = 128, walk_overhead = 704, most_share = 0.55;
        const auto scanned = static_cast<double>(graph_.space->row_bytes(Precision::exact));
        const auto walked = static_cast<double>(graph_.space->row_bytes(Precision::codes));
        const double share = lesser((scan_overhead + scanned) / (walk_overhead + walked), most_share);
        const std::size_t ordinary = least_work + size_ / size_per_work;
        const double allowed = static_cast<double>(ordinary) / greater(effort / ordinary_effort, 1.0F);
        return static_cast<std::size_t>(greater(share * static_cast<double>(size_), allowed));
    }

    /// The user's radius in internal units, and a few roundings more, so that nothing on the rim is lost.
    float widened(float reported) const noexcept {
        constexpr float rounding = 0x1p-21F;
        const float radius = lesser(greater(reported, -largest_distance), largest_distance);
        const float zero = graph_.space->reported(0);
        return radius - zero + (std::fabs(radius) + zero) * rounding;
    }

    const Graph& graph_;
    std::size_t size_;
};

}  // namespace deg::detail

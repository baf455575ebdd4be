// When a walk ends, and how much of its queue it must keep until then.
#pragma once

#include <cmath>

#include "deg/detail/function_ref.hpp"
#include "deg/detail/storage/draft.hpp"

namespace deg::detail {

class EdgeFilter;

/// What a walk accepts and when it stops.
struct SearchParams {
    /// With r the k-th distance, vertices up to r + epsilon * |r| are expanded.
    std::size_t k = 1;
    float epsilon = 0;
    /// If not 0, stop instead after this many hops in a row that meet new vertices, but none nearer than r.
    std::size_t patience = 0;
    /// If above 0, half as many suffice once all that is left lies this far beyond r.
    float wide_gap = 0;
    /// r never falls below this, so everything within it is a result.
    float radius = -unbounded;
    /// Vertices that this refuses are expanded, but are never results.
    FunctionRef<bool(Slot)> accepts = {};
    /// Stop as soon as this vertex is met.
    Vertex target = no_slot;
    /// Stop at this value of RangeSearch::spent(), but not before `needed` results are held.
    std::size_t budget = SIZE_MAX;
    std::size_t needed = 1;
    /// Give up when more vertices than this lie within r: the caller has a cheaper way.
    std::size_t crowd_limit = SIZE_MAX;
    /// Give up at this value of RangeSearch::work(), for the same reason.
    std::size_t work_limit = SIZE_MAX;
    /// If above 0, rank each vertex by how near its neighbours may come: by its distance less a share of its reach,
    /// of which at most this counts.
    float hub_discount_cap = 0;
    /// If set, follow the edges as this has them.
    const Draft* draft = nullptr;
    /// If set, only the neighbours that pass it are visited.
    const EdgeFilter* gate = nullptr;
};

/// The patience of a search for `k` of `size` items, at the user's `multiple`. Walks in a larger graph have more ways
/// to try. The first few results settle soonest, and among many a change is likelier, so a shorter lull says as much.
inline std::size_t patience_for(std::size_t k, std::size_t size, float multiple) noexcept {
    const double for_k = std::pow(static_cast<double>(k) / 10, k < 10 ? 0.13 : -0.03);
    return 1 +
           static_cast<std::size_t>(lesser(3.15 * std::log2(static_cast<double>(size) + 1) * for_k * multiple, 2e8));
}

class StopRule {
public:
    StopRule() = default;
    /// The paper's walk does not `limit_backlog`.
    StopRule(const SearchParams& params, bool limit_backlog) noexcept
        : params_(params), backlog_(limit_backlog || params.patience != 0 ? backlog_for(params) : SIZE_MAX / 2) {}

    const SearchParams& params() const noexcept { return params_; }
    /// Vertices from here on are not expanded.
    float bound() const noexcept { return bound_; }
    /// How many vertices may wait beyond the results.
    std::size_t backlog() const noexcept { return backlog_; }
    bool stopped() const noexcept { return stopped_; }
    bool gave_up() const noexcept { return gave_up_; }

    /// A negative epsilon may put even the nearest vertices out of bounds, but a walk needs three to move.
    bool expands(std::size_t rank, float distance) const noexcept {
        const bool within_bound = distance <= bound_ || rank < 3;
        return within_bound && (params_.patience == 0 || (distance > hopeless_ ? 2 * idle_ : idle_) < params_.patience);
    }

    void set_radius(float radius) noexcept {
        if (params_.patience == 0) bound_ = lesser(radius + params_.epsilon * std::fabs(radius), unbounded);
        if (params_.wide_gap > 0) hopeless_ = lesser(radius + params_.wide_gap, unbounded);
    }

    /// The backlog is full up to this distance, so nothing beyond is worth queueing.
    void set_horizon(float distance) noexcept { bound_ = lesser(bound_, distance); }
    /// For finer distances.
    void forget_bound() noexcept { bound_ = unbounded; }

    void count_hop() noexcept { ++idle_; }
    void count_gain() noexcept { idle_ = 0; }
    void meet_target() noexcept { stopped_ = true; }

    void count_crowd(std::size_t within_radius) noexcept {
        if (within_radius > params_.crowd_limit) stopped_ = gave_up_ = true;
    }

    void count_work(std::size_t total) noexcept {
        if (total > params_.work_limit) stopped_ = gave_up_ = true;
    }

    /// How many of `wanted` distances the walk may compute, when it has `spent` some and has `held` results.
    std::size_t allow(std::size_t wanted, std::size_t spent, std::size_t held) noexcept {
        if (spent + wanted < params_.budget) return wanted;
        const std::size_t missing = params_.needed - lesser(params_.needed, held);
        // A filter may refuse any number of them.
        if (missing > 0 && params_.accepts) return wanted;
        stopped_ = missing <= wanted;
        return lesser(wanted, greater(missing, params_.budget - lesser(spent, params_.budget)));
    }

private:
    /// Where thousands lie at nearly one distance, epsilon alone would expand them all. The limit rises steeply with
    /// epsilon, so any recall stays within reach.
    static std::size_t backlog_for(const SearchParams& params) noexcept {
        if (params.patience != 0) return params.k + params.patience * 5 / 2;
        const double growth = 1 + static_cast<double>(lesser(greater(params.epsilon, 0.0F), 8.0F));
        const double cubed = growth * growth * growth;
        return static_cast<std::size_t>(
            lesser(static_cast<double>(2 * params.k + 32) * cubed * cubed * cubed * cubed, 2e9));
    }

    SearchParams params_;
    std::size_t backlog_ = 0;
    std::size_t idle_ = 0;  // hops since the last gain
    float bound_ = unbounded, hopeless_ = unbounded;
    bool stopped_ = false;
    bool gave_up_ = false;
};

}  // namespace deg::detail

// When a walk ends, and how much of its queue it must keep until then.
#pragma once

#include <cmath>

#include "deg/detail/search/search_params.hpp"

namespace deg::detail {

class StopRule {
public:
    StopRule() = default;
    /// The paper's walk does not `limit_backlog`.
    StopRule(const SearchParams& params, bool limit_backlog) noexcept
        : params_(params), backlog_(limit_backlog || params.patience != 0 ? backlog_for(params) : SIZE_MAX / 2) {}

    const SearchParams& params() const noexcept { return params_; }
    /// Vertices beyond this distance are not expanded.
    float bound() const noexcept { return bound_; }
    /// How many vertices may wait in the queue behind the results.
    std::size_t backlog() const noexcept { return backlog_; }
    bool stopped() const noexcept { return stopped_; }
    bool gave_up() const noexcept { return gave_up_; }

    /// Whether the walk goes on to the queued vertex at this rank and distance.
    bool expands(std::size_t rank, float distance) const noexcept {
        const std::size_t waited = distance > beyond_gap_ ? 2 * idle_hops_ : idle_hops_;
        return (distance <= bound_ || rank < always_expanded) && (params_.patience == 0 || waited < params_.patience);
    }

    void set_radius(float radius) noexcept {
        if (params_.patience == 0) bound_ = lesser(radius + params_.epsilon * std::fabs(radius), unbounded);
        if (params_.wide_gap > 0) beyond_gap_ = lesser(radius + params_.wide_gap, unbounded);
    }

    /// The backlog is full up to `distance`, so nothing beyond is worth queueing.
    void lower_bound_to(float distance) noexcept { bound_ = lesser(bound_, distance); }
    /// The distances are about to be computed anew.
    void forget_bound() noexcept { bound_ = unbounded; }

    /// Lets a walk that has ended go on, with more patience and until it has spent at most `budget`.
    void extend(float factor, std::size_t budget) noexcept {
        params_.patience = static_cast<std::size_t>(factor * static_cast<float>(params_.patience));
        params_.budget = lesser(params_.budget, budget);
        params_.work_limit = SIZE_MAX;
        backlog_ = backlog_for(params_);
        bound_ = beyond_gap_ = unbounded;
        params_.wide_gap = 0;
    }

    void count_hops(std::size_t hops) noexcept { idle_hops_ += hops; }
    void count_new_result() noexcept { idle_hops_ = 0; }
    void meet_target() noexcept { stopped_ = true; }

    void count_crowd(std::size_t within_radius) noexcept {
        if (within_radius > params_.crowd_limit) stopped_ = gave_up_ = true;
    }

    void count_work(std::size_t total) noexcept {
        if (total > params_.work_limit) stopped_ = gave_up_ = true;
    }

    /// How many of `wanted` distances the budget allows, when the walk has `spent` some and has `held` results.
    std::size_t allow(std::size_t wanted, std::size_t spent, std::size_t held) noexcept {
        if (spent + wanted < params_.budget) return wanted;
        const std::size_t missing = params_.needed - lesser(params_.needed, held);
        // A filter may refuse any number of them.
        if (missing > 0 && params_.accepts) return wanted;
        stopped_ = missing <= wanted;
        return lesser(wanted, greater(missing, params_.budget - lesser(spent, params_.budget)));
    }

private:
    /// A negative epsilon may put even the nearest vertices out of bounds, and then the walk would not move.
    static constexpr std::size_t always_expanded = 3;

    /// Where thousands of vertices lie at nearly one distance, epsilon alone would expand them all. The limit is
    /// (2k + 32)(1 + epsilon)^12, which rises so steeply that any recall can still be reached.
    static std::size_t backlog_for(const SearchParams& params) noexcept {
        // Each new result restarts the patience, so a walk uses up more of its queue than one patience.
        constexpr double patiences_queued = 2.5;
        if (params.patience != 0)
            return params.k + static_cast<std::size_t>(patiences_queued * static_cast<double>(params.patience));
        constexpr double least_backlog = 32, most_backlog = 2e9, most_epsilon = 8;
        const double growth = 1 + lesser<double>(greater(params.epsilon, 0.0F), most_epsilon);
        const double cubed = growth * growth * growth;
        const double at_zero = 2 * static_cast<double>(params.k) + least_backlog;
        return static_cast<std::size_t>(lesser(at_zero * cubed * cubed * cubed * cubed, most_backlog));
    }

    SearchParams params_;
    std::size_t backlog_ = 0;
    std::size_t idle_hops_ = 0;  // since the last new result
    float bound_ = unbounded, beyond_gap_ = unbounded;
    bool stopped_ = false;
    bool gave_up_ = false;
};

}  // namespace deg::detail

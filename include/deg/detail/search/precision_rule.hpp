// How far a walk can trust its code, and when it should go on with a finer one. Nothing outlasts the walk, so codes may
// be fine enough in one part of a graph and not in another.
#pragma once

#include "deg/detail/search/candidate_queue.hpp"
#include "deg/detail/spaces/space.hpp"

namespace deg::detail {

class PrecisionRule {
public:
    PrecisionRule() = default;
    PrecisionRule(const Space& space, PreparedQuery& query, float epsilon) noexcept
        : space_(&space), query_(&query), margin_(lesser(1 + 2 * greater(epsilon, 0.0F), widest_margin)) {}

    /// Exact distances could make a result of any vertex whose estimate is below this.
    float rerank_bound() const noexcept { return rerank_bound_; }

    /// `slot` is that of the k-th result.
    void set_radius(float radius, Slot slot) {
        noise_ = space_->noise(*query_, slot, radius);
        rerank_bound_ = radius + noise_ * margin_;
    }

    /// Whether the `results` are outnumbered by the vertices that rounding alone may have put behind them, or the
    /// code too noisy for a walk that has `reached` this distance.
    bool is_too_coarse(const CandidateQueue& found, std::size_t results, float radius, float reached) const {
        const Code* const code = space_->code(query_->precision);
        if (code == nullptr) return false;
        const std::size_t too_many = 2 * results + spare_reranks;
        return (found.size() > too_many && found.distance(too_many) <= radius + noise_) ||
               code->is_too_noisy(*query_, noise_, reached);
    }

    void raise() { space_->raise_precision(*query_); }

private:
    /// The margin is the code's noise times 1 + 2 epsilon, up to this. So with more effort even rare rounding errors
    /// are caught, and any recall can be reached.
    static constexpr float widest_margin = 5;
    /// Scoring this many more vertices exactly at the end is cheaper than walking on a finer code.
    static constexpr std::size_t spare_reranks = 16;

    const Space* space_ = nullptr;
    PreparedQuery* query_ = nullptr;
    float margin_ = 1;
    float noise_ = 0;
    float rerank_bound_ = unbounded;
};

}  // namespace deg::detail

// How far a walk can trust its code, and when it should go on with a finer one. Nothing outlasts the walk, so one graph
// may hold regions of each kind.
#pragma once

#include "deg/detail/search/candidate_queue.hpp"
#include "deg/detail/spaces/space.hpp"

namespace deg::detail {

class PrecisionRule {
public:
    PrecisionRule() = default;
    /// With more `effort` even rare rounding errors count, so that any recall can be reached.
    PrecisionRule(const Space& space, PreparedQuery& query, float effort) noexcept
        : space_(&space), query_(&query), caution_(1 + 2 * lesser(greater(effort, 0.0F), 2.0F)) {}

    /// Exact distances could make a result of anything nearer than this.
    float rerank_bound() const noexcept { return rerank_bound_; }

    /// `slot` is that of the k-th result.
    void set_radius(float radius, Slot slot) {
        noise_ = space_->noise(*query_, slot, radius);
        rerank_bound_ = radius + noise_ * caution_;
    }

    /// Whether the `results` are outnumbered by the vertices that rounding alone may have put behind them.
    bool is_too_coarse(const CandidateQueue& found, std::size_t results, float radius) const {
        const Code* const code = space_->code(query_->precision);
        if (code == nullptr) return false;
        const std::size_t too_many = 2 * results + 16;
        return (found.size() > too_many && found.distance(too_many) <= radius + noise_) ||
               code->is_too_noisy(*query_, noise_, radius);
    }

    void raise_precision() { space_->raise_precision(*query_); }

private:
    const Space* space_ = nullptr;
    PreparedQuery* query_ = nullptr;
    float caution_ = 1;
    float noise_ = 0;
    float rerank_bound_ = unbounded;
};

}  // namespace deg::detail

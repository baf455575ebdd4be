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

    /// `slot` is that of the k-th of `found`.
    void set_radius(const CandidateQueue& found, std::size_t k, float radius, Slot slot) {
        noise_ = space_->noise(*query_, slot, radius);
        // In memory a walk leaves such a code instead.
        if (is_from_disk() && is_outnumbered(found, 2 * k + spare_in_memory, radius)) noise_ *= among_many_contenders;
        rerank_bound_ = radius + noise_ * margin_;
    }

    /// Whether the `results` are outnumbered by the vertices that rounding alone may have put behind them, or the
    /// code too noisy for a walk that has `reached` this distance.
    bool is_too_coarse(const CandidateQueue& found, std::size_t results, float radius, float reached) const {
        const Code* const code = space_->code(query_->precision);
        if (code == nullptr || space_->stays_on_codes(*query_)) return false;
        return is_outnumbered(found, 2 * results + spare_reranks(), radius) ||
               code->is_too_noisy(*query_, noise_, reached);
    }

    /// The queue must keep so many of its contenders, or `is_too_coarse` could not tell. In memory its backlog does.
    std::size_t least_length(const CandidateQueue& queue, std::size_t results) const noexcept {
        return is_from_disk() ? lesser(queue.count_below(rerank_bound_), 2 * results + spare_reranks() + 1) : 0;
    }

    /// Whether finer distances would come from the disk.
    bool is_from_disk() const noexcept { return space_->disk() != nullptr && !query_->is_for_update; }

    /// With vectors on disk the edges were chosen by the codes. Where those cannot order neighbours, the edges lead to
    /// any of them, and a walk needs this many times the patience. Under inner product the query is more likely the
    /// cause.
    std::size_t patience_factor() const noexcept {
        constexpr std::size_t among_poor_edges = 6;
        const bool is_exact = query_->precision == Precision::exact;
        return is_from_disk() && is_exact && counts_from_zero(space_->metric()) ? among_poor_edges : 1;
    }

    void raise() { space_->raise_precision(*query_); }

private:
    /// The margin is the code's noise times 1 + 2 epsilon, up to this. So with more effort even rare rounding errors
    /// are caught, and any recall can be reached.
    static constexpr float widest_margin = 5;

    /// Scoring this many more vertices exactly at the end is cheaper than walking on a finer code. A walk on vectors
    /// from the disk reads a thousand or more.
    static constexpr std::size_t spare_in_memory = 16, spare_on_disk = 200;

    /// The least of many noisy estimates are those that erred low, so the radius is too short. With this wider margin
    /// 4 bits reach a recall of 0.96 on next-token, not 0.92, and tokens takes one more read a query.
    static constexpr float among_many_contenders = 1.5F;

    bool is_outnumbered(const CandidateQueue& found, std::size_t most, float radius) const noexcept {
        return found.size() > most && found.distance(most) <= radius + noise_;
    }

    std::size_t spare_reranks() const noexcept { return is_from_disk() ? spare_on_disk : spare_in_memory; }

    const Space* space_ = nullptr;
    PreparedQuery* query_ = nullptr;
    float margin_ = 1;
    float noise_ = 0;
    float rerank_bound_ = unbounded;
};

}  // namespace deg::detail

// Loading in bulk. A vertex that arrives while the graph has a small part of its final size loses most of its edges to
// those that follow, so a full search for them is wasted. That holds only if those fall everywhere.
#pragma once

#include "deg/detail/graph/graph.hpp"

namespace deg::detail {

class BulkLoad {
public:
    /// What the inserts of one round met.
    struct Round {
        std::size_t inserts = 0, candidates = 0;
        /// Candidates that were of the same round, and inserts among near-copies.
        std::size_t companions = 0, among_copies = 0;
    };

    /// The share of the usual candidates that an insert needs, when `coming` more are to follow its round.
    float effort(const Graph& graph, std::size_t coming) const noexcept {
        // Where distances do not count from 0, the same few vertices may be the nearest to all, early or late.
        if (!graph.is_guided() || !counts_from_zero(graph.space->metric()) || plain_rounds_ < 4) return 1;
        const auto size = static_cast<float>(graph.base().size() + 1);
        return greater(size / (size + static_cast<float>(coming)), 0.5F);
    }

    /// Sorted input shows in more companions than chance would give, and few candidates among near-copies are all
    /// copies of fewer still. `size` is the graph's after the round.
    void observe(const Round& round, std::size_t size) noexcept {
        const double by_chance = static_cast<double>(round.candidates) * static_cast<double>(round.inserts) /
                                 (2 * static_cast<double>(size + 1));
        const bool is_sorted = static_cast<double>(round.companions) > 2 * by_chance + 16;
        plain_rounds_ = is_sorted || 8 * round.among_copies > round.inserts ? 0 : plain_rounds_ + 1;
    }

private:
    std::size_t plain_rounds_ = 0;  // in a row
};

}  // namespace deg::detail

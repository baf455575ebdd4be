// The end of a walk on codes: the vertices that may be results are put in their true order.
#pragma once

#include "deg/detail/index/read_guard.hpp"

namespace deg::detail {

/// How many of the walk's first results are among the nearest `k`, whatever rounding did to their distances.
inline std::size_t count_certain(const ReadGuard& read, std::size_t k) {
    const RangeSearch& walk = read.scratch().walk;
    const CandidateQueue& found = walk.found();
    if (found.size() < k) return found.size();
    // The best vertex that could push one of them out. Without a contender behind the k-th, that bounds all others.
    const Candidate rival = found[walk.contenders() > k ? k : k - 1];
    return found.count_below(rival.distance - read.space().noise(read.scratch().query, rival.vertex, rival.distance));
}

/// Leaves the walk's contenders in the scratch's `ranked`. The first `certain` of them keep their estimates.
inline void rank_contenders(const ReadGuard& read, std::size_t certain) {
    ReaderScratch& scratch = read.scratch();
    const CandidateQueue& found = scratch.walk.found();
    const std::size_t count = scratch.walk.contenders();
    scratch.slots.resize(count);
    scratch.distances.reserve_amply(count + float_block);
    for (std::size_t rank = 0; rank < count; ++rank) {
        scratch.slots[rank] = found.vertex(rank);
        scratch.distances[rank] = found.distance(rank);
    }
    const std::size_t first = scratch.query.precision == Precision::exact ? count : lesser(certain, count);
    read.measure_with_labels(scratch.query, scratch.slots, first, scratch.distances.data());
    scratch.ranked.clear();
    scratch.ranked.admit(read.space().kernels(), scratch.slots, scratch.distances.data(), unbounded);
}

}  // namespace deg::detail

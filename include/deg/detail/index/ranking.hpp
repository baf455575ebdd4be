// The end of a walk on codes: its contenders are put in their true order.
#pragma once

#include "deg/detail/index/reader_scratch.hpp"
#include "deg/detail/storage/label_map.hpp"

namespace deg::detail {

/// How many of the walk's first results are among the nearest `k` whatever rounding did to them.
inline std::size_t count_certain(const Space& space, const ReaderScratch& scratch, std::size_t k) {
    const CandidateQueue& found = scratch.walk.found();
    if (found.size() < k) return found.size();
    // Whatever is not a contender lies beyond the k-th.
    const std::size_t rival = scratch.walk.contenders() > k ? k : k - 1;
    const float noise = space.noise(scratch.query, found.vertex(rival), found.distance(rival));
    return found.count_below(found.distance(rival) - noise);
}

/// Leaves the contenders of the scratch's walk in its `ranked`, and returns how many there are. The first `certain`
/// keep their estimates.
inline std::size_t rank_contenders(const Space& space, const LabelMap& label_map, ReaderScratch& scratch,
                                   std::size_t certain) {
    const CandidateQueue& found = scratch.walk.found();
    const std::size_t count = scratch.walk.contenders();
    scratch.slots.resize(count);
    scratch.distances.reserve_amply(count + float_block);
    for (std::size_t rank = 0; rank < count; ++rank) {
        scratch.slots[rank] = found.vertex(rank);
        scratch.distances[rank] = found.distance(rank);
    }
    const std::size_t first = scratch.query.precision == Precision::exact ? count : lesser(certain, count);
    const Span<const Slot> doubtful(scratch.slots.data() + first, count - first);
    space.prefetch(Precision::exact, doubtful);
    label_map.prefetch(scratch.slots);
    if (!doubtful.empty()) space.measure(scratch.query, doubtful, scratch.distances.data() + first);
    scratch.ranked.clear();
    scratch.ranked.admit(space.kernels(), scratch.slots, scratch.distances.data(), unbounded);
    return scratch.ranked.size();
}

}  // namespace deg::detail

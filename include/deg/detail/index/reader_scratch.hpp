#pragma once

#include "deg/detail/index/label_set.hpp"
#include "deg/detail/search/range_search.hpp"

namespace deg::detail {

/// One search's memory. It is kept for the next, so that a search allocates nothing but its result.
struct ReaderScratch {
    PreparedQuery query;
    RangeSearch walk;
    List<Vertex> seeds;
    List<Slot> slots;
    Array<float> distances;
    CandidateQueue ranked;
    List<Neighbor> neighbors;
    LabelSet listed;
    /// For a filter on attributes: its candidates, and a bit for each item.
    List<Slot> items;
    Array<std::uint64_t> item_marks;

    std::size_t bytes() const noexcept {
        return query.bytes() + walk.bytes() + seeds.bytes() + slots.bytes() + distances.bytes() + ranked.bytes() +
               neighbors.bytes() + listed.bytes() + items.bytes() + item_marks.bytes();
    }
};

}  // namespace deg::detail

#pragma once

#include "deg/detail/index/label_set.hpp"
#include "deg/detail/search/range_search.hpp"

namespace deg::detail {

/// One search's memory. It is kept for the next, so that a search allocates nothing but its result.
struct ReaderScratch {
    /// What the last cursor on this seat had met.
    struct Browsed {
        VisitedSet vertices;
        std::uint64_t walk = 0;
        std::size_t capacity = 0;
    };

    PreparedQuery query;
    RangeSearch walk;
    List<Vertex> seeds;
    List<Slot> slots;
    List<Label> labels;
    Array<float> distances;
    CandidateQueue ranked;
    List<Neighbor> neighbors;
    LabelSet listed;
    Browsed browsed;

    std::size_t bytes() const noexcept {
        return query.bytes() + walk.bytes() + seeds.bytes() + slots.bytes() + labels.bytes() + distances.bytes() +
               ranked.bytes() + neighbors.bytes() + listed.bytes() + browsed.vertices.bytes();
    }
};

}  // namespace deg::detail

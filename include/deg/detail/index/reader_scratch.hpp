#pragma once

#include "deg/detail/algorithms/range_search.hpp"
#include "deg/neighbor.hpp"

namespace deg::detail {

/// One search's memory. It is kept for the next, so that a search allocates nothing but its result.
struct ReaderScratch {
    Probe probe;
    RangeSearch walk;
    List<Vertex> seeds;
    List<Slot> slots;
    List<Label> labels;
    Array<float> distances;
    CandidateQueue ranked;
    List<Neighbor> neighbors;

    std::size_t bytes() const noexcept {
        return probe.bytes() + walk.bytes() + seeds.bytes() + slots.bytes() + labels.bytes() + distances.bytes() +
               ranked.bytes() + neighbors.bytes();
    }
};

}  // namespace deg::detail

#pragma once

#include <cstdint>
#include <vector>

namespace deg {

/// The user's name for an item. Every value is allowed.
using Label = std::uint64_t;

/// An item and its distance, in the metric's own units.
struct Neighbor {
    Label label;
    float distance;
};

inline bool operator==(const Neighbor& a, const Neighbor& b) noexcept {
    return a.label == b.label && a.distance == b.distance;
}

inline bool operator!=(const Neighbor& a, const Neighbor& b) noexcept { return !(a == b); }

/// Items, nearest first.
using Result = std::vector<Neighbor>;

}  // namespace deg

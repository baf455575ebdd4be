// One update of one layer, worked out but not yet made. It leaves every degree as it was, so plans with no edge in
// common commute.
#pragma once

#include "deg/detail/storage/array.hpp"

namespace deg::detail {

/// A vertex's number in its layer. In the base it is the vector's slot.
using Vertex = Slot;

struct Plan {
    /// An end that is `vertex` itself means an empty cell.
    struct Change {
        Vertex vertex;
        std::uint32_t cell;
        Vertex old_end, new_end;
        float weight;
    };

    /// A removed vertex's own row is not changed, so that readers who are at it can go on.
    List<Change> changes;
    Vertex added = no_slot, removed = no_slot;
};

}  // namespace deg::detail

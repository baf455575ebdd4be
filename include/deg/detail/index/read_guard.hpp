// One read of an index: its contents as of one version, and scratch memory.
#pragma once

#include <algorithm>

#include "deg/detail/index/readers.hpp"

namespace deg::detail {

/// The order of results.
struct Nearer {
    bool operator()(const Neighbor& a, const Neighbor& b) const noexcept {
        return a.distance < b.distance || (a.distance == b.distance && a.label < b.label);
    }
};

class ReadGuard : public Readers::Guard {
public:
    using Guard::Guard;

    /// A label's slot or no_slot, and the version in which that holds.
    struct Place {
        Slot slot;
        Snapshot snapshot;
    };

    const LabelMap& label_map() const noexcept { return *contents().label_map; }
    const Space& space() const noexcept { return *contents().graph.space; }
    const Layer& base() const noexcept { return contents().graph.base(); }

    /// A label that has moved since the snapshot is found in its new place.
    Place locate(Label label) const {
        for (;;) {
            const Snapshot now = latest();
            const Slot slot = label_map().slot_of(label, now.version);
            if (slot != no_slot || now.version == latest().version) return {slot, now};
        }
    }

    /// The same for at most LabelMap::look_up_group labels.
    void slots_of(Span<const Label> labels, Slot* out) const {
        label_map().slots_of(labels, snapshot().version, out);
        if (latest().version == snapshot().version) return;
        for (std::size_t i = 0; i < labels.size(); ++i) {
            if (out[i] == no_slot) out[i] = slot_of(labels[i]);
        }
    }

    Slot slot_of(Label label) const { return locate(label).slot; }

    /// Any slot may be asked about, but only the rows of a live one may be read.
    bool is_live(Slot slot) const { return contents().is_live(slot, snapshot().version); }

    /// True distances to scattered slots.
    void measure(PreparedQuery& query, Span<const Slot> slots, float* out) const {
        if (slots.empty()) return;
        space().prefetch(Precision::exact, slots);
        space().measure(query, slots, out);
    }

    /// Sorts measured items, and gives them the user's units.
    void present(Result& items) const {
        std::sort(items.begin(), items.end(), Nearer());
        for (Neighbor& item : items) item.distance = space().reported(item.distance);
    }
};

}  // namespace deg::detail

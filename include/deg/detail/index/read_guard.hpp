// One read of an index: its contents as of one version, and scratch memory.
#pragma once

#include <algorithm>

#include "deg/detail/index/readers.hpp"
#include "deg/detail/spaces/scalars.hpp"

namespace deg::detail {

/// The order of results: by distance, then by label.
struct Nearer {
    bool operator()(const Neighbor& a, const Neighbor& b) const noexcept {
        return a.distance < b.distance || (a.distance == b.distance && a.label < b.label);
    }
};

DEG_NOINLINE inline void sort_nearest_first(Span<Neighbor> items) {
    if (!std::is_sorted(items.begin(), items.end(), Nearer())) std::sort(items.begin(), items.end(), Nearer());
}

class ReadGuard : public Readers::Guard {
public:
    using Guard::Guard;

    /// A label's slot or no_slot, and the version in which that holds.
    struct Place {
        Slot slot;
        Snapshot snapshot;
    };

    const LabelMap& label_map() const noexcept { return *contents().label_map; }
    const Graph& graph() const noexcept { return contents().graph; }
    const Space& space() const noexcept { return *contents().graph.space; }
    const Layer& base() const noexcept { return contents().graph.base(); }

    /// Looks a label up in the newest version, so that one assigned since the snapshot is found in its new slot.
    Place locate(Label label) const {
        for (;;) {
            const Snapshot now = latest();
            const Slot slot = label_map().slot_of(label, now.version);
            if (slot != no_slot || now.version == latest().version) return {slot, now};
        }
    }

    /// The slots of at most LabelMap::look_up_group labels, as of `version` or, if not found there, a later one.
    void slots_of(Span<const Label> labels, Version version, Slot* out) const {
        label_map().slots_of(labels, version, out);
        if (latest().version == version) return;
        for (std::size_t i = 0; i < labels.size(); ++i) {
            if (out[i] == no_slot) out[i] = slot_of(labels[i]);
        }
    }

    Slot slot_of(Label label) const { return locate(label).slot; }

    /// Appends the entries of the label's attributes, in the newest version. False if the label is not there.
    bool encode_attributes(Label label, std::string& entries) const {
        for (;;) {
            const Version version = latest().version;
            const ItemId item = label_map().item_of(label, version);
            if (item != no_slot && contents().attributes() != nullptr) contents().attributes()->encode(item, entries);
            if (item != no_slot || version == latest().version) return item != no_slot;
        }
    }

    /// Any slot may be asked about, but only the rows of a live one may be read.
    bool is_live(Slot slot) const { return contents().is_live(slot, snapshot().version); }

    /// Writes the exact distances to slots[first..] into out[first..], and prefetches the labels of all slots.
    void measure_with_labels(PreparedQuery& query, Span<const Slot> slots, std::size_t first, float* out) const {
        const Span<const Slot> measured = slots.subspan(first, slots.size() - first);
        // Prefetching labels itself stalls on memory, so the vectors are requested first.
        space().prefetch(Precision::exact, measured);
        label_map().prefetch(slots);
        if (!measured.empty()) space().measure(query, measured, out + first);
    }

    void to_user_units(Span<Neighbor> items) const noexcept {
        for (Neighbor& item : items) item.distance = space().reported(item.distance);
    }
};

}  // namespace deg::detail

// One read of an index, for the queries that have files of their own.
#pragma once

#include "deg/detail/index/read_index.hpp"

namespace deg::detail {

/// The order of results.
struct Nearer {
    bool operator()(const Neighbor& a, const Neighbor& b) const noexcept {
        return a.distance < b.distance || (a.distance == b.distance && a.label < b.label);
    }
};

/// While it lasts, no array moves and no slot that it could know is reused.
class Reading {
public:
    explicit Reading(const ReadIndex& index)
        : index_(index), pin_(index.readers_), contents_(*index.contents_), snapshot_(index.readers_.snapshot()) {}

    Snapshot snapshot() const noexcept { return snapshot_; }
    ReaderScratch& scratch() const noexcept { return pin_.scratch(); }
    const Contents& contents() const noexcept { return contents_; }
    const Catalog& catalog() const noexcept { return *contents_.catalog; }
    const Space& space() const noexcept { return *contents_.graph.space; }
    const Layer& base() const noexcept { return contents_.graph.base(); }

    /// Slots of two readings can be compared only if this is the same in both.
    std::uint64_t numbering() const noexcept { return index_.numbering_; }
    /// Above 0, and never given twice by one index.
    std::uint64_t unique_number() const noexcept { return ++index_.numbers_given_; }

    /// The slots of at most Catalog::look_up_group labels, and no_slot for those that are not there. One that has moved
    /// since the snapshot is found in its new place.
    void slots_of(Span<const Label> labels, Slot* out) const {
        catalog().slots_of(labels, snapshot_.version, out);
        if (index_.readers_.version() == snapshot_.version) return;
        for (std::size_t i = 0; i < labels.size(); ++i) {
            if (out[i] == no_slot) out[i] = slot_of(labels[i]);
        }
    }

    Slot slot_of(Label label) const { return index_.locate(label).slot; }

    /// Any slot may be asked about, but only the rows of a live one may be read.
    bool is_live(Slot slot) const { return contents_.is_live(slot, snapshot_.version); }

    /// True distances to scattered slots.
    void measure(Probe& probe, Span<const Slot> slots, float* out) const {
        if (slots.empty()) return;
        space().prefetch(Precision::exact, slots);
        space().measure(probe, slots, out);
    }

    /// Sorts measured items, and gives them the user's units.
    void present(Result& items) const {
        std::sort(items.begin(), items.end(), Nearer());
        for (Neighbor& item : items) item.distance = space().reported(item.distance);
    }

private:
    const ReadIndex& index_;
    Readers::Pin pin_;
    const Contents& contents_;
    Snapshot snapshot_;
};

}  // namespace deg::detail

// The label map of a graph that changes. Readers take no lock.
#pragma once

#include "deg/detail/storage/commit_history.hpp"
#include "deg/detail/storage/hash_index.hpp"
#include "deg/detail/storage/label_map.hpp"
#include "deg/detail/storage/occupancy.hpp"

namespace deg::detail {

/// An item is stamped with the versions in which it was born and died. The writer stamps items
/// with the next version and then publishes that version, so a label appears, moves or goes in one step.
class LiveLabelMap final : public LabelMap {
public:
    static constexpr std::size_t remembered_moves = 256;  // more allows longer rounds of assignments; 8 bytes each

    Slot slot_of(Label label, Version version) const override {
        const ItemId item = find(label, version);
        return item == no_slot ? no_slot : slot(item);
    }

    ItemId item_of(Label label, Version version) const override { return find(label, version); }
    std::size_t item_capacity() const override { return pool_.capacity(); }

    std::optional<Item> item_at(ItemId id, Version version) const override {
        return visible(id, version) ? std::optional<Item>({label_of(id), id}) : std::nullopt;
    }

    void slots_of_items(Span<const ItemId> items, Slot* out) const override {
        for (const ItemId item : items) *out++ = slot(item);
    }

    ItemId likely_item(Slot slot) const override { return slot + load_shared(newest_[slot]); }

    Slot find_vector(std::uint32_t hash, FunctionRef<bool(Slot)> matches) const override {
        return by_vector_.find(hash, matches);
    }

    void prefetch_vector(std::uint32_t hash) const override { by_vector_.prefetch_for(hash); }

    bool any_label(Slot slot, Version version, FunctionRef<bool(Item)> take) const override {
        for (ItemId item = newest(slot); item != no_slot; item = older_[item].get()) {
            if (visible(item, version) && take({label_of(item), item})) return true;
        }
        return false;
    }

    void for_each_item(Version version, FunctionRef<void(Item, Slot)> take) const override {
        in_use_.for_each(pool_.extent(), stamp(version), [&](ItemId item) {
            if (visible(item, version)) take({label_of(item), item}, slot(item));
        });
    }

    void for_each_moved(Version version, FunctionRef<void(Item, Slot)> take) const override {
        const Version last = lesser(load_shared(last_move_), version + remembered_moves);
        for (Version later = version + 1; later <= last; ++later) {
            const std::uint64_t move = load_shared(moves_[later % remembered_moves]);
            const auto item = ~static_cast<ItemId>(move);
            if (item != no_slot && move == pack_move(item, later) && visible(item, version)) {
                take({label_of(item), item}, slot(item));
            }
        }
        commits_.for_each_removed_after(version, [&](ItemId item) {
            if (visible(item, version)) take({label_of(item), item}, slot(item));
        });
    }

    bool has_forgotten_moves(Version version) const override {
        return load_shared(last_move_) > version + remembered_moves;
    }

    bool has_commit_after(Version version) const override { return commits_.has_any_after(version); }

    void prefetch(Span<const Slot> slots) const override {
        for (const Slot slot : slots) {
            const ItemId item = slot + load_shared(newest_[slot]);
            if (item == no_slot) continue;
            by_label_.prefetch_node(item);
            prefetch_columns(item);
        }
    }

    void slots_of(Span<const Label> labels, Version version, Slot* out) const override {
        std::uint32_t hashes[look_up_group];
        for (std::size_t i = 0; i < labels.size(); ++i) hashes[i] = hash(labels[i]);
        by_label_.find_each(hashes, labels.size(), out, [this](ItemId item) { prefetch_columns(item); });
        for (std::size_t i = 0; i < labels.size(); ++i) {
            const ItemId item = out[i];
            if (item == no_slot) continue;
            out[i] = label_of(item) == labels[i] && visible(item, version) ? slot(item) : slot_of(labels[i], version);
        }
    }

    std::size_t bytes() const override {
        return died_.bytes() + slot_offset_.bytes() + older_.bytes() + newer_.bytes() + newest_.bytes() +
               by_label_.bytes() + by_vector_.bytes() + in_use_.bytes() + pool_.bytes() + commits_.bytes();
    }

    // The rest is for the writer. Only reserving can fail, and no reader may be active during it.

    DEG_COLD void reserve_slots(std::size_t capacity) {
        // `newest` reads the item that has a slot's own number.
        reserve_items(capacity);
        newest_.reserve(capacity);
        by_vector_.reserve(capacity);
    }

    DEG_COLD void reserve_items(std::size_t capacity) {
        died_.reserve(capacity);
        slot_offset_.reserve(capacity);
        older_.reserve(capacity);
        newer_.reserve(capacity);
        by_label_.reserve(capacity);
        in_use_.reserve(capacity);
        pool_.reserve(capacity);
    }

    /// Whether the 32-bit stamps have used half their range, so that `begin_epoch` is due.
    bool needs_new_epoch(Version now) const noexcept { return stamp(now) > never / 2; }

    /// Restarts the stamps from 0 at version `now`, and forgets earlier versions. No reader may be active.
    DEG_COLD void begin_epoch(Version now) noexcept {
        for (ItemId item = 0; item < pool_.extent(); ++item) {
            born(item).set(visible(item, now) ? 0 : never);
            if (died_[item].get() != never) died_[item].set(never);
        }
        in_use_.forget_times();
        epoch_ = now;
    }

    SlotPool& pool() noexcept { return pool_; }
    CommitHistory& commits() noexcept { return commits_; }

    DEG_NOINLINE ItemId find(Label label, Version version) const noexcept {
        return by_label_.find(hash(label),
                              [&](ItemId item) { return label_of(item) == label && visible(item, version); });
    }

    Slot slot(ItemId item) const noexcept { return item + load_shared(slot_offset_[item]); }
    std::uint32_t vector_hash(Slot slot) const noexcept { return by_vector_.hash(slot); }
    bool is_only_label(ItemId item) const noexcept {
        return newest(slot(item)) == item && older_[item].get() == no_slot;
    }

    /// Takes an item's number ahead of `add`, so that its attributes can be indexed while a write may still fail.
    ItemId take_item(Slot slot) noexcept {
        const ItemId id = pool_.take();
        born(id).set(never);
        if (this->slot(id) != slot) store_shared(slot_offset_[id], slot - id);
        return id;
    }

    /// Puts a label on a slot from version `birth` on, and returns the item. `taken` is from `take_item`, if that was
    /// called. The slot's first label makes its vector findable.
    DEG_NOINLINE ItemId add(Label label, Slot slot, std::uint32_t vector_hash, Version birth,
                            ItemId taken = no_slot) noexcept {
        const ItemId id = taken != no_slot ? taken : pool_.take();
        const ItemId older = newest(slot);
        by_label_.node(id).label = label;
        // In this order, so that a reader who comes upon a reused item finds it either dead or not yet born, and
        // follows no link to another slot's items.
        if (older_[id].get() != older) older_[id].set(older);
        if (this->slot(id) != slot) store_shared(slot_offset_[id], slot - id);
        born(id).set(stamp(birth));
        if (died_[id].get() != never) died_[id].set(never);
        by_label_.insert(id);
        in_use_.add(id);
        set_newest(slot, id);
        if (older == no_slot) by_vector_.insert(slot, vector_hash);
        if (older != no_slot) newer_[older] = id;
        return id;
    }

    /// Records for `for_each_moved` that the write of `version` gives the item another vector.
    void announce_move(ItemId item, Version version) noexcept {
        store_shared(moves_[version % remembered_moves], pack_move(item, version));
        store_shared(last_move_, greater(last_move_, version));
    }

    /// Prefetches for `remove`. Call `prefetch_buckets` some time later, since it reads what this fetches.
    void prefetch_item(ItemId item, Slot slot) const noexcept {
        prefetch_for_writing(&died_[item]);
        prefetch_for_writing(&newest_[slot]);
        by_label_.prefetch_node(item);
        by_vector_.prefetch_node(slot);
        pool_.prefetch(item);
    }
    void prefetch_buckets(ItemId item, Slot slot) const noexcept {
        by_label_.prefetch_bucket(item);
        by_vector_.prefetch_bucket(slot);
    }

    void mark_dead(ItemId item, Version died) noexcept { died_[item].set(stamp(died)); }

    /// Unlinks an item, once the version of its death is published.
    DEG_NOINLINE void remove(ItemId item) noexcept {
        const ItemId older = older_[item].get();
        if (newest(slot(item)) == item) {
            set_newest(slot(item), older);
            if (older == no_slot) by_vector_.erase(slot(item));
        } else {
            older_[newer_[item]].set(older);
            if (older != no_slot) newer_[older] = newer_[item];
        }
        by_label_.erase(item);
        in_use_.remove(item, died_[item].get());
        pool_.retire(item);
    }

    /// The next slot in a cyclic order by vector hash, which looks random and does not depend on slot numbers. The map
    /// must not be empty.
    Slot next_in_round(std::uint32_t& cursor) const noexcept {
        const std::uint32_t hash = by_vector_.first_hash_from(cursor);
        cursor = hash + 1;
        const auto label = [&](Slot slot) { return label_of(newest(slot)); };
        Slot chosen = no_slot;
        by_vector_.find(hash, [&](Slot slot) {
            if (chosen == no_slot || label(slot) < label(chosen)) chosen = slot;
            return false;
        });
        return chosen;
    }

private:
    /// A version, counted from the epoch.
    using Stamp = std::uint32_t;
    /// The stamp of a birth or death that has not happened. Stamps are held in Links, so zeroed memory reads as this.
    static constexpr Stamp never = no_slot;

    struct Node {
        std::uint32_t hash() const noexcept { return LiveLabelMap::hash(label); }

        Label label;
        Link born;
        Link next;
    };

    /// Clamps to the last stamp, so that a fresh copy, whose epoch is 0, can be read at any version.
    Stamp stamp(Version version) const noexcept {
        return static_cast<Stamp>(lesser<Version>(version - epoch_, never - 1));
    }

    static std::uint32_t hash(Label label) noexcept { return static_cast<std::uint32_t>(mix(label) >> 32); }
    static std::uint64_t pack_move(ItemId item, Version version) noexcept { return version << 32 | ItemId{~item}; }

    Label label_of(ItemId item) const noexcept { return by_label_.node(item).label; }
    Link& born(ItemId item) const noexcept { return by_label_.node(item).born; }

    bool visible(ItemId item, Version version) const noexcept {
        return stamp(version) < died_[item].get() && born(item).get() <= stamp(version);
    }

    /// The slot's newest item, or no_slot. An offset of 0 may also mean that the slot never had a label; the item of
    /// that number is then unborn or on another slot.
    ItemId newest(Slot slot) const noexcept {
        const ItemId item = slot + load_shared(newest_[slot]);
        return item != slot || (born(item).get() != never && this->slot(item) == slot) ? item : no_slot;
    }

    void set_newest(Slot slot, ItemId item) noexcept {
        if (newest_[slot] != item - slot) store_shared(newest_[slot], item - slot);
    }

    void prefetch_columns(ItemId item) const noexcept {
        detail::prefetch(&died_[item]);
        detail::prefetch(&slot_offset_[item]);
    }

    HashIndex<Node> by_label_;
    HashIndex<HashNode> by_vector_;
    // These are written only where they are not zero, so they take no memory until items go or share a slot.
    Array<Link> died_;
    Array<Slot> slot_offset_;  // by item: slot - item
    Array<Link> older_;        // by item: the previous item on the same slot
    Array<ItemId> newer_;      // by item: the next one
    Array<ItemId> newest_;     // by slot: newest item - slot
    Occupancy in_use_;
    Version epoch_ = 0;
    alignas(cache_line) SlotPool pool_;
    alignas(cache_line) Version last_move_ = 0;
    CommitHistory commits_;
    std::uint64_t moves_[remembered_moves] = {};
};

}  // namespace deg::detail

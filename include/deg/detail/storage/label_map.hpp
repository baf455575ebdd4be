// The readers' map between labels, slots and vectors.
#pragma once

#include <optional>

#include "deg/detail/function_ref.hpp"
#include "deg/detail/storage/slot_pool.hpp"
#include "deg/neighbor.hpp"

namespace deg::detail {

/// An item is a label on a slot. Its number is its row in the columns of attributes.
using ItemId = Slot;

struct Item {
    Label label;
    ItemId id;

    /// Most callbacks want only this.
    operator Label() const noexcept { return label; }
};

/// Equal vectors share one slot, so a slot has one label or more. Each call answers as of the reader's `version`.
class LabelMap {
public:
    static constexpr std::size_t look_up_group = 128;  // more overlaps more misses, but needs more stack and cache

    LabelMap() = default;
    LabelMap(const LabelMap&) = delete;
    LabelMap& operator=(const LabelMap&) = delete;
    virtual ~LabelMap() = default;

    /// The label's slot, or no_slot. If later versions exist, no_slot may also mean that the label has moved.
    virtual Slot slot_of(Label label, Version version) const = 0;

    /// The same for the label's item.
    virtual ItemId item_of(Label label, Version version) const = 0;

    /// All items' numbers are below this.
    virtual std::size_t item_capacity() const = 0;
    /// For any such number: its item, if that belongs to the version.
    virtual std::optional<Item> item_at(ItemId id, Version version) const = 0;
    /// For items that this read has found in some version.
    virtual void slots_of_items(Span<const ItemId> items, Slot* out) const = 0;
    /// The item that `any_label` would probably give first, or no_slot. Only for prefetching.
    virtual ItemId likely_item(Slot slot) const = 0;

    /// The slot with this hash of its vector that `matches`, or no_slot.
    virtual Slot find_vector(std::uint32_t hash, FunctionRef<bool(Slot)> matches) const = 0;

    /// Calls `take` for the slot's labels until it returns true, and returns whether it did.
    virtual bool any_label(Slot slot, Version version, FunctionRef<bool(Item)> take) const = 0;

    /// Calls `take` exactly once for every item, whatever the writer does meanwhile.
    virtual void for_each_item(Version version, FunctionRef<void(Item, Slot)> take) const = 0;

    /// Calls `take` for the items that were or are being replaced after `version`, by an assignment or a transaction.
    /// A walk can miss these: their old vertex is gone, and what replaces it is not visible at `version`.
    virtual void for_each_moved(Version version, FunctionRef<void(Item, Slot)> take) const = 0;

    /// Whether so many writes have followed `version` that `for_each_moved` may have left some out.
    virtual bool has_forgotten_moves(Version /*version*/) const { return false; }

    /// Whether a transaction was, or is being, published after `version`.
    virtual bool has_commit_after(Version /*version*/) const { return false; }

    /// Prefetches for `find_vector`.
    virtual void prefetch_vector(std::uint32_t /*hash*/) const {}

    /// Prefetches for `any_label`.
    virtual void prefetch(Span<const Slot> slots) const = 0;

    /// `slot_of` for at most `look_up_group` labels at once, so that their cache misses overlap.
    virtual void slots_of(Span<const Label> labels, Version version, Slot* out) const = 0;

    virtual std::size_t bytes() const = 0;
};

}  // namespace deg::detail

// The label map of a mapped file. It trusts the sizes of the sections, and nothing in them.
#pragma once

#include <algorithm>

#include "deg/detail/saved/opened_graph.hpp"

namespace deg::detail {

/// Item i below the number of vertices is the first label of vertex i; the rest have an owner each, in rising order.
/// Chains only lead to lower rows, so a lookup ends whatever the file holds.
class MappedLabelMap final : public LabelMap {
public:
    MappedLabelMap(LabelRows rows, Vertex vertices, Slot items) noexcept
        : rows_(std::move(rows)), vertices_(vertices), items_(items) {}

    Slot slot_of(Label wanted, Version version) const override {
        const ItemId item = item_of(wanted, version);
        return item == no_slot ? no_slot : vertex_of(item);
    }

    ItemId item_of(Label wanted, Version /*version*/) const override {
        ItemId item = head(rows_.label_buckets, label_hash(wanted), items_);
        while (item != no_slot && label(item) != wanted) item = follow(*rows_.label_chain.row<Slot>(item), item);
        return item;
    }

    std::size_t item_capacity() const override { return items_; }
    std::optional<Item> item_at(ItemId id, Version /*version*/) const override { return Item{label(id), id}; }

    void slots_of_items(Span<const ItemId> items, Slot* out) const override {
        for (const ItemId item : items) *out++ = vertex_of(item);
    }

    ItemId likely_item(Slot slot) const override { return slot; }

    Slot find_vector(std::uint32_t hash, FunctionRef<bool(Slot)> matches) const override {
        for (Slot slot = head(rows_.vector_buckets, hash, vertices_); slot != no_slot;) {
            const VectorLink link = *rows_.vector_chain.row<VectorLink>(slot);
            if (link.hash == hash && matches(slot)) return slot;
            slot = follow(link.next, slot);
        }
        return no_slot;
    }

    bool any_label(Slot slot, Version /*version*/, FunctionRef<bool(Item)> take) const override {
        if (take({label(slot), slot})) return true;
        Slot item = vertices_;
        for (Slot span = items_ - vertices_ + 1; span > 1; span -= span / 2) {
            item += owner(item + span / 2 - 1) < slot ? span / 2 : 0;
        }
        for (; item < items_ && owner(item) == slot; ++item) {
            if (take({label(item), item})) return true;
        }
        return false;
    }

    void for_each_item(Version /*version*/, FunctionRef<void(Item, Slot)> take) const override {
        for (Slot item = 0; item < items_; ++item) take({label(item), item}, vertex_of(item));
    }

    /// A mapped graph is read-only, so no item ever changes its slot.
    void for_each_moved(Version /*version*/, FunctionRef<void(Item, Slot)> /*take*/) const override {}

    void prefetch(Span<const Slot> slots) const override {
        for (const Slot slot : slots) detail::prefetch(rows_.labels.row(slot));
    }

    void slots_of(Span<const Label> labels, Version version, Slot* out) const override {
        if (items_ == 0) return static_cast<void>(std::fill_n(out, labels.size(), no_slot));
        for (const Label label : labels)
            detail::prefetch(rows_.label_buckets.row(static_cast<Slot>(bucket_of(label_hash(label), items_))));
        for (const Label label : labels) {
            const Slot item = head(rows_.label_buckets, label_hash(label), items_);
            if (item == no_slot) continue;
            detail::prefetch(rows_.labels.row(item));
            detail::prefetch(rows_.label_chain.row(item));
        }
        for (const Label label : labels) *out++ = slot_of(label, version);
    }

    std::size_t bytes() const override { return sizeof *this; }

private:
    /// The row that `link` names, or no_slot unless it is below `limit`.
    static Slot follow(std::uint32_t link, Slot limit) noexcept { return link - 1 < limit ? link - 1 : no_slot; }

    static Slot head(const Rows& buckets, std::uint32_t hash, Slot count) noexcept {
        return count == 0 ? no_slot : follow(*buckets.row<std::uint32_t>(bucket_of(hash, count)), count);
    }

    Label label(Slot item) const noexcept { return *rows_.labels.row<Label>(item); }
    Vertex owner(Slot item) const noexcept { return *rows_.owners.row<Vertex>(item - vertices_); }
    Vertex vertex_of(Slot item) const noexcept { return item < vertices_ ? item : lesser(owner(item), vertices_ - 1); }

    LabelRows rows_;
    Vertex vertices_;
    Slot items_;
};

}  // namespace deg::detail

// What an index knows of its items' attributes. It has none of this until the first is written, and a program that
// writes and loads none does not compile the rest.
#pragma once

#include <memory>
#include <string>
#include <string_view>

#include "deg/detail/storage/label_map.hpp"

namespace deg::detail {

/// An item's attributes never change: a write that changes them makes another item. All but `encode` is for the writer.
class ItemAttributes {
public:
    ItemAttributes() = default;
    ItemAttributes(const ItemAttributes&) = delete;
    ItemAttributes& operator=(const ItemAttributes&) = delete;
    virtual ~ItemAttributes() = default;

    virtual std::unique_ptr<ItemAttributes> empty_copy() const = 0;
    /// No reader may be active.
    virtual void reserve(std::size_t items) = 0;

    /// Gives an item that is not yet published these encoded attributes, in place of all that its number has had. If it
    /// throws, the item has none.
    virtual void add(ItemId item, std::string_view entries) = 0;
    /// Filters no longer find the item, but readers that know it can still read its attributes.
    virtual void remove(ItemId item) noexcept = 0;
    /// Frees what earlier writes have replaced, if they came before the `oldest` reader.
    virtual void start_write(Version now, Version oldest) noexcept = 0;

    /// `add` where there is no reader yet.
    void add_unread(ItemId item, std::string_view entries) {
        add(item, entries);
        start_write(0, UINT64_MAX);
    }

    /// Appends the item's entries.
    virtual void encode(ItemId item, std::string& entries) const = 0;
    /// Of all items that are not removed.
    virtual std::uint64_t encoded_bytes() const noexcept = 0;

    virtual std::size_t name_count() const noexcept = 0;
    virtual bool has_name(std::string_view name) const noexcept = 0;

    virtual std::size_t bytes() const noexcept = 0;
    /// Describes the first difference between the index of a name and the values of the items; empty if there is none.
    virtual std::string first_fault(const LabelMap& items, Version version) const = 0;
};

}  // namespace deg::detail

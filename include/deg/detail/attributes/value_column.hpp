// The values of one name, by item.
#pragma once

#include "deg/detail/attributes/text_pool.hpp"
#include "deg/detail/attributes/value_view.hpp"
#include "deg/detail/storage/label_map.hpp"

namespace deg::detail {

/// A cell is written before any reader can know its item, and again only after the last has ended.
class ValueColumn {
public:
    void reserve(std::size_t items) {
        kinds_.reserve(items);
        cells_.reserve(items);
    }

    ValueView operator[](ItemId item) const noexcept {
        ValueView value{kinds_[item]};
        if (value.kind == ValueKind::none) return value;
        if (value.has_bytes()) value.bytes = cells_[item].text->bytes();
        if (!value.has_bytes()) value.bits = cells_[item].bits;
        return value;
    }

    void prefetch(ItemId item) const noexcept {
        detail::prefetch(&kinds_[item]);
        detail::prefetch(&cells_[item]);
    }

    /// The second step, once the item's cell has arrived.
    void prefetch_text(ItemId item) const noexcept {
        if (!ValueView{kinds_[item]}.has_bytes()) return;
        const auto* const start = reinterpret_cast<const char*>(cells_[item].text);
        detail::prefetch(start);
        detail::prefetch(start + cache_line);
    }

    /// The item has no value here.
    void set(ItemId item, ValueView value, TextPool& texts) {
        if (value.has_bytes()) cells_[item].text = texts.hold(value.bytes);
        if (!value.has_bytes()) cells_[item].bits = value.bits;
        kinds_[item] = value.kind;
    }

    void clear(ItemId item, TextPool& texts) noexcept {
        if (kinds_[item] == ValueKind::none) return;
        if ((*this)[item].has_bytes()) texts.release(cells_[item].text);
        kinds_[item] = ValueKind::none;
    }

    std::size_t bytes() const noexcept { return kinds_.bytes() + cells_.bytes(); }

private:
    union Cell {
        std::uint64_t bits;
        const TextPool::Text* text;
    };

    Array<ValueKind> kinds_;
    Array<Cell> cells_;
};

}  // namespace deg::detail

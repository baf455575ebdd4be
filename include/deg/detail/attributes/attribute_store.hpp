// The attributes of an index: for each name, a column of values and an index of them.
#pragma once

#include "deg/detail/attributes/encoding.hpp"
#include "deg/detail/attributes/item_attributes.hpp"
#include "deg/detail/attributes/value_index.hpp"
#include "deg/detail/scope_exit.hpp"

namespace deg::detail {

struct StoredField {
    explicit StoredField(std::string_view given) : name(given) {}

    std::string name;
    ValueColumn values;
    ValueIndex index{values};
    /// The items that have a value of each family, with the lists under `member`. Readers load them too.
    std::size_t items[family_count] = {};

    std::size_t items_of(Family family) const noexcept { return load_shared(items[static_cast<std::size_t>(family)]); }

    std::size_t item_count() const noexcept {
        std::size_t total = 0;
        for (const std::size_t& count : items) total += load_shared(count);
        return total;
    }
};

class AttributeStore final : public ItemAttributes {
public:
    AttributeStore() { fields_.store(owned_.get()); }

    /// Null if no item has had the name.
    const StoredField* find(std::string_view name) const noexcept {
        const Fields& fields = *fields_.load();
        const auto place = first_from(fields, name);
        return place != fields.end() && (*place)->name == name ? place->get() : nullptr;
    }

    std::unique_ptr<ItemAttributes> empty_copy() const override { return std::make_unique<AttributeStore>(); }

    void reserve(std::size_t items) override {
        for (const auto& field : *owned_) field->values.reserve(items);
        capacity_ = greater(capacity_, items);
    }

    void add(ItemId item, Encoded entries) override {
        for (const auto& field : *owned_) field->values.clear(item, texts_);
        bool is_whole = false;
        const ScopeExit undo([&] {
            if (!is_whole) remove(item);
        });
        for (EntryReader entry(entries); entry.next();) {
            if (entry.value.kind == ValueKind::none) continue;
            StoredField& field = field_named(entry.name);
            field.values.set(item, entry.value, texts_);
            count(field, entry.value, true);
            field.index.add(item, retired_);
        }
        is_whole = true;
    }

    void remove(ItemId item) noexcept override {
        for (const auto& field : *owned_) {
            const ValueView value = field->values[item];
            if (value.kind == ValueKind::none) continue;
            field->index.remove(item);
            count(*field, value, false);
        }
    }

    void start_write(Version now, Version oldest) noexcept override { retired_.start_write(now, oldest); }

    void encode(ItemId item, std::string& entries) const override {
        for (const auto& field : *fields_.load()) {
            const ValueView value = field->values[item];
            if (value.kind != ValueKind::none) append_entry(field->name, value, entries);
        }
    }

    std::uint64_t encoded_bytes() const noexcept override { return encoded_bytes_; }
    std::size_t name_count() const noexcept override { return owned_->size(); }
    bool has_name(std::string_view name) const noexcept override { return find(name) != nullptr; }

    std::size_t bytes() const noexcept override {
        std::size_t total = sizeof *this + texts_.bytes() + retired_.bytes();
        for (const auto& field : *owned_) total += sizeof *field + field->values.bytes() + field->index.bytes();
        return total;
    }

    DEG_COLD std::string first_fault(const LabelMap& items, Version version) const override {
        for (const auto& field : *owned_) {
            std::size_t with_value = 0, keys = 0;
            bool are_found = true;
            items.for_each_item(version, [&](Item item, Slot) {
                with_value += field->values[item.id].kind != ValueKind::none ? 1U : 0U;
                any_indexed_key(field->values[item.id], [&](const Key&) { return ++keys == 0; });
                are_found = are_found && field->index.holds(item.id);
            });
            // A list may hold a text twice, which the index holds once.
            if (!are_found || with_value != field->item_count() || keys < field->index.size())
                return "the index of the field '" + printable(field->name) + "' does not fit its values";
        }
        return {};
    }

private:
    /// By rising name.
    using Fields = std::vector<std::shared_ptr<StoredField>>;

    static Fields::const_iterator first_from(const Fields& fields, std::string_view name) noexcept {
        return std::partition_point(fields.begin(), fields.end(),
                                    [&](const auto& field) { return field->name < name; });
    }

    StoredField& field_named(std::string_view name) {
        const auto place = first_from(*owned_, name);
        if (place != owned_->end() && (*place)->name == name) return **place;
        const auto field = std::make_shared<StoredField>(name);
        field->values.reserve(capacity_);
        auto next = std::make_shared<Fields>(*owned_);
        next->insert(next->begin() + (place - owned_->begin()), field);
        retired_.add(owned_, owned_->size() * sizeof field);
        owned_ = std::move(next);
        fields_.store(owned_.get());
        return *field;
    }

    void count(StoredField& field, ValueView value, bool is_added) noexcept {
        std::size_t& items = field.items[static_cast<std::size_t>(value.family())];
        store_shared(items, is_added ? items + 1 : items - 1);
        const std::size_t bytes = entry_bytes(field.name, value);
        encoded_bytes_ = is_added ? encoded_bytes_ + bytes : encoded_bytes_ - bytes;
    }

    TextPool texts_;
    std::shared_ptr<const Fields> owned_ = std::make_shared<Fields>();
    std::atomic<const Fields*> fields_{nullptr};
    Retired retired_;
    std::size_t capacity_ = 0;
    std::uint64_t encoded_bytes_ = 0;
};

}  // namespace deg::detail

// What a list of writes comes to: the last state of each label that it changes.
#pragma once

#include "deg/detail/index/change.hpp"
#include "deg/detail/index/index.hpp"

namespace deg::detail {

struct Outcome {
    Label label;
    bool is_present = true;
    /// Each of these two is not set if the item keeps what it has.
    const void* row = nullptr;
    std::optional<std::string> attributes = std::nullopt;
};

/// The writes follow the index's present state, which must not change meanwhile.
class Outcomes {
public:
    explicit Outcomes(const Index& index) noexcept : index_(index) {}

    /// Forgets all writes. With `clears`, the next ones follow an empty index.
    void reset(bool clears) {
        clears_ = clears;
        all_.clear();
        by_label_.clear(0);
    }

    bool clears() const noexcept { return clears_; }
    /// In the order in which the writes first change them.
    Span<Outcome> all() noexcept { return all_; }
    Span<const Outcome> all() const noexcept { return all_; }

    const Outcome* find(Label label) const {
        const Slot place = place_of(label);
        return place == no_slot ? nullptr : &all_[place];
    }

    /// For any write but one with a filter. Gives the outcome that it has changed, or null.
    Outcome* add(const Change& change) {
        const Slot place = place_of(change.label);
        if (change.kind != Change::Kind::assign) {
            const bool is_present = place != no_slot ? all_[place].is_present : is_stored(change.label);
            if (is_present == (change.kind == Change::Kind::insert)) return nullptr;
        }
        Outcome& outcome = place != no_slot ? all_[place] : append(change.label);
        if (change.kind == Change::Kind::erase) return &(outcome = {change.label, false, nullptr, std::string()});
        outcome.is_present = true;
        if (change.has_row()) outcome.row = change.row;
        if (change.attributes)
            outcome.attributes = merged(change.has_row() ? std::string() : attributes_of(outcome), *change.attributes);
        return &outcome;
    }

    std::string attributes_of(const Outcome& outcome) const {
        if (outcome.attributes) return *outcome.attributes;
        std::string entries;
        if (!clears_) index_.begin_read().encode_attributes(outcome.label, entries);
        return entries;
    }

private:
    static std::uint32_t hash(Label label) noexcept { return static_cast<std::uint32_t>(mix(label)); }

    Slot place_of(Label label) const {
        return all_.empty() ? no_slot
                            : by_label_.find(hash(label), [&](Slot other) { return all_[other].label == label; });
    }

    bool is_stored(Label label) const { return !clears_ && index_.begin_read().slot_of(label) != no_slot; }

    Outcome& append(Label label) {
        if (all_.size() == all_.capacity()) all_.reserve(2 * all_.size() + 1);
        by_label_.reserve(all_.capacity());
        all_.push_back({label});
        by_label_.insert(static_cast<Slot>(all_.size() - 1), hash(label));
        return all_.back();
    }

    const Index& index_;
    bool clears_ = false;
    std::vector<Outcome> all_;
    HashIndex<HashNode> by_label_;
};

}  // namespace deg::detail

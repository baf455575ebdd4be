// A filter for one read: its names looked up, its comparisons turned into ranges of keys, and its items counted.
#pragma once

#include "deg/detail/attributes/attribute_store.hpp"
#include "deg/detail/attributes/condition.hpp"
#include "deg/detail/index/read_guard.hpp"

namespace deg::detail {

/// Negations stand only on the leaves, which are comparisons and lists of labels.
struct Clause {
    const Condition* condition;
    Condition::Kind kind;
    bool is_negated = false;
    std::vector<Clause> parts = {};
    /// Null if no item has the name.
    const StoredField* field = nullptr;
    /// In rising order, and apart.
    std::vector<KeyRange> ranges = {};
    /// About how many items pass; for a leaf, `listed` is the same before any negation.
    double passing = 0, listed = 0;

    bool is_leaf() const noexcept { return kind == Condition::Kind::comparison || kind == Condition::Kind::labels; }

    bool is_in_range(ValueView value) const noexcept {
        if (condition->how == Condition::Operator::exists) return value.kind != ValueKind::none;
        if (ranges.size() == 1) return ranges[0].contains_key_of(value);
        return any_key(value, [this](const Key& key) {
            const auto range = std::partition_point(ranges.begin(), ranges.end(),
                                                    [&](const KeyRange& each) { return each.to.precedes(key); });
            return range != ranges.end() && range->from.precedes(key);
        });
    }

    /// `value_of(leaf)` gives the item's value for a comparison.
    template <class ValueOf>
    bool passes(Label label, const ValueOf& value_of) const {
        if (kind == Condition::Kind::comparison) return is_in_range(value_of(*this)) != is_negated;
        if (kind == Condition::Kind::labels)
            return std::binary_search(condition->labels.begin(), condition->labels.end(), label) != is_negated;
        const bool needs_all = kind == Condition::Kind::all;
        for (const Clause& part : parts) {
            if (part.passes(label, value_of) != needs_all) return !needs_all;
        }
        return needs_all;
    }

    void prefetch(ItemId item) const noexcept {
        if (field != nullptr) field->values.prefetch(item);
        for (const Clause& part : parts) part.prefetch(item);
    }
};

inline const StoredField* find_field(const ReadGuard& read, std::string_view name) noexcept {
    const auto* const store = static_cast<const AttributeStore*>(read.contents().attributes());
    return store != nullptr ? store->find(name) : nullptr;
}

/// It refers to the condition and to the read, and must outlast neither.
class BoundFilter {
public:
    /// Whether to throw `std::invalid_argument` for a comparison that none of a field's values can take.
    enum class Checks : bool { none, types };

    BoundFilter(const ReadGuard& read, const Condition& condition, Checks checks = Checks::types)
        : read_(read),
          checks_(checks),
          size_(static_cast<double>(read.snapshot().size)),
          root_(bind(condition, false)) {
        count(root_);
    }

    const Clause& root() const noexcept { return root_; }

    bool passes(Item item) const {
        return root_.passes(item.label, [&](const Clause& leaf) {
            return leaf.field != nullptr ? leaf.field->values[item.id] : ValueView();
        });
    }

    /// For an item that is not stored yet.
    bool passes(Label label, Encoded attributes) const {
        return root_.passes(label, [&](const Clause& leaf) {
            for (EntryReader entry(attributes); entry.next();) {
                if (entry.name == leaf.condition->name) return entry.value;
            }
            return ValueView();
        });
    }

    /// Starts fetching what `passes` needs for the items of these slots.
    void prefetch(Span<const Slot> slots) const noexcept {
        read_.label_map().prefetch(slots);
        for (const Slot slot : slots) {
            if (const ItemId item = read_.label_map().likely_item(slot); item != no_slot) root_.prefetch(item);
        }
    }

private:
    using Kind = Condition::Kind;
    using Operator = Condition::Operator;

    Clause bind(const Condition& condition, bool is_negated) const {
        if (condition.kind == Kind::negation) return bind(*condition.parts[0], !is_negated);
        Clause clause{&condition, condition.kind};
        if (clause.is_leaf()) {
            clause.is_negated = is_negated;
            if (condition.kind == Kind::comparison) bind_comparison(clause);
            return clause;
        }
        if (is_negated) clause.kind = condition.kind == Kind::all ? Kind::any : Kind::all;
        for (const ConditionPtr& given : condition.parts) {
            Clause part = bind(*given, is_negated);
            if (clause.kind != Kind::all || !narrows_one_of(clause.parts, part))
                clause.parts.push_back(std::move(part));
        }
        return clause.parts.size() == 1 ? std::move(clause.parts[0]) : std::move(clause);
    }

    /// A lower and an upper limit on one field make one range, which may have far fewer items than either.
    static bool narrows_one_of(std::vector<Clause>& others, const Clause& clause) {
        const auto is_limit = [](const Clause& each) {
            return each.kind == Kind::comparison && !each.is_negated && each.ranges.size() == 1 &&
                   each.condition->how >= Operator::less && each.condition->how <= Operator::at_least;
        };
        for (auto other = others.begin(); is_limit(clause) && other != others.end(); ++other) {
            if (!is_limit(*other) || other->condition->name != clause.condition->name) continue;
            KeyRange& range = other->ranges[0];
            if (range.from.precedes(clause.ranges[0].from)) range.from = clause.ranges[0].from;
            if (clause.ranges[0].to.precedes(range.to)) range.to = clause.ranges[0].to;
            if (!range.from.precedes(range.to)) other->ranges.clear();
            return true;
        }
        return false;
    }

    void bind_comparison(Clause& clause) const {
        const Condition& condition = *clause.condition;
        const Operator how = condition.how;
        clause.field = find_field(read_, condition.name);
        if (how == Operator::exists) clause.ranges.push_back(KeyRange::all());
        for (const Value& value : condition.values) {
            Key key = ValueView::of(value);
            if (how == Operator::has) key.kind = ValueKind::texts;
            if (clause.field != nullptr && checks_ == Checks::types) check_family(*clause.field, key.family(), how);
            const Bound below{key, Bound::below}, above{key, Bound::above};
            const Bound start = Bound::start_of(key.family()), end = Bound::end_of(key.family());
            if (how == Operator::equal || how == Operator::in || how == Operator::has)
                clause.ranges.push_back({below, above});
            if (how == Operator::less || how == Operator::unequal) clause.ranges.push_back({start, below});
            if (how == Operator::greater || how == Operator::unequal) clause.ranges.push_back({above, end});
            if (how == Operator::at_most) clause.ranges.push_back({start, above});
            if (how == Operator::at_least) clause.ranges.push_back({below, end});
        }
        for (const Value& value : condition.values) {
            if (how == Operator::in && value.kind() == ValueKind::text)
                clause.ranges.push_back(KeyRange::only({ValueKind::texts, 0, value.text()}));
        }
    }

    /// Values of another family than the operand's fail a comparison. If all do, the filter is surely a mistake.
    static void check_family(const StoredField& field, Family family, Operator how) {
        if (field.items_of(family) > 0 ||
            (how == Operator::in && family == Family::text && field.items_of(Family::member) > 0))
            return;
        constexpr const char* names[] = {"bools", "numbers", "texts", "lists"};
        for (std::size_t held = 0; held < family_count; ++held) {
            if (field.items_of(static_cast<Family>(held)) == 0 || static_cast<Family>(held) == family) continue;
            const std::string start = std::string("it holds ") + names[held];
            if (family == Family::member) refuse_field(field.name, start + ", and has is for lists");
            const bool wants_has = family == Family::text && static_cast<Family>(held) == Family::member;
            refuse_field(field.name, start + ", which cannot be compared with " +
                                         names[static_cast<std::size_t>(family)] +
                                         (wants_has ? "; use has or in" : ""));
        }
    }

    /// The parts of a clause count as independent. Those of a conjunction end with the most selective first.
    void count(Clause& clause) const {
        if (clause.is_leaf()) {
            std::size_t keys = clause.condition->labels.size();
            for (const KeyRange& range : clause.ranges)
                keys += clause.field != nullptr ? clause.field->index.count(range) : 0;
            clause.listed = lesser(static_cast<double>(keys), size_);
            clause.passing = clause.is_negated ? size_ - clause.listed : clause.listed;
            return;
        }
        const bool needs_all = clause.kind == Kind::all;
        double share = 1;
        for (Clause& part : clause.parts) {
            count(part);
            const double own = part.passing / greater(size_, 1.0);
            share *= needs_all ? own : 1 - own;
        }
        clause.passing = size_ * (needs_all ? share : 1 - share);
        if (!needs_all) return;
        std::sort(clause.parts.begin(), clause.parts.end(),
                  [](const Clause& a, const Clause& b) { return a.passing < b.passing; });
    }

    const ReadGuard& read_;
    Checks checks_;
    double size_;
    Clause root_;
};

}  // namespace deg::detail

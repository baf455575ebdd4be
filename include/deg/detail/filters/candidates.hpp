// Lists the items that may pass a filter, from the indexes of its fields.
#pragma once

#include <mutex>

#include "deg/detail/filters/bound_filter.hpp"
#include "deg/detail/index/index.hpp"

namespace deg::detail {

/// The list has all items of the read's version that pass, but for some that a single write has erased meanwhile. It
/// may have others too, and repeats. The row of each can be read.
class Candidates {
public:
    /// About what listing a clause's candidates takes: the entries of indexes that are read, and the items that remain.
    struct Cost {
        double entries = 0, items = 0;
    };

    Candidates(const Index& index, const ReadGuard& read) noexcept
        : index_(index), read_(read), version_(read.snapshot().version), items_(read.scratch().items) {}

    Cost cost(const Clause& clause) const {
        if (clause.is_leaf() || clause.parts.empty())
            return {clause.listed + (clause.is_negated ? clause.passing : 0), clause.passing};
        if (clause.kind == Condition::Kind::any) {
            Cost total;
            for (const Clause& part : clause.parts) {
                const Cost own = cost(part);
                total = {total.entries + own.entries, total.items + own.items};
            }
            return total;
        }
        const Clause& first = leading_part(clause);
        Cost total = cost(first);
        for (const Clause& part : clause.parts) {
            if (&part == &first || !is_worth_intersecting(part, total.items)) continue;
            total = {total.entries + part.listed + total.items,
                     total.items * part.passing / static_cast<double>(size())};
        }
        return total;
    }

    /// It lasts until the read lists others.
    Span<const ItemId> list(const BoundFilter& filter) {
        items_.clear();
        add(filter.root());
        const auto add_item = [this](Item item, Slot) { items_.push_back(item.id); };
        read_.label_map().for_each_moved(version_, add_item);
        if (!read_.label_map().has_forgotten_moves(version_)) return items_;
        items_.clear();
        read_.label_map().for_each_item(version_, add_item);
        return items_;
    }

    /// Calls `take` once for each item that passes.
    void for_each_passing(const BoundFilter& filter, FunctionRef<void(Item, Slot)> take) {
        const Span<const ItemId> items = list(filter);
        LabelSet given;
        given.reset(items.size());
        for (const ItemId id : items) {
            const std::optional<Item> item = read_.label_map().item_at(id, version_);
            if (!item || !filter.passes(*item) || !given.insert(id)) continue;
            Slot slot = no_slot;
            read_.label_map().slots_of_items({&id, 1}, &slot);
            take(*item, slot);
        }
    }

private:
    /// The items of a list of labels, in one version of one graph.
    struct LookedUp {
        std::weak_ptr<const void> graph;
        Version version;
        std::vector<ItemId> items;
    };

    std::size_t size() const noexcept { return greater<std::size_t>(read_.snapshot().size, 1); }

    /// The part of a conjunction whose items are listed. A negation is dear to list, however few items pass it.
    const Clause& leading_part(const Clause& clause) const {
        const auto is_cheaper = [](const Clause& a, const Clause& b) {
            const auto entries = [](const Clause& each) {
                return each.passing + (each.is_negated ? each.listed / entries_per_item : 0);
            };
            return entries(a) < entries(b);
        };
        return *std::min_element(clause.parts.begin(), clause.parts.end(), is_cheaper);
    }

    /// Reading so many entries of an index costs about as much as scoring one item.
    static constexpr double entries_per_item = 10;

    bool is_worth_intersecting(const Clause& part, double items) const noexcept {
        // Fewer items are not worth clearing a bitmap for.
        const double least_items = static_cast<double>(size()) / 1024;
        const double spared = items * (1 - part.passing / static_cast<double>(size()));
        return part.is_leaf() && items > least_items && part.listed < entries_per_item * spared;
    }

    void add(const Clause& clause) {
        const std::size_t start = items_.size();
        if (clause.is_leaf() && !clause.is_negated) {
            for_each_listed(clause, [this](Span<const ItemId> some) {
                items_.resize(items_.size() + some.size());
                std::copy(some.begin(), some.end(), items_.end() - some.size());
            });
        } else if (clause.kind == Condition::Kind::any) {
            for (const Clause& part : clause.parts) add(part);
        } else if (clause.parts.empty()) {
            add_unlisted(clause);
        } else {
            const Clause& first = leading_part(clause);
            add(first);
            for (const Clause& part : clause.parts) {
                if (&part != &first && is_worth_intersecting(part, static_cast<double>(items_.size() - start)))
                    intersect(part, start);
            }
        }
    }

    /// For a leaf, as if it were not negated. One that is negated gets no item too many.
    void for_each_listed(const Clause& leaf, FunctionRef<void(Span<const ItemId>)> take) const {
        if (leaf.kind == Condition::Kind::labels) return take(looked_up(*leaf.condition)->items);
        for (const KeyRange& range : leaf.ranges) {
            if (leaf.field != nullptr) leaf.field->index.for_each(range, leaf.is_negated, take);
        }
    }

    /// A bit for each item, set for those that the leaf lists.
    const std::uint64_t* marks_of(const Clause& leaf) const {
        Array<std::uint64_t>& marks = read_.scratch().item_marks;
        marks.reserve(read_.label_map().item_capacity() / 64 + 1);
        std::memset(marks.data(), 0, marks.bytes());
        for_each_listed(leaf, [words = marks.data()](Span<const ItemId> some) {
            for (const ItemId item : some) words[item / 64] |= std::uint64_t{1} << item % 64;
        });
        return marks.data();
    }

    void intersect(const Clause& leaf, std::size_t start) {
        const std::uint64_t* const marks = marks_of(leaf);
        const std::uint64_t flip = leaf.is_negated ? 1 : 0;
        ItemId* const items = items_.data();
        std::size_t kept = start;
        for (std::size_t i = start, end = items_.size(); i < end; ++i) {
            const ItemId item = items[kept] = items[i];
            kept += static_cast<std::size_t>((marks[item / 64] >> item % 64 & 1) ^ flip);
        }
        items_.resize(kept);
    }

    /// For a negated leaf, or a filter that everything passes. No index lists the items that lack a value.
    void add_unlisted(const Clause& clause) {
        const std::uint64_t* const marks = marks_of(clause);
        const std::size_t capacity = read_.label_map().item_capacity();
        for (std::size_t first = 0; first < capacity; first += 64) {
            for (std::size_t item = first; ~marks[first / 64] != 0 && item < lesser(first + 64, capacity); ++item) {
                const auto id = static_cast<ItemId>(item);
                if ((marks[item / 64] >> item % 64 & 1) == 0 && read_.label_map().item_at(id, version_))
                    items_.push_back(id);
            }
        }
    }

    std::shared_ptr<const LookedUp> looked_up(const Condition& list) const {
        const std::weak_ptr<const void> graph = index_.life();
        std::unique_lock<std::mutex> lock(list.memo->mutex);
        auto known = std::static_pointer_cast<const LookedUp>(list.memo->looked_up);
        lock.unlock();
        if (known && known->version == version_ && !known->graph.owner_before(graph) &&
            !graph.owner_before(known->graph))
            return known;
        auto found = std::make_shared<LookedUp>(LookedUp{graph, version_, {}});
        for (const Label label : list.labels) {
            if (const ItemId item = read_.label_map().item_of(label, version_); item != no_slot)
                found->items.push_back(item);
        }
        lock.lock();
        list.memo->looked_up = found;
        return found;
    }

    const Index& index_;
    const ReadGuard& read_;
    Version version_;
    List<ItemId>& items_;
};

}  // namespace deg::detail

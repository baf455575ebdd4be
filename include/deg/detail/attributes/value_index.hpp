// The items of one name in the order of their keys: a B-tree of two levels that readers use without a lock.
//
// A leaf holds the items from its first key to the next leaf's, in no order and without their keys. The writer appends
// to it, and blanks an item that goes. A full leaf is replaced, together with the directory of all leaves.
#pragma once

#include <algorithm>
#include <atomic>
#include <cmath>
#include <unordered_map>

#include "deg/detail/attributes/retired.hpp"
#include "deg/detail/attributes/value_column.hpp"

namespace deg::detail {

/// An empty list gets a key that no text equals, so that `exists` finds it.
inline constexpr Key empty_list_key{ValueKind::texts, 0, "\xFF"};

inline bool is_empty_list(ValueView value) noexcept { return value.kind == ValueKind::texts && value.bytes.empty(); }

template <class Take>
bool any_indexed_key(ValueView value, const Take& take) {
    return is_empty_list(value) ? take(empty_list_key) : any_key(value, take);
}

class ValueIndex {
public:
    explicit ValueIndex(const ValueColumn& values) : values_(values), owned_(std::make_shared<Directory>()) {
        owned_->push_back({add_leaf({{}, 0}, {}), 0});
        directory_.store(owned_.get());
    }

    /// At least the keys in the range, and at most two leaves more.
    std::size_t count(const KeyRange& range) const noexcept {
        std::size_t total = 0;
        for (const Branch& branch : branches_of(range)) total += load_shared(branch.live);
        return total;
    }

    /// Gives the items with a key in the range, some at a time. One with several such keys comes several times.
    /// Unless it `is_exact`, a range of many leaves also gives the other items of its first and last.
    void for_each(const KeyRange& range, bool is_exact, FunctionRef<void(Span<const ItemId>)> take) const {
        const Span<const Branch> branches = branches_of(range);
        // Beside so many leaves, scoring the strays costs less than looking at the values of two leaves.
        constexpr std::size_t many_leaves = 8;
        const bool trims_ends = is_exact || branches.size() < many_leaves;
        for (std::size_t i = 0; i < branches.size(); ++i) {
            // A leaf, and then its items, each take a wait for memory.
            constexpr std::size_t ahead = 2;
            if (i + 2 * ahead < branches.size()) prefetch(branches[i + 2 * ahead].leaf);
            if (i + ahead < branches.size()) branches[i + ahead].leaf->prefetch_items();
            const Leaf& leaf = *branches[i].leaf;
            for (std::size_t first = 0, used = load_shared(leaf.used); first < used; first += least_leaf) {
                ItemId items[least_leaf];
                std::size_t count = 0;
                for (std::size_t at = first, end = lesser(used, first + least_leaf); at < end; ++at)
                    count += (items[count] = load_shared(leaf.items[at])) != no_slot ? 1U : 0U;
                if (trims_ends && (i == 0 || i + 1 == branches.size())) count = keep_within(range, {items, count});
                take({items, count});
            }
        }
    }

    // The rest is for the writer. An item's value is in the column for as long as the item is in here.

    /// If it throws, `remove` takes out the keys that it has added.
    void add(ItemId item, Retired& retired) {
        sorted_keys(item, adding_);
        for (const Key& key : adding_) {
            Branch* branch = &branch_of({key, item});
            if (branch->leaf->used == branch->leaf->capacity) {
                rebuild(*branch, {key, item}, retired);
                branch = &branch_of({key, item});
            }
            Leaf& leaf = *branch->leaf;
            store_shared(leaf.items[leaf.used], item);
            store_shared(leaf.used, leaf.used + 1);
            store_shared(branch->live, branch->live + 1);
            ++size_;
        }
    }

    void remove(ItemId item) noexcept {
        any_indexed_key(values_[item], [&](const Key& key) {
            Branch& branch = branch_of({key, item});
            ItemId *const end = branch.leaf->items.get() + branch.leaf->used, *const place = std::find(
                                                                                  branch.leaf->items.get(), end, item);
            if (place == end) return false;
            store_shared(*place, no_slot);
            store_shared(branch.live, branch.live - 1);
            --size_;
            return false;
        });
    }

    std::size_t size() const noexcept { return size_; }
    std::size_t bytes() const noexcept { return leaf_bytes_ + owned_->capacity() * sizeof(Branch); }

    /// Whether each of the item's keys leads to it.
    bool holds(ItemId item) const noexcept {
        return !any_indexed_key(values_[item], [&](const Key& key) {
            const Leaf& leaf = *branch_of({key, item}).leaf;
            return std::count(leaf.items.get(), leaf.items.get() + leaf.used, item) == 0;
        });
    }

private:
    /// Items with equal keys are ordered by their numbers, so that they can be split over leaves and found again.
    struct Entry {
        Key key;
        ItemId item;

        bool operator<(const Entry& other) const noexcept {
            const int order = compare(key, other.key);
            return order < 0 || (order == 0 && item < other.item);
        }
    };

    struct Leaf {
        std::unique_ptr<ItemId[]> items;
        std::uint32_t used, capacity;
        /// No entry here precedes it. That of the first leaf is not used.
        Entry first;
        std::string first_bytes;

        std::size_t bytes() const noexcept { return sizeof *this + capacity * sizeof(ItemId) + first_bytes.size(); }

        void prefetch_items() const noexcept {
            for (std::size_t at = 0; at < least_leaf; at += cache_line / sizeof(ItemId)) prefetch(&items[at]);
        }
    };

    struct Branch {
        Leaf* leaf;
        std::uint32_t live;
    };
    using Directory = std::vector<Branch>;

    /// Each end of a range costs a look at the values of one leaf, and each leaf within it a wait for memory.
    static constexpr std::size_t least_leaf = 256;

    /// It grows with the root of the size, so that copying the directory costs each insert a constant time.
    std::size_t leaf_capacity() const noexcept {
        constexpr double leaves_per_item_of_leaf = 16;
        return greater(least_leaf,
                       static_cast<std::size_t>(std::sqrt(static_cast<double>(size_) / leaves_per_item_of_leaf)));
    }

    Span<const Branch> branches_of(const KeyRange& range) const noexcept {
        const Directory& directory = *directory_.load(std::memory_order_acquire);
        const auto last_before = [&](const Bound& bound) {
            const auto is_before = [&](const Branch& branch) { return !bound.precedes(branch.leaf->first.key); };
            return &*(std::partition_point(directory.begin() + 1, directory.end(), is_before) - 1);
        };
        const Branch *const first = last_before(range.from), *const last = last_before(range.to);
        return {first, last - first + 1};
    }

    std::size_t keep_within(const KeyRange& range, Span<ItemId> items) const noexcept {
        for (const ItemId item : items) values_.prefetch(item);
        for (const ItemId item : items) values_.prefetch_text(item);
        std::size_t kept = 0;
        for (const ItemId item : items) {
            items[kept] = item;
            const ValueView value = values_[item];
            kept += (is_empty_list(value) ? range.contains(empty_list_key) : range.contains_key_of(value)) ? 1U : 0U;
        }
        return kept;
    }

    Branch& branch_of(const Entry& entry) const noexcept {
        const auto is_before = [&](const Branch& branch) { return !(entry < branch.leaf->first); };
        return *(std::partition_point(owned_->begin() + 1, owned_->end(), is_before) - 1);
    }

    void sorted_keys(ItemId item, std::vector<Key>& keys) const {
        keys.clear();
        any_indexed_key(values_[item], [&](const Key& key) {
            keys.push_back(key);
            return false;
        });
        const auto is_less = [](const Key& a, const Key& b) { return compare(a, b) < 0; };
        const auto is_equal = [](const Key& a, const Key& b) { return compare(a, b) == 0; };
        std::sort(keys.begin(), keys.end(), is_less);
        keys.erase(std::unique(keys.begin(), keys.end(), is_equal), keys.end());
    }

    /// An item that is in a leaf n times has there the first n of its keys that do not precede the leaf.
    void list_entries(const Branch& branch, std::vector<Entry>& entries) const {
        const Leaf& leaf = *branch.leaf;
        std::vector<ItemId> items(leaf.items.get(), leaf.items.get() + leaf.used);
        std::sort(items.begin(), items.end());
        for (std::size_t i = 0; i < branch.live; ++i) values_.prefetch(items[i]);
        std::vector<Key> keys;
        for (std::size_t i = 0; i < branch.live;) {
            const ItemId item = items[i];
            sorted_keys(item, keys);
            for (const Key& key : keys) {
                const bool is_here = &branch == owned_->data() || !(Entry{key, item} < leaf.first);
                if (!is_here || i == branch.live || items[i] != item) continue;
                entries.push_back({key, item});
                ++i;
            }
        }
    }

    Leaf* add_leaf(const Entry& first, Span<const Entry> entries) {
        const auto capacity = static_cast<std::uint32_t>(greater(leaf_capacity(), entries.size() + 1));
        const auto leaf = std::make_shared<Leaf>(
            Leaf{std::make_unique<ItemId[]>(capacity), 0, capacity, first, std::string(first.key.bytes)});
        leaf->first.key.bytes = leaf->first_bytes;
        for (const Entry& entry : entries) leaf->items[leaf->used++] = entry.item;
        leaves_.emplace(leaf.get(), leaf);
        leaf_bytes_ += leaf->bytes();
        return leaf.get();
    }

    /// Items often arrive in the order of their keys, or behind others with the same key. Splitting there leaves a
    /// full leaf behind, where splitting in the middle would leave it half empty for good.
    static std::size_t split_point(const std::vector<Entry>& entries, const Entry& added) noexcept {
        const auto place =
            static_cast<std::size_t>(std::upper_bound(entries.begin(), entries.end(), added) - entries.begin());
        const bool extends_run =
            place == entries.size() || (place > 0 && compare(entries[place - 1].key, added.key) == 0);
        return extends_run && place > entries.size() / 2 ? place - 1 : entries.size() / 2;
    }

    /// Makes room for `added` in place of the `full` leaf, and joins neighbours elsewhere that have become sparse.
    DEG_COLD void rebuild(const Branch& full, const Entry& added, Retired& retired) {
        const Directory& old = *owned_;
        auto next = std::make_shared<Directory>();
        next->reserve(old.size() + 1);
        std::vector<const Leaf*> replaced;
        const std::size_t sparse = leaf_capacity() / 4;
        for (const Branch *first = old.data(), *const end = first + old.size(), *after; first != end; first = after) {
            std::size_t live = first->live;
            for (after = first + 1; after != end && live + after->live <= sparse; ++after) live += after->live;
            if (after == first + 1 && first != &full) {
                next->push_back(*first);
                continue;
            }
            std::vector<Entry> entries;
            for (const Branch* branch = first; branch != after; ++branch) {
                list_entries(*branch, entries);
                replaced.push_back(branch->leaf);
            }
            std::sort(entries.begin(), entries.end());
            const std::size_t kept = live > 3 * sparse ? split_point(entries, added) : live;
            next->push_back({add_leaf(first->leaf->first, {entries.data(), kept}), static_cast<std::uint32_t>(kept)});
            if (kept == live) continue;
            next->push_back(
                {add_leaf(entries[kept], {&entries[kept], live - kept}), static_cast<std::uint32_t>(live - kept)});
        }
        for (const Leaf* leaf : replaced) retired.add(leaves_.at(leaf), leaf->bytes());
        retired.add(owned_, old.capacity() * sizeof(Branch));
        for (const Leaf* leaf : replaced) {
            leaf_bytes_ -= leaf->bytes();
            leaves_.erase(leaf);
        }
        owned_ = std::move(next);
        directory_.store(owned_.get());
    }

    const ValueColumn& values_;
    std::size_t size_ = 0, leaf_bytes_ = 0;
    std::unordered_map<const Leaf*, std::shared_ptr<Leaf>> leaves_;
    std::shared_ptr<Directory> owned_;
    std::atomic<const Directory*> directory_{nullptr};
    std::vector<Key> adding_;
};

}  // namespace deg::detail

// A chained hash table of row numbers that readers search while the writer changes it.
#pragma once

#include "deg/detail/storage/array.hpp"

namespace deg::detail {

/// The node of a table that stores only the hashes of its keys.
struct HashNode {
    std::uint32_t hash() const noexcept { return key_hash; }

    std::uint32_t key_hash;
    Link next;
};

/// An erased row keeps its link, so a reader that is at it can go on; SlotPool delays its reuse. A hash's top bits
/// choose its bucket, so buckets are in hash order at any capacity. A Node has a Link `next` and a `hash()`.
template <class Node>
class HashIndex {
public:
    /// Makes room for `capacity` rows, and rehashes. No reader may be active.
    DEG_COLD void reserve(std::size_t capacity) {
        nodes_.reserve(capacity);
        constexpr std::size_t least_buckets = 16, rows_per_two_buckets = 3;  // more saves memory but lengthens chains
        std::size_t count = greater(bucket_count_, least_buckets);
        while (rows_per_two_buckets * count < 2 * capacity) count *= 2;
        if (count == bucket_count_) return;
        Array<Link> old;
        old.reserve(count);
        std::swap(old, buckets_);
        const std::size_t old_count = std::exchange(bucket_count_, count);
        for (std::size_t bucket = 0; bucket < old_count; ++bucket) {
            for (Slot row = old[bucket].get(), following; row != no_slot; row = following) {
                following = next(row);
                insert(row);
            }
        }
    }

    /// Empties it, and makes room for `capacity` rows.
    void clear(std::size_t capacity) {
        for (std::size_t bucket = 0; bucket < bucket_count_; ++bucket) buckets_[bucket] = {};
        reserve(capacity);
    }

    void prefetch_for(std::uint32_t wanted) const noexcept { prefetch(buckets_.data() + bucket_of(wanted)); }
    void prefetch_node(Slot row) const noexcept { prefetch(&nodes_[row]); }
    void prefetch_bucket(Slot row) const noexcept { prefetch_for_writing(&head(hash(row))); }

    /// Finds the first row with each hash, or no_slot. All chains advance together, so their cache misses overlap.
    template <std::size_t Most, class Prefetch>
    void find_each(const std::uint32_t (&wanted)[Most], std::size_t count, Slot* rows, Prefetch prefetch_row) const {
        std::size_t open[Most], left = 0;
        for (std::size_t i = 0; i < count; ++i) {
            rows[i] = first_row(wanted[i]);
            open[left] = i;
            left += rows[i] != no_slot ? 1U : 0U;
        }
        while (left > 0) {
            const std::size_t round = std::exchange(left, 0);
            for (std::size_t turn = 0; turn < round; ++turn) {
                prefetch_node(rows[open[turn]]);
                prefetch_row(rows[open[turn]]);
            }
            for (std::size_t turn = 0; turn < round; ++turn) {
                const std::size_t i = open[turn];
                const Slot choices[] = {rows[i], next(rows[i])};
                const unsigned differs = hash(rows[i]) != wanted[i] ? 1U : 0U;
                rows[i] = choices[differs];
                open[left] = i;
                left += differs & (choices[1] != no_slot ? 1U : 0U);
            }
        }
    }

    /// Links a row whose node already holds its key.
    void insert(Slot row) noexcept {
        Link& first = head(hash(row));
        nodes_[row].next.set(first.get());
        first.set(row);
    }

    void insert(Slot row, std::uint32_t hash) noexcept {
        nodes_[row].key_hash = hash;
        insert(row);
    }

    void erase(Slot row) noexcept {
        Link* link = &head(hash(row));
        while (link->get() != row) link = &nodes_[link->get()].next;
        link->set(next(row));
    }

    /// The first row with this hash that `matches`, or no_slot.
    template <class Predicate>
    Slot find(std::uint32_t wanted, const Predicate& matches) const {
        Slot row = first_row(wanted);
        while (row != no_slot && !(hash(row) == wanted && matches(row))) row = next(row);
        return row;
    }

    /// The least stored hash >= `start`, or else the least of all. The index must not be empty.
    std::uint32_t first_hash_from(std::uint32_t start) const noexcept {
        for (std::size_t bucket = bucket_of(start);; ++bucket) {
            if (bucket == bucket_count_) bucket = start = 0;
            std::uint64_t least = UINT64_MAX;
            for (Slot row = buckets_[bucket].get(); row != no_slot; row = next(row)) {
                if (hash(row) >= start) least = lesser<std::uint64_t>(least, hash(row));
            }
            if (least != UINT64_MAX) return static_cast<std::uint32_t>(least);
        }
    }

    Node& node(Slot row) const noexcept { return nodes_[row]; }
    std::uint32_t hash(Slot row) const noexcept { return nodes_[row].hash(); }
    std::size_t bytes() const noexcept { return buckets_.bytes() + nodes_.bytes(); }

private:
    Slot first_row(std::uint32_t key) const noexcept { return bucket_count_ == 0 ? no_slot : head(key).get(); }
    Link& head(std::uint32_t key) const noexcept { return buckets_[bucket_of(key)]; }
    Slot next(Slot row) const noexcept { return nodes_[row].next.get(); }
    std::size_t bucket_of(std::uint64_t hash) const noexcept {
        return static_cast<std::size_t>(hash * bucket_count_ >> 32);
    }

    Array<Link> buckets_;
    Array<Node> nodes_;
    std::size_t bucket_count_ = 0;
};

}  // namespace deg::detail

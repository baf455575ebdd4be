// The record of an update in progress. It undoes a write that throws after some of its plans were applied.
#pragma once

#include "deg/detail/function_ref.hpp"
#include "deg/detail/storage/slot_pool.hpp"

namespace deg::detail {

/// The journal holds addresses of cells, so no array of the graph may grow until it is committed or rolled back.
class Journal {
public:
    struct Entry {
        void* cell;
        std::uint32_t old_value;
        bool is_16_bit;
    };

    /// Stores into a cell of 32 or 16 bits that readers may be loading, and gives the entry that undoes it.
    template <class Word>
    static Entry replace(Word& cell, Word value) noexcept {
        const Entry entry{&cell, cell, sizeof(Word) == 2};
        store_shared(cell, value);
        return entry;
    }

    /// Appends `count` entries, which the caller must fill before anything can throw.
    Entry* extend(std::size_t count) {
        changes_.resize(changes_.size() + count);
        return changes_.end() - count;
    }

    void set(std::uint32_t& cell, std::uint32_t value) {
        Entry* const entry = extend(1);  // first, since it may throw
        *entry = replace(cell, value);
    }

    void set(Link& link, Slot slot) { set(link.inverted, ~slot); }

    /// Takes a slot from the pool. A rollback returns it.
    Slot take(SlotPool& pool) {
        taken_.push_back({&pool, no_slot});
        return taken_.back().slot = pool.take();
    }

    /// Returns a slot to the pool when the journal is committed.
    void drop(SlotPool& pool, Slot slot) { dropped_.push_back({&pool, slot}); }

    void commit() noexcept { finish(dropped_); }

    /// Undoes all changes, and then calls `restored` with the address of each cell.
    void roll_back(FunctionRef<void(const void*)> restored = {}) noexcept {
        for (std::size_t i = changes_.size(); i-- > 0;) {
            const auto [cell, value, is_16_bit] = changes_[i];
            is_16_bit ? store_shared(*static_cast<std::uint16_t*>(cell), static_cast<std::uint16_t>(value))
                      : store_shared(*static_cast<std::uint32_t*>(cell), value);
        }
        for (std::size_t i = 0; restored && i < changes_.size(); ++i) restored(changes_[i].cell);
        finish(taken_);
    }

    std::size_t bytes() const noexcept { return changes_.bytes() + taken_.bytes() + dropped_.bytes(); }

private:
    struct PooledSlot {
        SlotPool* pool;
        Slot slot;
    };

    DEG_NOINLINE void finish(const List<PooledSlot>& returned) noexcept {
        for (const PooledSlot& each : returned) each.pool->retire(each.slot);
        changes_.clear();
        taken_.clear();
        dropped_.clear();
    }

    List<Entry> changes_;
    List<PooledSlot> taken_, dropped_;
};

}  // namespace deg::detail

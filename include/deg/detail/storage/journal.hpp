// The record of an update in progress. It undoes a write that throws after some of its plans were applied.
#pragma once

#include "deg/detail/function_ref.hpp"
#include "deg/detail/storage/slot_pool.hpp"

namespace deg::detail {

/// It holds addresses, so no array of the graph may grow until it is committed or rolled back.
class Journal {
public:
    struct Entry {
        void* cell;
        std::uint32_t old_value;
        bool is_short;
    };

    /// Stores into a cell of 32 or 16 bits that readers may be loading, and gives the entry that undoes it.
    template <class Word>
    static Entry replace(Word& cell, Word value) noexcept {
        const Entry entry{&cell, cell, sizeof(Word) == 2};
        store_shared(cell, value);
        return entry;
    }

    /// Room for entries that the caller fills before anything can fail.
    Entry* extend(std::size_t count) {
        changes_.resize(changes_.size() + count);
        return changes_.end() - count;
    }

    void set(std::uint32_t& cell, std::uint32_t value) {
        Entry* const entry = extend(1);
        *entry = replace(cell, value);
    }

    void set(Link& link, Slot slot) { set(link.inverted, ~slot); }

    /// A slot that a rollback gives back.
    Slot take(SlotPool& pool) {
        taken_.push_back({&pool, no_slot});
        return taken_.back().slot = pool.take();
    }

    /// A slot that a commit gives back.
    void drop(SlotPool& pool, Slot slot) { dropped_.push_back({&pool, slot}); }

    void commit() noexcept { finish(dropped_); }

    /// Tells `restored` of each cell, once all are as they were.
    void roll_back(FunctionRef<void(const void*)> restored = {}) noexcept {
        for (std::size_t i = changes_.size(); i-- > 0;) {
            const auto [cell, value, is_short] = changes_[i];
            is_short ? store_shared(*static_cast<std::uint16_t*>(cell), static_cast<std::uint16_t>(value))
                     : store_shared(*static_cast<std::uint32_t*>(cell), value);
        }
        for (std::size_t i = 0; restored && i < changes_.size(); ++i) restored(changes_[i].cell);
        finish(taken_);
    }

    std::size_t bytes() const noexcept { return changes_.bytes() + taken_.bytes() + dropped_.bytes(); }

private:
    struct Loan {
        SlotPool* pool;
        Slot slot;
    };

    DEG_NOINLINE void finish(const List<Loan>& returned) noexcept {
        for (const Loan& loan : returned) loan.pool->retire(loan.slot);
        changes_.clear();
        taken_.clear();
        dropped_.clear();
    }

    List<Entry> changes_;
    List<Loan> taken_, dropped_;
};

}  // namespace deg::detail

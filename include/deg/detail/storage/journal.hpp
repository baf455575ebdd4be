// The record of an update in progress. It gives undo to OptimizeEdge, to Restore's budget and to exceptions alike.
#pragma once

#include "deg/detail/storage/slot_pool.hpp"

namespace deg::detail {

/// It holds addresses, so no array of the graph may grow until it is committed or rolled back.
class Journal {
public:
    /// Stores into a cell that readers may be loading.
    void set(std::uint32_t& cell, std::uint32_t value) {
        changes_.push_back({&cell, cell});
        store_shared(cell, value);
    }

    void set(Link& link, Slot slot) { set(link.inverted, ~slot); }

    /// A slot that a rollback gives back.
    Slot take(SlotPool& pool) {
        taken_.push_back({&pool, no_slot});
        return taken_.back().slot = pool.take();
    }

    /// A slot that a commit gives back.
    void drop(SlotPool& pool, Slot slot) { dropped_.push_back({&pool, slot}); }

    std::size_t mark() const noexcept { return changes_.size(); }

    /// Restores the cells, but not the slots, that changed since `mark`.
    DEG_NOINLINE void undo_to(std::size_t mark) noexcept {
        while (changes_.size() > mark) {
            const Change change = changes_.pop_back();
            store_shared(*change.cell, change.old_value);
        }
    }

    void commit() noexcept { finish(dropped_); }

    void roll_back() noexcept {
        undo_to(0);
        finish(taken_);
    }

    std::size_t bytes() const noexcept { return changes_.bytes() + taken_.bytes() + dropped_.bytes(); }

private:
    struct Change {
        std::uint32_t* cell;
        std::uint32_t old_value;
    };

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

    List<Change> changes_;
    List<Loan> taken_, dropped_;
};

}  // namespace deg::detail

// Hands out row numbers, and takes them back once no reader can still hold them.
#pragma once

#include "deg/detail/storage/array.hpp"

namespace deg::detail {

/// Counts the finished writes. A reader sees the labels of one version.
using Version = std::uint64_t;

class SlotPool {
public:
    static constexpr std::size_t max_capacity = std::size_t{1} << 31;

    void reserve(std::size_t capacity) {
        next_.reserve(capacity);
        capacity_ = greater(capacity_, capacity);
    }

    std::size_t capacity() const noexcept { return capacity_; }
    /// Every slot that was ever taken is below this. Readers may call it too.
    Slot extent() const noexcept { return load_shared(extent_); }
    std::size_t spare() const noexcept { return free_.count + capacity_ - extent_; }
    std::size_t bytes() const noexcept { return next_.bytes(); }

    Slot take() noexcept {
        DEG_ASSERT(spare() > 0);
        if (free_.count == 0) {
            store_shared(extent_, extent_ + 1);
            return extent_ - 1;
        }
        --free_.count;
        return std::exchange(free_.first, next_[free_.first]);
    }

    /// Takes the slots below `count` from a pool that has given none.
    void take_first(Slot count) noexcept {
        DEG_ASSERT(extent_ == 0 && count <= capacity_);
        extent_ = count;
    }

    /// Gives back a slot that the current version does not use. Older readers may, so it is not free until `recycle`.
    void retire(Slot slot) noexcept { prepend(retired_, {slot, slot, 1}); }

    /// Prefetches for `retire`.
    void prefetch(Slot slot) const noexcept { prefetch_for_writing(&next_[slot]); }

    /// Whether taking `count` slots would use new rows although some are retired.
    bool should_recycle(std::size_t count) const noexcept {
        return free_.count < count && retired_.count + waiting_.count > 0;
    }

    /// Frees the slots that were retired before the oldest reader began. It never waits for a reader.
    DEG_NOINLINE void recycle(Version now, Version oldest_reader) noexcept {
        if (oldest_reader >= waiting_since_) prepend(free_, std::exchange(waiting_, {}));
        if (waiting_.count > 0) return;
        waiting_since_ = now;
        prepend(oldest_reader >= now ? free_ : waiting_, std::exchange(retired_, {}));
    }

private:
    /// A list through `next_`, so that retiring never allocates.
    struct Chain {
        Slot first;
        Slot last;
        std::size_t count;
    };

    void prepend(Chain& chain, Chain front) noexcept {
        if (front.count == 0) return;
        next_[front.last] = chain.first;
        chain = {front.first, chain.count > 0 ? chain.last : front.last, chain.count + front.count};
    }

    Array<Slot> next_;
    Chain free_{}, waiting_{}, retired_{};
    Version waiting_since_ = 0;
    std::size_t capacity_ = 0;
    Slot extent_ = 0;
};

}  // namespace deg::detail

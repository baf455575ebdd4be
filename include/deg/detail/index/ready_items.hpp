// The measured items that a cursor has yet to give.
#pragma once

#include "deg/detail/index/read_guard.hpp"

namespace deg::detail {

/// A priority queue for items that arrive nearly in order: most go into the end of a sorted run, the rest into a heap.
class ReadyItems {
public:
    ReadyItems() { run_.reserve(first_capacity); }

    std::size_t size() const noexcept { return run_.size() - given_ + heap_.size(); }
    bool empty() const noexcept { return size() == 0; }

    void clear() noexcept {
        run_.clear();
        heap_.clear();
        given_ = 0;
    }

    /// Replaces all items. They go into the heap, so only those that are taken get sorted.
    void assign(Result items) noexcept {
        clear();
        heap_ = std::move(items);
        std::make_heap(heap_.begin(), heap_.end(), Farther());
    }

    void add(Neighbor item) {
        if (given_ > run_.size() / 2)
            run_.erase(run_.begin(), run_.begin() + static_cast<std::ptrdiff_t>(std::exchange(given_, 0)));
        if (run_.size() - given_ > most_shift && Nearer()(item, run_[run_.size() - most_shift])) {
            heap_.push_back(item);
            return std::push_heap(heap_.begin(), heap_.end(), Farther());
        }
        std::size_t place = run_.size();
        run_.push_back(item);
        for (; place > given_ && Nearer()(item, run_[place - 1]); --place) run_[place] = run_[place - 1];
        run_[place] = item;
    }

    /// The queue must not be empty.
    Neighbor take_nearest() noexcept {
        if (heap_.empty() || (given_ < run_.size() && Nearer()(run_[given_], heap_.front()))) return run_[given_++];
        std::pop_heap(heap_.begin(), heap_.end(), Farther());
        const Neighbor nearest = heap_.back();
        heap_.pop_back();
        return nearest;
    }

private:
    /// How far from the run's end an item may be inserted. Farther spares the heap, but moves more items.
    static constexpr std::size_t most_shift = 16, first_capacity = 4 * most_shift;

    struct Farther {
        bool operator()(const Neighbor& a, const Neighbor& b) const noexcept { return Nearer()(b, a); }
    };

    Result run_, heap_;
    std::size_t given_ = 0;  // items at the front of the run that were already taken
};

}  // namespace deg::detail

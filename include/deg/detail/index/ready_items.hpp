// The measured items that a cursor has yet to give.
#pragma once

#include "deg/detail/index/read_guard.hpp"

namespace deg::detail {

/// A walk brings them nearly in order, so most join the end of a sorted run. The others go into a heap.
class ReadyItems {
public:
    ReadyItems() { run_.reserve(4 * reach); }

    std::size_t size() const noexcept { return run_.size() - given_ + heap_.size(); }
    bool empty() const noexcept { return size() == 0; }

    void clear() noexcept {
        run_.clear();
        heap_.clear();
        given_ = 0;
    }

    /// Replaces them. It sorts no more than will be taken.
    void assign(Result items) noexcept {
        clear();
        heap_ = std::move(items);
        std::make_heap(heap_.begin(), heap_.end(), Farther());
    }

    void add(Neighbor item) {
        if (given_ > run_.size() / 2)
            run_.erase(run_.begin(), run_.begin() + static_cast<std::ptrdiff_t>(std::exchange(given_, 0)));
        if (run_.size() - given_ > reach && Nearer()(item, run_[run_.size() - reach])) {
            heap_.push_back(item);
            return std::push_heap(heap_.begin(), heap_.end(), Farther());
        }
        std::size_t place = run_.size();
        run_.push_back(item);
        for (; place > given_ && Nearer()(item, run_[place - 1]); --place) run_[place] = run_[place - 1];
        run_[place] = item;
    }

    /// There is one.
    Neighbor take_nearest() noexcept {
        if (heap_.empty() || (given_ < run_.size() && Nearer()(run_[given_], heap_.front()))) return run_[given_++];
        std::pop_heap(heap_.begin(), heap_.end(), Farther());
        const Neighbor nearest = heap_.back();
        heap_.pop_back();
        return nearest;
    }

private:
    /// How far from the run's end an item may join it.
    static constexpr std::size_t reach = 16;

    struct Farther {
        bool operator()(const Neighbor& a, const Neighbor& b) const noexcept { return Nearer()(b, a); }
    };

    Result run_, heap_;
    std::size_t given_ = 0;  // of the run
};

}  // namespace deg::detail

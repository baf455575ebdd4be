#pragma once

#include <condition_variable>
#include <mutex>
#include <utility>

#include "deg/detail/compiler.hpp"
#include "deg/detail/system/process.hpp"

namespace deg::detail {

/// First come, first served. With a plain mutex, a thread that writes in a loop could keep a save waiting for ever.
/// The lock is handed from each holder to the next, so only that one thread is woken.
class FairLock {
public:
    /// Fails in a child that was forked while a thread held it or waited for it.
    DEG_NOINLINE void lock() {
        if (users_.lost_threads()) refuse_after_fork();
        users_.add(1);
        std::unique_lock<std::mutex> guard(mutex_);
        if (!std::exchange(is_held_, true)) return;
        Waiter self;
        (first_ == nullptr ? first_ : last_->next) = &self;
        last_ = &self;
        while (!self.has_lock) self.woken.wait(guard);
    }

    DEG_NOINLINE void unlock() noexcept {
        {
            const std::lock_guard<std::mutex> guard(mutex_);
            is_held_ = first_ != nullptr;
            if (is_held_) {
                first_->has_lock = true;
                std::exchange(first_, first_->next)->woken.notify_one();
            }
        }
        users_.remove(1);
    }

private:
    /// It lies on the waiting thread's stack.
    struct Waiter {
        std::condition_variable woken;
        Waiter* next = nullptr;
        bool has_lock = false;
    };

    ThreadTally users_;
    std::mutex mutex_;
    Waiter *first_ = nullptr, *last_ = nullptr;
    bool is_held_ = false;
};

}  // namespace deg::detail

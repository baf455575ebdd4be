// How one thread waits for another.
#pragma once

#include <atomic>
#include <chrono>
#include <condition_variable>
#include <mutex>
#include <thread>

#include "deg/detail/bits.hpp"
#include "deg/detail/compiler.hpp"

namespace deg::detail {

inline void nap(std::chrono::nanoseconds time) noexcept { std::this_thread::sleep_for(time); }

/// One step of a rare wait for a thread that wakes nobody. That thread may need this core, so it soon sleeps.
DEG_COLD inline void back_off(unsigned tries) noexcept {
    constexpr unsigned spins = 64;
    if (tries < spins) return spin_hint();
    nap(std::chrono::microseconds(10) * lesser(tries - spins + 1, 50U));
}

/// Waits in that way for a condition, but no longer than `limit`. Returns whether it holds.
template <class Condition>
bool wait_until(const Condition& holds, std::chrono::nanoseconds limit) noexcept {
    const auto deadline = std::chrono::steady_clock::now() + limit;
    for (unsigned tries = 0; !holds(); ++tries) {
        if (std::chrono::steady_clock::now() > deadline) return false;
        back_off(tries);
    }
    return true;
}

/// Where threads wait for a condition on sequentially consistent atomics. Whoever makes it true calls `ring`, which is
/// one load while nobody sleeps.
class Doorbell {
public:
    /// A thread that has a core to itself watches for a while before it sleeps, and again whenever it is woken.
    template <class Condition>
    void wait(const Condition& holds, bool has_own_core) {
        while (!holds() && !(has_own_core && watch(holds))) {
            std::unique_lock<std::mutex> guard(mutex_);
            has_sleepers_.store(true);
            if (!holds()) rung_.wait(guard);
        }
    }

    void ring() {
        if (has_sleepers_.load()) wake();
    }

private:
    /// Spins for about what a sleep and a waking cost. After that it offers its core to other processes, for as long
    /// as the serial part between two phases of a batch may take.
    template <class Condition>
    static bool watch(const Condition& holds) {
        using Clock = std::chrono::steady_clock;
        for (const Clock::time_point start = Clock::now();;) {
            for (int spins = 0; spins < 32; ++spins) {
                if (holds()) return true;
                spin_hint();
            }
            const Clock::duration waited = Clock::now() - start;
            if (waited > std::chrono::milliseconds(2)) return false;
            if (waited > std::chrono::microseconds(50)) std::this_thread::yield();
        }
    }

    DEG_NOINLINE void wake() {
        {
            const std::lock_guard<std::mutex> guard(mutex_);
            has_sleepers_.store(false);
        }
        rung_.notify_all();
    }

    std::atomic<bool> has_sleepers_{false};
    std::mutex mutex_;
    std::condition_variable rung_;
};

}  // namespace deg::detail

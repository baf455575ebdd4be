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

/// One step of polling for another thread. It spins at first, then sleeps, since that thread may need this core.
DEG_COLD inline void back_off(unsigned tries) noexcept {
    constexpr unsigned spins = 64, nap_step_us = 10, most_steps = 50;  // longer naps save CPU time but react later
    if (tries < spins) return spin_hint();
    nap(std::chrono::microseconds(nap_step_us) * lesser(tries - spins + 1, most_steps));
}

/// Polls a condition with `back_off`, for no longer than `limit`. Returns whether it holds.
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
    /// A thread with a core to itself spins for a while before it sleeps, and again whenever it is woken.
    template <class Condition>
    void wait(const Condition& holds, bool has_own_core) {
        while (!holds() && !(has_own_core && spin_until(holds))) {
            std::unique_lock<std::mutex> guard(mutex_);
            has_sleepers_.store(true);
            if (!holds()) rung_.wait(guard);
        }
    }

    void ring() {
        if (has_sleepers_.load()) wake();
    }

private:
    /// Spins for `spin_time`, about the cost of sleeping and waking. Then it yields between checks until `yield_time`,
    /// about the longest serial part between two phases of a batch. Longer times burn CPU; shorter ones add wake-ups.
    template <class Condition>
    static bool spin_until(const Condition& holds) {
        using Clock = std::chrono::steady_clock;
        constexpr std::chrono::microseconds spin_time{50}, yield_time{2000};
        constexpr int spins_per_clock_read = 32;
        for (const Clock::time_point start = Clock::now();;) {
            for (int spins = 0; spins < spins_per_clock_read; ++spins) {
                if (holds()) return true;
                spin_hint();
            }
            const Clock::duration waited = Clock::now() - start;
            if (waited > yield_time) return false;
            if (waited > spin_time) std::this_thread::yield();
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

// The threads of one batch call.
#pragma once

#include <atomic>
#include <exception>
#include <mutex>
#include <vector>

#include "deg/detail/bits.hpp"
#include "deg/detail/compiler.hpp"
#include "deg/detail/function_ref.hpp"
#include "deg/detail/system/cores.hpp"
#include "deg/detail/system/thread.hpp"
#include "deg/detail/system/waiting.hpp"

namespace deg::detail {

/// Runs rounds of tasks on the caller's thread and on helper threads that live as long as the pool.
///
/// A round ends when its tasks are done, whoever did them. A helper reads a round's state only while it holds one of
/// its tasks, so an idle helper that is descheduled delays nothing. A task must not wait for a later one.
class ThreadPool {
public:
    using Task = FunctionRef<void(std::size_t worker, std::size_t index)>;

    /// `threads` is as in BatchOptions. The pool has at most `useful` threads, and fewer if the system refuses some.
    DEG_COLD ThreadPool(unsigned threads, std::size_t useful) {
        if (threads != 1 && useful > 1) {
            cores_ = core_share();
            const std::size_t wanted = lesser<std::size_t>(threads != 0 ? threads : threads_for(cores_), useful);
            helpers_ = std::vector<Helper>(lesser(wanted - 1, room_for_threads()));
        }
        const auto planned = static_cast<std::uint32_t>(helpers_.size() + 1);
        all_pools().add(planned);
        for (Helper& helper : helpers_) {
            helper.pool = this;
            helper.worker = size_;
            if (!helper.thread.start(helper)) break;
            ++size_;
        }
        all_pools().remove(planned - size_);
    }

    ThreadPool(const ThreadPool&) = delete;
    ThreadPool& operator=(const ThreadPool&) = delete;

    DEG_COLD ~ThreadPool() {
        stopping_.store(true);
        work_offered_.ring();
        for (std::size_t helper = 0; helper + 1 < size_; ++helper) helpers_[helper].thread.join();
        all_pools().remove(size_);
    }

    /// Workers are numbered below this. The caller is 0.
    std::size_t size() const noexcept { return size_; }

    /// Runs the tasks 0 to count - 1, the first on the caller's thread. Returns how many come before the first that
    /// threw.
    std::size_t run(std::size_t count, Task task) {
        if (first_failed_.load() != none) first_failed_.store(none);
        if (size_ == 1 || count <= 1) {
            for (std::size_t index = 0; index < count; ++index) attempt(task, 0, index);
        } else {
            task_ = task;
            count_ = count;
            unclaimed_.store(static_cast<std::ptrdiff_t>(count - 1));
            work_offered_.ring();
            attempt(task, 0, 0);
            left_to_helpers_ += count - 1 - work(0);
            work_done_.wait([this] { return done_by_helpers_.load() == left_to_helpers_; }, has_enough_cores());
        }
        return lesser(count, first_failed_.load());
    }

    bool has_failed() const noexcept { return error_ != nullptr; }

    /// Passes on the exception of the earliest task that threw, in the last round where any did.
    void rethrow() const {
        if (error_) std::rethrow_exception(error_);
    }

private:
    static constexpr std::size_t none = SIZE_MAX;

    struct Helper {
        void run() const { pool->serve(worker); }

        ThreadPool* pool = nullptr;
        std::size_t worker = 0;
        Thread thread;
    };

    /// The number of threads in all pools of the process, which share its cores.
    static ThreadTally& all_pools() noexcept {
        static ThreadTally threads;
        return threads;
    }

    bool has_enough_cores() const noexcept { return static_cast<float>(all_pools().count()) <= cores_; }

    void serve(std::size_t worker) {
        for (;;) {
            work_offered_.wait([this] { return unclaimed_.load() > 0 || stopping_.load(); }, has_enough_cores());
            if (const std::size_t done = work(worker); done != 0) {
                done_by_helpers_.fetch_add(done);
                work_done_.ring();
            } else if (stopping_.load()) {
                return;
            }
        }
    }

    /// Runs tasks in order until none is left, and returns how many. The round cannot end before that count is added.
    DEG_NOINLINE std::size_t work(std::size_t worker) noexcept {
        std::ptrdiff_t left = unclaimed_.fetch_sub(1);
        if (left <= 0) return 0;
        const Task task = task_;
        const std::size_t count = count_;
        std::size_t done = 0;
        for (; left > 0; left = unclaimed_.fetch_sub(1), ++done) {
            attempt(task, worker, count - static_cast<std::size_t>(left));
        }
        return done;
    }

    void attempt(Task task, std::size_t worker, std::size_t index) noexcept {
#if DEG_HAS_EXCEPTIONS
        try {
            if (index < first_failed_.load(std::memory_order_relaxed)) task(worker, index);
        } catch (...) {
            const std::lock_guard<std::mutex> guard(error_mutex_);
            if (index > first_failed_.load()) return;
            first_failed_.store(index);
            error_ = std::current_exception();
        }
#else
        task(worker, index);
#endif
    }

    // One cache line hands a round out, another reports it done, and the rest seldom change.

    /// Tasks that no thread has taken. Helpers that come too late make it negative.
    alignas(cache_line) std::atomic<std::ptrdiff_t> unclaimed_{0};
    Task task_;
    std::size_t count_ = 0;

    /// Both counters run on over all rounds, and a round is done when they are equal.
    alignas(cache_line) std::atomic<std::size_t> done_by_helpers_{0};
    std::size_t left_to_helpers_ = 0;

    alignas(cache_line) std::atomic<std::size_t> first_failed_{none};
    std::atomic<bool> stopping_{false};
    std::uint32_t size_ = 1;
    float cores_ = 1;
    std::vector<Helper> helpers_;
    Doorbell work_offered_, work_done_;
    std::mutex error_mutex_;
    std::exception_ptr error_;
};

}  // namespace deg::detail

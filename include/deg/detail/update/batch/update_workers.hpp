// The threads of a batch of updates, each with its own scratch.
#pragma once

#include "deg/detail/system/thread_pool.hpp"
#include "deg/detail/update/editor.hpp"

namespace deg::detail {

/// If set, it stands in for ThreadPool::run in this thread's batches, so that a benchmark can time each task.
inline thread_local FunctionRef<std::size_t(ThreadPool&, std::size_t, ThreadPool::Task)> task_observer;

class UpdateWorkers {
public:
    using Task = FunctionRef<void(UpdateScratch&, std::size_t index)>;

    /// `own` is the scratch of the calling thread. The other arguments are ThreadPool's.
    DEG_COLD UpdateWorkers(UpdateScratch& own, unsigned threads, std::size_t useful)
        : pool_(threads, useful), own_(own), others_(pool_.size() - 1), shares_(pool_.size()) {
        for (UpdateScratch& other : others_) other.proof_budget = own.proof_budget;
    }

    /// Returns how many of the tasks come before the first that threw.
    std::size_t try_each(std::size_t count, Task task) {
        return share_out(count, [&](std::size_t worker, std::size_t index) { task(scratch(worker), index); });
    }

    /// Runs all tasks, and rethrows if one throws. Threads take `bundle` at a time, which makes short tasks cheaper.
    DEG_NOINLINE void each(std::size_t count, Task task, std::size_t bundle = 1) {
        for (Share& share : shares_) {
            share.indexes.clear();
            share.indexes.reserve(count);
        }
        shared_out_ = count;
        const std::size_t bundles = (count + bundle - 1) / bundle;
        const std::size_t finished = share_out(bundles, [&](std::size_t worker, std::size_t first) {
            for (std::size_t index = first * bundle; index < lesser(count, (first + 1) * bundle); ++index) {
                task(scratch(worker), index);
                shares_[worker].indexes.push_back(index);
            }
        });
        if (finished < bundles) rethrow();
    }

    /// Runs a short task for each index of the last `each`, if possible on the same thread, whose cache has its data.
    DEG_NOINLINE void each_again(Task task) {
        for (Share& share : shares_) share.taken = 0;
        const std::size_t bundles = (shared_out_ + again_bundle - 1) / again_bundle + shares_.size();
        share_out(bundles, [&](std::size_t worker, std::size_t) {
            for (std::size_t turn = 0; turn < shares_.size(); ++turn) {
                Share& share = shares_[(worker + turn) % shares_.size()];
                const std::size_t first = share.taken.fetch_add(again_bundle, std::memory_order_relaxed);
                for (std::size_t i = first; i < lesser(first + again_bundle, share.indexes.size()); ++i)
                    task(scratch(worker), share.indexes[i]);
                if (first < share.indexes.size()) return;
            }
        });
    }

    /// Passes on what a task of `try_each` threw, if any did.
    void rethrow() const { pool_.rethrow(); }

private:
    static constexpr std::size_t again_bundle = 4;  // more saves atomic steps, but balances the threads worse

    /// The indexes that one thread ran in the last `each`, and how many of them `each_again` has handed out.
    struct alignas(cache_line) Share {
        List<std::size_t> indexes;
        std::atomic<std::size_t> taken{0};
    };

    UpdateScratch& scratch(std::size_t worker) noexcept { return worker == 0 ? own_ : others_[worker - 1]; }

    std::size_t share_out(std::size_t count, ThreadPool::Task task) {
        return task_observer ? task_observer(pool_, count, task) : pool_.run(count, task);
    }

    ThreadPool pool_;
    UpdateScratch& own_;
    std::vector<UpdateScratch> others_;
    std::vector<Share> shares_;
    std::size_t shared_out_ = 0;
};

}  // namespace deg::detail

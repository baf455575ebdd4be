// The tasks of batch calls, timed on one thread, and what they predict for more cores.
#pragma once

#include <algorithm>
#include <numeric>
#include <vector>

#include "common/stopwatch.hpp"
#include "deg/detail/update/batch/update_workers.hpp"

namespace bench {

class TaskRecord {
public:
    /// Gives the seconds of `batch`, whose calls must use one thread.
    template <class Action>
    double record(const Action& batch) {
        using deg::detail::ThreadPool;
        const auto observe = [this](ThreadPool& pool, std::size_t count, ThreadPool::Task task) {
            if (count <= 1) return pool.run(count, task);
            std::vector<double>& tasks = rounds_.emplace_back(count);
            const Stopwatch watch;
            double before = 0;
            return pool.run(count, [&](std::size_t worker, std::size_t index) {
                task(worker, index);
                tasks[index] = watch.seconds() - before;
                before += tasks[index];
            });
        };
        deg::detail::task_observer = observe;
        const double seconds = seconds_of(batch);
        deg::detail::task_observer = {};
        seconds_ += seconds;
        return seconds;
    }

    /// Of the time outside rounds of several tasks.
    double serial_share() const {
        double parallel = 0;
        for (const auto& tasks : rounds_) parallel = std::accumulate(tasks.begin(), tasks.end(), parallel);
        return 1 - parallel / seconds_;
    }

    /// The first free core takes the next task, and a round ends with its last. Memory and waking cost nothing.
    double predicted_speedup(std::size_t cores) const {
        double seconds = serial_share() * seconds_;
        for (const auto& tasks : rounds_) {
            std::vector<double> free_at(cores);
            for (const double task : tasks) *std::min_element(free_at.begin(), free_at.end()) += task;
            seconds += *std::max_element(free_at.begin(), free_at.end());
        }
        return seconds_ / seconds;
    }

private:
    std::vector<std::vector<double>> rounds_;
    double seconds_ = 0;
};

}  // namespace bench

// A writer that keeps a graph at its size, and timed searches to run beside it.
#pragma once

#include <algorithm>
#include <atomic>

#include "common/stopwatch.hpp"
#include "systems/graph.hpp"

namespace bench {

/// Slides a window over the rows, round and round.
class WindowWriter {
public:
    WindowWriter(Graph& graph, const Vectors& base, std::size_t live) : graph_(graph), base_(base), live_(live) {}

    void write_until(const std::atomic<bool>& stop) {
        for (; !stop; ++steps_) {
            const std::size_t row = (steps_ + live_) % base_.rows();
            graph_.erase(steps_ % base_.rows());
            graph_.insert(row, base_.row(row));
        }
    }

    std::size_t updates() const { return 2 * steps_; }

private:
    Graph& graph_;
    const Vectors& base_;
    std::size_t live_;
    std::size_t steps_ = 0;
};

/// Ends the other threads when a search throws, since their futures wait for them.
struct StopOnExit {
    std::atomic<bool>& stop;
    ~StopOnExit() { stop = true; }
};

/// Appends the seconds that each search took.
inline void read_for(double seconds, const Graph& graph, const Vectors& queries, std::size_t k,
                     std::vector<double>& latencies) {
    const Stopwatch watch;
    do {
        const Vector query = queries.row(latencies.size() % queries.rows());
        latencies.push_back(seconds_of([&] { graph.search(query, k, default_effort); }));
    } while (watch.seconds() < seconds);
}

inline double quantile_microseconds(std::vector<double> latencies, double share) {
    std::sort(latencies.begin(), latencies.end());
    return 1e6 * latencies[static_cast<std::size_t>(share * static_cast<double>(latencies.size() - 1))];
}

}  // namespace bench

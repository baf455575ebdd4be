// When a checkpoint is due. A log stays shorter than its graph, so under churn those two and the next graph come to
// less than three. A graph that shrinks is saved before the folder is three times what is left.
#pragma once

#include <cstdint>

#include "deg/detail/bits.hpp"

namespace deg::detail {

/// Equal vectors share a vertex.
struct GraphSize {
    std::uint64_t items = 0, vertices = 0;
};

class CheckpointRule {
public:
    /// Below this a log may outgrow its graph, or a new graph would be saved at every write.
    static constexpr std::uint64_t least_log = 16 << 10;

    /// A refinement is short in the log but long to replay. This many iterations take far longer than a save.
    static std::uint64_t most_iterations(std::uint64_t items) noexcept { return items / 2 + 1024; }

    CheckpointRule() = default;
    CheckpointRule(std::uint64_t saved_bytes, GraphSize saved) noexcept
        : saved_bytes_(static_cast<double>(saved_bytes)),
          vertex_bytes_((saved_bytes_ - item_bytes * static_cast<double>(saved.items)) /
                        static_cast<double>(greater<std::uint64_t>(saved.vertices, 1))) {}

    void add_iterations(std::uint64_t count) noexcept { iterations_ += count; }

    /// Whether a record fits a new log, but no longer this one. One that fits neither is followed by a checkpoint.
    bool is_due_before(std::uint64_t log_bytes, std::uint64_t record_bytes) const noexcept {
        return log_bytes >= retry_at_ && is_too_long(log_bytes + record_bytes) && !is_too_long(record_bytes);
    }

    bool is_due(std::uint64_t log_bytes, GraphSize now) const noexcept {
        if (log_bytes < retry_at_) return false;
        const double live =
            item_bytes * static_cast<double>(now.items) + vertex_bytes_ * static_cast<double>(now.vertices);
        const bool has_shrunk = saved_bytes_ + static_cast<double>(log_bytes) > 1.75 * live + allowance(live);
        return is_too_long(log_bytes) || (has_shrunk && live < saved_bytes_) ||
               iterations_ > most_iterations(now.items);
    }

    /// After a checkpoint has failed. Trying again at every write would make each as slow as a save.
    void back_off(std::uint64_t log_bytes) noexcept {
        retry_at_ = log_bytes + greater(least_log, static_cast<std::uint64_t>(saved_bytes_ / 16));
    }

private:
    /// What a saved graph spends on each label.
    static constexpr double item_bytes = 16;

    /// The last eighth is for the room that a log makes ahead.
    static double allowance(double graph_bytes) noexcept {
        return greater(graph_bytes, static_cast<double>(least_log)) * 7 / 8;
    }

    bool is_too_long(std::uint64_t log_bytes) const noexcept {
        return static_cast<double>(log_bytes) > allowance(saved_bytes_);
    }

    double saved_bytes_ = 0, vertex_bytes_ = 0;
    std::uint64_t iterations_ = 0, retry_at_ = 0;
};

}  // namespace deg::detail

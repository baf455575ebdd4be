// When a checkpoint is due. A log stays shorter than its graph, and the two stay below twice what a save would take. So
// with the next graph, or the reserve for it, the folder comes to less than three times that.
#pragma once

#include <cstdint>

#include "deg/detail/durable/log_format.hpp"

namespace deg::detail {

/// `live_bytes` is what a save would take now.
class CheckpointRule {
public:
    /// Below this a log may outgrow its graph, or a new graph would be saved at every write.
    static constexpr std::uint64_t least_log = 16 << 10;

    /// A refinement is short in the log but long to replay. This many iterations take far longer than a save.
    static std::uint64_t most_iterations(std::uint64_t items) noexcept { return items / 2 + 1024; }

    /// `max_log_bytes` is the user's, or 0.
    CheckpointRule(std::uint64_t saved_bytes, std::uint64_t max_log_bytes) noexcept
        : saved_bytes_(saved_bytes), longest_log_(allowance(saved_bytes)) {
        // A checkpoint cannot make a log shorter than its header.
        if (max_log_bytes != 0)
            longest_log_ = lesser(longest_log_, greater<std::uint64_t>(max_log_bytes / 8 * 7, LogHeader::most_bytes));
    }

    void add_iterations(std::uint64_t count) noexcept { iterations_ += count; }

    /// Whether a record fits a new log, but no longer this one. One that fits neither is followed by a checkpoint.
    bool is_due_before(std::uint64_t log_bytes, std::uint64_t record_bytes) const noexcept {
        return log_bytes >= retry_log_ && is_too_long(log_bytes + record_bytes) &&
               !is_too_long(LogHeader::most_bytes + record_bytes);
    }

    bool is_due(std::uint64_t log_bytes, std::uint64_t live_bytes, std::uint64_t items) const noexcept {
        if (log_bytes < retry_log_ && live_bytes > retry_live_) return false;
        const bool has_shrunk = saved_bytes_ + log_bytes > live_bytes + allowance(live_bytes);
        return is_too_long(log_bytes) || has_shrunk || iterations_ > most_iterations(items);
    }

    /// After a checkpoint has failed. Trying again at every write would make each as slow as a save, so the log must
    /// first grow by a sixteenth of the saved graph and an eighth of itself, or the graph shrink by a quarter.
    void back_off(std::uint64_t log_bytes, std::uint64_t live_bytes) noexcept {
        retry_log_ = log_bytes + greater(least_log, greater(saved_bytes_ / 16, log_bytes / 8));
        retry_live_ = live_bytes / 4 * 3;
    }

private:
    /// The last eighth is for the room that a log makes ahead, and for the reserve's margins.
    static std::uint64_t allowance(std::uint64_t graph_bytes) noexcept {
        return greater(graph_bytes, least_log) / 8 * 7;
    }

    bool is_too_long(std::uint64_t log_bytes) const noexcept { return log_bytes > longest_log_; }

    std::uint64_t saved_bytes_, longest_log_;
    std::uint64_t iterations_ = 0, retry_log_ = 0, retry_live_ = 0;
};

}  // namespace deg::detail

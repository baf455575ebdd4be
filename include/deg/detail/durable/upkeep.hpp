// What a durable graph does around its writes to keep the folder small and whole: checkpoints, and the reserve for
// them.
#pragma once

#include "deg/detail/durable/recovery.hpp"
#include "deg/detail/durable/reserve.hpp"
#include "deg/detail/durable/saved_size.hpp"

namespace deg::detail {

class Upkeep {
public:
    Upkeep(Index& index, Folder& folder, std::uint64_t iterations, std::uint64_t max_log_bytes)
        : index_(index), folder_(folder), saved_size_(index.info()), max_log_bytes_(max_log_bytes), rule_(new_rule()) {
        // The last writer may have left a checkpoint undone, or no reserve.
        after_write(iterations);
    }

    /// What some records add to the log, and at most to the graph.
    struct Growth {
        std::uint64_t log_bytes = 0, assigned = 0, new_labels = 0, attribute_bytes = 0;
    };

    void add(const Record& record, Growth& growth) const {
        growth.log_bytes += log().bytes_of(record);
        const auto assign = [&](Label label) {
            ++growth.assigned;
            growth.new_labels += get(index_, label, nullptr) ? 0U : 1U;
        };
        for (std::uint64_t i = 0; record.rows != nullptr && i < record.count; ++i) assign(record.labels[i]);
        for (const Change& change : record.changes) {
            if (change.has_row()) assign(change.label);
            if (change.attributes) growth.attribute_bytes += change.attributes->size();
        }
    }

    /// The most bytes that the writes which share a sync should take. Beyond that, writing them outweighs the sync.
    std::uint64_t most_group_bytes() const noexcept {
        constexpr std::uint64_t usual = std::uint64_t{1} << 20;
        return max_log_bytes_ == 0 ? usual : lesser(usual, max_log_bytes_ / 2);
    }

    /// Whether the disk has room for the records, and for a checkpoint of the graph that they lead to.
    bool make_room(const Growth& growth) {
        const std::uint64_t bytes = growth.log_bytes, live_after = saved_size_.of(size_after(growth));
        if (rule_.is_due_before(log().bytes(), bytes)) try_checkpoint();
        if (Reserve(log(), live_after).hold(bytes)) return true;
        if (!reserve().checkpoint_frees_room() || !(size_.items == 0 || reserve().checkpoint_fits())) return false;
        try_checkpoint();
        return Reserve(log(), live_after).hold(bytes);
    }

    /// However the write has ended. `iterations` are those of refinement that it did.
    void after_write(std::uint64_t iterations) {
        if (log().failure()) return;
        size_ = graph_size(index_);
        rule_.add_iterations(iterations);
        if (rule_.is_due(log().bytes(), live_bytes(), size_.items)) try_checkpoint();
        reserve().fit();
    }

    DEG_COLD Status checkpoint() {
        const ScopeExit take_reserve_again([this] { reserve().fit(); });
        Status status = folder_.checkpoint(index_);
        if (is_disk_full(status.code()) && size_.items == 0 && !log().failure()) {
            DEG_RETURN_IF_FAILED(folder_.clear_in_place([] {}));
            if (!log().failure()) status = folder_.checkpoint(index_);
        }
        if (!status.failed()) rule_ = new_rule();
        count_checkpoint(status.code(), status.cause().c_str());
        return status;
    }

    /// Any thread may call it.
    void report(DurableStats& stats) const {
        const std::lock_guard<std::mutex> lock(mutex_);
        stats.checkpoints = checkpoints_;
        stats.failed_checkpoints = failed_checkpoints_;
        stats.checkpoint_error = last_error_;
        stats.checkpoint_error_message = last_message_;
    }

    /// Makes sure that the folder would open. Memory holds all that a lost saved graph did.
    Status check_files() {
        DEG_RETURN_IF_FAILED(folder_.check_in_place());
        if (!folder_.has_lost_graph()) return {};
        const Status status = checkpoint();
        return status.failed() ? status.with_advice("its saved graph is lost, and only a checkpoint mends that")
                               : status;
    }

    /// For a destructor, which has nobody to tell.
    void try_to_mend() {
        if (folder_.has_lost_graph()) try_checkpoint();
    }

private:
    LogWriter& log() const noexcept { return folder_.log(); }
    std::uint64_t live_bytes() const noexcept { return saved_size_.of(size_); }
    Reserve reserve() const noexcept { return {log(), live_bytes()}; }

    /// At most. A label that is assigned may leave a vertex that it shares, and few new vertices join an upper layer.
    GraphSize size_after(const Growth& growth) const noexcept {
        const std::uint64_t sharing = size_.items - lesser(size_.items, size_.vertices);
        const std::uint64_t vertices = lesser(growth.assigned, growth.new_labels + sharing);
        return {size_.items + growth.new_labels, size_.vertices + vertices, size_.upper + vertices,
                size_.attribute_bytes + growth.attribute_bytes, size_.is_provisional};
    }

    CheckpointRule new_rule() const noexcept { return {log().header().graph_bytes, max_log_bytes_}; }

    void count_checkpoint(std::error_code error, const char* message) noexcept {
        const std::lock_guard<std::mutex> lock(mutex_);
        ++(error ? failed_checkpoints_ : checkpoints_);
        if (!error) return;
        last_error_ = error;
        last_message_.clear();
        unless_it_throws([&] { last_message_ = message; });
    }

    /// The log holds every write, so a checkpoint that nobody asked for may fail, and only `report` tells.
    DEG_COLD void try_checkpoint() {
        if (log().failure()) return;
        rule_.back_off(log().bytes(), live_bytes());
#if DEG_HAS_EXCEPTIONS
        try {
            static_cast<void>(checkpoint());
        } catch (const std::bad_alloc&) {
            count_checkpoint(std::make_error_code(std::errc::not_enough_memory), "memory ran out");
        } catch (...) {
            // From the user's metric, while what a transaction left behind was being removed.
            count_checkpoint(std::make_error_code(std::errc::operation_canceled), "the metric threw an exception");
        }
#else
        static_cast<void>(checkpoint());
#endif
    }

    Index& index_;
    Folder& folder_;
    SavedSize saved_size_;
    std::uint64_t max_log_bytes_;
    CheckpointRule rule_;
    GraphSize size_;

    mutable std::mutex mutex_;  // guards the rest
    std::uint64_t checkpoints_ = 0, failed_checkpoints_ = 0;
    std::error_code last_error_;
    std::string last_message_;
};

}  // namespace deg::detail

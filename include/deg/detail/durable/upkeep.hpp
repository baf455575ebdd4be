// What a durable graph does around its writes to keep the folder small and whole: checkpoints, and the reserve for
// them.
#pragma once

#include "deg/detail/durable/recovery.hpp"
#include "deg/detail/durable/reserve.hpp"
#include "deg/detail/durable/saved_size.hpp"

namespace deg::detail {

class Upkeep {
public:
    Upkeep(const Index& index, Folder& folder, std::uint64_t iterations)
        : index_(index), folder_(folder), saved_size_(index.info()), rule_(log().header().graph_bytes) {
        // The last writer may have left a checkpoint undone, or no reserve.
        after_write(iterations);
    }

    /// Whether the disk has room for the record, and for a checkpoint of the graph that it leads to.
    bool make_room(const Record& record) {
        const std::uint64_t bytes = log().bytes_of(record), live_after = saved_size_.of(size_after(record));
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
        if (!status.failed()) rule_ = CheckpointRule(log().header().graph_bytes);
        return status;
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
    GraphSize size_after(const Record& record) const {
        if (record.rows == nullptr) return size_;
        std::uint64_t added = 0;
        for (std::uint64_t i = 0; i < record.count; ++i) added += get(index_, record.labels[i], nullptr) ? 0U : 1U;
        const std::uint64_t vertices = lesser(record.count, added + size_.items - size_.vertices);
        return {size_.items + added, size_.vertices + vertices, size_.upper + vertices};
    }

    /// The log holds every write, so a checkpoint that nobody asked for may fail in silence.
    DEG_COLD void try_checkpoint() {
        if (log().failure()) return;
        rule_.back_off(log().bytes(), live_bytes());
#if DEG_HAS_EXCEPTIONS
        try {
            static_cast<void>(checkpoint());
        } catch (const std::bad_alloc&) {
            return;
        }
#else
        static_cast<void>(checkpoint());
#endif
    }

    const Index& index_;
    Folder& folder_;
    SavedSize saved_size_;
    CheckpointRule rule_;
    GraphSize size_;
};

}  // namespace deg::detail

// The room that a log holds behind its end, so that the next checkpoint always fits. Erases may be logged in it, since
// they take about as much from that checkpoint as they add to the log, or far more.
#pragma once

#include "deg/detail/durable/log_writer.hpp"

namespace deg::detail {

/// For a graph of which a save would take `live_bytes`.
class Reserve {
public:
    Reserve(LogWriter& log, std::uint64_t live_bytes) noexcept
        : log_(log),
          saved_(log.header().graph_bytes),
          live_(live_bytes),
          room_(live_bytes + live_bytes / overhead_share + least_overhead),
          step_(greater(live_bytes / step_share, least_step)) {}

    /// Whether the disk has room for it and for a further record.
    bool hold(std::uint64_t record_bytes) const noexcept {
        const std::uint64_t bytes = wanted(record_bytes);
        return bytes <= file().reserved() || file().reserve(bytes + step_) || file().reserve(bytes);
    }

    /// Gives back what a graph that has shrunk may not keep, and takes what is missing.
    void fit() const noexcept {
        const std::uint64_t held = file().reserved();
        if (held > wanted(0) + 2 * step_ && saved_ + held > 3 * live_) log_.release();
        if (!hold(0)) file().reserve(log_.bytes() + room_);
    }

    /// Whether a checkpoint would leave the folder smaller, with its reserve.
    bool checkpoint_frees_room() const noexcept { return saved_ + log_.bytes() > room_; }
    bool checkpoint_fits() const noexcept { return file().reserve(log_.bytes() + live_); }

private:
    /// A checkpoint also needs the graph's header, the next log, the rest of their last blocks, and the file system's
    /// own records of them.
    static constexpr std::uint64_t least_overhead = 16 << 10, overhead_share = 128;
    /// It grows in steps, so that few writes pay for the system calls.
    static constexpr std::uint64_t least_step = 4 << 10, step_share = 64;

    WritableFile& file() const noexcept { return log_.file(); }

    /// A log may be shorter than what it adds to the graph. The files that a checkpoint removes would then not make up
    /// the reserve after it, so the folder holds at least twice the checkpoint's room.
    std::uint64_t wanted(std::uint64_t record_bytes) const noexcept {
        return greater(saved_ + log_.bytes() + record_bytes, room_) + room_ - saved_;
    }

    LogWriter& log_;
    std::uint64_t saved_, live_, room_, step_;
};

}  // namespace deg::detail

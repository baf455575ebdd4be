// Reads a log at any offset through one small buffer, so that a log of any size needs no more memory than that.
#pragma once

#include "deg/detail/function_ref.hpp"
#include "deg/detail/storage/array.hpp"
#include "deg/detail/system/status.hpp"

namespace deg::detail {

/// The first `length` bytes of a log.
struct LogSource {
    /// Gives some bytes, and none only at the end.
    FunctionRef<Status(std::uint64_t offset, char* out, std::size_t most, std::size_t& got)> read_some;
    std::uint64_t length = 0;
};

class LogWindow {
public:
    /// Enough to make the system calls cheap beside the checksums.
    static constexpr std::size_t usual_bytes = std::size_t{64} << 10;

    explicit LogWindow(LogSource source) noexcept : source_(source) {}

    /// The bytes last until the next call. Null if the log ends before they do, or cannot be read.
    const char* at(std::uint64_t offset, std::size_t count) {
        if (offset > source_.length || count > source_.length - offset) return nullptr;
        if (!holds(offset, count)) move_to(offset, greater(count, usual_bytes));
        return holds(offset, count) ? buffer_.data() + (offset - start_) : nullptr;
    }

    /// Tells a failure to read from the log's end.
    const Status& status() const noexcept { return status_; }

private:
    bool holds(std::uint64_t offset, std::size_t count) const noexcept {
        return offset >= start_ && offset + count <= start_ + filled_;
    }

    void move_to(std::uint64_t offset, std::size_t most) {
        const auto wanted = static_cast<std::size_t>(lesser<std::uint64_t>(most, source_.length - offset));
        buffer_.reserve(wanted);
        start_ = offset;
        filled_ = 0;
        for (std::size_t got = 1; filled_ < wanted && got > 0 && !status_.failed(); filled_ += got) {
            status_ = source_.read_some(offset + filled_, buffer_.data() + filled_, wanted - filled_, got);
        }
    }

    LogSource source_;
    Array<char> buffer_;
    std::uint64_t start_ = 0;
    std::size_t filled_ = 0;
    Status status_;
};

}  // namespace deg::detail

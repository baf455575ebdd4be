// An open file on POSIX systems. Calls that a signal interrupts are repeated.
#pragma once

#ifndef _WIN32

#include <fcntl.h>
#include <unistd.h>

#include <cerrno>
#include <utility>

#include "deg/detail/system/system_status.hpp"

namespace deg::detail {

inline Status last_failure(const char* action) { return system_failure(action, {errno, std::generic_category()}); }

/// Whether the last call failed because this kind of file system has no such thing.
inline bool was_unsupported() noexcept {
    for (const int cause : {ENOTSUP, EOPNOTSUPP, ENOSYS}) {
        if (errno == cause) return true;
    }
    return false;
}

class Descriptor {
public:
    Descriptor() = default;
    Descriptor(const Descriptor&) = delete;
    Descriptor& operator=(const Descriptor&) = delete;
    ~Descriptor() { close(); }

    bool open(const char* path, int flags, mode_t mode = 0) noexcept {
        do {
            number_ = ::open(path, flags | O_CLOEXEC | O_NOCTTY, mode);
        } while (number_ < 0 && errno == EINTR);
        return number_ >= 0;
    }

    bool duplicate(int other) noexcept { return (number_ = ::fcntl(other, F_DUPFD_CLOEXEC, 0)) >= 0; }

    /// Never repeated: even after a failure the number is free, and may be another thread's.
    bool close() noexcept { return number_ < 0 || ::close(std::exchange(number_, -1)) == 0 || errno == EINTR; }

    ssize_t read(void* out, std::size_t most) const noexcept {
        for (;;) {
            const ssize_t count = ::read(number_, out, most);
            if (count >= 0 || errno != EINTR) return count;
        }
    }

    ssize_t read_at(std::uint64_t offset, void* out, std::size_t most) const noexcept {
        for (;;) {
            const ssize_t count = ::pread(number_, out, most, static_cast<off_t>(offset));
            if (count >= 0 || errno != EINTR) return count;
        }
    }

    /// Waits until the data is on the disk, or as near as this kind of file allows.
    bool sync() const noexcept {
#ifdef F_FULLFSYNC
        if (::fcntl(number_, F_FULLFSYNC) == 0) return true;
#endif
        while (::fsync(number_) != 0) {
            if (errno != EINTR) return errno == EINVAL || was_unsupported();
        }
        return true;
    }

    int number() const noexcept { return number_; }

private:
    int number_ = -1;
};

}  // namespace deg::detail
#endif

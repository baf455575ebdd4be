// Watching the system calls of this thread, and making them fail.
#pragma once

#include <atomic>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#if defined(__SANITIZE_ADDRESS__) || defined(__SANITIZE_THREAD__)
#define DEG_IS_SANITIZED 1
#elif defined(__has_feature)
#define DEG_IS_SANITIZED (__has_feature(address_sanitizer) || __has_feature(thread_sanitizer))
#else
#define DEG_IS_SANITIZED 0
#endif

namespace deg::test {

/// Takes effect while it lasts.
struct SystemCalls {
    /// Gives the `errno` with which a call fails, or 0. `position` counts the calls before it.
    using Rule = std::function<int(std::string_view name, std::size_t position)>;

    explicit SystemCalls(Rule given = nullptr) : rule(std::move(given)) { current = this; }
    SystemCalls(const SystemCalls&) = delete;
    SystemCalls& operator=(const SystemCalls&) = delete;
    ~SystemCalls() { current = nullptr; }

    Rule rule;
    std::vector<std::string_view> made;

    /// The most bytes that a read or a write moves.
    std::size_t largest_transfer = SIZE_MAX;
    /// Takes the place of the system's fsync.
    std::function<void(int file)> sync;
    /// Takes the place of the disk's free room, for `pwrite`, `fallocate` and `fstatvfs`. The file system's own
    /// blocks may bring it below 0.
    std::function<std::int64_t()> free_bytes;
    /// The magic number that every file system reports.
    std::optional<long> file_system;
    /// Renames that fail have happened all the same, as on NFS.
    bool renames_anyway = false;
    /// Mappings are put at the top of a gap, aligned or not, as before Linux 6.7.
    bool is_old_kernel = false;
    /// What /proc/self and /sys are opened beneath.
    std::string kernel_files;
    /// New threads wait for this before they start.
    const std::atomic<bool>* threads_may_start = nullptr;

    /// The start and end of all that this thread has mapped, and its calls that reached beyond that.
    std::map<const char*, const char*> own_mappings;
    std::size_t trespasses = 0;

    static inline thread_local SystemCalls* current = nullptr;
    /// Of all threads, at any time.
    static inline std::atomic<long> yields{0};
};

inline SystemCalls::Rule refuse_all(std::string_view refused, int cause) {
    return [=](std::string_view name, std::size_t /*position*/) { return name == refused ? cause : 0; };
}

inline SystemCalls::Rule refuse_one(std::size_t refused, int cause) {
    return [=](std::string_view /*name*/, std::size_t position) { return position == refused ? cause : 0; };
}

}  // namespace deg::test

// What the file code of all systems shares.
#pragma once

#include "deg/detail/system/status.hpp"

namespace deg::detail {

/// The length of a pipe, a device or a stream that cannot seek.
inline constexpr std::uint64_t unknown_length = UINT64_MAX;

/// No system call is asked to move more at once.
inline constexpr std::size_t largest_transfer = std::size_t{1} << 30;

/// A folder that calls this many names taken will call all of them so.
inline constexpr int most_temporary_names = 10000;

/// Waits until each page of a mapping has been read.
inline void touch_pages(const volatile char* start, std::size_t bytes) noexcept {
    constexpr std::size_t smallest_page = 4096;
    for (std::size_t offset = 0; offset < bytes; offset += smallest_page) {
        [[maybe_unused]] const char first = start[offset];
    }
}

DEG_COLD inline Status system_failure(const char* action, std::error_code code) {
    std::string cause = action;
    return {code, cause.append(": ").append(code.message())};
}

inline Status system_failure(const char* action, std::errc code) {
    return system_failure(action, std::make_error_code(code));
}

}  // namespace deg::detail

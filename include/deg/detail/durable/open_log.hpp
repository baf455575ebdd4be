// A folder's log, opened for reading.
#pragma once

#include "deg/detail/durable/log_format.hpp"
#include "deg/detail/durable/log_window.hpp"
#include "deg/detail/system/files.hpp"

namespace deg::detail {

struct OpenLog {
    ReadableFile file;
    LogHeader header;

    Status open(const FilePath& path) {
        DEG_RETURN_IF_FAILED(file.open(path));
        const auto count = static_cast<std::size_t>(lesser<std::uint64_t>(file.length(), LogHeader::most_bytes));
        LogWindow window({*this, count});
        const char* const bytes = window.at(0, count);
        DEG_RETURN_IF_FAILED(window.status());
        return header.decode({bytes, bytes != nullptr ? count : 0});
    }

    /// As long as it was when it was opened.
    LogSource source() const noexcept { return {*this, file.length()}; }
    /// However long it has become.
    LogSource growing_source() const noexcept { return {*this, UINT64_MAX / 4}; }

    Status operator()(std::uint64_t offset, char* out, std::size_t most, std::size_t& got) const {
        return file.read_some_at(offset, out, most, got);
    }
};

}  // namespace deg::detail

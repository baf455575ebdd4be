#pragma once

#include "deg/detail/engine/graph_calls.hpp"
#include "deg/file_info.hpp"

namespace deg {

/// Tells what a saved graph holds, from its header. A stream is left behind the header.
/// @throws FileError if it cannot be read, is no saved graph, is of a later version, has a damaged header or has the
/// wrong length. Cost: one small read. Thread safety: calls share nothing.
inline FileInfo inspect(const LoadSource& source) {
    FileInfo info;
    if (const detail::Status status = detail::inspect(source, info); status.failed()) status.raise(source.name());
    return info;
}

/// The same, but a failure sets `error` and gives `FileInfo{}`.
inline FileInfo inspect(const LoadSource& source, std::error_code& error) {
    FileInfo info;
    error = detail::inspect(source, info).code();
    return info;
}

}  // namespace deg

#pragma once

#include "deg/detail/saved/header_codec.hpp"
#include "deg/file_info.hpp"

namespace deg {
namespace detail {

inline Status inspect(const LoadSource& source, FileInfo& info) {
    return source.read([&](ByteReader& reader) {
        FileHeader header;
        DEG_RETURN_IF_FAILED(read_header(reader, header));
        info.version = header.version();
        info.metric = header.type.metric_name;
        info.custom_metric = header.type.metric == MetricKind::custom;
        info.scalar = name_of(header.type.scalar);
        info.degree = header.type.degree;
        info.dimension = header.dimension;
        info.size = header.items;
        info.vertices = header.layers[0].vertices;
        info.options = header.options;
        info.bytes = header.file_bytes;
        return Status();
    });
}

}  // namespace detail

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

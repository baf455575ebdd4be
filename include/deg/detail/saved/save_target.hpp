// Where a graph is saved to. Streams go through templates, so only their users compile <ostream>.
#pragma once

#include <iosfwd>

#include "deg/detail/function_ref.hpp"
#include "deg/detail/system/files.hpp"

namespace deg {
namespace detail {

using ByteWriter = FunctionRef<Status(const char* bytes, std::size_t count)>;
using WriteBytes = FunctionRef<Status(ByteWriter)>;

template <class Stream>
Status write_stream(void* erased, WriteBytes produce) {
    Stream& given = *static_cast<Stream*>(erased);
    if (given.fail()) return system_failure("it is not writable", std::errc::io_error);
    // Our own stream over the caller's buffer, so that the caller's exception mask has no say.
    Stream stream(given.rdbuf());
    const auto outcome = [&] {
        if (!stream.fail()) return Status();
        if ((given.exceptions() & Stream::badbit) == 0) given.setstate(Stream::badbit);
        return system_failure("cannot write it", std::errc::io_error);
    };
    DEG_RETURN_IF_FAILED(produce([&](const char* bytes, std::size_t count) {
        stream.write(bytes, static_cast<std::ptrdiff_t>(count));
        return outcome();
    }));
    stream.flush();
    return outcome();
}

}  // namespace detail

/// What `save` writes to, made implicitly from a path, a string or a `std::ostream` in binary mode.
/// A stream need not seek. It is written from its position on, and flushed.
class SaveTarget {
public:
    template <class Path, std::enable_if_t<std::is_convertible_v<const Path&, FilePath>, int> = 0>
    SaveTarget(const Path& path) : path_(path) {}

    template <class Traits>
    SaveTarget(std::basic_ostream<char, Traits>& stream)
        : stream_(&stream), write_stream_(detail::write_stream<std::basic_ostream<char, Traits>>) {}

    /// What messages call it.
    std::string name() const { return stream_ != nullptr ? "the stream" : path_.name(); }

    /// Empty for a stream.
    const FilePath& path() const noexcept { return path_; }

    /// For the library: runs `produce`, and flushes the stream or syncs and renames the file.
    detail::Status write(detail::WriteBytes produce) const {
        if (stream_ != nullptr) return write_stream_(stream_, produce);
        detail::Replacement file;
        DEG_RETURN_IF_FAILED(file.open(path_));
        DEG_RETURN_IF_FAILED(produce([&](const char* bytes, std::size_t count) { return file.write(bytes, count); }));
        DEG_RETURN_IF_FAILED(file.commit());
        return file.sync_name();
    }

private:
    FilePath path_;
    void* stream_ = nullptr;
    detail::Status (*write_stream_)(void*, detail::WriteBytes) = nullptr;
};

}  // namespace deg

// Where a saved graph comes from. Streams go through templates, so only their users compile <istream>.
#pragma once

#include <iosfwd>

#include "deg/detail/function_ref.hpp"
#include "deg/detail/index/checks.hpp"
#include "deg/detail/system/files.hpp"

namespace deg {
namespace detail {

/// Reads forwards only, and never more than it is asked for.
struct ByteReader {
    /// Reads up to `most` bytes. `got` is 0 only at the end of the input.
    FunctionRef<Status(void* out, std::size_t most, std::size_t& got)> read_some;
    std::uint64_t length = unknown_length;
    /// A stream may go on after the graph; a file may not.
    bool may_go_on = false;
    std::uint64_t position = 0;

    /// Reads `count` bytes, or all that are left.
    Status read_up_to(char* out, std::size_t count) {
        for (std::size_t got = 1; count > 0 && got > 0; out += got, count -= got, position += got) {
            DEG_RETURN_IF_FAILED(read_some(out, count, got));
        }
        return {};
    }

    Status read(char* out, std::size_t count) {
        const std::uint64_t end = position + count;
        DEG_RETURN_IF_FAILED(read_up_to(out, count));
        return position == end ? Status() : cut_short();
    }

    Status cut_short() const {
        return {FileErrc::truncated, describe("the file is cut short: it ends after %llu bytes", wide(position))};
    }
};

using ReadBytes = FunctionRef<Status(ByteReader&)>;

inline Status read_file(const ReadableFile& file, ReadBytes parse) {
    const auto read_some = [&](void* out, std::size_t most, std::size_t& got) {
        return file.read_some(out, most, got);
    };
    ByteReader reader{read_some, file.length()};
    return parse(reader);
}

template <class Stream>
Status read_stream(void* erased, ReadBytes parse) {
    Stream& given = *static_cast<Stream*>(erased);
    if (given.fail()) return system_failure("it is not readable", std::errc::io_error);
    // Our own stream over the caller's buffer, so that the caller's exception mask has no say.
    Stream stream(given.rdbuf());
    const auto read_some = [&](void* out, std::size_t most, std::size_t& got) {
        stream.read(static_cast<char*>(out), static_cast<std::ptrdiff_t>(lesser(most, largest_transfer)));
        got = static_cast<std::size_t>(stream.gcount());
        return stream.bad() ? system_failure("cannot read it", std::errc::io_error) : Status();
    };
    ByteReader reader{read_some, unknown_length, true};
    if (const std::streamoff start = stream.tellg(); start >= 0 && stream.seekg(0, Stream::end)) {
        const std::streamoff end = stream.tellg();
        if (!stream.seekg(start)) return system_failure("cannot read it", std::errc::io_error);
        if (end >= start) reader.length = static_cast<std::uint64_t>(end - start);
    }
    stream.clear();
    return parse(reader);
}

}  // namespace detail

/// What `load` and `inspect` read, made implicitly from a path, a string or a `std::istream` in binary mode.
/// A stream need not seek. It is read from its position, and `load` leaves it just behind the graph.
class LoadSource {
public:
    template <class Path, std::enable_if_t<std::is_convertible_v<const Path&, FilePath>, int> = 0>
    LoadSource(const Path& path) : path_(path) {}

    template <class Traits>
    LoadSource(std::basic_istream<char, Traits>& stream)
        : stream_(&stream), read_stream_(detail::read_stream<std::basic_istream<char, Traits>>) {}

    /// A copy that tells `load` where a graph with `Storage::on_disk` is to keep its vector file.
    [[nodiscard]] LoadSource with_vector_folder(FolderName folder) const {
        LoadSource copy = *this;
        copy.vector_folder_ = folder;
        return copy;
    }

    FolderName vector_folder() const noexcept { return vector_folder_; }
    /// Empty for a stream.
    const FilePath& path() const noexcept { return path_; }

    /// What messages call it.
    std::string name() const { return stream_ != nullptr ? "the stream" : path_.name(); }

    /// For the library: opens it and runs `parse`.
    detail::Status read(detail::ReadBytes parse) const {
        if (stream_ != nullptr) return read_stream_(stream_, parse);
        detail::ReadableFile file;
        DEG_RETURN_IF_FAILED(file.open(path_));
        return detail::read_file(file, parse);
    }

private:
    FilePath path_;
    FolderName vector_folder_;
    void* stream_ = nullptr;
    detail::Status (*read_stream_)(void*, detail::ReadBytes) = nullptr;
};

}  // namespace deg

// A file that many threads read and write at once, each at an offset of its own, on POSIX systems. It is never mapped,
// so no failure raises a signal. windows_row_file.hpp has the same names.
#pragma once

#ifndef _WIN32

#include <sys/uio.h>

#include <cstdlib>
#include <limits>

#include "deg/detail/system/posix_files.hpp"

namespace deg::detail {

class RowFile {
public:
    /// A new file without a name, which the system removes when it is closed.
    DEG_COLD Status create_in(const FilePath& folder) {
        if (!folder.is_valid()) return system_failure("cannot create it", std::errc::invalid_argument);
#ifdef O_TMPFILE
        if (file_.open(folder.native().c_str(), O_TMPFILE | O_RDWR, 0600)) return {};
#endif
        static std::atomic<unsigned> serial{0};
        for (int tries = 0; tries < most_temporary_names; ++tries) {
            const std::string name =
                folder.native() + "/.deg-" + std::to_string(::getpid()) + "-v" + std::to_string(serial++) + ".tmp";
            if (file_.open(name.c_str(), O_RDWR | O_CREAT | O_EXCL, 0600) && ::unlink(name.c_str()) == 0) return {};
            if (errno != EEXIST) break;
        }
        return last_failure("cannot create it");
    }

    DEG_COLD Status open(const FilePath& path, bool writes) {
        return file_.open(path.native().c_str(), writes ? O_RDWR : O_RDONLY) ? Status()
                                                                             : last_failure("cannot open it");
    }

    /// For reading the same file, even if another has taken its name.
    DEG_COLD Status share(const ReadableFile& other) {
        return file_.duplicate(other.handle()) ? Status() : last_failure("cannot open it");
    }

    DEG_COLD Status measure(std::uint64_t& length) const {
        struct stat about {};
        if (::fstat(file_.number(), &about) != 0) return last_failure("cannot read it");
        length = static_cast<std::uint64_t>(about.st_size);
        return {};
    }

    /// `got` is 0 only at the end.
    Status read_some_at(std::uint64_t offset, void* out, std::size_t most, std::size_t& got) const {
        const ssize_t count = file_.read_at(offset, out, lesser(most, largest_transfer));
        got = count < 0 ? 0 : static_cast<std::size_t>(count);
        return count < 0 ? last_failure("cannot read it") : Status();
    }

    Status write(std::uint64_t offset, const char* bytes, std::size_t count) const {
        if (offset + count > static_cast<std::uint64_t>(std::numeric_limits<off_t>::max()))
            return system_failure("cannot write it", std::errc::file_too_large);
        return write_all(count, [&](std::size_t done, std::size_t part) {
            return ::pwrite(file_.number(), bytes + done, part, static_cast<off_t>(offset + done));
        });
    }

    /// Whether reading at `offset` is known to wait for the disk.
    bool would_wait([[maybe_unused]] std::uint64_t offset) const noexcept {
#ifdef RWF_NOWAIT
        char byte = 0;
        const iovec one{&byte, 1};
        return ::preadv2(file_.number(), &one, 1, static_cast<off_t>(offset), RWF_NOWAIT) < 0 && errno == EAGAIN;
#else
        return false;
#endif
    }

    /// Starts reading these bytes into the page cache.
    void fetch([[maybe_unused]] std::uint64_t offset, [[maybe_unused]] std::size_t count) const noexcept {
#ifdef POSIX_FADV_WILLNEED
        ::posix_fadvise(file_.number(), static_cast<off_t>(offset), static_cast<off_t>(count), POSIX_FADV_WILLNEED);
#endif
    }

    std::error_code sync() const noexcept {
        return file_.sync() ? std::error_code() : std::error_code(errno, std::generic_category());
    }

    /// Gives back the room from `length` on, if the system lets it. A shorter file stays as it is.
    bool cut(std::uint64_t length) const noexcept {
        struct stat about {};
        return ::fstat(file_.number(), &about) == 0 && static_cast<std::uint64_t>(about.st_size) > length &&
               ::ftruncate(file_.number(), static_cast<off_t>(length)) == 0;
    }

    /// Whether `path` is known to name another file by now, or none.
    bool has_left(const FilePath& path) const noexcept {
        struct stat own {};
        struct stat named {};
        if (::stat(path.native().c_str(), &named) != 0) return errno == ENOENT || errno == ENOTDIR;
        return ::fstat(file_.number(), &own) == 0 && (own.st_dev != named.st_dev || own.st_ino != named.st_ino);
    }

private:
    Descriptor file_;
};

/// The folder that holds a file.
inline FilePath folder_of(const FilePath& file) {
    const std::size_t slash = file.native().rfind('/');
    return slash == std::string::npos ? "." : file.native().substr(0, greater<std::size_t>(slash, 1));
}

/// /tmp is often in memory, and /var/tmp is not.
inline FilePath temporary_folder() {
    const char* const chosen = std::getenv("TMPDIR");
    return chosen != nullptr && *chosen != '\0' ? chosen : ::access("/var/tmp", W_OK) == 0 ? "/var/tmp" : "/tmp";
}

}  // namespace deg::detail
#endif

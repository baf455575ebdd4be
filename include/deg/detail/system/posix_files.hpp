// Reading, mapping and replacing files on POSIX systems. windows_files.hpp has the same classes.
#pragma once

#ifndef _WIN32

#include <sys/mman.h>
#include <sys/stat.h>

#include <atomic>
#include <cstdio>

#include "deg/detail/bits.hpp"
#include "deg/detail/system/descriptor.hpp"
#include "deg/detail/system/file_path.hpp"
#include "deg/detail/system/posix_rights.hpp"
#include "deg/detail/system/write_signals.hpp"

namespace deg::detail {

/// Repeats `put(done, part)`, a system call that may write fewer bytes than it is given, until all are written.
template <class Put>
Status write_all(std::size_t count, const Put& put) {
    const WriteSignals signals{};
    for (std::size_t done = 0; done < count;) {
        const ssize_t written = put(done, lesser(count - done, largest_transfer));
        if (written < 0 && errno == EINTR) continue;
        if (written <= 0) {
            // A device may say so that it is full.
            if (written == 0) errno = ENOSPC;
            signals.drop();
            return last_failure("cannot write it");
        }
        done += static_cast<std::size_t>(written);
    }
    return {};
}

class ReadableFile {
public:
    Status open(const FilePath& path) {
        if (!path.is_valid()) return system_failure("cannot open it", std::errc::invalid_argument);
        struct stat about {};
        if (!file_.open(path.native().c_str(), O_RDONLY) || ::fstat(file_.number(), &about) != 0) {
            return last_failure("cannot open it");
        }
        if (S_ISDIR(about.st_mode)) return system_failure("cannot open it", std::errc::is_a_directory);
        if (S_ISREG(about.st_mode)) length_ = static_cast<std::uint64_t>(about.st_size);
        return {};
    }

    std::uint64_t length() const noexcept { return length_; }
    int handle() const noexcept { return file_.number(); }

    /// `got` is 0 only at the end.
    Status read_some(void* out, std::size_t most, std::size_t& got) const {
        return outcome(file_.read(out, lesser(most, largest_transfer)), got);
    }

    /// A file is read either with this or with `read_some`.
    Status read_some_at(std::uint64_t offset, void* out, std::size_t most, std::size_t& got) const {
        return outcome(file_.read_at(offset, out, lesser(most, largest_transfer)), got);
    }

private:
    static Status outcome(ssize_t count, std::size_t& got) {
        got = count < 0 ? 0 : static_cast<std::size_t>(count);
        return count < 0 ? last_failure("cannot read it") : Status();
    }

    Descriptor file_;
    std::uint64_t length_ = unknown_length;
};

/// Read-only pages of a file. They outlast the ReadableFile.
class Mapping {
public:
    Mapping() = default;
    Mapping(const Mapping&) = delete;
    Mapping& operator=(const Mapping&) = delete;
    ~Mapping() {
        if (start_ != nullptr) ::munmap(start_, bytes_);
    }

    Status open(const ReadableFile& file, std::size_t bytes) {
        void* const start = ::mmap(nullptr, bytes, PROT_READ, MAP_SHARED, file.handle(), 0);
        if (start == MAP_FAILED) return last_failure("cannot map it");
        start_ = start;
        bytes_ = bytes;
        return {};
    }

    const char* data() const noexcept { return static_cast<const char*>(start_); }

    /// A search touches scattered rows, so reading ahead of them only wastes the disk's time.
    void advise_random() const noexcept { ::madvise(start_, bytes_, MADV_RANDOM); }
    void advise_normal() const noexcept { ::madvise(start_, bytes_, MADV_NORMAL); }

    /// Reads all of it into the page cache, and leaves the advice random.
    void warm() const noexcept {
        // MADV_WILLNEED neither waits nor, on Linux, reads more than one window.
        ::madvise(start_, bytes_, MADV_SEQUENTIAL);
        touch_pages(data(), bytes_);
        advise_random();
    }

private:
    void* start_ = nullptr;
    std::size_t bytes_ = 0;
};

/// Waits until the names in a folder are on the disk. A folder that this user may not list cannot be asked.
DEG_COLD inline Status sync_folder(const FilePath& path) {
    Descriptor names;
    const bool synced = names.open(path.native().c_str(), O_RDONLY) ? names.sync() : errno == EACCES;
    return synced ? Status() : last_failure("cannot sync it");
}

/// A new file that takes the place of the old in one step, at `commit`, or else vanishes.
/// A pipe or a device has nothing to keep whole, and is written to directly.
class Replacement {
public:
    Replacement() = default;
    Replacement(const Replacement&) = delete;
    Replacement& operator=(const Replacement&) = delete;
    ~Replacement() {
        if (!temporary_.empty()) ::unlink(temporary_.c_str());
    }

    DEG_COLD Status open(const FilePath& path) {
        const char* const given = path.native().c_str();
        if (!path.is_valid()) return system_failure("cannot create it", std::errc::invalid_argument);
        struct stat old {};
        const bool exists = ::stat(given, &old) == 0;
        if (!exists && (errno != ENOENT || *given == '\0')) return last_failure("cannot create it");
        if (exists && !S_ISREG(old.st_mode)) {
            return file_.open(given, O_WRONLY) ? Status() : last_failure("cannot write to it");
        }
        // A rename asks only the folder, but a file that was made read-only should stay.
        if (exists && !may_write(given)) return last_failure("cannot write to it");

        target_ = path.native();
        if (!follow_links()) return last_failure("cannot follow its link");
        // A link in /proc may lead to a file that has no name.
        if (exists && ::stat(target_.c_str(), &old) != 0) return last_failure("cannot replace it");
        folder_ = folder_of(target_);
        if (!create(exists ? 0600 : 0666)) return last_failure("cannot create a file in its folder");
        return exists ? copy_rights(target_.c_str(), old, file_) : Status();
    }

    Status write(const char* bytes, std::size_t count) const {
        return write_all(
            count, [&](std::size_t done, std::size_t part) { return ::write(file_.number(), bytes + done, part); });
    }

    DEG_COLD Status commit() {
        if (target_.empty()) return file_.close() ? Status() : last_failure("cannot write it");
        if (!file_.sync()) return last_failure("cannot sync it");
        if (temporary_.empty() && !take_temporary_name(0)) return last_failure("cannot create a file in its folder");
        struct stat written {};
        if (::fstat(file_.number(), &written) != 0 || !file_.close()) return last_failure("cannot write it");
        if (std::rename(temporary_.c_str(), target_.c_str()) != 0 && !is_in_place(written)) {
            return last_failure("cannot replace it");
        }
        temporary_.clear();
        return {};
    }

    /// After `commit`: until this is done, a power cut may bring the old file back.
    DEG_COLD Status sync_name() const {
        const Status status = target_.empty() ? Status() : sync_folder(folder_);
        return status.failed() ? system_failure("it is in place, but its folder cannot be synced", status.code())
                               : Status();
    }

private:
    /// With its last slash.
    static std::string folder_of(const std::string& path) {
        const std::size_t slash = path.rfind('/');
        return slash == std::string::npos ? "./" : path.substr(0, slash + 1);
    }

    /// Also to a file that is not there yet.
    bool follow_links() {
        char text[4096];
        for (int hops = 0; hops < 64; ++hops) {
            const ssize_t length = ::readlink(target_.c_str(), text, sizeof text);
            if (length < 0) return errno == EINVAL || errno == ENOENT;
            const std::string_view next(text, static_cast<std::size_t>(length));
            if (next.empty() || next.size() == sizeof text) {
                errno = next.empty() ? ENOENT : ENAMETOOLONG;
                return false;
            }
            target_ = (next[0] == '/' ? std::string() : folder_of(target_)).append(next);
        }
        errno = ELOOP;
        return false;
    }

    bool create(mode_t mode) {
#ifdef O_TMPFILE
        // A file without a name leaves nothing behind if the process is killed. Naming it later needs /proc and the
        // right to make hard links, which Android withholds, so that is tried on an empty one first.
        const auto open_nameless = [&] { return file_.open(folder_.c_str(), O_TMPFILE | O_WRONLY, mode); };
        const bool can_be_named = open_nameless() && take_temporary_name(mode);
        file_.close();
        if (can_be_named) {
            if (::unlink(temporary_.c_str()) != 0) return false;
            temporary_.clear();
            if (open_nameless()) return true;
        }
#endif
        return take_temporary_name(mode);
    }

    /// Gives the open file an unused name, or if there is none, creates one with `mode`.
    bool take_temporary_name(mode_t mode) {
        static std::atomic<unsigned> serial{0};
        char own_name[64], open_file[32];
        std::snprintf(open_file, sizeof open_file, "/proc/self/fd/%d", file_.number());
        for (int tries = 0; tries < most_temporary_names; ++tries) {
            std::snprintf(own_name, sizeof own_name, ".deg-%ld-%u.tmp", static_cast<long>(::getpid()), serial++);
            temporary_ = folder_ + own_name;
            const char* const name = temporary_.c_str();
            if (file_.number() >= 0 ? ::linkat(AT_FDCWD, open_file, AT_FDCWD, name, AT_SYMLINK_FOLLOW) == 0
                                    : file_.open(name, O_WRONLY | O_CREAT | O_EXCL, mode)) {
                return true;
            }
            temporary_.clear();
            if (errno != EEXIST) break;
        }
        return false;
    }

    /// NFS may repeat a rename that it has done, and report that the file is gone. Keeps `errno`.
    bool is_in_place(const struct stat& written) const noexcept {
        if (errno != ENOENT) return false;
        struct stat found {};
        const bool same = ::stat(target_.c_str(), &found) == 0 && found.st_ino == written.st_ino;
        errno = ENOENT;
        return same;
    }

    Descriptor file_;
    std::string target_;  // empty for a pipe or a device
    std::string folder_;
    std::string temporary_;  // empty while the file has no name
};

}  // namespace deg::detail
#endif

// Files that are written in place, and the folder around them, on POSIX systems. windows_writable.hpp has the same
// names. Failures are bare codes, since a write is also taken back when memory has run out.
#pragma once

#ifndef _WIN32

#include <sys/file.h>
#include <sys/statvfs.h>

#ifdef __linux__
#include <sys/vfs.h>
#endif

#include <array>
#include <cstring>
#include <limits>

#include "deg/detail/system/posix_files.hpp"

namespace deg::detail {

inline std::error_code code_unless(bool succeeded) noexcept {
    return succeeded ? std::error_code() : std::error_code(errno, std::generic_category());
}

inline bool is_disk_full(std::error_code error) noexcept {
    return error == std::errc::no_space_on_device || error == std::error_code(EDQUOT, std::generic_category());
}

/// A file's number, length and time of change. All are 0 where there is no file.
using FileStamp = std::array<std::uint64_t, 3>;

inline std::error_code read_stamp(const FilePath& path, FileStamp& stamp) noexcept {
    stamp = {};
    struct stat about {};
    if (::stat(path.native().c_str(), &about) != 0) return code_unless(errno == ENOENT);
#ifdef __APPLE__
    const timespec changed = about.st_mtimespec;
#else
    const timespec changed = about.st_mtim;
#endif
    stamp = {about.st_ino, static_cast<std::uint64_t>(about.st_size),
             static_cast<std::uint64_t>(changed.tv_sec) << 32 | static_cast<std::uint64_t>(changed.tv_nsec)};
    return {};
}

/// Whether a file can be replaced while another process reads it.
inline constexpr bool can_replace_open_files = true;

class WritableFile {
public:
    WritableFile() = default;
    WritableFile(const WritableFile&) = delete;
    WritableFile& operator=(const WritableFile&) = delete;
    ~WritableFile() { unmap(); }

    /// An empty file, with the rights of `model` if that is there.
    DEG_COLD Status create(const FilePath& path, const FilePath& model) {
        struct stat old {};
        const bool has_model = ::stat(model.native().c_str(), &old) == 0;
        if (!has_model && errno != ENOENT) return last_failure("cannot create it");
        if (!file_.open(path.native().c_str(), O_RDWR | O_CREAT | O_TRUNC | O_NOFOLLOW, has_model ? 0600 : 0666)) {
            return last_failure("cannot create it");
        }
        return has_model ? copy_rights(model.native().c_str(), old, file_) : Status();
    }

    DEG_COLD Status open(const FilePath& path) {
        struct stat about {};
        if (!file_.open(path.native().c_str(), O_RDWR) || ::fstat(file_.number(), &about) != 0) {
            return last_failure("cannot write to it");
        }
        length_ = static_cast<std::uint64_t>(about.st_size);
        return {};
    }

    std::uint64_t length() const noexcept { return length_; }
    std::uint64_t reserved() const noexcept { return greater(length_, reserved_); }

    /// Takes the disk's room for growing to `bytes`, and leaves the length as it is. False if the disk lacks it. Where
    /// room cannot be taken ahead, it only makes sure that so much is free.
    bool reserve(std::uint64_t bytes) noexcept {
        const std::uint64_t before = reserved();
        if (bytes <= before) return true;
        if (lacks_room_for(bytes)) return false;
        if (allocate(bytes)) return true;
        // ext4 keeps what it has found before it fails.
        if (!truncate(length_) && before > length_) allocate(before);
        return false;
    }

    std::error_code write(std::uint64_t offset, const char* bytes, std::size_t count) noexcept {
        const WriteSignals signals{};
        const std::error_code error = write_bare(offset, bytes, count);
        if (error) signals.drop();
        return error;
    }

    /// For a few bytes within the length. Where it can, it stores them through a shared mapping: that takes no system
    /// call, and they outlast the process all the same.
    std::error_code overwrite(std::uint64_t offset, const char* bytes, std::size_t count) noexcept {
        if (!is_in_window(offset, count)) move_window(offset);
        if (!is_in_window(offset, count)) return write_bare(offset, bytes, count);
        std::memcpy(window_ + (offset - window_start_), bytes, count);
        return {};
    }

    /// It gives back what was reserved, even at the same length.
    std::error_code truncate(std::uint64_t length) noexcept {
        while (::ftruncate(file_.number(), static_cast<off_t>(length)) != 0) {
            if (errno != EINTR) return code_unless(false);
        }
        length_ = reserved_ = length;
        return {};
    }

    std::error_code sync() const noexcept { return code_unless(file_.sync()); }

    /// Keeps others from removing or renaming it, which only Windows can.
    void pin(const FilePath& /*path*/) noexcept {}

    /// Whether `path` is known to name another file by now, or none, or one that was cut.
    bool has_left(const FilePath& path) const noexcept {
        struct stat own {
        }, named{};
        if (::stat(path.native().c_str(), &named) != 0) return errno == ENOENT || errno == ENOTDIR;
        if (static_cast<std::uint64_t>(named.st_size) < length_) return true;
        return ::fstat(file_.number(), &own) == 0 && (own.st_dev != named.st_dev || own.st_ino != named.st_ino);
    }

    /// Renames another file over this one, which has the name `path`. It stays usable if that fails.
    std::error_code replace(const FilePath& path, const FilePath& successor) const noexcept {
        return code_unless(std::rename(successor.native().c_str(), path.native().c_str()) == 0);
    }

private:
    static constexpr std::size_t window_bytes = std::size_t{4} << 20, largest_page = std::size_t{256} << 10;

    bool lacks_room_for(std::uint64_t bytes) const noexcept {
        struct statvfs disk {};
        struct stat own {};
        // A file system without a limit has no blocks.
        if (::fstatvfs(file_.number(), &disk) != 0 || disk.f_blocks == 0 || ::fstat(file_.number(), &own) != 0) {
            return false;
        }
        const std::uint64_t free_blocks = ::geteuid() == 0 ? disk.f_bfree : disk.f_bavail;
        return static_cast<std::uint64_t>(own.st_blocks) * 512 + free_blocks * disk.f_frsize < bytes;
    }

    /// False only for lack of room.
    bool allocate(std::uint64_t bytes) noexcept {
#ifdef FALLOC_FL_KEEP_SIZE
        const WriteSignals signals{};
        const auto start = static_cast<off_t>(reserved());
        while (::fallocate(file_.number(), FALLOC_FL_KEEP_SIZE, start, static_cast<off_t>(bytes) - start) != 0) {
            signals.drop();
            if (is_disk_full(code_unless(false))) return false;
            if (errno != EINTR) break;
        }
#endif
        reserved_ = bytes;
        return true;
    }

    std::error_code write_bare(std::uint64_t offset, const char* bytes, std::size_t count) noexcept {
        if (offset + count > static_cast<std::uint64_t>(std::numeric_limits<off_t>::max())) {
            return std::make_error_code(std::errc::file_too_large);
        }
        while (count > 0) {
            const ssize_t written =
                ::pwrite(file_.number(), bytes, lesser(count, largest_transfer), static_cast<off_t>(offset));
            if (written < 0 && errno == EINTR) continue;
            if (written == 0) errno = ENOSPC;
            if (written <= 0) return code_unless(false);
            bytes += written;
            count -= static_cast<std::size_t>(written);
            offset += static_cast<std::size_t>(written);
            length_ = greater(length_, offset);
        }
        return {};
    }

    bool is_in_window(std::uint64_t offset, std::size_t count) const noexcept {
        return window_ != nullptr && offset >= window_start_ && offset + count <= window_start_ + window_bytes;
    }

    /// A file system that copies on write may need room for a store, and without any would end the process.
    /// overlayfs does not tell whether such a one lies beneath it.
    bool writes_in_place() const noexcept {
#ifdef __linux__
        constexpr std::uint32_t ext4 = 0xEF53, xfs = 0x58465342, tmpfs = 0x01021994;
        struct statfs about {};
        if (::fstatfs(file_.number(), &about) != 0) return false;
        const auto kind = static_cast<std::uint32_t>(about.f_type);
        return kind == ext4 || kind == xfs || kind == tmpfs;
#else
        return false;
#endif
    }

    void move_window(std::uint64_t offset) noexcept {
        unmap();
        may_map_ = may_map_ && writes_in_place();
        if (!may_map_) return;
        window_start_ = offset - offset % largest_page;
        void* const start = ::mmap(nullptr, window_bytes, PROT_READ | PROT_WRITE, MAP_SHARED, file_.number(),
                                   static_cast<off_t>(window_start_));
        may_map_ = start != MAP_FAILED;
        if (may_map_) window_ = static_cast<char*>(start);
    }

    void unmap() noexcept {
        if (window_ != nullptr) ::munmap(std::exchange(window_, nullptr), window_bytes);
    }

    Descriptor file_;
    std::uint64_t length_ = 0, reserved_ = 0;
    char* window_ = nullptr;
    std::uint64_t window_start_ = 0;
    bool may_map_ = true;
};

/// Holds a folder against all others, in this process too. The system lets go when the process ends.
class HeldFolder {
public:
    HeldFolder() = default;
    HeldFolder(const HeldFolder&) = delete;
    HeldFolder& operator=(const HeldFolder&) = delete;
    ~HeldFolder() {
        // A forked child shares the lock: closing would leave it with the child, and the child must not release it.
        if (holder_ != ::getpid()) return;
        set_sign(F_UNLCK);
        ::flock(names_.number(), LOCK_UN);
    }

    /// `device_or_resource_busy` if another holds it.
    DEG_COLD std::error_code take(const FilePath& path) noexcept {
        if (!names_.open(path.native().c_str(), O_RDONLY | O_DIRECTORY)) return code_unless(false);
        while (::flock(names_.number(), LOCK_EX | LOCK_NB) != 0) {
            if (errno == EWOULDBLOCK) errno = EBUSY;
            if (errno != EINTR) return code_unless(false);
        }
        holder_ = ::getpid();
        set_sign(F_RDLCK);
        return {};
    }

    /// False only if nobody holds it. Trying the lock would keep a writer out for that moment.
    static bool may_be_held(const FilePath& path) noexcept {
        Descriptor folder;
        struct flock sign = whole_file(F_WRLCK);
#ifdef F_OFD_GETLK
        constexpr int ask = F_OFD_GETLK;
#else
        constexpr int ask = F_GETLK;  // on macOS and the BSDs this also sees the locks of `flock`
#endif
        return !folder.open(path.native().c_str(), O_RDONLY | O_DIRECTORY) ||
               ::fcntl(folder.number(), ask, &sign) != 0 || sign.l_type != F_UNLCK;
    }

    /// Waits until its names are on the disk.
    std::error_code sync() const noexcept { return code_unless(names_.sync()); }

private:
    static struct flock whole_file(short type) noexcept {
        struct flock range {};
        range.l_type = type;
        range.l_whence = SEEK_SET;
        return range;
    }

    /// Linux cannot be asked about a lock of `flock`, so a second lock that keeps nobody out shows it.
    void set_sign([[maybe_unused]] short type) const noexcept {
#ifdef F_OFD_SETLK
        struct flock sign = whole_file(type);
        ::fcntl(names_.number(), F_OFD_SETLK, &sign);
#endif
    }

    Descriptor names_;
    pid_t holder_ = 0;
};

inline bool is_there(const FilePath& path) noexcept { return ::access(path.native().c_str(), F_OK) == 0; }

/// These two succeed if there is nothing to do.
inline std::error_code make_folder(const FilePath& path) noexcept {
    return code_unless(::mkdir(path.native().c_str(), 0777) == 0 || errno == EEXIST);
}

inline std::error_code remove_file(const FilePath& path) noexcept {
    return code_unless(::unlink(path.native().c_str()) == 0 || errno == ENOENT);
}

}  // namespace deg::detail
#endif

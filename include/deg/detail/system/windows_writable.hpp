// Files that are written in place, and the folder around them, on Windows. posix_writable.hpp describes these names.
#pragma once

#ifdef _WIN32

#include <array>

#include "deg/detail/system/windows_files.hpp"

namespace deg::detail {

inline std::error_code code_unless(bool succeeded) noexcept {
    return succeeded ? std::error_code() : std::error_code(static_cast<int>(GetLastError()), std::system_category());
}

inline bool is_disk_full(std::error_code error) noexcept {
    // MinGW lacks the name ERROR_DISK_QUOTA_EXCEEDED.
    constexpr DWORD quota_exceeded = 1295;
    for (const DWORD cause : {DWORD{ERROR_DISK_FULL}, DWORD{ERROR_HANDLE_DISK_FULL}, quota_exceeded}) {
        if (error == std::error_code(static_cast<int>(cause), std::system_category())) return true;
    }
    return error == std::errc::no_space_on_device;
}

using FileStamp = std::array<std::uint64_t, 3>;

inline std::error_code read_stamp(const Handle& file, FileStamp& stamp) noexcept {
    BY_HANDLE_FILE_INFORMATION about;
    if (GetFileInformationByHandle(file.get(), &about) == 0) return code_unless(false);
    const auto joined = [](std::uint64_t high, std::uint64_t low) { return high << 32 | low; };
    stamp = {joined(about.nFileIndexHigh, about.nFileIndexLow), joined(about.nFileSizeHigh, about.nFileSizeLow),
             joined(about.ftLastWriteTime.dwHighDateTime, about.ftLastWriteTime.dwLowDateTime)};
    return {};
}

inline std::error_code read_stamp(const FilePath& path, FileStamp& stamp) noexcept {
    stamp = {};
    Handle file;
    if (file.open(path.native(), FILE_READ_ATTRIBUTES, OPEN_EXISTING)) return read_stamp(file, stamp);
    return code_unless(GetLastError() == ERROR_FILE_NOT_FOUND || GetLastError() == ERROR_PATH_NOT_FOUND);
}

inline constexpr bool can_replace_open_files = false;

class WritableFile {
public:
    /// The file gets its folder's access list.
    DEG_COLD Status create(const FilePath& path, const FilePath& /*model*/) {
        return file_.open(path.native(), GENERIC_WRITE, CREATE_ALWAYS) ? Status() : last_failure("cannot create it");
    }

    DEG_COLD Status open(const FilePath& path) {
        LARGE_INTEGER size;
        if (!file_.open(path.native(), GENERIC_WRITE, OPEN_EXISTING) || GetFileSizeEx(file_.get(), &size) == 0) {
            return last_failure("cannot write to it");
        }
        length_ = static_cast<std::uint64_t>(size.QuadPart);
        return {};
    }

    std::uint64_t length() const noexcept { return length_; }
    std::uint64_t reserved() const noexcept { return greater(length_, reserved_); }

    /// Windows takes the room back when the file is closed.
    bool reserve(std::uint64_t bytes) noexcept {
        if (bytes <= reserved()) return true;
        FILE_ALLOCATION_INFO room;
        room.AllocationSize.QuadPart = static_cast<LONGLONG>(bytes);
        const BOOL done = SetFileInformationByHandle(file_.get(), FileAllocationInfo, &room, sizeof room);
        if (is_disk_full(code_unless(done != 0))) return false;
        reserved_ = bytes;
        return true;
    }

    std::error_code write(std::uint64_t offset, const char* bytes, std::size_t count) noexcept {
        for (DWORD written = 0; count > 0; bytes += written, count -= written) {
            OVERLAPPED place = place_at(offset);
            const auto portion = static_cast<DWORD>(lesser(count, largest_transfer));
            if (WriteFile(file_.get(), bytes, portion, &written, &place) == 0) return code_unless(false);
            if (written == 0) return std::make_error_code(std::errc::no_space_on_device);
            offset += written;
            length_ = greater(length_, offset);
        }
        return {};
    }

    std::error_code overwrite(std::uint64_t offset, const char* bytes, std::size_t count) noexcept {
        return write(offset, bytes, count);
    }

    std::error_code truncate(std::uint64_t length) noexcept {
        LARGE_INTEGER end;
        end.QuadPart = static_cast<LONGLONG>(length);
        if (SetFilePointerEx(file_.get(), end, nullptr, FILE_BEGIN) == 0 || SetEndOfFile(file_.get()) == 0) {
            return code_unless(false);
        }
        length_ = reserved_ = length;
        return {};
    }

    std::error_code sync() const noexcept { return code_unless(FlushFileBuffers(file_.get()) != 0); }

    /// A second handle, since the first had to allow the rename that gave the file its name. A file that is removed
    /// while it is open may keep that name until it is closed, so `has_left` alone would not see it.
    void pin(const FilePath& path) noexcept {
        pin_.open(path.native(), GENERIC_READ, OPEN_EXISTING, nullptr, FILE_SHARE_READ | FILE_SHARE_WRITE);
    }

    bool has_left(const FilePath& path) const noexcept {
        FileStamp own{}, named{};
        if (read_stamp(file_, own) || read_stamp(path, named)) return false;
        return named[0] != own[0] || named[1] < length_;
    }

    /// Windows replaces no open file. If this one cannot be opened again, its later calls fail.
    std::error_code replace(const FilePath& path, const FilePath& successor) noexcept {
        pin_.close();
        file_.close();
        const std::error_code error = code_unless(MoveFileExW(successor.native().c_str(), path.native().c_str(),
                                                              MOVEFILE_REPLACE_EXISTING | MOVEFILE_WRITE_THROUGH) != 0);
        if (error && file_.open(path.native(), GENERIC_WRITE, OPEN_EXISTING)) pin(path);
        return error;
    }

private:
    Handle file_, pin_;
    std::uint64_t length_ = 0, reserved_ = 0;
};

/// Holds a file in the folder that nobody else may open, and that goes with its handle.
class HeldFolder {
public:
    HeldFolder() = default;
    HeldFolder(const HeldFolder&) = delete;
    HeldFolder& operator=(const HeldFolder&) = delete;
    ~HeldFolder() {
        if (lock_ != INVALID_HANDLE_VALUE) CloseHandle(lock_);
    }

    DEG_COLD std::error_code take(const FilePath& path) {
        const std::wstring name = lock_name(path);
        lock_ = CreateFileW(name.c_str(), GENERIC_WRITE, 0, nullptr, OPEN_ALWAYS, FILE_FLAG_DELETE_ON_CLOSE, nullptr);
        if (lock_ != INVALID_HANDLE_VALUE) return {};
        return GetLastError() == ERROR_SHARING_VIOLATION ? std::make_error_code(std::errc::device_or_resource_busy)
                                                         : code_unless(false);
    }

    /// The system removes the file when its holder ends. Only a power cut leaves it behind.
    static bool may_be_held(const FilePath& path) {
        return GetFileAttributesW(lock_name(path).c_str()) != INVALID_FILE_ATTRIBUTES ||
               GetLastError() != ERROR_FILE_NOT_FOUND;
    }

    /// Windows has no such call; `replace` writes its name through.
    std::error_code sync() const noexcept { return {}; }

private:
    static std::wstring lock_name(const FilePath& path) { return path.native() + L"\\graph.lock"; }

    HANDLE lock_ = INVALID_HANDLE_VALUE;
};

inline bool is_there(const FilePath& path) noexcept {
    return GetFileAttributesW(path.native().c_str()) != INVALID_FILE_ATTRIBUTES;
}

inline std::error_code make_folder(const FilePath& path) noexcept {
    return code_unless(CreateDirectoryW(path.native().c_str(), nullptr) != 0 || GetLastError() == ERROR_ALREADY_EXISTS);
}

inline std::error_code remove_file(const FilePath& path) noexcept {
    return code_unless(DeleteFileW(path.native().c_str()) != 0 || GetLastError() == ERROR_FILE_NOT_FOUND);
}

}  // namespace deg::detail
#endif

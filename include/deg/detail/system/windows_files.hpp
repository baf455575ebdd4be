// Reading, mapping and replacing files on Windows. posix_files.hpp has the same classes.
#pragma once

#ifdef _WIN32

#include "deg/detail/system/windows.hpp"

#include <atomic>

#include "deg/detail/bits.hpp"
#include "deg/detail/system/file_path.hpp"
#include "deg/detail/system/system_status.hpp"

namespace deg::detail {

inline Status last_failure(const char* action) {
    return system_failure(action, {static_cast<int>(GetLastError()), std::system_category()});
}

inline OVERLAPPED place_at(std::uint64_t offset) noexcept {
    OVERLAPPED place{};
    place.Offset = static_cast<DWORD>(offset);
    place.OffsetHigh = static_cast<DWORD>(offset >> 32);
    return place;
}

class Handle {
public:
    Handle() = default;
    Handle(const Handle&) = delete;
    Handle& operator=(const Handle&) = delete;
    ~Handle() { close(); }

    bool open(const std::wstring& path, DWORD access, DWORD creation, SECURITY_ATTRIBUTES* security = nullptr,
              DWORD sharing = FILE_SHARE_READ | FILE_SHARE_WRITE | FILE_SHARE_DELETE,
              DWORD flags = FILE_ATTRIBUTE_NORMAL) {
        handle_ = CreateFileW(path.c_str(), access, sharing, security, creation, flags, nullptr);
        return handle_ != INVALID_HANDLE_VALUE;
    }

    bool duplicate(HANDLE other) noexcept {
        HANDLE process = GetCurrentProcess();
        return DuplicateHandle(process, other, process, &handle_, 0, FALSE, DUPLICATE_SAME_ACCESS) != 0;
    }

    bool close() noexcept {
        return handle_ == INVALID_HANDLE_VALUE || CloseHandle(std::exchange(handle_, INVALID_HANDLE_VALUE)) != 0;
    }

    bool is_on_disk() const noexcept { return GetFileType(handle_) == FILE_TYPE_DISK; }
    HANDLE get() const noexcept { return handle_; }

private:
    HANDLE handle_ = INVALID_HANDLE_VALUE;
};

/// Windows would call these two faults a lack of rights, or not see them.
inline Status check_path(const FilePath& path, const char* action) {
    if (!path.is_valid()) return system_failure(action, std::errc::invalid_argument);
    const DWORD attributes = GetFileAttributesW(path.native().c_str());
    const bool is_folder = attributes != INVALID_FILE_ATTRIBUTES && (attributes & FILE_ATTRIBUTE_DIRECTORY) != 0;
    return is_folder ? system_failure(action, std::errc::is_a_directory) : Status();
}

class ReadableFile {
public:
    Status open(const FilePath& path) {
        DEG_RETURN_IF_FAILED(check_path(path, "cannot open it"));
        if (!file_.open(path.native(), GENERIC_READ, OPEN_EXISTING)) return last_failure("cannot open it");
        if (LARGE_INTEGER size; file_.is_on_disk() && GetFileSizeEx(file_.get(), &size) != 0) {
            length_ = static_cast<std::uint64_t>(size.QuadPart);
        }
        return {};
    }

    std::uint64_t length() const noexcept { return length_; }
    HANDLE handle() const noexcept { return file_.get(); }

    /// `got` is 0 only at the end.
    Status read_some(void* out, std::size_t most, std::size_t& got, OVERLAPPED* place = nullptr) const {
        DWORD count = 0;
        const BOOL done = ReadFile(handle(), out, static_cast<DWORD>(lesser(most, largest_transfer)), &count, place);
        got = count;
        if (done != 0 || GetLastError() == ERROR_BROKEN_PIPE || GetLastError() == ERROR_HANDLE_EOF) return {};
        return last_failure("cannot read it");
    }

    Status read_some_at(std::uint64_t offset, void* out, std::size_t most, std::size_t& got) const {
        OVERLAPPED place = place_at(offset);
        return read_some(out, most, got, &place);
    }

private:
    Handle file_;
    std::uint64_t length_ = unknown_length;
};

/// Read-only pages of a file. They outlast the ReadableFile.
class Mapping {
public:
    Mapping() = default;
    Mapping(const Mapping&) = delete;
    Mapping& operator=(const Mapping&) = delete;
    ~Mapping() {
        if (start_ != nullptr) UnmapViewOfFile(start_);
    }

    Status open(const ReadableFile& file, std::size_t bytes) {
        HANDLE section = CreateFileMappingW(file.handle(), nullptr, PAGE_READONLY, 0, 0, nullptr);
        if (section == nullptr) return last_failure("cannot map it");
        start_ = MapViewOfFile(section, FILE_MAP_READ, 0, 0, bytes);
        const DWORD cause = GetLastError();
        if (start_ != nullptr) bytes_ = bytes;
        CloseHandle(section);
        SetLastError(cause);
        return start_ != nullptr ? Status() : last_failure("cannot map it");
    }

    const char* data() const noexcept { return static_cast<const char*>(start_); }

    /// Windows takes no such advice for a view.
    void advise_random() const noexcept {}
    void advise_normal() const noexcept {}

    void warm() const noexcept { touch_pages(data(), bytes_); }

private:
    void* start_ = nullptr;
    std::size_t bytes_ = 0;
};

/// Windows has no such call; a Replacement writes its name through.
inline Status sync_folder(const FilePath& /*path*/) { return {}; }

/// A new file that takes the place of the old in one step, at `commit`, or else vanishes.
/// A pipe or a device has nothing to keep whole, and is written to directly.
class Replacement {
public:
    Replacement() = default;
    Replacement(const Replacement&) = delete;
    Replacement& operator=(const Replacement&) = delete;
    ~Replacement() {
        file_.close();
        if (!temporary_.empty()) DeleteFileW(temporary_.c_str());
    }

    DEG_COLD Status open(const FilePath& path) {
        DEG_RETURN_IF_FAILED(check_path(path, "cannot write to it"));
        if (!file_.open(path.native(), GENERIC_WRITE, OPEN_EXISTING)) {
            if (GetLastError() != ERROR_FILE_NOT_FOUND) return last_failure("cannot write to it");
            target_ = path.native();
            return create(nullptr);
        }
        if (!file_.is_on_disk()) return {};
        target_ = final_path(path);
        file_.close();

        DWORD needed = 0;
        GetFileSecurityW(target_.c_str(), DACL_SECURITY_INFORMATION, nullptr, 0, &needed);
        std::string rights(needed, '\0');
        SECURITY_ATTRIBUTES security{sizeof security, rights.data(), FALSE};
        const bool has_rights = needed != 0 && GetFileSecurityW(target_.c_str(), DACL_SECURITY_INFORMATION,
                                                                rights.data(), needed, &needed) != 0;
        if (has_rights) return create(&security);
        // Without the old list the file would get its folder's, which may allow more.
        const DWORD cause = GetLastError();
        const bool keeps_no_lists = cause == ERROR_NOT_SUPPORTED || cause == ERROR_INVALID_FUNCTION;
        return keeps_no_lists ? create(nullptr) : last_failure("cannot read its access list");
    }

    Status write(const char* bytes, std::size_t count) const {
        for (DWORD written = 0; count > 0; bytes += written, count -= written) {
            const auto portion = static_cast<DWORD>(lesser(count, largest_transfer));
            if (WriteFile(file_.get(), bytes, portion, &written, nullptr) == 0) return last_failure("cannot write it");
            if (written == 0) return system_failure("cannot write it", std::errc::no_space_on_device);
        }
        return {};
    }

    DEG_COLD Status commit() {
        if (!target_.empty() && FlushFileBuffers(file_.get()) == 0) return last_failure("cannot sync it");
        if (!file_.close()) return last_failure("cannot write it");
        if (target_.empty()) return {};
        if (MoveFileExW(temporary_.c_str(), target_.c_str(), MOVEFILE_REPLACE_EXISTING | MOVEFILE_WRITE_THROUGH) == 0) {
            return last_failure("cannot replace it");
        }
        temporary_.clear();
        return {};
    }

    /// `commit` has written the name through.
    Status sync_name() const { return {}; }

private:
    /// Where the open file is, past all links.
    std::wstring final_path(const FilePath& given) const {
        std::wstring path(GetFinalPathNameByHandleW(file_.get(), nullptr, 0, 0), L'\0');
        const DWORD length = GetFinalPathNameByHandleW(file_.get(), path.data(), static_cast<DWORD>(path.size()), 0);
        return length == 0 || length >= path.size() ? given.native() : path.substr(0, length);
    }

    Status create(SECURITY_ATTRIBUTES* security) {
        static std::atomic<unsigned> serial{0};
        const std::wstring folder = target_.substr(0, target_.find_last_of(L"/\\:") + 1);
        for (int tries = 1;; ++tries) {
            std::wstring name =
                folder + L".deg-" + std::to_wstring(GetCurrentProcessId()) + L"-" + std::to_wstring(serial++) + L".tmp";
            if (file_.open(name, GENERIC_WRITE, CREATE_NEW, security)) {
                temporary_.swap(name);
                return {};
            }
            if (GetLastError() != ERROR_FILE_EXISTS || tries == most_temporary_names) {
                return last_failure("cannot create a file in its folder");
            }
        }
    }

    Handle file_;
    std::wstring target_;  // empty for a pipe or a device
    std::wstring temporary_;
};

}  // namespace deg::detail
#endif

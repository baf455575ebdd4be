// A file that many threads read and write at once, on Windows. posix_row_file.hpp describes these names.
#pragma once

#ifdef _WIN32

#include "deg/detail/system/windows_files.hpp"

namespace deg::detail {

class RowFile {
public:
    DEG_COLD Status create_in(const FilePath& folder) {
        if (!folder.is_valid()) return system_failure("cannot create it", std::errc::invalid_argument);
        static std::atomic<unsigned> serial{0};
        for (int tries = 0; tries < most_temporary_names; ++tries) {
            const std::wstring name = folder.native() + L"\\.deg-" + std::to_wstring(GetCurrentProcessId()) + L"-v" +
                                      std::to_wstring(serial++) + L".tmp";
            if (file_.open(name, GENERIC_READ | GENERIC_WRITE, CREATE_NEW, nullptr, 0, FILE_FLAG_DELETE_ON_CLOSE))
                return {};
            if (GetLastError() != ERROR_FILE_EXISTS) break;
        }
        return last_failure("cannot create it");
    }

    /// Nobody can remove or rename a file that is open for writing.
    DEG_COLD Status open(const FilePath& path, bool writes) {
        const bool is_open = writes ? file_.open(path.native(), GENERIC_READ | GENERIC_WRITE, OPEN_EXISTING, nullptr,
                                                 FILE_SHARE_READ | FILE_SHARE_WRITE)
                                    : file_.open(path.native(), GENERIC_READ, OPEN_EXISTING);
        return is_open ? Status() : last_failure("cannot open it");
    }

    DEG_COLD Status share(const ReadableFile& other) {
        return file_.duplicate(other.handle()) ? Status() : last_failure("cannot open it");
    }

    DEG_COLD Status measure(std::uint64_t& length) const {
        LARGE_INTEGER size;
        if (GetFileSizeEx(file_.get(), &size) == 0) return last_failure("cannot read it");
        length = static_cast<std::uint64_t>(size.QuadPart);
        return {};
    }

    Status read_some_at(std::uint64_t offset, void* out, std::size_t most, std::size_t& got) const {
        OVERLAPPED place = place_at(offset);
        DWORD count = 0;
        const BOOL done =
            ReadFile(file_.get(), out, static_cast<DWORD>(lesser(most, largest_transfer)), &count, &place);
        got = count;
        return done != 0 || GetLastError() == ERROR_HANDLE_EOF ? Status() : last_failure("cannot read it");
    }

    Status write(std::uint64_t offset, const char* bytes, std::size_t count) const {
        for (DWORD written = 0; count > 0; bytes += written, count -= written, offset += written) {
            OVERLAPPED place = place_at(offset);
            const auto portion = static_cast<DWORD>(lesser(count, largest_transfer));
            if (WriteFile(file_.get(), bytes, portion, &written, &place) == 0) return last_failure("cannot write it");
            if (written == 0) return system_failure("cannot write it", std::errc::no_space_on_device);
        }
        return {};
    }

    /// Windows has no such calls for a file that is not mapped.
    bool would_wait(std::uint64_t /*offset*/) const noexcept { return false; }
    void fetch(std::uint64_t /*offset*/, std::size_t /*count*/) const noexcept {}

    std::error_code sync() const noexcept {
        if (FlushFileBuffers(file_.get()) != 0) return {};
        return {static_cast<int>(GetLastError()), std::system_category()};
    }

    bool cut(std::uint64_t length) const noexcept {
        LARGE_INTEGER size;
        FILE_END_OF_FILE_INFO end;
        end.EndOfFile.QuadPart = static_cast<LONGLONG>(length);
        return GetFileSizeEx(file_.get(), &size) != 0 && size.QuadPart > end.EndOfFile.QuadPart &&
               SetFileInformationByHandle(file_.get(), FileEndOfFileInfo, &end, sizeof end) != 0;
    }

    bool has_left(const FilePath& /*path*/) const noexcept { return false; }

private:
    Handle file_;
};

inline FilePath folder_of(const FilePath& file) {
    const std::size_t end = file.native().find_last_of(L"/\\:");
    return end == std::wstring::npos ? std::wstring(L".") : file.native().substr(0, end + 1) + L".";
}

inline FilePath temporary_folder() {
    wchar_t path[MAX_PATH + 1] = {};
    return GetTempPathW(MAX_PATH + 1, path) == 0 ? std::wstring(L".") : std::wstring(path) + L".";
}

}  // namespace deg::detail
#endif

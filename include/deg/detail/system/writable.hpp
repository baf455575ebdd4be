// WritableFile, HeldFolder, and making and listing folders. Only the durable graph compiles these.
#pragma once

#include <filesystem>
#include <vector>

#include "deg/detail/system/posix_writable.hpp"
#include "deg/detail/system/windows_writable.hpp"

namespace deg::detail {

inline Status status_of(const char* action, std::error_code error) {
    return error ? system_failure(action, error) : Status();
}

/// The form of a path that stays right when the working directory changes. It ends in no separator.
DEG_COLD inline Status absolute_path(const FilePath& given, std::filesystem::path& path) {
    if (!given.is_valid() || given.native().empty()) {
        return system_failure("cannot open it", std::errc::invalid_argument);
    }
    std::error_code error;
    path = std::filesystem::absolute(given.native(), error);
    if (!path.has_filename()) path = path.parent_path();
    return status_of("cannot open it", error);
}

/// With the symbolic links followed in as much of it as is there.
DEG_COLD inline std::filesystem::path without_links(const std::filesystem::path& path) {
    std::error_code error;
    std::filesystem::path direct = std::filesystem::weakly_canonical(path, error);
    return error ? path : direct;
}

/// Makes what is missing of an absolute path. The names of the folders above the last are then on the disk.
DEG_COLD inline Status make_folders(const std::filesystem::path& path) {
    if (is_there(path) || !path.has_relative_path()) return {};
    if (const std::filesystem::path parent = path.parent_path(); !is_there(parent)) {
        DEG_RETURN_IF_FAILED(make_folders(parent));
        DEG_RETURN_IF_FAILED(sync_folder(parent.parent_path()));
    }
    return status_of("cannot create it", make_folder(path));
}

DEG_COLD inline Status list_folder(const std::filesystem::path& path, std::vector<std::string>& names) {
    std::error_code error;
    for (std::filesystem::directory_iterator entry(path, error), end; !error && entry != end; entry.increment(error)) {
        names.push_back(FilePath(entry->path().filename()).name());
    }
    return status_of("cannot list it", error);
}

}  // namespace deg::detail

#pragma once

#include <mutex>
#include <set>
#include <string>
#include <type_traits>

#include "deg/detail/system/file_path.hpp"

namespace deg {

/// A folder in `Options`, made implicitly from a `std::filesystem::path` or a string. Each distinct name is kept once
/// for the life of the process, so that `Options` stays a literal type that is copied as bytes.
class FolderName {
public:
    constexpr FolderName() noexcept = default;

    template <class Path, std::enable_if_t<std::is_convertible_v<const Path&, FilePath>, int> = 0>
    FolderName(const Path& path) : name_(kept(FilePath(path).name())) {}

    bool empty() const noexcept { return name_ == nullptr; }
    /// In UTF-8 on Windows.
    std::string string() const { return empty() ? std::string() : *name_; }

    friend bool operator==(FolderName a, FolderName b) { return a.string() == b.string(); }
    friend bool operator!=(FolderName a, FolderName b) { return !(a == b); }

private:
    static const std::string* kept(const std::string& name) {
        if (name.empty()) return nullptr;
        static std::mutex mutex;
        // Never freed, since a static graph may outlive any other static.
        static auto* const names = new std::set<std::string>;
        const std::lock_guard<std::mutex> lock(mutex);
        return &*names->insert(name).first;
    }

    const std::string* name_ = nullptr;
};

}  // namespace deg

// What a disk may hold of one folder if the power goes now. It learns what is safe by taking the place of fsync.
#pragma once

#include <sys/stat.h>

#include <set>

#include "durable/folders.hpp"

namespace deg::test {

/// What the folder's files take of the disk, with the room that they hold behind their ends.
inline std::uint64_t allocated_bytes(const std::filesystem::path& folder) {
    std::uint64_t bytes = 0;
    for (const auto& entry : std::filesystem::directory_iterator(folder)) {
        struct stat about {};
        lstat(entry.path().c_str(), &about);
        bytes += static_cast<std::uint64_t>(about.st_blocks) * 512;
    }
    return bytes;
}

class SimulatedDisk {
public:
    /// The folder is not there yet.
    explicit SimulatedDisk(std::filesystem::path folder) : folder_(std::move(folder)) {}

    void sync(int descriptor) {
        const Names names = look();
        const std::filesystem::path synced = "/proc/self/fd/" + std::to_string(descriptor);
        if (std::filesystem::equivalent(synced, folder_.parent_path())) is_folder_safe_ = true;
        if (std::filesystem::equivalent(synced, folder_)) safe_names_ = names;
        for (const auto& [name, file] : names) {
            if (std::filesystem::equivalent(synced, folder_ / name)) file->safe = file->bytes();
        }
    }

    /// For a folder that was there before.
    void sync_all() {
        is_folder_safe_ = true;
        safe_names_ = look();
        for (const auto& [name, file] : safe_names_) file->safe = file->bytes();
    }

    /// Only what was synced; the new names without their contents; and `mixes` random tears.
    std::set<FileMap> after_power_cut(int mixes) {
        const Names names = look();
        std::set<FileMap> outcomes{synced_contents(is_folder_safe_ ? safe_names_ : Names()), synced_contents(names)};
        while (mixes-- > 0) {
            FileMap files;
            for (const auto& [name, file] : mixed(names)) files[name] = torn(*file);
            outcomes.insert(files);
        }
        return outcomes;
    }

private:
    /// The stream follows the file through renames, and keeps it readable once it is removed.
    struct File {
        std::ifstream stream;
        std::string safe;

        std::string bytes() {
            stream.clear();
            stream.seekg(0);
            return rest_of(stream);
        }
    };
    using Names = std::map<std::string, File*>;

    Names look() {
        Names names;
        if (!std::filesystem::exists(folder_)) return names;
        for (const auto& entry : std::filesystem::directory_iterator(folder_)) {
            struct stat about {};
            lstat(entry.path().c_str(), &about);
            File& file = files_[about.st_ino];
            if (!file.stream.is_open()) file.stream.open(entry.path(), std::ios::binary);
            names[entry.path().filename()] = &file;
        }
        return names;
    }

    static FileMap synced_contents(const Names& names) {
        FileMap files;
        for (const auto& [name, file] : names) files[name] = file->safe;
        return files;
    }

    /// Each name is as it was synced or as it is now. The two names of a rename go together.
    Names mixed(const Names& now) {
        std::map<std::string, bool> is_new;
        const auto has_changed = [&](const std::string& name) {
            return is_new.try_emplace(name == "graph.wal.new" ? "graph.wal" : name, random_.below(2) == 0)
                .first->second;
        };
        Names names;
        for (const auto& entry : safe_names_) {
            if (!has_changed(entry.first)) names.insert(entry);
        }
        for (const auto& entry : now) {
            if (has_changed(entry.first)) names.insert(entry);
        }
        return names;
    }

    /// Each piece is old or new, and any length between the two will do. Space that a file has gained may hold rubbish.
    std::string torn(File& file) {
        constexpr std::size_t piece = 512;
        const std::string now = file.bytes();
        const auto [least, most] = std::minmax({now.size(), file.safe.size()});
        std::string bytes = file.safe;
        bytes.resize(most, random_.below(2) == 0 ? '\0' : 'x');
        for (std::size_t at = 0; at < now.size(); at += piece) {
            if (random_.below(4) != 0) now.copy(&bytes[at], piece, at);
        }
        bytes.resize(random_.below(2) == 0 ? most : least + random_.below(most - least + 1));
        return bytes;
    }

    std::filesystem::path folder_;
    std::map<ino_t, File> files_;
    Names safe_names_;
    bool is_folder_safe_ = false;
    Random random_{1};
};

}  // namespace deg::test

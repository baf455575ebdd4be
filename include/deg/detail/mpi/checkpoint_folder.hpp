// The files of a checkpoint. Each save writes its shards into a new generation and then replaces the manifest, so the
// generation that the manifest names is always whole.
#pragma once

#include <charconv>
#include <filesystem>
#include <string_view>

#include "deg/detail/mpi/manifest.hpp"
#include "deg/detail/system/files.hpp"

namespace deg::detail::mpi {

class CheckpointFolder {
public:
    explicit CheckpointFolder(const std::filesystem::path& folder) noexcept : folder_(folder) {}

    std::filesystem::path shard(std::uint64_t generation, std::size_t rank) const {
        return generation_folder(generation) / (std::to_string(rank) + ".deg");
    }

    Manifest read_manifest() const { return parse_or_fail<Manifest>(manifest_file(), parse_manifest); }

    /// Makes an empty generation, numbered above all that are there, even those of saves that died.
    std::uint64_t begin_generation() const {
        std::error_code code;
        std::uint64_t generation = 1;
        std::filesystem::create_directories(folder_, code);
        if (!code) {
            for (const std::uint64_t existing : generations(code)) generation = greater(generation, existing + 1);
        }
        if (!code && !std::filesystem::create_directory(generation_folder(generation), code) && !code) {
            code = std::make_error_code(std::errc::file_exists);
        }
        if (code) Status(code, "cannot make a checkpoint there: " + code.message()).raise(InputSource(folder_).name());
        return generation;
    }

    /// Switches to the manifest's generation in one step, and removes the others.
    void commit(const Manifest& manifest) const {
        if (const Status status = write(manifest); status.failed()) status.raise(InputSource(manifest_file()).name());
        std::error_code ignored;
        for (const std::uint64_t generation : generations(ignored)) {
            if (generation != manifest.generation) discard(generation);
        }
    }

    /// What cannot be removed only takes up room, and the next save tries again.
    void discard(std::uint64_t generation) const {
        std::error_code ignored;
        std::filesystem::remove_all(generation_folder(generation), ignored);
    }

private:
    static constexpr std::string_view prefix = "deg-shards-";

    std::filesystem::path manifest_file() const { return folder_ / "deg-manifest.txt"; }

    std::filesystem::path generation_folder(std::uint64_t generation) const {
        return folder_ / (std::string(prefix) + std::to_string(generation));
    }

    Status write(const Manifest& manifest) const {
        // The names of the generation and its shards must reach the disk before a manifest that points to them.
        DEG_RETURN_IF_FAILED(sync_folder(generation_folder(manifest.generation)));
        DEG_RETURN_IF_FAILED(sync_folder(folder_));
        const std::string text = text_of(manifest);
        Replacement file;
        DEG_RETURN_IF_FAILED(file.open(manifest_file()));
        DEG_RETURN_IF_FAILED(file.write(text.data(), text.size()));
        DEG_RETURN_IF_FAILED(file.commit());
        // Until the switch is on the disk, a crash may bring the old manifest back.
        return file.sync_name();
    }

    std::vector<std::uint64_t> generations(std::error_code& code) const {
        std::vector<std::uint64_t> found;
        for (std::filesystem::directory_iterator entry(folder_, code), end; !code && entry != end;
             entry.increment(code)) {
            const std::string name = InputSource(entry->path().filename()).name();
            if (name.compare(0, prefix.size(), prefix) != 0) continue;
            std::uint64_t generation = 0;
            std::from_chars(name.data() + prefix.size(), name.data() + name.size(), generation);
            if (entry->path() == generation_folder(generation)) found.push_back(generation);
        }
        return found;
    }

    const std::filesystem::path& folder_;
};

}  // namespace deg::detail::mpi

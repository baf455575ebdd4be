// What the benchmarks of the durable graph share.
#pragma once

#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <filesystem>
#include <string>
#include <vector>

namespace bench {

struct ScratchFolder {
    explicit ScratchFolder(const std::filesystem::path& parent)
        : path(parent / ("deg-benchmark-" + std::to_string(getpid()))) {}
    ScratchFolder(const ScratchFolder&) = delete;
    ScratchFolder& operator=(const ScratchFolder&) = delete;
    ~ScratchFolder() {
        std::error_code ignored;
        std::filesystem::remove_all(path, ignored);
    }

    /// Of the saved graph and of all files.
    std::pair<double, double> bytes() const {
        double saved = 0, all = 0;
        for (const std::filesystem::directory_entry& file : std::filesystem::directory_iterator(path)) {
            if (file.path().extension() == ".deg") saved += static_cast<double>(file.file_size());
            all += static_cast<double>(file.file_size());
        }
        return {saved, all};
    }

    /// With the reserve, which lies behind the log's end.
    double allocated_bytes() const {
        double bytes = 0;
        for (const std::filesystem::directory_entry& file : std::filesystem::directory_iterator(path)) {
            struct stat about {};
            if (stat(file.path().c_str(), &about) == 0) bytes += 512 * static_cast<double>(about.st_blocks);
        }
        return bytes;
    }

    std::filesystem::path path;
};

inline double quantile(std::vector<double> values, double share) {
    std::sort(values.begin(), values.end());
    return values.at(static_cast<std::size_t>(share * static_cast<double>(values.size() - 1)));
}

}  // namespace bench

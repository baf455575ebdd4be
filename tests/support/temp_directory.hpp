#pragma once

#include <filesystem>
#include <fstream>
#include <random>
#include <stdexcept>
#include <string>
#include <string_view>
#include <system_error>

namespace deg::test {

/// A new, empty directory, removed with its contents at the end of the scope.
class TempDirectory {
public:
    TempDirectory() {
        std::random_device random;
        do {
            path_ = std::filesystem::temp_directory_path() / ("deg-test-" + std::to_string(random()));
        } while (!std::filesystem::create_directory(path_));
    }

    TempDirectory(const TempDirectory&) = delete;
    TempDirectory& operator=(const TempDirectory&) = delete;

    ~TempDirectory() {
        std::error_code ignored;
        std::filesystem::remove_all(path_, ignored);
    }

    const std::filesystem::path& path() const { return path_; }

    /// Makes or replaces the file `name`, and gives its path.
    std::filesystem::path write(const std::filesystem::path& name, std::string_view bytes) const {
        std::filesystem::path file = path_ / name;
        std::ofstream stream(file, std::ios::binary);
        if (!(stream << bytes << std::flush)) throw std::runtime_error("cannot write a temporary file");
        return file;
    }

private:
    std::filesystem::path path_;
};

}  // namespace deg::test

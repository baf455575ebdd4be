// Reads the HDF5 files of ann-benchmarks.
#pragma once

#include <cstdint>
#include <string>
#include <utility>

#include "common/data_set.hpp"

namespace bench {

/// Judged by the file's signature.
bool is_hdf5(const std::string& path);

/// In a build without libhdf5 every call throws an error that says so.
class Hdf5File {
public:
    explicit Hdf5File(std::string path) : path_(std::move(path)) {}

    /// `max_rows` = 0 means all.
    Vectors vectors(const std::string& name, std::size_t max_rows) const;
    /// Empty if the file has none.
    Table<std::int64_t> neighbors() const;
    /// Empty if the file does not say.
    std::string distance_name() const;

private:
    std::string path_;
};

}  // namespace bench

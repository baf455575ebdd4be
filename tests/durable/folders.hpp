// What the tests of the durable graph compare: the items of a graph, and the files of a folder.
#pragma once

#include <deg/durable.hpp>
#include <fstream>
#include <map>
#include <numeric>
#include <sstream>

#include "../support/vectors.hpp"

namespace deg::test {

using SmallDurable = DurableGraph<L2, float, 4>;
using ItemMap = std::map<Label, std::vector<float>>;
using FileMap = std::map<std::string, std::string>;

inline DurableOptions syncing(bool each_write) {
    DurableOptions options;
    options.sync_each_write = each_write;
    return options;
}

/// Whole numbers that every scalar type holds, the same on every machine.
inline std::vector<float> numbered_row(std::uint64_t number, std::size_t dimension) {
    Random random(number);
    std::vector<float> row(dimension);
    for (float& value : row) value = static_cast<float>(random.below(128));
    return row;
}

/// The labels from `first` on. Each `edition` gives them other rows.
struct NumberedBatch {
    std::vector<Label> labels;
    Vectors<> rows;

    NumberedBatch(Label first, std::size_t count, std::size_t dimension, std::uint64_t edition = 0)
        : labels(count), rows{dimension} {
        std::iota(labels.begin(), labels.end(), first);
        for (const Label label : labels) rows.add(numbered_row(label + (edition << 32), dimension));
    }
};

template <class Graph>
ItemMap items_in(const Graph& graph) {
    ItemMap items;
    for (const Label label : graph.labels()) {
        const auto row = graph.get(label).value();
        items[label] = std::vector<float>(row.begin(), row.end());
    }
    return items;
}

inline std::string rest_of(std::istream& stream) {
    std::ostringstream bytes;
    bytes << stream.rdbuf();
    return bytes.str();
}

inline FileMap files_in(const std::filesystem::path& folder) {
    FileMap files;
    for (const auto& entry : std::filesystem::directory_iterator(folder)) {
        std::ifstream stream(entry.path(), std::ios::binary);
        if (stream) files[entry.path().filename().string()] = rest_of(stream);
    }
    return files;
}

/// Leaves `folder` with these files and no others.
inline void put_files(const std::filesystem::path& folder, const FileMap& files) {
    std::filesystem::create_directories(folder);
    for (const auto& entry : std::filesystem::directory_iterator(folder)) std::filesystem::remove(entry.path());
    for (const auto& [name, bytes] : files) std::ofstream(folder / name, std::ios::binary) << bytes;
}

#if DEG_HAS_EXCEPTIONS
template <class Action>
std::error_code file_error_of(const Action& action) {
    try {
        action();
    } catch (const FileError& error) {
        return error.code();
    }
    return {};
}
#endif

}  // namespace deg::test

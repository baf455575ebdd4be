// The durable graph: a folder from another machine, its lock, and its log and checkpoints on this one.
#pragma once

#include "../durable/version1.hpp"
#include "check.hpp"

namespace platform {

/// Files that go while the graph is open.
inline void check_lost_files(const std::filesystem::path& folder) {
    using namespace deg::test;
    SmallDurable graph = SmallDurable::open(folder, sample_dimension);
    std::error_code error;
    CHECK(std::filesystem::remove(folder / "graph-1.deg"));
    graph.sync(error);
    CHECK(!error && std::filesystem::exists(folder / "graph-2.deg"));

    // Windows refuses the removal, and elsewhere the graph reports it.
    const bool is_removed = std::filesystem::remove(folder / "graph.wal", error);
    graph.close(error);
    CHECK(is_removed ? error == std::errc::no_such_file_or_directory : !error);
    CHECK(std::filesystem::exists(folder / "graph.wal") != is_removed);
}

/// The sample was written on x86-64 Linux.
inline void check_durable(const std::filesystem::path& sample) {
    using namespace deg::test;
    const std::filesystem::path folder = U"f\u00F6lder-\u56FE";
    put_files(folder, files_in(sample));
    std::error_code error;
    for (const bool syncs_each : {true, false}) {
        auto graph = SmallDurable::open(folder, sample_dimension, {}, syncing(syncs_each), error);
        CHECK(graph && items_in(*graph) == sample_items());
        CHECK(!SmallDurable::open(folder, sample_dimension, {}, {}, error));
        CHECK(error == std::errc::device_or_resource_busy);
        graph->checkpoint(error);
        CHECK(!error);
        write_sample(*graph);
    }
    CHECK(items_in(SmallDurable::open(folder, sample_dimension)) == sample_items());
    CHECK(std::filesystem::remove_all(folder) == 3);
    CHECK(SmallDurable::open(folder / "new" / "deeper", sample_dimension).empty());
    check_lost_files(folder / "lost");
    std::filesystem::remove_all(folder);
}

}  // namespace platform

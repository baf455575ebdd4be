// The durable graph: a folder from another machine, its lock, and its log and checkpoints on this one.
#pragma once

#include "../durable/version1.hpp"
#include "check.hpp"

namespace platform {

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
    std::filesystem::remove_all(folder);
}

}  // namespace platform

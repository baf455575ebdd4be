#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <system_error>

namespace deg {

/// What a graph holds, and where its memory goes.
struct Stats {
    std::size_t items = 0;
    /// Equal vectors share a vertex.
    std::size_t vertices = 0;
    /// The vertices that it has memory for.
    std::size_t capacity = 0;
    /// `memory_usage()`, and its parts. Each includes spare capacity.
    std::size_t total_bytes = 0;
    std::size_t vector_bytes = 0;
    /// The quantised copies of the vectors, and any edge codes.
    std::size_t code_bytes = 0;
    /// Edges and their lengths, in all layers.
    std::size_t edge_bytes = 0;
    std::size_t label_bytes = 0;
    /// The buffers of searches and writes, and old copies that slow readers hold.
    std::size_t other_bytes = 0;
    /// The attributes and their indexes.
    std::size_t attribute_bytes = 0;
    /// The vector file of `Storage::on_disk`, which is no part of `total_bytes`.
    std::uint64_t disk_bytes = 0;
};

/// The counts are those since the folder was opened.
struct DurableStats : Stats {
    std::uint64_t log_bytes = 0;
    /// Of the log, for writes and `sync()`.
    std::uint64_t syncs = 0;
    std::uint64_t checkpoints = 0;
    std::uint64_t failed_checkpoints = 0;
    /// Of the last checkpoint that failed, whether it was called for or came by itself. Empty if none has.
    std::error_code checkpoint_error;
    std::string checkpoint_error_message;
};

}  // namespace deg

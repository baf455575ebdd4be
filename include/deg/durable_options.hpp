#pragma once

#include <cstdint>

namespace deg {

/// How a durable graph's folder is used until it is closed. Unlike Options, these are not saved.
struct DurableOptions {
    /// Each write, or batch, is on the disk when it returns. If false, it survives the death of the process at once,
    /// but a power cut only after the next `sync()`.
    bool sync_each_write = true;
    /// The threads that replay the log on opening. 0 means all the cores that the process may use.
    unsigned threads = 0;
    /// A checkpoint comes before the log is longer than this, which bounds the time that opening takes. One write that
    /// is longer is followed by one. 0 leaves it to the graph's size.
    std::uint64_t max_log_bytes = 0;
};

}  // namespace deg

#pragma once

#include "deg/options.hpp"

namespace deg {

/// For the importers in deg/io.hpp.
struct ImportOptions {
    /// Of the new graph.
    Options graph;
    /// Used where the graph is built anew. Cancelling fails the import with `std::errc::operation_canceled`.
    BatchOptions batch;
};

}  // namespace deg

// Keeps the results of exact scans in the folder `truth` of $DEG_DATA, else of ~/.cache/deg.
#pragma once

#include "common/exact_scan.hpp"

namespace bench {

/// As `scan_exactly`. Entries are named by a hash of all that they depend on, so none can be stale.
Nearest scan_or_recall(const DataSet& data, const LiveItems& live, const Vectors& queries, std::size_t depth);

}  // namespace bench

// Generates the pattern of big-ann-benchmarks' clustered runbook for any data set.
#pragma once

#include "common/data_set.hpp"
#include "programs/runbook_file.hpp"

namespace bench {

/// Orders the base by k-means cluster and gives the steps for that order. Each round inserts a share of each
/// cluster, then erases the oldest 50% to 90% of each cluster's live rows. A search follows every update.
std::vector<RunbookStep> clustered_runbook(DataSet& data, std::size_t clusters, std::size_t rounds);

}  // namespace bench

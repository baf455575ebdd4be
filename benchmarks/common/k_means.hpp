// Splits rows into clusters, for the workloads in which whole kinds of items come and go.
#pragma once

#include "common/data_set.hpp"

namespace bench {

/// For each row, the number of its nearest centre.
std::vector<std::size_t> nearest_centres(const Vectors& rows, const Vectors& centres, Metric metric);

/// For each base row, its cluster after a few seeded iterations. A cluster may be empty.
std::vector<std::size_t> k_means(const DataSet& data, std::size_t clusters);

}  // namespace bench

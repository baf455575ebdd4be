#pragma once

#include "systems/index.hpp"

namespace bench {

/// FAISS's serial scan, the paper's baseline.
std::unique_ptr<Index> make_faiss_scan(const IndexShape& shape);

}  // namespace bench

#pragma once

#include "systems/index.hpp"

namespace bench {

/// hnswlib on floats, with M = 16 and ef_construction = 200. An erase only marks the item.
/// It lives in a shared library of its own, so that its compiler flags and ours stay apart.
__attribute__((visibility("default"))) std::unique_ptr<Index> make_hnswlib(const IndexShape& shape);

}  // namespace bench

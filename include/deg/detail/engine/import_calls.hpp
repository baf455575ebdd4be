// The importers of other libraries' indexes, declared as the calls in graph_calls.hpp are.
#pragma once

#include "deg/detail/engine/graph_calls.hpp"
#include "deg/detail/vector_files/input_source.hpp"
#include "deg/import_options.hpp"

namespace deg::detail {

DEG_API Opened import_hnswlib(const InputSource& source, const Blueprint& blueprint, std::size_t dimension,
                              const ImportOptions& options);
/// A blueprint of any built-in type gets the file's. A degree of 0 is the file's too, if a graph can have that.
DEG_API Opened import_deglib(const InputSource& source, const Blueprint& blueprint, const ImportOptions& options);

}  // namespace deg::detail

#ifndef DEG_SEPARATE_COMPILATION
#include "deg/detail/importers/deglib.hpp"
#include "deg/detail/importers/hnswlib.hpp"
#endif

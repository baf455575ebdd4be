// What a durable graph asks of the library beyond graph_calls.hpp.
#pragma once

#include "deg/detail/engine/graph_calls.hpp"
#include "deg/durable_options.hpp"

namespace deg::detail {

/// Opens the folder's graph, or makes both.
DEG_API Opened open_folder(const FilePath& folder, const Blueprint& blueprint, std::size_t dimension,
                           const Options& options, const DurableOptions& durable);
DEG_API Opened reopen_folder(const FilePath& folder, const Blueprint& blueprint, const DurableOptions& durable);
/// Gives a plain graph, and changes no file.
DEG_API Opened read_folder(const FilePath& folder, const Blueprint& blueprint, unsigned threads);

/// With a null `error`, these throw.
DEG_API void sync_log(Index& index, std::error_code* error);
DEG_API void make_checkpoint(Index& index, std::error_code* error);
DEG_API void close_folder(Index& index, std::error_code* error);

}  // namespace deg::detail

#ifndef DEG_SEPARATE_COMPILATION
#include "deg/detail/durable/calls.hpp"
#endif

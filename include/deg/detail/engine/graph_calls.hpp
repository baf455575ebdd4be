// All that a plain graph's public calls ask of the library. Vectors and search options are checked before.
//
// These are compiled once for all graph types. With DEG_SEPARATE_COMPILATION, the user's files see only these
// declarations, and deg/implementation.hpp has the definitions.
#pragma once

#include <vector>

#include "deg/detail/index/change.hpp"
#include "deg/detail/index/nearby_order.hpp"
#include "deg/detail/index/request.hpp"
#include "deg/detail/saved/load_source.hpp"
#include "deg/detail/saved/save_target.hpp"
#include "deg/file_info.hpp"
#include "deg/filter.hpp"
#include "deg/stats.hpp"

namespace deg::detail {

// spaces/make_space.hpp
DEG_API const Kernels& kernels_in_use();

// index/index.hpp
DEG_API IndexPtr create_index(const Blueprint& blueprint, std::size_t dimension, const Options& options);
DEG_API IndexPtr copy_index(const Index& index);
DEG_API const GraphInfo& info_of(const Index& index) noexcept;
DEG_API std::size_t size_of(const Index& index) noexcept;
DEG_API std::weak_ptr<const void> life_of(const Index& index) noexcept;

// index/reads.hpp
DEG_API Result search(const Index& index, const void* vector, const Request& request);
DEG_API Result explore(const Index& index, const Request& request);
DEG_API Result search_among(const Index& index, const void* vector, Span<const Label> labels, const Request& request);
DEG_API bool get(const Index& index, Label label, void* out);
DEG_API std::vector<Label> labels_of(const Index& index);
DEG_API void warm(const Index& index);

// index/statistics.hpp and verify.hpp
DEG_API Result neighbors(const Index& index, Label label);
DEG_API double average_neighbor_distance(const Index& index);
DEG_API bool codes_too_coarse(const Index& index);
DEG_API std::size_t memory_usage(const Index& index);
DEG_API Stats stats_of(const Index& index);
DEG_API std::string first_fault(const Index& index);

// index/search_batch.hpp, explore_batch.hpp and calibrate.hpp
DEG_API std::vector<Result> search_batch(const Index& index, const CheckedRows& rows, const Request& request,
                                         const BatchOptions& options, RowOrder order);
DEG_API std::vector<Result> search_among_batch(const Index& index, const CheckedRows& rows, Span<const Label> labels,
                                               const Request& request, const BatchOptions& options);
DEG_API std::vector<Result> explore_batch(const Index& index, Span<const Label> labels, const Request& request,
                                          const BatchOptions& options);
DEG_API std::vector<Result> explore_present(const Index& index, Span<const Label> labels, const Request& request,
                                            const BatchOptions& options);
DEG_API std::vector<std::size_t> explore_order(const Index& index, Span<const Label> labels);
DEG_API SearchOptions calibrate(const Index& index, const CheckedRows& rows, std::size_t k, double recall);

// index/browser.hpp
DEG_API BrowserPtr browse(const Index& index, const void* vector, const Request& request);
DEG_API Result next_page(Browser& browser, std::size_t count);

// index/writes.hpp
DEG_API bool write_one(Index& index, WriteKind kind, Label label, const void* vector);
DEG_API std::size_t write_batch(Index& index, WriteKind kind, Span<const Label> labels, RowTable rows,
                                const BatchOptions& options);
DEG_API std::size_t refine(Index& index, std::size_t iterations);
DEG_API std::size_t refine_batch(Index& index, std::size_t iterations, const BatchOptions& options);
DEG_API void clear(Index& index);
DEG_API void reserve(Index& index, std::size_t count);
DEG_API void shrink_to_fit(Index& index);

// filters/reads.hpp
DEG_API std::optional<Attributes> attributes_of(const Index& index, Label label);
DEG_API Result search_where(const Index& index, const void* vector, const Filter& filter, const Request& request);
DEG_API std::vector<Result> search_where_batch(const Index& index, const CheckedRows& rows, Span<const Filter> filters,
                                               const Request& request, const BatchOptions& options);
DEG_API std::vector<Group> search_groups(const Index& index, const void* vector, const Filter& filter,
                                         const std::string& name, std::size_t per_group, const Request& request);
DEG_API std::vector<Label> labels_where(const Index& index, const Filter& filter);
DEG_API BrowserPtr browse_where(const Index& index, const void* vector, const Filter& filter, const Request& request);

// filters/writes.hpp
DEG_API Committed commit(Index& index, Span<const Change> changes, const BatchOptions& options);

// saved/
DEG_API Status save_graph(Index& index, const SaveTarget& target);
DEG_API Opened load_graph(const LoadSource& source, const Blueprint& blueprint);
DEG_API Opened map_graph(const FilePath& path, const Blueprint& blueprint);
DEG_API Status inspect(const LoadSource& source, FileInfo& info);

}  // namespace deg::detail

#ifndef DEG_SEPARATE_COMPILATION
#include "deg/detail/engine/graph_definitions.hpp"
#endif

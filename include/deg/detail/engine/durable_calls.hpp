// What a durable graph asks of the library beyond graph_calls.hpp.
#pragma once

#include "deg/detail/durable/follower_handle.hpp"
#include "deg/detail/engine/graph_calls.hpp"
#include "deg/durable_options.hpp"

namespace deg::detail {

/// Opens the folder's graph, or makes both.
DEG_API Opened open_folder(const FilePath& folder, const Blueprint& blueprint, std::size_t dimension,
                           const Options& options, const DurableOptions& durable);
DEG_API Opened reopen_folder(const FilePath& folder, const Blueprint& blueprint, const DurableOptions& durable);
/// Gives a plain graph, and changes no file.
DEG_API Opened read_folder(const FilePath& folder, const Blueprint& blueprint, unsigned threads);
/// Takes the index out of `graph` only if it succeeds.
DEG_API Opened create_folder(const FilePath& folder, IndexPtr& graph, const DurableOptions& durable);

/// Lets `create` take over a plain graph's index.
struct Adoption {
    template <class Graph>
    static Opened create(const FilePath& folder, Graph& graph, const DurableOptions& durable) {
        static_cast<void>(graph.dimension());  // which refuses a graph that was moved from
        return create_folder(folder, graph.index_, durable);
    }
};

DEG_API std::uint64_t sequence_of(const Index& index) noexcept;
DEG_API DurableStats durable_stats_of(const Index& index);

/// `metric` owns what the blueprint points to.
DEG_API Followed follow_folder(const FilePath& folder, const Blueprint& blueprint, std::shared_ptr<const void> metric,
                               unsigned threads);
DEG_API std::uint64_t sequence_of(const Follower& follower) noexcept;

/// With a null `error`, these throw.
DEG_API bool refresh(Follower& follower, std::error_code* error);
DEG_API void sync_log(Index& index, std::error_code* error);
DEG_API void make_checkpoint(Index& index, std::error_code* error);
DEG_API void close_folder(Index& index, std::error_code* error);

}  // namespace deg::detail

#ifndef DEG_SEPARATE_COMPILATION
#include "deg/detail/durable/calls.hpp"
#endif

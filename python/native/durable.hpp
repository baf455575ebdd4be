// Opening, making and following a durable graph.
#pragma once

#include "deg/any_durable.hpp"
#include "files.hpp"

namespace deg::python {

using QueuedDurableGraph = Queued<AnyDurableGraph>;

inline unsigned replay_threads(nb::handle given) {
    return static_cast<unsigned>(std::min<std::size_t>(count_of("threads", given), UINT_MAX));
}

/// From the triple (sync_each_write, threads, max_log_bytes).
inline DurableOptions durable_options(const nb::tuple& given) {
    return {nb::cast<bool>(given[0]), replay_threads(given[1]), count_of("max_log_bytes", given[2])};
}

inline QueuedDurableGraph open_durable(const std::filesystem::path& folder, nb::handle dimension, const nb::tuple& kind,
                                       nb::handle given, const nb::tuple& how) {
    const std::size_t values = count_of("the dimension", dimension);
    const AnyType type = type_of(kind);
    const auto options = from_python<Options>(given);
    const DurableOptions durable = durable_options(how);
    return without_gil(
        [&] { return QueuedDurableGraph(AnyDurableGraph::open(folder, values, type, options, durable)); });
}

inline QueuedDurableGraph reopen_durable(const std::filesystem::path& folder, const nb::tuple& how) {
    const DurableOptions durable = durable_options(how);
    return without_gil([&] { return QueuedDurableGraph(AnyDurableGraph::reopen(folder, durable)); });
}

/// It takes over `graph`, which nobody else may hold.
inline QueuedDurableGraph create_durable(const std::filesystem::path& folder, QueuedGraph& graph,
                                         const nb::tuple& how) {
    const DurableOptions durable = durable_options(how);
    return without_gil([&] { return QueuedDurableGraph(AnyDurableGraph::create(folder, std::move(graph), durable)); });
}

inline AnyDurableGraph::Follower follow_durable(const std::filesystem::path& folder, nb::handle threads) {
    const unsigned count = replay_threads(threads);
    return without_gil([&] { return AnyDurableGraph::follow(folder, count); });
}

inline QueuedGraph snapshot_durable(const std::filesystem::path& folder, nb::handle threads) {
    const unsigned count = replay_threads(threads);
    return without_gil([&] { return QueuedGraph(AnyDurableGraph::snapshot(folder, count)); });
}

}  // namespace deg::python

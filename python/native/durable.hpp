// Opening a durable graph.
#pragma once

#include "deg/any_durable.hpp"
#include "files.hpp"

namespace deg::python {

using QueuedDurableGraph = Queued<AnyDurableGraph>;

inline unsigned replay_threads(nb::handle given) {
    return static_cast<unsigned>(std::min<std::size_t>(count_of("threads", given), UINT_MAX));
}

inline QueuedDurableGraph open_durable(const std::filesystem::path& folder, nb::handle dimension, const nb::tuple& kind,
                                       nb::handle given, bool sync_each_write, nb::handle threads) {
    const std::size_t values = count_of("the dimension", dimension);
    const AnyType type = type_of(kind);
    const auto options = from_python<Options>(given);
    const DurableOptions durable{sync_each_write, replay_threads(threads)};
    return without_gil(
        [&] { return QueuedDurableGraph(AnyDurableGraph::open(folder, values, type, options, durable)); });
}

inline QueuedDurableGraph reopen_durable(const std::filesystem::path& folder, bool sync_each_write,
                                         nb::handle threads) {
    const DurableOptions durable{sync_each_write, replay_threads(threads)};
    return without_gil([&] { return QueuedDurableGraph(AnyDurableGraph::reopen(folder, durable)); });
}

inline QueuedGraph snapshot_durable(const std::filesystem::path& folder, nb::handle threads) {
    const unsigned count = replay_threads(threads);
    return without_gil([&] { return QueuedGraph(AnyDurableGraph::snapshot(folder, count)); });
}

}  // namespace deg::python

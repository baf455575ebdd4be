// Opening a durable graph, and the calls that only it has.
#pragma once

#include "deg/any_durable.hpp"
#include "files.hpp"

namespace deg::python {

inline unsigned replay_threads(nb::handle given) {
    return static_cast<unsigned>(std::min<std::size_t>(count_of("threads", given), UINT_MAX));
}

inline AnyDurableGraph open_durable(const std::filesystem::path& folder, nb::handle dimension, const nb::tuple& kind,
                                    nb::handle given, bool sync_each_write, nb::handle threads) {
    const std::size_t values = count_of("the dimension", dimension);
    const AnyType type = type_of(kind);
    const auto options = from_python<Options>(given);
    const DurableOptions durable{sync_each_write, replay_threads(threads)};
    return without_gil([&] { return AnyDurableGraph::open(folder, values, type, options, durable); });
}

inline AnyDurableGraph reopen_durable(const std::filesystem::path& folder, bool sync_each_write, nb::handle threads) {
    const DurableOptions durable{sync_each_write, replay_threads(threads)};
    return without_gil([&] { return AnyDurableGraph::reopen(folder, durable); });
}

inline AnyGraph snapshot_durable(const std::filesystem::path& folder, nb::handle threads) {
    const unsigned count = replay_threads(threads);
    return without_gil([&] { return AnyDurableGraph::snapshot(folder, count); });
}

inline void bind_durable(nb::module_& module, nb::class_<AnyDurableGraph, AnySearchableGraph> durable) {
    durable.def("sync", [](AnyDurableGraph& graph) { without_gil([&] { graph.sync(); }); })
        .def("checkpoint", [](AnyDurableGraph& graph) { without_gil([&] { graph.checkpoint(); }); })
        .def("close", [](AnyDurableGraph& graph) { without_gil([&] { graph.close(); }); });
    module.def("open_durable", open_durable);
    module.def("reopen_durable", reopen_durable);
    module.def("snapshot_durable", snapshot_durable);
}

}  // namespace deg::python

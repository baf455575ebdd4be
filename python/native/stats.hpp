// A graph's statistics, as the fields of _stats.py's classes.
#pragma once

#include "deg/stats.hpp"
#include "gil.hpp"

namespace deg::python {

inline nb::dict stats_fields(const Stats& stats) {
    nb::dict fields;
    fields["items"] = stats.items;
    fields["vertices"] = stats.vertices;
    fields["capacity"] = stats.capacity;
    fields["total_bytes"] = stats.total_bytes;
    fields["vector_bytes"] = stats.vector_bytes;
    fields["code_bytes"] = stats.code_bytes;
    fields["edge_bytes"] = stats.edge_bytes;
    fields["label_bytes"] = stats.label_bytes;
    fields["other_bytes"] = stats.other_bytes;
    fields["attribute_bytes"] = stats.attribute_bytes;
    fields["disk_bytes"] = stats.disk_bytes;
    return fields;
}

inline nb::dict stats_fields(const DurableStats& stats) {
    nb::dict fields = stats_fields(static_cast<const Stats&>(stats));
    fields["log_bytes"] = stats.log_bytes;
    fields["syncs"] = stats.syncs;
    fields["checkpoints"] = stats.checkpoints;
    fields["failed_checkpoints"] = stats.failed_checkpoints;
    fields["checkpoint_error"] =
        stats.checkpoint_error ? nb::object(nb::str(stats.checkpoint_error_message.c_str())) : nb::none();
    return fields;
}

template <class Graph>
nb::dict stats_of(const Graph& graph) {
    return stats_fields(without_gil([&] { return graph.stats(); }));
}

}  // namespace deg::python

// Writing items and reading them back. Labels arrive checked, as an integer or a contiguous uint64 array.
#pragma once

#include "arrays.hpp"
#include "batch.hpp"
#include "deg/any_graph.hpp"

namespace deg::python {

template <class Graph>
bool put(Graph& graph, Label label, nb::handle given, bool assigns) {
    const Vectors vector(given, graph.dimension());
    if (vector.count() != 1) detail::refuse("there is one label for %zu rows", vector.count());
    const ReleasedGil gil;
    return assigns ? graph.insert_or_assign(label, vector.values()) : graph.insert(label, vector.values());
}

template <class Graph>
std::size_t put_batch(Graph& graph, nb::handle label_array, nb::handle given, bool assigns, const nb::tuple& batch) {
    const Buffer buffer(label_array, PyBUF_SIMPLE);
    const Span<const Label> labels = buffer.values<const Label>();
    const Vectors rows(given, graph.dimension());
    return Batch(batch).run([&](const BatchOptions& options) {
        return assigns ? graph.insert_or_assign_batch(labels, rows.values(), options)
                       : graph.insert_batch(labels, rows.values(), options);
    });
}

template <class Graph>
std::size_t erase_batch(Graph& graph, nb::handle label_array, const nb::tuple& batch) {
    const Buffer labels(label_array, PyBUF_SIMPLE);
    return Batch(batch).run(
        [&](const BatchOptions& options) { return graph.erase_batch(labels.values<const Label>(), options); });
}

template <class Graph>
std::size_t refine(Graph& graph, nb::handle wanted, const nb::tuple& batch) {
    const std::size_t iterations = count_of("iterations", wanted);
    return Batch(batch).run([&](const BatchOptions& options) { return graph.refine(iterations, options); });
}

template <class Graph>
void reserve(Graph& graph, nb::handle wanted) {
    const std::size_t count = count_of("the count", wanted);
    without_gil([&] { graph.reserve(count); });
}

inline nb::object get_batch(const AnySearchableGraph& graph, nb::handle label_array) {
    const Buffer buffer(label_array, PyBUF_SIMPLE);
    const Span<const Label> labels = buffer.values<const Label>();
    const NewArray<float> rows(graph.dimension(), labels.size());
    without_gil([&] {
        float* next = rows.data();
        for (const Label label : labels) {
            const std::optional<std::vector<float>> vector = graph.get(label);
            if (!vector) throw std::out_of_range("there is no label " + std::to_string(label));
            next = std::copy(vector->begin(), vector->end(), next);
        }
    });
    return rows.array();
}

inline nb::object all_labels(const AnySearchableGraph& graph) {
    return array_of(without_gil([&] { return graph.labels(); }));
}

}  // namespace deg::python

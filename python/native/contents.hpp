// Writing items and reading them back. Labels arrive checked, as an integer or a contiguous uint64 array.
#pragma once

#include "batch.hpp"
#include "deg/any_durable.hpp"
#include "turns.hpp"
#include "vectors.hpp"

namespace deg::python {

template <class Graph>
bool put(Queued<Graph>& graph, Label label, nb::handle given, bool assigns) {
    const Vectors row(given, graph);
    if (row.count() != 1)
        throw std::invalid_argument("there is one label for " + std::to_string(row.count()) + " rows");
    return graph.in_turn(
        [&] { return assigns ? graph.insert_or_assign(label, row.vector()) : graph.insert(label, row.vector()); },
        Queued<Graph>::brief);
}

inline void check_counts(Span<const Label> labels, const Vectors& rows) {
    if (labels.size() == rows.count()) return;
    throw std::invalid_argument("there are " + std::to_string(labels.size()) + " labels for " +
                                std::to_string(rows.count()) + " rows");
}

/// Runs `put_rows(labels, rows, BatchOptions)` on one piece after another, until it is cancelled.
template <class PutRows>
std::size_t put_pieces(ReleasedGil& gil, Span<const Label> labels, Vectors& rows, const BatchOptions& whole,
                       const PutRows& put_rows) {
    std::size_t done = 0;
    bool goes_on = true;
    const BatchOptions piece{whole.threads, [&](std::size_t done_in_piece, std::size_t /*total*/) {
                                 goes_on = whole.progress(done + done_in_piece, labels.size());
                                 return goes_on;
                             }};
    while (goes_on && done < labels.size()) {
        const std::size_t count = std::min(rows.rows_at_once(), labels.size() - done);
        done += put_rows(labels.subspan(done, count), rows.rows(gil, done, count), piece);
    }
    return done;
}

template <class Graph>
std::size_t put_batch(Queued<Graph>& graph, nb::handle label_array, nb::handle given, bool assigns,
                      const nb::tuple& how) {
    const Buffer buffer(label_array, PyBUF_SIMPLE);
    const Span<const Label> labels = buffer.values<const Label>();
    Vectors rows(given, graph);
    check_counts(labels, rows);
    const auto put_rows = [&](Span<const Label> some, AnySpan values, const BatchOptions& options) {
        return assigns ? graph.insert_or_assign_batch(some, values, options)
                       : graph.insert_batch(some, values, options);
    };
    Batch batch(how);
    ReleasedGil gil;
    // A durable batch outlasts a crash whole or not at all, and only one call of the library can promise that.
    if (std::is_same_v<Graph, AnyDurableGraph> || rows.rows_at_once() == rows.count()) {
        const AnySpan values = rows.all_rows(gil);
        return graph.batch_in_turn(gil, batch, labels.size(),
                                   [&](const BatchOptions& options) { return put_rows(labels, values, options); });
    }
    rows.check(gil);
    return graph.in_turn(gil, [&] { return put_pieces(gil, labels, rows, batch.options(gil), put_rows); });
}

template <class Graph>
bool erase(Queued<Graph>& graph, Label label) {
    return graph.in_turn([&] { return graph.erase(label); }, Queued<Graph>::brief);
}

template <class Graph>
std::size_t erase_batch(Queued<Graph>& graph, nb::handle label_array, const nb::tuple& how) {
    const Buffer buffer(label_array, PyBUF_SIMPLE);
    const Span<const Label> labels = buffer.values<const Label>();
    Batch batch(how);
    ReleasedGil gil;
    return graph.batch_in_turn(gil, batch, labels.size(),
                               [&](const BatchOptions& options) { return graph.erase_batch(labels, options); });
}

template <class Graph>
std::size_t refine(Queued<Graph>& graph, nb::handle wanted, const nb::tuple& how) {
    const std::size_t iterations = count_of("iterations", wanted);
    Batch batch(how);
    ReleasedGil gil;
    return graph.in_turn(gil, [&] { return graph.refine(iterations, batch.options(gil)); });
}

template <class Graph>
void reserve(Queued<Graph>& graph, nb::handle wanted) {
    const std::size_t count = count_of("the count", wanted);
    graph.in_turn([&] { graph.reserve(count); });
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

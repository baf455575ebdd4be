// Filling and committing a transaction. _transaction.py sees that one thread at a time does so.
#pragma once

#include "attributes.hpp"
#include "contents.hpp"

namespace deg::python {

using Transaction = AnyGraph::Transaction;

/// The rows are checked first, so that a bad one is reported by the call that gives it. `attributes` is None, or gives
/// a dict for each row.
inline void add_rows(Transaction& transaction, const AnySearchableGraph& graph, nb::handle label_array,
                     nb::handle given, nb::handle attributes, bool assigns) {
    const Buffer buffer(label_array, PyBUF_SIMPLE);
    const Span<const Label> labels = buffer.values<const Label>();
    Vectors rows(given, graph);
    check_counts(labels, rows);
    const AnySpan values = [&] {
        ReleasedGil gil;
        rows.check(gil);
        return rows.all_rows(gil);
    }();
    for (std::size_t row = 0; row < labels.size(); ++row) {
        const AnySpan vector = values.subspan(row * graph.dimension(), graph.dimension());
        if (attributes.is_none()) {
            assigns ? transaction.insert_or_assign(labels[row], vector) : transaction.insert(labels[row], vector);
        } else {
            const Attributes own = attributes_from(call(attributes.attr("__next__")));
            assigns ? transaction.insert_or_assign(labels[row], vector, own)
                    : transaction.insert(labels[row], vector, own);
        }
    }
}

inline void add_attributes(Transaction& transaction, Label label, nb::handle row) {
    transaction.set_attributes(label, attributes_from(row));
}

inline void add_erases(Transaction& transaction, nb::handle label_array) {
    const Buffer labels(label_array, PyBUF_SIMPLE);
    for (const Label label : labels.values<const Label>()) transaction.erase(label);
}

template <class Graph>
bool put_with_attributes(Queued<Graph>& graph, Label label, nb::handle given, nb::handle row, bool assigns) {
    const Vectors vector(given, graph);
    check_counts({&label, 1}, vector);
    const Attributes attributes = attributes_from(row);
    const auto put = [&] {
        return assigns ? graph.insert_or_assign(label, vector.vector(), attributes)
                       : graph.insert(label, vector.vector(), attributes);
    };
    return graph.in_turn(put, Queued<Graph>::brief);
}

template <class Graph>
bool set_attributes(Queued<Graph>& graph, Label label, nb::handle row) {
    const Attributes attributes = attributes_from(row);
    return graph.in_turn([&] { return graph.set_attributes(label, attributes); }, Queued<Graph>::brief);
}

template <class Graph>
std::size_t erase_where(Queued<Graph>& graph, const Filter& filter, const nb::tuple& how) {
    Batch batch(how);
    ReleasedGil gil;
    return graph.in_turn(gil, [&] { return graph.erase_where(filter, batch.options(gil)); });
}

template <class Graph>
bool commit(Queued<Graph>& graph, const Transaction& transaction, const nb::tuple& how) {
    Batch batch(how);
    ReleasedGil gil;
    return graph.batch_in_turn(gil, batch, transaction.size(),
                               [&](const BatchOptions& options) { return graph.commit(transaction, options); });
}

}  // namespace deg::python

// Filling and committing a transaction. _transaction.py sees that one thread at a time does so.
#pragma once

#include "contents.hpp"

namespace deg::python {

using Transaction = AnyGraph::Transaction;

/// The rows are checked first, so that a bad one is reported by the call that gives it.
inline void add_assignments(Transaction& transaction, const AnySearchableGraph& graph, nb::handle label_array,
                            nb::handle given) {
    const Buffer buffer(label_array, PyBUF_SIMPLE);
    const Span<const Label> labels = buffer.values<const Label>();
    Vectors rows(given, graph);
    check_counts(labels, rows);
    ReleasedGil gil;
    rows.check(gil);
    const AnySpan values = rows.all_rows(gil);
    for (std::size_t row = 0; row < labels.size(); ++row)
        transaction.insert_or_assign(labels[row], values.subspan(row * graph.dimension(), graph.dimension()));
}

inline void add_erases(Transaction& transaction, nb::handle label_array) {
    const Buffer labels(label_array, PyBUF_SIMPLE);
    for (const Label label : labels.values<const Label>()) transaction.erase(label);
}

template <class Graph>
bool commit(Queued<Graph>& graph, const Transaction& transaction, const nb::tuple& how) {
    Batch batch(how);
    ReleasedGil gil;
    return graph.batch_in_turn(gil, batch, transaction.size(),
                               [&](const BatchOptions& options) { return graph.commit(transaction, options); });
}

}  // namespace deg::python

// The const calls. A 1-D array is one query, and a 2-D one a batch.
#pragma once

#include "batch.hpp"
#include "effort.hpp"
#include "options.hpp"
#include "turns.hpp"
#include "vectors.hpp"

namespace deg::python {

/// Runs `search(gil, filter)`. The filter keeps the GIL from its first call on: taking it from a busy thread for each
/// label would cost 5 ms a time, and the interpreter still lets other threads run.
template <class Search>
Result with_filter(const AnySearchableGraph& graph, nb::handle allowed, const Search& search) {
    if (PyCallable_Check(allowed.ptr()) == 0) refuse(PyExc_TypeError, "the filter", allowed, "callable");
    const NoWrites from_filter(graph);
    ReleasedGil gil;
    return search(gil, [&](Label label) {
        gil.take();
        const int passes = PyObject_IsTrue(call(allowed, label).ptr());
        if (passes < 0) throw nb::python_error();
        return passes != 0;
    });
}

/// `search(rows, BatchOptions)` answers one slice.
template <class Search>
std::vector<Result> search_in_slices(const AnySearchableGraph& graph, Vectors& queries, const nb::tuple& how,
                                     const Search& search) {
    Batch batch(how);
    ReleasedGil gil;
    queries.check(gil);
    const auto slice = [&](std::size_t first, std::size_t count, const BatchOptions& options) {
        return search(queries.rows(gil, first, count), options);
    };
    return batch.search(gil, graph, queries.count(), queries.rows_at_once(), slice);
}

inline nb::object search(const AnySearchableGraph& graph, nb::handle given, nb::handle wanted, const nb::tuple& how,
                         const nb::tuple& batch) {
    Vectors queries(given, graph);
    const std::size_t k = count_of("k", wanted);
    Effort effort(how);
    if (!queries.is_batch())
        return arrays_of(without_gil([&] { return graph.search(queries.vector(), k, effort.options()); }));
    const auto each = [&](AnySpan rows, const BatchOptions& options) {
        return graph.search_batch(rows, k, effort.options(), options);
    };
    return arrays_of(search_in_slices(graph, queries, batch, each), std::min(k, graph.size()));
}

inline nb::object search_exact(const AnySearchableGraph& graph, nb::handle given, nb::handle wanted,
                               const nb::tuple& batch) {
    Vectors queries(given, graph);
    const std::size_t k = count_of("k", wanted);
    if (!queries.is_batch()) return arrays_of(without_gil([&] { return graph.search_exact(queries.vector(), k); }));
    const auto each = [&](AnySpan rows, const BatchOptions& options) {
        return graph.search_exact_batch(rows, k, options);
    };
    return arrays_of(search_in_slices(graph, queries, batch, each), std::min(k, graph.size()));
}

/// A list of each result's labels, and one of their distances.
inline nb::object lists_of(const std::vector<Result>& results) {
    nb::list labels, distances;
    for (const Result& result : results) {
        const nb::object pair = arrays_of(result);
        labels.append(pair[0]);
        distances.append(pair[1]);
    }
    return nb::make_tuple(labels, distances);
}

inline nb::object search_within(const AnySearchableGraph& graph, nb::handle given, nb::handle reach,
                                const nb::tuple& how, const nb::tuple& batch) {
    Vectors queries(given, graph);
    const float radius = float_of("the radius", reach);
    Effort effort(how);
    if (!queries.is_batch())
        return arrays_of(without_gil([&] { return graph.search_within(queries.vector(), radius, effort.options()); }));
    const auto each = [&](AnySpan rows, const BatchOptions& options) {
        return graph.search_within_batch(rows, radius, effort.options(), options);
    };
    return lists_of(search_in_slices(graph, queries, batch, each));
}

inline nb::object search_if(const AnySearchableGraph& graph, nb::handle given, nb::handle wanted, nb::handle allowed,
                            const nb::tuple& how, const nb::tuple& batch) {
    Vectors queries(given, graph);
    const std::size_t k = count_of("k", wanted);
    Effort effort(how);
    const auto answer = [&](std::size_t row) {
        return with_filter(graph, allowed, [&](ReleasedGil& gil, const auto& filter) {
            return graph.search_if(queries.rows(gil, row, 1), k, filter, effort.options());
        });
    };
    if (!queries.is_batch()) return arrays_of(answer(0));
    {
        ReleasedGil gil;
        queries.check(gil);
    }
    const Batch progress(batch);
    std::vector<Result> results;
    while (results.size() < queries.count()) {
        results.push_back(answer(results.size()));
        if (!progress.report(results.size(), queries.count())) break;
    }
    return arrays_of(results, std::min(k, graph.size()));
}

inline nb::object explore(const AnySearchableGraph& graph, Label label, nb::handle wanted, const nb::tuple& how) {
    const std::size_t k = count_of("k", wanted);
    Effort effort(how);
    return arrays_of(without_gil([&] { return graph.explore(label, k, effort.options()); }));
}

inline nb::object explore_if(const AnySearchableGraph& graph, Label label, nb::handle wanted, nb::handle allowed,
                             const nb::tuple& how) {
    const std::size_t k = count_of("k", wanted);
    Effort effort(how);
    return arrays_of(with_filter(graph, allowed, [&](ReleasedGil& /*gil*/, const auto& filter) {
        return graph.explore_if(label, k, filter, effort.options());
    }));
}

/// Epsilon and patience.
inline nb::tuple calibrate(const AnySearchableGraph& graph, nb::handle given, nb::handle wanted, nb::handle share) {
    Vectors queries(given, graph);
    const std::size_t k = count_of("k", wanted);
    const double recall = real_of("the recall", share);
    const SearchOptions least = [&] {
        ReleasedGil gil;
        return graph.calibrate(queries.all_rows(gil), k, recall);
    }();
    return nb::make_tuple(least.epsilon, least.patience);
}

}  // namespace deg::python

// The const calls that take a list of labels or give a cursor. Lists arrive checked, as contiguous uint64 arrays.
#pragma once

#include <numeric>

#include "searches.hpp"

namespace deg::python {

inline nb::object search_among(const AnySearchableGraph& graph, nb::handle given, nb::handle wanted,
                               nb::handle label_array, const nb::tuple& how, const nb::tuple& batch) {
    Vectors queries(given, graph);
    const std::size_t k = count_of("k", wanted);
    const Buffer buffer(label_array, PyBUF_SIMPLE);
    const Span<const Label> labels = buffer.values<const Label>();
    Effort effort(how);
    if (!queries.is_batch())
        return arrays_of(
            without_gil([&] { return graph.search_among(queries.vector(), k, labels, effort.options()); }));
    const auto each = [&](AnySpan rows, const BatchOptions& options) {
        return graph.search_among_batch(rows, k, labels, effort.options(), options);
    };
    return arrays_of(search_in_slices(graph, queries, batch, each), std::min({k, labels.size(), graph.size()}));
}

inline nb::object explore_batch(const AnySearchableGraph& graph, nb::handle label_array, nb::handle wanted,
                                const nb::tuple& how, const nb::tuple& batch) {
    const std::size_t k = count_of("k", wanted);
    const Buffer buffer(label_array, PyBUF_SIMPLE);
    const Span<const Label> labels = buffer.values<const Label>();
    Effort effort(how);
    std::vector<std::size_t> order = without_gil([&] { return graph.explore_order(labels); });
    // A progress function may cancel, which must leave a prefix.
    if (!batch[1].is_none()) std::iota(order.begin(), order.end(), 0);

    const auto slice = [&](std::size_t first, std::size_t count, const BatchOptions& options) {
        std::vector<Label> part(count);
        for (std::size_t i = 0; i < count; ++i) part[i] = labels[order[first + i]];
        return graph.explore_present(part, k, effort.options(), options);
    };
    std::vector<Result> found = [&] {
        Batch slices(batch);
        ReleasedGil gil;
        return slices.search(gil, graph, labels.size(), labels.size(), slice);
    }();
    std::vector<Result> results(found.size());
    for (std::size_t i = 0; i < found.size(); ++i) results[order[i]] = std::move(found[i]);
    return arrays_of(results, std::min(k, std::max<std::size_t>(graph.size(), 1) - 1));
}

/// Its Python side keeps the graph alive, and lets one thread in at a time.
struct CountingCursor {
    template <class Open>
    CountingCursor(const nb::tuple& how, const Open& open)
        : effort(std::make_unique<Effort>(how)), cursor(without_gil([&] { return open(effort->options()); })) {}

    std::unique_ptr<Effort> effort;  // the cursor points into it
    Cursor cursor;
};

inline void check_one_query(const Vectors& query, const std::string& taker) {
    if (query.count() != 1)
        throw std::invalid_argument("there are " + std::to_string(query.count()) + " queries; " + taker + " has one");
}

inline CountingCursor browse(const AnySearchableGraph& graph, nb::handle given, const nb::tuple& how) {
    const Vectors query(given, graph);
    check_one_query(query, "a cursor");
    return {how, [&](const SearchOptions& options) { return graph.browse(query.vector(), options); }};
}

inline CountingCursor browse_from(const AnySearchableGraph& graph, Label label, const nb::tuple& how) {
    return {how, [&](const SearchOptions& options) { return graph.browse_from(label, options); }};
}

inline nb::object next_page(CountingCursor& self, nb::handle wanted) {
    const std::size_t count = count_of("the count", wanted);
    const Result page = without_gil([&] { return self.cursor.next(count); });
    self.effort->add_to_counter();
    return arrays_of(page);
}

}  // namespace deg::python

// The reads that take `where=`. Filters arrive as objects of the library, so a search needs no GIL.
#pragma once

#include "attributes.hpp"
#include "queries.hpp"

namespace deg::python {

inline nb::object search_where_each(const AnySearchableGraph& graph, nb::handle given, nb::handle wanted,
                                    const nb::list& filters, const nb::tuple& how, const nb::tuple& batch) {
    Vectors queries(given, graph);
    const std::size_t k = count_of("k", wanted);
    Effort effort(how);
    std::vector<Filter> each;
    for (const nb::handle filter : filters) each.push_back(nb::cast<Filter>(filter));
    if (each.size() != queries.count()) {
        throw std::invalid_argument("there are " + std::to_string(each.size()) + " filters for " +
                                    std::to_string(queries.count()) + " queries");
    }
    // Slices follow each other.
    const Filter* next = each.data();
    const auto results = search_in_slices(graph, queries, batch, [&](AnySpan rows, const BatchOptions& options) {
        const std::size_t count = rows.size() / graph.dimension();
        return graph.search_where_batch(rows, k, {std::exchange(next, next + count), count}, effort.options(), options);
    });
    return queries.is_batch() ? arrays_of(results, 0) : arrays_of(results.at(0));
}

inline nb::object search_where(const AnySearchableGraph& graph, nb::handle given, nb::handle wanted,
                               const Filter& filter, const nb::tuple& how, const nb::tuple& batch) {
    Vectors queries(given, graph);
    const std::size_t k = count_of("k", wanted);
    Effort effort(how);
    const auto view = graph.where(filter);
    if (!queries.is_batch())
        return arrays_of(without_gil([&] { return view.search(queries.vector(), k, effort.options()); }));
    const auto each = [&](AnySpan rows, const BatchOptions& options) {
        return view.search_batch(rows, k, effort.options(), options);
    };
    return arrays_of(search_in_slices(graph, queries, batch, each), 0);
}

/// For the calls of a view that have no batch form. `search(query)` runs on the caller's thread.
template <class Search>
std::vector<Result> search_one_by_one(const AnySearchableGraph& graph, Vectors& queries, const nb::tuple& batch,
                                      const Search& search) {
    return search_in_slices(graph, queries, batch, [&](AnySpan rows, const BatchOptions& /*options*/) {
        std::vector<Result> results;
        for (std::size_t first = 0; first < rows.size(); first += graph.dimension())
            results.push_back(search(rows.subspan(first, graph.dimension())));
        return results;
    });
}

inline nb::object search_exact_where(const AnySearchableGraph& graph, nb::handle given, nb::handle wanted,
                                     const Filter& filter, const nb::tuple& batch) {
    Vectors queries(given, graph);
    const std::size_t k = count_of("k", wanted);
    const auto results = search_one_by_one(graph, queries, batch,
                                           [&](AnySpan query) { return graph.where(filter).search_exact(query, k); });
    return queries.is_batch() ? arrays_of(results, 0) : arrays_of(results.at(0));
}

inline nb::object search_within_where(const AnySearchableGraph& graph, nb::handle given, nb::handle reach,
                                      const Filter& filter, const nb::tuple& how, const nb::tuple& batch) {
    Vectors queries(given, graph);
    const float radius = float_of("the radius", reach);
    Effort effort(how);
    const auto results = search_one_by_one(graph, queries, batch, [&](AnySpan query) {
        return graph.where(filter).search_within(query, radius, effort.options());
    });
    return queries.is_batch() ? lists_of(results) : arrays_of(results.at(0));
}

inline nb::object explore_where(const AnySearchableGraph& graph, Label label, nb::handle wanted, const Filter& filter,
                                const nb::tuple& how) {
    const std::size_t k = count_of("k", wanted);
    Effort effort(how);
    return arrays_of(without_gil([&] { return graph.where(filter).explore(label, k, effort.options()); }));
}

inline CountingCursor browse_where(const AnySearchableGraph& graph, nb::handle given, const Filter& filter,
                                   const nb::tuple& how) {
    const Vectors query(given, graph);
    check_one_query(query, "a cursor");
    return {how, [&](const SearchOptions& options) { return graph.where(filter).browse(query.vector(), options); }};
}

/// Triples of a value, labels and distances.
inline nb::list search_groups(const AnySearchableGraph& graph, nb::handle given, nb::handle wanted, nb::handle name,
                              nb::handle each, const Filter& filter, const nb::tuple& how) {
    const Vectors query(given, graph);
    check_one_query(query, "a search for groups");
    const std::size_t count = count_of("groups", wanted), per_group = count_of("per_group", each);
    const std::string by = text_of(name);
    Effort effort(how);
    nb::list groups;
    for (const Group& group : without_gil([&] {
             return graph.where(filter).search_groups(query.vector(), count, by, per_group, effort.options());
         })) {
        const nb::object pair = arrays_of(group.items);
        groups.append(nb::make_tuple(object_of(group.value), pair[0], pair[1]));
    }
    return groups;
}

inline nb::object labels_where(const AnySearchableGraph& graph, const Filter& filter) {
    return array_of(without_gil([&] { return graph.where(filter).labels(); }));
}

inline Filter filter_of_labels(nb::handle label_array) {
    return Filter::labels(Buffer(label_array, PyBUF_SIMPLE).values<const Label>());
}

}  // namespace deg::python

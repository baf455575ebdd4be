// deg_ann._native, which _native.pyi describes. The classes that users see wrap it in Python.
#include <nanobind/stl/optional.h>
#include <nanobind/stl/string.h>

#include "contents.hpp"
#include "deg/deg.hpp"
#include "durable.hpp"
#include "errors.hpp"
#include "files.hpp"
#include "filtered.hpp"
#include "stats.hpp"
#include "transactions.hpp"

namespace deg::python {
namespace {

using NoGil = nb::call_guard<ReleasedGil>;

/// Lets None through to our own checks, whose errors name the argument.
template <class Class, class Return, class Self, class... Arguments>
void add_method(Class& owner, const char* name, Return (*method)(Self, Arguments...)) {
    owner.def(name, method, (static_cast<void>(sizeof(Arguments)), nb::arg().none())...);
}

template <class Return, class... Arguments>
void add_function(nb::module_& module, const char* name, Return (*function)(Arguments...)) {
    module.def(name, function, (static_cast<void>(sizeof(Arguments)), nb::arg().none())...);
}

void bind_counter(nb::module_& module) {
    nb::class_<DistanceCounter>(
        module, "DistanceCounter",
        "Give it to searches as `counter=`: they add the distances that they compute to `count`.")
        .def(nb::init<>())
        .def_prop_rw(
            "count", [](const DistanceCounter& counter) { return counter.count.load(); },
            [](DistanceCounter& counter, nb::handle count) { counter.count = count_of("count", count); });
}

void bind_searchable(nb::module_& module) {
    using Self = AnySearchableGraph;
    nb::class_<Self> searchable(module, "SearchableGraph");
    add_method(searchable, "search", search);
    add_method(searchable, "search_if", search_if);
    add_method(searchable, "search_within", search_within);
    add_method(searchable, "search_exact", search_exact);
    add_method(searchable, "explore", explore);
    add_method(searchable, "explore_if", explore_if);
    add_method(searchable, "search_among", search_among);
    add_method(searchable, "explore_batch", explore_batch);
    add_method(searchable, "browse", browse);
    add_method(searchable, "browse_from", browse_from);
    add_method(searchable, "calibrate", calibrate);
    add_method(searchable, "search_where", search_where);
    add_method(searchable, "search_where_each", search_where_each);
    add_method(searchable, "search_exact_where", search_exact_where);
    add_method(searchable, "search_within_where", search_within_where);
    add_method(searchable, "explore_where", explore_where);
    add_method(searchable, "browse_where", browse_where);
    add_method(searchable, "search_groups", search_groups);
    searchable.def("get_batch", get_batch)
        .def("labels_where", labels_where)
        .def("attributes", attributes_of)
        .def("labels", all_labels)
        .def("neighbors", [](const Self& graph,
                             Label label) { return arrays_of(without_gil([&] { return graph.neighbors(label); })); })
        .def("contains", &Self::contains, NoGil())
        .def("average_neighbor_distance", &Self::average_neighbor_distance, NoGil())
        .def("codes_too_coarse", &Self::codes_too_coarse, NoGil())
        .def("memory_usage", &Self::memory_usage, NoGil())
        .def("stats", stats_of<Self>)
        .def("verify", &Self::verify, NoGil())
        .def("size", [](const Self& graph) { return graph.size(); })
        .def("dimension", &Self::dimension)
        .def("options", [](const Self& graph) { return fields_of(graph.options()); })
        .def("type", [](const Self& graph) {
            const AnyType type = graph.type();
            return nb::make_tuple(type.metric, type.scalar, type.degree);
        });
}

void bind_cursor(nb::module_& module) {
    nb::class_<CountingCursor> cursor(module, "Cursor");
    add_method(cursor, "next", next_page);
}

void bind_filter(nb::module_& module) {
    nb::class_<Filter>(module, "Filter")
        .def(nb::init<>())
        .def("__and__", [](const Filter& a, const Filter& b) { return a && b; })
        .def("__or__", [](const Filter& a, const Filter& b) { return a || b; })
        .def("__invert__", [](const Filter& filter) { return !filter; });
    add_function(module, "comparison", comparison);
    module.def("filter_of_labels", filter_of_labels);
    module.attr("max_filter_depth") = Filter::max_depth;
}

void bind_transaction(nb::module_& module) {
    nb::class_<Transaction> transaction(module, "Transaction");
    add_method(transaction, "put", add_rows);
    transaction.def(nb::init<>())
        .def("set_attributes", add_attributes)
        .def("erase_where", &Transaction::erase_where)
        .def("erase", add_erases)
        .def("size", &Transaction::size);
}

void construct(QueuedGraph* self, nb::handle dimension, const nb::tuple& type, nb::handle options) {
    new (self)
        QueuedGraph(AnyGraph(count_of("the dimension", dimension), type_of(type), from_python<Options>(options)));
}

template <class Graph>
nb::class_<Queued<Graph>, AnySearchableGraph> bind_writable(nb::module_& module, const char* name) {
    nb::class_<Queued<Graph>, AnySearchableGraph> writable(module, name);
    add_method(writable, "put", put<Graph>);
    add_method(writable, "put_batch", put_batch<Graph>);
    add_method(writable, "put_with_attributes", put_with_attributes<Graph>);
    add_method(writable, "refine", refine<Graph>);
    add_method(writable, "reserve", reserve<Graph>);
    writable.def("erase_batch", erase_batch<Graph>)
        .def("commit", commit<Graph>)
        .def("set_attributes", set_attributes<Graph>)
        .def("erase_where", erase_where<Graph>)
        .def("save", save<Graph>)
        .def("erase", erase<Graph>)
        .def("shrink_to_fit", [](Queued<Graph>& graph) { graph.in_turn([&] { graph.shrink_to_fit(); }); })
        .def("clear", [](Queued<Graph>& graph) { graph.in_turn([&] { graph.clear(); }); });
    return writable;
}

void bind_durable(nb::module_& module) {
    bind_writable<AnyDurableGraph>(module, "DurableGraph")
        .def("sequence", [](const QueuedDurableGraph& graph) { return graph.sequence(); })
        .def("stats", stats_of<QueuedDurableGraph>)
        .def("sync", [](QueuedDurableGraph& graph) { graph.in_turn([&] { graph.sync(); }); })
        .def("checkpoint", [](QueuedDurableGraph& graph) { graph.in_turn([&] { graph.checkpoint(); }); })
        .def("close", [](QueuedDurableGraph& graph) { graph.in_turn([&] { graph.close(); }); });
    add_function(module, "open_durable", open_durable);
    add_function(module, "reopen_durable", reopen_durable);
    add_function(module, "snapshot_durable", snapshot_durable);
    module.def("create_durable", create_durable);

    using Follower = AnyDurableGraph::Follower;
    nb::class_<Follower, AnySearchableGraph>(module, "Follower")
        .def("refresh", [](Follower& follower) { return without_gil([&] { return follower.refresh(); }); })
        .def("sequence", &Follower::sequence);
    add_function(module, "follow_durable", follow_durable);
}

void bind_graphs(nb::module_& module) {
    auto writable = bind_writable<AnyGraph>(module, "Graph");
    add_method(writable, "__init__", construct);
    writable.def("copy",
                 [](const QueuedGraph& graph) { return without_gil([&] { return QueuedGraph(AnyGraph(graph)); }); });
    module.def("load", load, nb::arg(), nb::arg().none());
    module.def("map",
               [](const std::filesystem::path& path) { return without_gil([&] { return AnyGraph::map(path); }); });
    const nb::class_<AnyGraphView, AnySearchableGraph> view(module, "GraphView");
}

void bind_functions(nb::module_& module) {
    module.def("inspect", inspect_file);
    add_function(module, "import_hnswlib", import_hnswlib_file);
    add_function(module, "import_deglib", import_deglib_file);
    module.def("read_vectors", read_vector_file);
    module.def("read_word_vectors", read_word_file);
    module.def("read_labeled_vectors", read_labeled_file);
    module.def("read_ground_truth", read_truth_file);
    module.def("default_options", [] { return fields_of({}); });
    module.def("paper_options", [] { return fields_of(Options::paper()); });
    module.def("kernel_name", [] { return std::string(kernel_name()); });
    module.attr("version") = nb::str("{}.{}.{}").format(DEG_VERSION_MAJOR, DEG_VERSION_MINOR, DEG_VERSION_PATCH);
    module.attr("piece_values") = piece_values;
}

void bind(nb::module_& module) {
    // Graphs that daemon threads still hold at exit are no leak.
    nb::set_leak_warnings(false);
    nb::register_exception_translator(translate_error);
    import_numpy();
    count_forks();
    bind_counter(module);
    bind_cursor(module);
    bind_filter(module);
    bind_searchable(module);
    bind_transaction(module);
    bind_graphs(module);
    bind_durable(module);
    bind_functions(module);
}

}  // namespace
}  // namespace deg::python

NB_MODULE(_native, module) { deg::python::bind(module); }

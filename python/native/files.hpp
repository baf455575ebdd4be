// Saved graphs, other libraries' indexes, and vector files.
#pragma once

#include <nanobind/ndarray.h>
#include <nanobind/stl/string.h>

#include "batch.hpp"
#include "deg/any_graph.hpp"
#include "deg/inspect.hpp"
#include "options.hpp"
#include "python_file.hpp"
#include "turns.hpp"

namespace deg::python {

using QueuedGraph = Queued<AnyGraph>;

template <class Action>
auto with_place(nb::handle place, const Action& action) {
    ReleasedGil gil;
    return with_place(place, gil, action);
}

template <class Graph>
void save(const Queued<Graph>& graph, nb::handle place) {
    ReleasedGil gil;
    with_place(place, gil, [&](auto& target) {
        const auto write = [&] { graph.save(target); };
        if constexpr (std::is_same_v<decltype(target), std::iostream&>) {
            graph.in_turn(gil, write);
        } else {
            graph.starting_in_turn(gil, write);
        }
    });
}

inline QueuedGraph load(nb::handle place, nb::handle folder) {
    const FolderName vector_folder = folder.is_none() ? FolderName() : nb::cast<std::filesystem::path>(folder);
    return with_place(place, [&](auto& source) {
        return QueuedGraph(AnyGraph::load(LoadSource(source).with_vector_folder(vector_folder)));
    });
}

inline nb::dict inspect_file(nb::handle place) {
    const FileInfo info = with_place(place, [](auto& source) { return deg::inspect(source); });
    nb::dict fields;
    fields["version"] = info.version;
    fields["metric"] = nb::bytes(info.metric.data(), info.metric.size());
    fields["custom_metric"] = info.custom_metric;
    fields["scalar"] = info.scalar.c_str();
    fields["degree"] = info.degree;
    fields["dimension"] = info.dimension;
    fields["size"] = info.size;
    fields["vertices"] = info.vertices;
    fields["options"] = fields_of(info.options);
    fields["bytes"] = info.bytes;
    return fields;
}

inline AnyType type_of(const nb::tuple& given) {
    return {nb::cast<std::string>(given[0]), nb::cast<std::string>(given[1]), count_of("the degree", given[2])};
}

/// Runs `import(source, ImportOptions)`.
template <class Import>
QueuedGraph import_from(nb::handle place, nb::handle graph_options, const nb::tuple& batch_options,
                        const Import& import) {
    const auto options = from_python<Options>(graph_options);
    Batch batch(batch_options);
    ReleasedGil gil;
    return with_place(place, gil, [&](auto& source) {
        return QueuedGraph(import(source, {options, batch.options(gil)}));
    });
}

inline QueuedGraph import_hnswlib_file(nb::handle place, nb::handle length, const nb::tuple& kind, nb::handle options,
                                       const nb::tuple& batch) {
    const std::size_t dimension = count_of("the dimension", length);
    const AnyType type = type_of(kind);
    return import_from(place, options, batch, [&](const InputSource& source, const ImportOptions& chosen) {
        return AnyGraph::import_hnswlib(source, dimension, type, chosen);
    });
}

inline QueuedGraph import_deglib_file(nb::handle place, nb::handle edges, nb::handle options, const nb::tuple& batch) {
    const std::size_t degree = count_of("the degree", edges);
    return import_from(place, options, batch, [&](const InputSource& source, const ImportOptions& chosen) {
        return AnyGraph::import_deglib(source, degree, chosen);
    });
}

template <class Scalar>
constexpr nb::dlpack::dtype dtype_of() {
    if constexpr (std::is_same_v<Scalar, Half>) {
        return {static_cast<std::uint8_t>(nb::dlpack::dtype_code::Float), 16, 1};
    } else {
        return nb::dtype<Scalar>();
    }
}

/// The array takes over the matrix's memory.
template <class Scalar>
nb::object array_of(Matrix<Scalar> matrix) {
    auto kept = std::make_unique<Matrix<Scalar>>(std::move(matrix));
    const nb::capsule owner(kept.get(), [](void* erased) noexcept { delete static_cast<Matrix<Scalar>*>(erased); });
    const Matrix<Scalar>& held = *kept.release();
    return nb::cast(nb::ndarray<nb::numpy>(const_cast<Scalar*>(held.values().data()), {held.rows(), held.dimension()},
                                           owner, {}, dtype_of<Scalar>()));
}

/// A file's text need not be UTF-8.
inline nb::list list_of(const std::vector<std::string>& texts) {
    nb::list list;
    for (const std::string& text : texts)
        list.append(nb::bytes(text.data(), text.size()).attr("decode")("utf-8", "surrogateescape"));
    return list;
}

/// Calls `action(Scalar{})` for NumPy's name of a type that the readers fill.
template <class Action>
nb::object with_dtype(const nb::str& name, const Action& action) {
    const std::string_view dtype = name.c_str();
    if (dtype == "float32") return action(float{});
    if (dtype == "float16") return action(Half{});
    if (dtype == "uint8") return action(std::uint8_t{});
    if (dtype == "int8") return action(std::int8_t{});
    if (dtype == "int32") return action(std::int32_t{});
    if (dtype == "int64") return action(std::int64_t{});
    refuse(PyExc_ValueError, "the dtype", name, "float32, float16, uint8, int8, int32 or int64");
}

inline nb::object read_vector_file(nb::handle place, const nb::str& dtype, nb::handle given) {
    const auto options = from_python<ReadOptions>(given);
    return with_dtype(dtype, [&](auto scalar) {
        return array_of(
            with_place(place, [&](auto& source) { return read_vectors<decltype(scalar)>(source, options); }));
    });
}

inline nb::object read_word_file(nb::handle place, const nb::str& dtype, nb::handle given) {
    const auto options = from_python<ReadOptions>(given);
    return with_dtype(dtype, [&](auto scalar) -> nb::object {
        auto words =
            with_place(place, [&](auto& source) { return read_word_vectors<decltype(scalar)>(source, options); });
        return nb::make_tuple(list_of(words.tokens), array_of(std::move(words.vectors)));
    });
}

inline nb::object read_labeled_file(nb::handle place, const nb::str& dtype, nb::handle given) {
    const auto options = from_python<ReadOptions>(given);
    return with_dtype(dtype, [&](auto scalar) -> nb::object {
        auto items =
            with_place(place, [&](auto& source) { return read_labeled_vectors<decltype(scalar)>(source, options); });
        return nb::make_tuple(array_of(items.labels), array_of(std::move(items.vectors)), list_of(items.names),
                              items.labels_are_ids);
    });
}

inline nb::tuple read_truth_file(nb::handle place, nb::handle given) {
    const auto options = from_python<ReadOptions>(given);
    GroundTruth truth = with_place(place, [&](auto& source) { return read_ground_truth(source, options); });
    return nb::make_tuple(array_of(std::move(truth.ids)), array_of(std::move(truth.distances)));
}

}  // namespace deg::python

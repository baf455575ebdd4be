// Readers for the files in which vectors are passed around (docs/vector-files.md), and for the indexes of other
// libraries (docs/persistence.md).
//
// Each takes a path or a std::istream, and has overloads that report through a std::error_code. Those give an empty
// result on failure, clear the code on success, and fail in no other way than by running out of memory.
// Thread safety: calls share nothing.
#pragma once

#include <system_error>

#include "deg/detail/engine/import_calls.hpp"
#include "deg/detail/vector_files/input_source.hpp"
#include "deg/detail/vector_files/read_types.hpp"
#include "deg/detail/vector_files/readers.hpp"
#include "deg/dynamic_exploration_graph.hpp"
#include "deg/error.hpp"
#include "deg/file_errc.hpp"
#include "deg/half.hpp"
#include "deg/import_options.hpp"
#include "deg/matrix.hpp"

namespace deg {
namespace detail {

/// An import has no argument for a metric, so it makes one.
template <class Graph>
Blueprint import_blueprint(const typename Graph::metric_type& metric = {}) {
    return TypedInput<typename Graph::metric_type, typename Graph::scalar_type>::blueprint(metric, Graph::degree);
}

}  // namespace detail

/// Reads a file of any VectorFormat into `float`, Half, `uint8_t`, `int8_t`, `int32_t` or `int64_t`.
/// Floating types round; integer types take only the values that they hold exactly.
/// @throws FileError if the file is unreadable, cut, ragged or ambiguous, or if a value does not fit.
/// Cost: one pass over the rows asked for.
template <class Scalar = float>
Matrix<Scalar> read_vectors(const InputSource& source, const ReadOptions& options = {}) {
    return detail::parse_or_fail<Matrix<Scalar>>(source, detail::VectorFileParser{source.extension(), options});
}

template <class Scalar = float>
Matrix<Scalar> read_vectors(const InputSource& source, const ReadOptions& options, std::error_code& error) {
    return detail::parse_or_report<Matrix<Scalar>>(source, error,
                                                   detail::VectorFileParser{source.extension(), options});
}

template <class Scalar = float>
Matrix<Scalar> read_vectors(const InputSource& source, std::error_code& error) {
    return read_vectors<Scalar>(source, {}, error);
}

/// Reads a file of any VectorFormat with its ids: the tokens, or the column or field that the options name, or else
/// the one that is named as ids are. A file without ids gives row numbers.
/// @throws FileError as read_vectors does, and if an id is missing or a number is the id of two rows.
/// Cost: one pass over the rows asked for, and a sort of their ids.
template <class Scalar = float>
LabeledVectors<Scalar> read_labeled_vectors(const InputSource& source, const ReadOptions& options = {}) {
    return detail::parse_or_fail<LabeledVectors<Scalar>>(source, detail::VectorFileParser{source.extension(), options});
}

template <class Scalar = float>
LabeledVectors<Scalar> read_labeled_vectors(const InputSource& source, const ReadOptions& options,
                                            std::error_code& error) {
    return detail::parse_or_report<LabeledVectors<Scalar>>(source, error,
                                                           detail::VectorFileParser{source.extension(), options});
}

template <class Scalar = float>
LabeledVectors<Scalar> read_labeled_vectors(const InputSource& source, std::error_code& error) {
    return read_labeled_vectors<Scalar>(source, {}, error);
}

/// Reads a GloVe, word2vec (text or binary) or fastText .vec file with its tokens.
/// @throws FileError as read_vectors does, and for a format without tokens.
/// Cost: one pass over the rows asked for.
template <class Scalar = float>
WordVectors<Scalar> read_word_vectors(const InputSource& source, const ReadOptions& options = {}) {
    return detail::parse_or_fail<WordVectors<Scalar>>(source, detail::VectorFileParser{source.extension(), options});
}

template <class Scalar = float>
WordVectors<Scalar> read_word_vectors(const InputSource& source, const ReadOptions& options, std::error_code& error) {
    return detail::parse_or_report<WordVectors<Scalar>>(source, error,
                                                        detail::VectorFileParser{source.extension(), options});
}

template <class Scalar = float>
WordVectors<Scalar> read_word_vectors(const InputSource& source, std::error_code& error) {
    return read_word_vectors<Scalar>(source, {}, error);
}

/// Reads the true neighbours of queries from .ivecs, .npy or a table, or else from big-ann's layout, which may
/// have distances too.
/// @throws FileError as read_vectors does, and for a format that holds vectors.
/// Cost: one pass over the rows asked for.
inline GroundTruth read_ground_truth(const InputSource& source, const ReadOptions& options = {}) {
    return detail::parse_or_fail<GroundTruth>(source, detail::VectorFileParser{source.extension(), options});
}

inline GroundTruth read_ground_truth(const InputSource& source, const ReadOptions& options, std::error_code& error) {
    return detail::parse_or_report<GroundTruth>(source, error, detail::VectorFileParser{source.extension(), options});
}

inline GroundTruth read_ground_truth(const InputSource& source, std::error_code& error) {
    return read_ground_truth(source, {}, error);
}

/// Builds a `Graph`, a DynamicExplorationGraph, from the items of an hnswlib index that are not marked deleted, under
/// their labels. The file names no metric, scalar type or dimension: the caller must.
/// @throws FileError if the file is unreadable, cut or no such index, if its vectors have another size, or if a value
/// is out of range; `std::invalid_argument`, from every overload, for a bad option.
/// Cost: an `insert_batch`, and room for a second copy of the vectors meanwhile.
template <class Graph>
Graph import_hnswlib(const InputSource& source, std::size_t dimension, const ImportOptions& options = {}) {
    return detail::import_hnswlib(source, detail::import_blueprint<Graph>(), dimension, options)
        .template or_fail<Graph>(source);
}

template <class Graph>
std::optional<Graph> import_hnswlib(const InputSource& source, std::size_t dimension, const ImportOptions& options,
                                    std::error_code& error) {
    return detail::import_hnswlib(source, detail::import_blueprint<Graph>(), dimension, options)
        .template or_report<Graph>(error);
}

template <class Graph>
std::optional<Graph> import_hnswlib(const InputSource& source, std::size_t dimension, std::error_code& error) {
    return import_hnswlib<Graph>(source, dimension, {}, error);
}

/// Makes a `Graph` from a file of deglib, the reference implementation. It keeps the file's edges if the degrees are
/// equal and none was pruned, and builds new ones if not.
/// @throws FileError if the file is unreadable, cut or not a sound graph, or has another metric or scalar type;
/// `std::invalid_argument`, from every overload, for a bad option.
/// Cost: a distance for each edge, or else an `insert_batch`; and room for a second copy of the vectors meanwhile.
template <class Graph>
Graph import_deglib(const InputSource& source, const ImportOptions& options = {}) {
    return detail::import_deglib(source, detail::import_blueprint<Graph>(), options).template or_fail<Graph>(source);
}

template <class Graph>
std::optional<Graph> import_deglib(const InputSource& source, const ImportOptions& options, std::error_code& error) {
    return detail::import_deglib(source, detail::import_blueprint<Graph>(), options).template or_report<Graph>(error);
}

template <class Graph>
std::optional<Graph> import_deglib(const InputSource& source, std::error_code& error) {
    return import_deglib<Graph>(source, {}, error);
}

}  // namespace deg

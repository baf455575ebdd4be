// Readers for the files in which vectors are passed around. See docs/vector-files.md.
//
// Each takes a path or a std::istream, and has overloads that report through a std::error_code. Those give an empty
// result on failure, clear the code on success, and fail in no other way than by running out of memory.
// Thread safety: calls share nothing.
#pragma once

#include <system_error>

#include "deg/detail/formats/input_source.hpp"
#include "deg/detail/formats/read_types.hpp"
#include "deg/detail/formats/readers.hpp"
#include "deg/error.hpp"
#include "deg/file_errc.hpp"
#include "deg/half.hpp"
#include "deg/matrix.hpp"

namespace deg {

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

}  // namespace deg

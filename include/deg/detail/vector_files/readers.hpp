// Chooses the reader for a file, for each call of deg/io.hpp.
#pragma once

#include <cstddef>
#include <string>
#include <system_error>

#include "deg/detail/vector_files/binary/big_ann.hpp"
#include "deg/detail/vector_files/binary/npy.hpp"
#include "deg/detail/vector_files/binary/texmex.hpp"
#include "deg/detail/vector_files/binary/word_binary.hpp"
#include "deg/detail/vector_files/detect_format.hpp"
#include "deg/detail/vector_files/labels.hpp"
#include "deg/detail/vector_files/option_checks.hpp"
#include "deg/detail/vector_files/text/json.hpp"
#include "deg/detail/vector_files/text/postgres_dump.hpp"
#include "deg/detail/vector_files/text/table.hpp"
#include "deg/detail/vector_files/text/word_text.hpp"

namespace deg::detail {

inline Status read_text(InputFile& file, VectorFormat format, const ReadOptions& options, RowSink& sink) {
    if (format == VectorFormat::table) return read_table(file, options, sink);
    if (format == VectorFormat::word_text) return read_word_text(file, options, sink);
    return format == VectorFormat::json ? read_json(file, options, sink) : read_postgres_dump(file, options, sink);
}

/// Keeps the ids or tokens, if there are any, only if `ids` is not null.
template <class Scalar>
Status read_matrix(InputFile& file, VectorFormat format, const ReadOptions& options, Matrix<Scalar>& matrix, Ids* ids) {
    static_assert(is_readable_scalar<Scalar>, "read into float, deg::Half, uint8_t, int8_t, int32_t or int64_t");
    DEG_RETURN_IF_FAILED(check_options_apply(format, options));
    switch (format) {
        case VectorFormat::fvecs:
            return read_texmex(file, ValueType::f32, options, matrix);
        case VectorFormat::bvecs:
            return read_texmex(file, ValueType::u8, options, matrix);
        case VectorFormat::ivecs:
            return read_texmex(file, ValueType::i32, options, matrix);
        case VectorFormat::fbin:
            return read_big_ann(file, ValueType::f32, options, matrix);
        case VectorFormat::u8bin:
            return read_big_ann(file, ValueType::u8, options, matrix);
        case VectorFormat::i8bin:
            return read_big_ann(file, ValueType::i8, options, matrix);
        case VectorFormat::ibin:
            return read_big_ann(file, ValueType::i32, options, matrix);
        case VectorFormat::npy:
            return read_npy(file, options, matrix);
        case VectorFormat::word_binary:
            return read_word_binary(file, options, matrix, ids);
        case VectorFormat::table:
        case VectorFormat::word_text:
        case VectorFormat::json:
        case VectorFormat::postgres_dump: {
            MatrixSink<Scalar> sink(file, options, ids);
            DEG_RETURN_IF_FAILED(read_text(file, format, options, sink));
            matrix = sink.take();
            return {};
        }
        case VectorFormat::detect:
            break;
    }
    return {std::make_error_code(std::errc::invalid_argument), "ReadOptions::format names no format"};
}

/// Fills any result of deg/io.hpp from an open file.
struct VectorFileParser {
    std::string extension;
    const ReadOptions& options;

    template <class Result>
    Status operator()(InputFile& file, Result& result) const {
        constexpr std::size_t head_bytes = 1024;
        std::string head;
        DEG_RETURN_IF_FAILED(file.peek(head_bytes, head));
        VectorFormat format = options.format;
        DEG_RETURN_IF_FAILED(detect_marked_format(file, head, extension, format));
        Status status = read(file, format, result);
        // Any bytes may begin a headerless format, so a magic number counts there only once reading has failed.
        if (status.code().category() == file_category() && (!is_plain_text(head) || !is_text(format))) {
            DEG_RETURN_IF_FAILED(refuse_foreign_format(head, extension));
        }
        return status;
    }

private:
    template <class Scalar>
    Status read(InputFile& file, VectorFormat format, Matrix<Scalar>& matrix, Ids* ids = nullptr) const {
        if (format == VectorFormat::detect && extension == ".bin") {
            DEG_RETURN_IF_FAILED(detect_big_ann_format<Scalar>(file, format));
        } else if (format == VectorFormat::detect) {
            format = detect_text_format(file, options);
        } else if (format == VectorFormat::word_text && options.format == VectorFormat::detect) {
            DEG_RETURN_IF_FAILED(confirm_word_text(file, options, format));
        } else if (format == VectorFormat::table && options.format == VectorFormat::detect) {
            // No table has word2vec's header above rows that fit it.
            if (!chooses_columns(options) && WordTextSigns(file, options).fits_header())
                format = VectorFormat::word_text;
        }
        return read_matrix(file, format, options, matrix, ids);
    }

    template <class Scalar>
    Status read(InputFile& file, VectorFormat format, LabeledVectors<Scalar>& items) const {
        DEG_RETURN_IF_FAILED(read(file, format, items.vectors, &items.names));
        items.labels_are_ids = parse_labels(items.names, file.taken_rows + items.vectors.rows(), items.labels);
        if (!items.labels_are_ids) return check_no_total(items.names);
        items.names = Ids();
        return check_distinct(items.labels);
    }

    template <class Scalar>
    Status read(InputFile& file, VectorFormat format, WordVectors<Scalar>& words) const {
        if (options.format == VectorFormat::detect &&
            (format == VectorFormat::word_text || format == VectorFormat::detect)) {
            DEG_RETURN_IF_FAILED(confirm_word_text(file, options, format));
        } else if (options.format == VectorFormat::detect && format == VectorFormat::table) {
            // The caller expects tokens, so the contents count for more than the extension.
            const WordTextSigns signs(file, options);
            const bool has_header = signs.has_header && signs.fitting_header != 0;
            if (options.word_dimension != 0 || has_header || signs.favor_words()) format = VectorFormat::word_text;
        }
        if (format == VectorFormat::word_text || format == VectorFormat::word_binary) {
            return read_matrix(file, format, options, words.vectors, &words.tokens);
        }
        return {FileErrc::mismatch,
                "it has no tokens; use read_vectors or read_labeled_vectors, or set ReadOptions::format"};
    }

    Status read(InputFile& file, VectorFormat format, GroundTruth& truth) const {
        // big-ann's truth files have no fixed extension.
        if (format == VectorFormat::detect) format = extension == ".txt" ? VectorFormat::table : VectorFormat::ibin;
        if (format == VectorFormat::ibin) {
            DEG_RETURN_IF_FAILED(check_options_apply(format, options));
            return read_big_ann_truth(file, options, truth);
        }
        if (format == VectorFormat::ivecs || format == VectorFormat::npy || format == VectorFormat::table ||
            format == VectorFormat::json) {
            return read_matrix(file, format, options, truth.ids, nullptr);
        }
        return {FileErrc::mismatch, "files of its format hold vectors, not ground truth"};
    }
};

}  // namespace deg::detail

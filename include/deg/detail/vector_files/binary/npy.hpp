// NumPy's .npy: a magic number, a version, a Python dict that describes the array, and the values.
#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "deg/detail/vector_files/binary/binary_rows.hpp"
#include "deg/detail/vector_files/text/decimal.hpp"
#include "deg/detail/vector_files/text/fields.hpp"

namespace deg::detail {

inline constexpr std::string_view npy_magic = "\x93NUMPY";

struct NpyHeader {
    BinaryLayout layout;
    bool by_columns = false;
};

/// The text of the value under `key`, with its quotes or brackets; empty if there is none.
inline std::string_view npy_entry(std::string_view dict, const std::string& key) {
    const std::size_t start = lesser(dict.find('\'' + key + '\''), dict.find('"' + key + '"'));
    if (start == std::string_view::npos) return {};
    std::string_view rest = trimmed(dict.substr(start + key.size() + 2));
    if (!starts_with(rest, ":")) return {};
    rest.remove_prefix(1);
    std::ptrdiff_t depth = 0;
    for (std::size_t end = 0; end < rest.size(); ++end) {
        const char character = rest[end];
        if (character == '(' || character == '[') ++depth;
        if (character == ')' || character == ']') --depth;
        if (depth == 0 && (character == ',' || character == '}')) return trimmed(rest.substr(0, end));
    }
    return {};
}

inline Status parse_npy_type(std::string_view descr, BinaryLayout& layout) {
    static constexpr std::pair<std::string_view, ValueType> types[] = {
        {"f2", ValueType::f16}, {"f4", ValueType::f32}, {"f8", ValueType::f64}, {"u1", ValueType::u8},
        {"i1", ValueType::i8},  {"i4", ValueType::i32}, {"i8", ValueType::i64}};
    const bool is_string = descr.size() >= 2 && (descr.front() == '\'' || descr.front() == '"');
    if (is_string) descr = descr.substr(1, descr.size() - 2);
    for (const auto& [code, type] : types) {
        if (descr.size() != 3 || descr.substr(1) != code) continue;
        const char order = descr.front();
        if (order != '<' && order != '>' && (order != '|' || value_size(type) != 1)) break;
        layout.type = type;
        layout.order = order == '>' ? ByteOrder::big : ByteOrder::little;
        return {};
    }
    return {FileErrc::unsupported_format,
            "the array's type " + excerpt(descr) + " is none of float16, float32, float64, uint8, int8, int32, int64"};
}

inline Status parse_npy_shape(std::string_view shape, BinaryLayout& layout) {
    const auto not_a_shape = [shape] { return Status{FileErrc::malformed, excerpt(shape) + " is not a shape"}; };
    if (shape.size() < 2 || shape.front() != '(' || shape.back() != ')') return not_a_shape();
    Fields axes;
    split_at(shape.substr(1, shape.size() - 2), ',', axes);
    for (std::string_view& axis : axes) axis = trimmed(axis);
    if (axes.back().empty()) axes.pop_back();
    layout.dimension = 1;
    for (std::string_view axis : axes) {
        if (!axis.empty() && axis.back() == 'L') axis.remove_suffix(1);  // Python 2.
        const auto length = parse_count(axis);
        if (!length) return not_a_shape();
        layout.rows = std::exchange(layout.dimension, *length);
    }
    if (axes.empty() || axes.size() > 2 || layout.dimension == 0) {
        return {FileErrc::unsupported_format,
                "the shape " + excerpt(shape) + " is neither a vector nor rows of vectors"};
    }
    return {};
}

inline Status read_npy_dict(InputFile& file, std::string& dict) {
    std::string start(npy_magic.size() + 2, '\0');
    DEG_RETURN_IF_FAILED(file.read(start.data(), start.size()));
    if (!starts_with(start, npy_magic)) return {FileErrc::malformed, "it does not begin as a NumPy file does"};
    const int version = static_cast<unsigned char>(start[npy_magic.size()]);
    if (version < 1 || version > 3) {
        return {FileErrc::unsupported_version, "NumPy format version " + std::to_string(version) + " is not 1, 2 or 3"};
    }
    char length_bytes[4] = {};
    DEG_RETURN_IF_FAILED(file.read(length_bytes, version == 1 ? 2 : 4));
    const auto length = load_little_endian<std::uint32_t>(length_bytes);
    DEG_RETURN_IF_FAILED(file.look_ahead(length));
    if (length > file.remaining()) return {FileErrc::truncated, "the file is cut short within its header"};
    return file.read_up_to(length, dict);
}

inline Status read_npy_header(InputFile& file, NpyHeader& header) {
    std::string dict;
    DEG_RETURN_IF_FAILED(read_npy_dict(file, dict));
    const std::string_view descr = npy_entry(dict, "descr");
    const std::string_view shape = npy_entry(dict, "shape");
    const std::string_view fortran_order = npy_entry(dict, "fortran_order");
    if (descr.empty() || shape.empty() || (fortran_order != "True" && fortran_order != "False")) {
        return {FileErrc::malformed, "the header " + excerpt(dict) + " lacks descr, fortran_order or shape"};
    }
    header.by_columns = fortran_order == "True";
    DEG_RETURN_IF_FAILED(parse_npy_type(descr, header.layout));
    return parse_npy_shape(shape, header.layout);
}

/// Transposes a band of rows at a time, so that the scattered writes stay in the cache.
template <class Scalar>
Status read_columns(InputFile& file, const BinaryLayout& stored, const ReadOptions& options, Matrix<Scalar>& matrix) {
    constexpr std::size_t band_rows = 4096;
    ColumnRange kept;
    DEG_RETURN_IF_FAILED(kept.choose(stored.dimension, options));
    const BinaryLayout wanted{stored.type, stored.first_rows(options.max_rows).rows, kept.count};
    std::vector<Scalar> values;
    DEG_RETURN_IF_FAILED(reserve_rows(file, wanted, values));
    const auto rows = static_cast<std::size_t>(wanted.rows);
    const auto dimension = static_cast<std::size_t>(wanted.dimension);
    const std::size_t width = value_size(stored.type);
    const std::uint64_t start = file.position();
    std::vector<char> bytes(band_rows * width);
    std::vector<Scalar> band(band_rows);
    for (std::size_t first = 0; first < rows; first += band_rows) {
        const std::size_t count = lesser(band_rows, rows - first);
        DEG_RETURN_IF_FAILED(file.hand_over(values, dimension));
        const std::size_t held = first - file.taken_rows;
        values.resize((held + count) * dimension);
        for (std::size_t column = 0; column < dimension; ++column) {
            DEG_RETURN_IF_FAILED(file.seek(start + ((kept.first + column) * stored.rows + first) * width));
            DEG_RETURN_IF_FAILED(file.read(bytes.data(), count * width));
            DEG_RETURN_IF_FAILED(decode_values(stored, bytes.data(), count, band.data(), first, 1));
            for (std::size_t row = 0; row < count; ++row) values[(held + row) * dimension + column] = band[row];
        }
    }
    matrix = {std::move(values), dimension};
    return {};
}

template <class Scalar>
Status read_npy(InputFile& file, const ReadOptions& options, Matrix<Scalar>& matrix) {
    NpyHeader header;
    DEG_RETURN_IF_FAILED(read_npy_header(file, header));
    DEG_RETURN_IF_FAILED(
        check_length(header.layout, file, header.by_columns ? ReadOptions::no_limit : options.max_rows));
    if (header.by_columns) return read_columns(file, header.layout, options, matrix);
    return read_rows(file, header.layout, options, matrix);
}

}  // namespace deg::detail

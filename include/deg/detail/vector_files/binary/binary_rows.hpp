// The part that all binary formats share: runs of values of one type.
#pragma once

#include <cstddef>
#include <cstdint>
#include <cstring>
#include <locale>
#include <sstream>
#include <string>
#include <type_traits>
#include <utility>
#include <vector>

#include "deg/detail/system/byte_order.hpp"
#include "deg/detail/vector_files/conversion.hpp"
#include "deg/detail/vector_files/input_file.hpp"
#include "deg/detail/vector_files/read_types.hpp"

namespace deg::detail {

enum class ValueType { f16, f32, f64, u8, i8, i32, i64 };

/// Calls `visit` with a value of the C++ type that `type` stands for.
template <class Visit>
auto visit_value_type(ValueType type, Visit visit) {
    if (type == ValueType::f16) return visit(Half{});
    if (type == ValueType::f32) return visit(float{});
    if (type == ValueType::f64) return visit(double{});
    if (type == ValueType::u8) return visit(std::uint8_t{});
    if (type == ValueType::i8) return visit(std::int8_t{});
    if (type == ValueType::i32) return visit(std::int32_t{});
    return visit(std::int64_t{});
}

inline std::size_t value_size(ValueType type) {
    return visit_value_type(type, [](auto value) { return sizeof value; });
}

/// Small enough to be still in the cache when it is converted.
inline constexpr std::size_t read_block_bytes = std::size_t{1} << 18;

/// A matrix as a header describes it.
struct BinaryLayout {
    ValueType type = ValueType::f32;
    std::uint64_t rows = 0;
    std::uint64_t dimension = 0;
    ByteOrder order = ByteOrder::little;

    /// Divides, since a header's product may overflow. The dimension is not 0.
    std::uint64_t rows_within(std::uint64_t bytes) const { return bytes / value_size(type) / dimension; }
    std::uint64_t bytes() const { return rows * dimension * value_size(type); }
    bool fills(std::uint64_t available) const { return rows <= rows_within(available) && bytes() == available; }

    BinaryLayout first_rows(std::size_t limit) const {
        return {type, lesser<std::uint64_t>(rows, limit), dimension, order};
    }
};

/// The part of a row that the options keep.
struct ColumnRange {
    std::size_t first = 0;
    std::size_t count = 0;

    Status choose(std::uint64_t columns, const ReadOptions& options) {
        first = options.skip_columns.value_or(0);
        count =
            static_cast<std::size_t>(first < columns ? lesser<std::uint64_t>(columns - first, options.max_columns) : 0);
        if (count != 0) return {};
        return {FileErrc::mismatch,
                "ReadOptions::skip_columns and max_columns leave none of its " + std::to_string(columns) + " columns"};
    }
};

/// Measures a pipe, unless it goes on beyond the first `rows` rows of `row_size` bytes.
inline Status look_at_rows(InputFile& file, std::uint64_t rows, std::uint64_t row_size) {
    return file.look_ahead(rows > UINT64_MAX / row_size ? UINT64_MAX : rows * row_size);
}

inline Status check_length(const BinaryLayout& layout, std::uint64_t available) {
    if (layout.fills(available)) return {};
    const std::string claim = "the header claims " + std::to_string(layout.rows) + " rows of " +
                              std::to_string(layout.dimension) + " values, but ";
    const std::uint64_t held = layout.rows_within(available);
    if (held < layout.rows) return {FileErrc::truncated, claim + "the file is cut short after " + std::to_string(held)};
    return {FileErrc::corrupt, claim + std::to_string(available - layout.bytes()) + " more bytes follow them"};
}

/// Of a pipe it checks no more than the rows that are asked for.
inline Status check_length(const BinaryLayout& layout, InputFile& file, std::size_t max_rows) {
    const std::uint64_t row_size = layout.dimension * value_size(layout.type);
    DEG_RETURN_IF_FAILED(look_at_rows(file, lesser<std::uint64_t>(layout.rows, max_rows), row_size));
    if (!file.is_measured() && max_rows < layout.rows) return {};
    return check_length(layout, file.remaining());
}

/// The layout has been checked against the file's length, which on a 32-bit machine may exceed the address space.
template <class Scalar>
Status reserve_rows(const InputFile& file, const BinaryLayout& layout, std::vector<Scalar>& values) {
    if (file.take_rows) return {};
    if (layout.dimension > values.max_size() / greater<std::uint64_t>(layout.rows, 1)) {
        return {std::make_error_code(std::errc::file_too_large), "the matrix is too large for this machine"};
    }
    values.reserve(static_cast<std::size_t>(layout.rows * layout.dimension));
    return {};
}

DEG_COLD inline Status value_does_not_fit(double value, const std::string& scalar, std::uint64_t row) {
    std::ostringstream cause;
    cause.imbue(std::locale::classic());
    cause.precision(10);
    cause << "row " << row << " holds " << value << ", which does not fit " << scalar;
    return {FileErrc::value_out_of_range, cause.str()};
}

/// Converts `count` values from `bytes`, which it may reorder. For messages, value i is in row `row + i * row_step`.
template <class Scalar>
Status decode_values(const BinaryLayout& layout, char* bytes, std::size_t count, Scalar* results, std::uint64_t row,
                     std::uint64_t row_step = 0) {
    return visit_value_type(layout.type, [&](auto stored) -> Status {
        to_native_order(layout.order, bytes, count, sizeof stored);
        if constexpr (std::is_same_v<decltype(stored), Scalar>) {
            std::memcpy(results, bytes, count * sizeof stored);
        } else {
            for (std::size_t index = 0; index < count; ++index) {
                std::memcpy(&stored, bytes + index * sizeof stored, sizeof stored);
                if (convert(stored, results[index])) continue;
                return value_does_not_fit(static_cast<double>(stored), scalar_name<Scalar>(), row + index * row_step);
            }
        }
        return {};
    });
}

/// Reads rows that each follow `prefix_size` bytes, which `check_prefix(bytes, row)` judges.
/// The caller has checked that the file holds them.
template <class Scalar, class CheckPrefix>
Status read_prefixed_rows(InputFile& file, const BinaryLayout& layout, const ReadOptions& options,
                          std::size_t prefix_size, CheckPrefix check_prefix, Matrix<Scalar>& matrix) {
    ColumnRange kept;
    DEG_RETURN_IF_FAILED(kept.choose(layout.dimension, options));
    const BinaryLayout wanted = layout.first_rows(options.max_rows);
    std::vector<Scalar> values;
    DEG_RETURN_IF_FAILED(reserve_rows(file, {layout.type, wanted.rows, kept.count}, values));
    const auto rows = static_cast<std::size_t>(wanted.rows);
    const std::size_t row_size = prefix_size + static_cast<std::size_t>(layout.dimension) * value_size(layout.type);
    const std::size_t offset = prefix_size + kept.first * value_size(layout.type);
    std::vector<char> block;
    file.go_forward_only();
    for (std::size_t row = 0; row < rows;) {
        const std::size_t end = lesser(rows, row + 1 + read_block_bytes / row_size);
        block.resize((end - row) * row_size);
        DEG_RETURN_IF_FAILED(file.read(block.data(), block.size()));
        DEG_RETURN_IF_FAILED(file.hand_over(values, kept.count));
        values.resize((end - file.taken_rows) * kept.count);
        for (char* bytes = block.data(); row < end; ++row, bytes += row_size) {
            DEG_RETURN_IF_FAILED(check_prefix(bytes, row));
            DEG_RETURN_IF_FAILED(
                decode_values(layout, bytes + offset, kept.count, &values[(row - file.taken_rows) * kept.count], row));
        }
    }
    matrix = {std::move(values), kept.count};
    return {};
}

template <class Scalar>
Status read_rows(InputFile& file, const BinaryLayout& layout, const ReadOptions& options, Matrix<Scalar>& matrix) {
    const auto no_prefix = [](const char*, std::size_t) { return Status{}; };
    return read_prefixed_rows(file, layout, options, 0, no_prefix, matrix);
}

}  // namespace deg::detail

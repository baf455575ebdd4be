// Where the text parsers put what they read. It hides the caller's scalar type, so each of them is compiled once.
#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "deg/detail/vector_files/binary/binary_rows.hpp"
#include "deg/detail/vector_files/read_types.hpp"
#include "deg/detail/vector_files/text/number_list.hpp"

namespace deg::detail {

using Ids = std::vector<std::string>;

class RowSink {
public:
    /// Ids are kept only if `ids` is not null.
    RowSink(const ReadOptions& options, Ids* ids)
        : max_rows_(options.max_rows), max_columns_(options.max_columns), ids_(ids) {}
    RowSink(const RowSink&) = delete;
    RowSink& operator=(const RowSink&) = delete;
    virtual ~RowSink() = default;

    std::size_t rows() const noexcept { return rows_; }
    bool is_full() const noexcept { return rows_ >= max_rows_; }
    bool wants_ids() const noexcept { return ids_ != nullptr; }
    void keep_all_columns() noexcept { max_columns_ = ReadOptions::no_limit; }

    /// States the dimension, which then holds even for no rows, and makes room.
    Status expect(std::uint64_t rows, std::size_t dimension) {
        dimension_ = dimension;
        return reserve({ValueType::f32, rows, dimension});
    }

    Status add(const Decimal& number, std::uint64_t line) {
        if (++length_ > max_columns_ || append(number)) return {};
        return {FileErrc::value_out_of_range, excerpt(number.text) + " does not fit " + type_name(), line};
    }

    Status end_row(std::uint64_t line) {
        const std::size_t length = std::exchange(length_, 0);
        if (length == 0) return {FileErrc::malformed, "the vector has no values", line};
        if (rows_++ == 0) {
            first_length_ = length;
            first_line_ = line;
            dimension_ = lesser(length, max_columns_);
        }
        if (length == first_length_) return hand_over();
        return {FileErrc::malformed,
                "the vector has " + std::to_string(length) + " values, but that on line " +
                    std::to_string(first_line_) + " has " + std::to_string(first_length_),
                line};
    }

    /// Adds a whole row from what stands between the brackets of a list.
    Status add_list(std::string_view contents, std::uint64_t line, ListForm form = ListForm::bracketed) {
        ListItems items(contents, form);
        for (std::string_view item; items.next(item);) {
            if (length_ == most_columns) return too_many_columns(line);
            const auto number = parse_decimal(item);
            if (!number) return bad_item(item, line);
            DEG_RETURN_IF_FAILED(add(*number, line));
        }
        if (!items.mixes_separators()) return end_row(line);
        return {FileErrc::malformed, "the list mixes separators, such as commas and spaces", line};
    }

    Status add_id(std::string_view id, std::uint64_t line) {
        if (ids_ == nullptr) return {};
        if (id.empty()) return {FileErrc::malformed, "the row has no id", line};
        ids_->emplace_back(id);
        return {};
    }

protected:
    std::size_t dimension() const noexcept { return dimension_; }

private:
    virtual bool append(const Decimal& number) = 0;
    virtual Status reserve(const BinaryLayout& layout) = 0;
    virtual Status hand_over() = 0;
    virtual std::string type_name() const = 0;

    Status bad_item(std::string_view item, std::uint64_t line) const {
        if (item == "...") {
            return {FileErrc::malformed,
                    "'...' stands for values that were left out when the vector was printed; export it again with "
                    "tolist(), or as .npy",
                    line};
        }
        return {FileErrc::malformed,
                "value " + std::to_string(length_ + 1) + " of the vector is " + excerpt(item) +
                    ", not a plain finite number",
                line};
    }

    std::size_t max_rows_;
    std::size_t max_columns_;
    Ids* ids_;
    std::size_t rows_ = 0;
    std::size_t dimension_ = 0;
    std::size_t length_ = 0;  // of the row under way, with the values that are not kept
    std::size_t first_length_ = 0;
    std::uint64_t first_line_ = 0;
};

template <class Scalar>
class MatrixSink final : public RowSink {
public:
    MatrixSink(InputFile& file, const ReadOptions& options, Ids* ids) : RowSink(options, ids), file_(file) {}

    Matrix<Scalar> take() { return {std::move(values_), dimension()}; }

private:
    bool append(const Decimal& number) override { return convert_decimal(number, values_.emplace_back()); }
    Status reserve(const BinaryLayout& layout) override { return reserve_rows(file_, layout, values_); }
    Status hand_over() override { return file_.hand_over(values_, dimension()); }
    std::string type_name() const override { return scalar_name<Scalar>(); }

    InputFile& file_;
    std::vector<Scalar> values_;
};

}  // namespace deg::detail

// Judges by a table's first values whether a column may be ids, or a row column names.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <string_view>
#include <utility>
#include <vector>

#include "deg/detail/vector_files/text/table_sample.hpp"

namespace deg::detail {

/// What a run of cells holds.
class ValueTally {
public:
    void add(std::string_view cell) {
        const auto number = parse_decimal(cell);
        if (!number) return;
        const double value = to_double(*number);
        const double magnitude = number->negative ? -value : value;
        counts_up_ = counts_up_ && (texts_.empty() || value == last_ + 1);
        rises_ = rises_ && (texts_.empty() || value > last_);
        least_ = texts_.empty() ? magnitude : lesser(least_, magnitude);
        most_ = greater(most_, magnitude);
        last_ = value;
        are_whole_ = are_whole_ && (are_digits(cell) || to_integer(*number));
        marked_ += number->mark != 0 || number->exponent < 0 ? 1U : 0U;
        has_negative_ = has_negative_ || number->negative;
        has_commas_ = has_commas_ || number->mark == ',';
        texts_.push_back(cell);
    }

    std::size_t size() const noexcept { return texts_.size(); }
    /// Those written as fractions, 1.0 included.
    std::size_t marked() const noexcept { return marked_; }
    bool are_whole() const noexcept { return are_whole_ && !texts_.empty(); }
    bool has_negative() const noexcept { return has_negative_; }
    bool has_commas() const noexcept { return has_commas_; }
    bool counts_up() const noexcept { return counts_up_; }
    bool rises() const noexcept { return rises_; }
    double least() const noexcept { return least_; }
    double most() const noexcept { return most_; }

    bool are_distinct() const {
        Fields sorted = texts_;
        std::sort(sorted.begin(), sorted.end());
        return std::adjacent_find(sorted.begin(), sorted.end()) == sorted.end();
    }

private:
    Fields texts_;
    std::size_t marked_ = 0;
    bool are_whole_ = true;
    bool has_negative_ = false;
    bool has_commas_ = false;
    bool counts_up_ = true;
    bool rises_ = true;
    double least_ = 0;
    double most_ = 0;
    double last_ = 0;
};

/// The sampled rows of a table of numbers. It points into the sample.
class SampledValues {
public:
    SampledValues(const TableSample& sample, ColumnList columns) : columns_(std::move(columns)) {
        for (const NumberedText& row : sample.rows) rows_.push_back(sample.cells(row));
        for (const std::size_t index : columns_) {
            const ValueTally values = column(index);
            if (values.are_whole() && values.marked() == 0) continue;
            has_fractions_ = has_fractions_ || !values.are_whole();
            real_values_ += values.size();
            marked_ += values.marked();
        }
    }

    ValueTally column(std::size_t index) const {
        ValueTally values;
        for (const Cells& row : rows_) values.add(row[index]);
        return values;
    }

    /// Distinct whole numbers beside fractions. A few rows have those by chance, so they must show more.
    bool may_be_ids(std::size_t index, bool has_name) const {
        constexpr std::size_t too_many_for_chance = 5;
        const ValueTally ids = column(index);
        if (!has_fractions_ || ids.size() < 2 || !ids.are_whole() || !ids.are_distinct()) return false;
        if (ids.size() >= too_many_for_chance) return true;
        const bool is_plain = ids.marked() == 0 || (ids.counts_up() && ids.least() >= 10);
        if (!is_plain || ids.has_negative() || 2 * marked_ <= real_values_) return false;
        if (has_name) return index == columns_.front() || index == columns_.back() || ids.least() >= 10;
        const bool stands_out = ids.least() >= 10 || (index == 0 && (ids.counts_up() || ids.size() > 2));
        return columns_.size() > 2 && marked_ == real_values_ && stands_out;
    }

    bool has_marks() const noexcept { return marked_ != 0; }

    /// As wavelengths, years and pandas' 0, 1, 2 are.
    bool first_row_may_be_names() const {
        constexpr std::size_t too_long_for_chance = 32;
        ValueTally first;
        ValueTally rest;
        for (const std::size_t index : columns_) {
            first.add(rows_[0][index]);
            for (std::size_t row = 1; row < rows_.size(); ++row) rest.add(rows_[row][index]);
        }
        if (rest.size() == 0 || first.size() < 2 || !first.are_distinct()) return false;
        const bool is_plain = first.are_whole() && first.marked() == 0;
        if (is_plain && first.counts_up() && first.least() <= 1) {
            if (first.size() >= too_long_for_chance) return true;
            if (first.least() == 0 && (first.size() > 2 ? rest.marked() != 0 : rest.marked() == rest.size()))
                return true;
        }
        if (is_plain && 2 * rest.marked() > rest.size() && (first.size() > 2 || first.least() >= 10)) return true;
        const bool is_seen_enough = rows_.size() > 2 && first.size() > 2 && rest.most() > 0;
        return is_seen_enough && first.rises() && first.least() >= 100 && first.least() > 10 * rest.most();
    }

private:
    ColumnList columns_;
    std::vector<Cells> rows_;
    bool has_fractions_ = false;
    // Of the columns that are not plain whole numbers throughout.
    std::size_t real_values_ = 0;
    std::size_t marked_ = 0;
};

}  // namespace deg::detail

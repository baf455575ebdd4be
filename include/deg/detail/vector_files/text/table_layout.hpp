// Gives each column of a table its role, without ever taking ids for a coordinate.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>
#include <utility>

#include "deg/detail/vector_files/text/table_header.hpp"
#include "deg/detail/vector_files/text/table_separator.hpp"

namespace deg::detail {

class TableLayoutFinder {
public:
    TableLayoutFinder(InputFile& file, const ReadOptions& options, bool wants_ids)
        : options_(options),
          guesses_id_(wants_ids && !options.skip_columns && options.max_columns == ReadOptions::no_limit &&
                      options.id_field.empty() && !options.id_column),
          sample_(sample_table(file, options, guesses_id_)) {}

    Status find(TableLayout& layout) {
        TableHeaderFinder headings(sample_, layout_, options_, header_);
        if (sample_.rows.empty()) return sample_.status.failed() ? sample_.status : headings.explain_lack_of_rows();
        const Cells first = sample_.cells(sample_.rows[0]);
        layout_.first_line = sample_.rows[0].line;
        layout_.separator = sample_.separator;
        layout_.width = first.width();
        layout_.filled = first.filled();
        layout_.roles = sample_.roles;
        layout_.begins_with_numbers = begins_with_numbers();
        const ColumnList lists = find_lists();
        if (!lists.empty()) layout_.roles.list = lists.front();
        DEG_RETURN_IF_FAILED(headings.find());
        DEG_RETURN_IF_FAILED(find_id());
        DEG_RETURN_IF_FAILED(lists.empty() ? choose_coordinates() : choose_list(lists));
        layout_.has_blank_rows = layout_.width == 1 && (header_.is_present || is_quoted(first.raw(0)));
        layout = std::move(layout_);
        return {};
    }

private:
    bool begins_with_numbers() const {
        bool has_number = false;
        for (const NumberedText& row : sample_.rows) {
            if (is_remark(row.text)) continue;
            if (!parse_decimal(sample_.cells(row)[0])) return false;
            has_number = true;
        }
        return has_number;
    }

    ColumnList find_lists() const {
        ColumnList lists;
        for (const NumberedText& row : sample_.rows) {
            const Cells cells = sample_.cells(row);
            if (!sample_.roles.list && sample_.roles.has_numbers(cells)) continue;
            const ColumnList found = sample_.roles.lists(cells);
            lists.insert(lists.end(), found.begin(), found.end());
        }
        std::sort(lists.begin(), lists.end());
        lists.erase(std::unique(lists.begin(), lists.end()), lists.end());
        return lists;
    }

    Status find_id() {
        std::optional<std::size_t>& id = layout_.roles.id;
        DEG_RETURN_IF_FAILED(choose_id_column(header_.names, layout_.filled, options_,
                                              guesses_id_ && layout_.filled > 1, header_.line, id));
        if (id && guesses_id_) {
            // A refractive index is no id.
            const ValueTally ids = SampledValues(sample_, {}).column(*id);
            if (id == layout_.roles.list || (ids.size() == sample_.rows.size() && !ids.are_whole())) id.reset();
        }
        if (!id && guesses_id_ && header_.names.empty() && layout_.roles.list.value_or(0) != 0) {
            // As COPY writes a table: no names, and the key first.
            const ValueTally ids = SampledValues(sample_, {}).column(0);
            if (ids.size() == sample_.rows.size() && ids.are_whole() && ids.are_distinct()) id = 0;
        }
        if (header_.has_row_names && id.value_or(0) != 0) layout_.roles.skipped = 1;
        if (header_.has_row_names && !id) id = 0;
        return {};
    }

    Status choose_list(const ColumnList& lists) {
        if (!options_.vector_field.empty())
            return find_column(header_.names, options_.vector_field, header_.line, layout_.roles.list);
        if (lists.size() == 1) return check_list_is_no_aside(lists[0]);
        if (header_.names.size() <= lists.back()) {
            return {FileErrc::ambiguous,
                    "columns " + std::to_string(lists[0] + 1) + " and " + std::to_string(lists[1] + 1) +
                        " both hold lists; choose one with ReadOptions::skip_columns, and set max_columns to 1",
                    layout_.first_line};
        }
        Names fields;
        for (const std::size_t column : lists) fields.push_back(header_.names[column]);
        return several_vectors(fields, header_.line);
    }

    /// A few whole numbers in brackets, beside as many columns of fractions, are more likely tags than the vector.
    Status check_list_is_no_aside(std::size_t list) const {
        const Cells first = sample_.cells(sample_.rows[0]);
        ValueTally beside;
        for (const std::size_t column : layout_.roles.kept(first.filled())) beside.add(first[column]);
        ValueTally within;
        ListItems items(list_contents(first[list]).value_or(""));
        for (std::string_view item; items.next(item) && within.size() < most_columns;) within.add(item);
        if (within.marked() != 0 || beside.marked() < greater<std::size_t>(within.size(), 2)) return {};
        return {FileErrc::ambiguous,
                "the vector may be the list in column " + std::to_string(list + 1) +
                    " or the numbers beside it; set ReadOptions::vector_field, or skip_columns and max_columns",
                layout_.first_line};
    }

    Status choose_coordinates() {
        if (!options_.vector_field.empty()) {
            DEG_RETURN_IF_FAILED(find_column(header_.names, options_.vector_field, header_.line, layout_.roles.list));
            return {};
        }
        layout_.coordinates = layout_.roles.kept(layout_.filled);
        if (layout_.coordinates.empty()) {
            return {FileErrc::mismatch, "ReadOptions::skip_columns, max_columns and the ids leave no column",
                    layout_.first_line};
        }
        if (sample_.has_notes) DEG_RETURN_IF_FAILED(check_notes());
        const bool may_lack_header = !header_.is_present && !options_.header_lines;
        if (may_lack_header && has_pandas_header()) {
            header_ = {names_of(sample_.rows[0].text, sample_.separator), layout_.first_line++, true};
            sample_.rows.erase(sample_.rows.begin());
        }
        const SampledValues values(sample_, layout_.coordinates);
        if (may_lack_header && !header_.is_present && values.first_row_may_be_names()) {
            return {FileErrc::ambiguous,
                    excerpt(sample_.rows[0].text) +
                        " may be column names or a vector; set ReadOptions::header_lines to " +
                        std::to_string(layout_.first_line) + ", or to " + std::to_string(layout_.first_line - 1) +
                        " to keep it",
                    layout_.first_line};
        }
        return check_no_ids(values);
    }

    /// pandas names its columns 0, 1, 2, 3 by default, beside any that were given a name.
    bool has_pandas_header() const {
        constexpr std::size_t too_long_for_vector = 4;
        const Cells first = sample_.cells(sample_.rows[0]);
        std::size_t count = 0;
        for (std::size_t column = 0; column < first.filled(); ++column) {
            if (parse_count(first[column]) == count) {
                ++count;
            } else if (resembles_value(first[column])) {
                return false;
            }
        }
        if (count < too_long_for_vector || !SampledValues(sample_, layout_.coordinates).has_marks()) return false;
        // Above the id 1, a 0 may be an id as well.
        return !layout_.roles.leaves_out_first() || first[0] != "0" || sample_.cells(sample_.rows[1])[0] != "1";
    }

    /// The text at the end of the first row is a damaged value, unless the rows below have no numbers there either.
    Status check_notes() const {
        const std::size_t first_note = layout_.coordinates.back() + 1;
        bool are_notes = sample_.rows.size() > 1;
        for (const NumberedText& row : sample_.rows) {
            const Cells cells = sample_.cells(row);
            for (std::size_t column = first_note; column < cells.filled(); ++column) {
                are_notes = are_notes && (column == layout_.roles.id || !parse_decimal(cells[column]));
            }
        }
        if (are_notes) return {};
        const std::size_t column = first_note + (first_note == layout_.roles.id ? 1 : 0);
        return not_a_number(sample_.cells(sample_.rows[0])[column], column, layout_.first_line)
            .with_advice("if it is not data, set ReadOptions::max_columns");
    }

    Status check_no_ids(const SampledValues& values) const {
        const bool is_bounded = options_.max_columns != ReadOptions::no_limit;
        const bool is_settled = options_.skip_columns && (*options_.skip_columns == 0 || is_bounded);
        if (is_settled || layout_.coordinates.size() == 1) return {};
        const auto is_named_as_ids = [this](std::size_t column) {
            return column < header_.names.size() && judge_id_name(header_.names[column]) != IdName::none &&
                   (column == 0 || !header_.names[column].empty());
        };
        // In ground truth every column holds ids.
        const bool are_all_ids = std::all_of(layout_.coordinates.begin(), layout_.coordinates.end(), is_named_as_ids);
        const bool is_left_to_us =
            !options_.skip_columns && (!layout_.roles.id || guesses_id_ || header_.has_row_names);
        for (const std::size_t column : layout_.coordinates) {
            const bool is_first = column == 0 && header_.is_present && !header_.names.empty();
            const bool by_name =
                is_first &&
                (header_.names[0].empty() || equals_ignoring_case(header_.names[0], "id") ||
                 equals_ignoring_case(header_.names[0], "index") || equals_ignoring_case(header_.names[0], "label"));
            const bool by_both = !are_all_ids && is_named_as_ids(column) && values.column(column).are_whole();
            if (by_name || by_both || (is_left_to_us && values.may_be_ids(column, !header_.names.empty())))
                return may_hold_ids(column);
        }
        return {};
    }

    Status may_hold_ids(std::size_t column) const {
        const std::string place = std::to_string(column);
        const std::string next = std::to_string(column + 1);
        std::string cause = "column " + next +
                            (column < header_.names.size() ? ", named " + excerpt(header_.names[column]) + "," : "") +
                            " may hold ids; set ReadOptions::";
        if (!layout_.roles.id) cause += "id_column to " + place + " if it does, or ";
        if (column == layout_.coordinates.front()) {
            cause += "skip_columns to " + next + " to drop it, or ";
        } else if (column == layout_.coordinates.back()) {
            cause += "max_columns to " + std::to_string(layout_.coordinates.size() - 1) + " to drop it, or ";
        }
        cause += layout_.roles.skipped == 0 ? "skip_columns to 0"
                                            : "max_columns to " + std::to_string(layout_.coordinates.size());
        return {FileErrc::ambiguous, cause + " to keep it", header_.names.empty() ? layout_.first_line : header_.line};
    }

    const ReadOptions& options_;
    bool guesses_id_;
    TableSample sample_;
    TableLayout layout_;
    TableHeader header_;
};

}  // namespace deg::detail

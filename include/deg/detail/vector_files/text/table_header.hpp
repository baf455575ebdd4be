// Finds a table's column names, without ever taking a damaged first row for a header or a title.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <utility>

#include "deg/detail/vector_files/text/table_guesses.hpp"

namespace deg::detail {

struct TableLayout {
    std::uint64_t first_line = 0;
    char separator = blanks;
    /// Of the first row: all cells, and those up to the last that is not empty.
    std::size_t width = 0;
    std::size_t filled = 0;
    ColumnRoles roles;
    /// Empty if the vector is a list in one cell.
    ColumnList coordinates;
    bool begins_with_numbers = false;
    /// A CSV file of one column has an empty line where its value is missing.
    bool has_blank_rows = false;
};

struct TableHeader {
    /// One for each column, or none. They may come from a comment.
    Names names;
    std::uint64_t line = 0;
    /// Whether a line above the rows is a header, even if its names cannot be told apart.
    bool is_present = false;
    /// The first column has no name, and is no coordinate.
    bool has_row_names = false;
};

class TableHeaderFinder {
public:
    TableHeaderFinder(const TableSample& sample, const TableLayout& layout, const ReadOptions& options,
                      TableHeader& header)
        : sample_(sample), layout_(layout), options_(options), header_(header) {}

    /// Goes upwards: whatever stands above the column names is a title, with or without numbers in it.
    Status find() {
        for (auto heading = sample_.headings.rbegin(); heading != sample_.headings.rend(); ++heading) {
            const Cells cells = sample_.cells(*heading);
            const bool is_stated = heading->line <= options_.header_lines.value_or(0);
            if (options_.header_lines && !is_stated) return first_bad_cell(cells, heading->line);
            // The units of columns that have none.
            if (!is_stated && cells.filled() > 1 && has_only_dashes(cells, {})) continue;
            const bool has_no_values = is_stated || are_numeric_names(cells, options_) || are_words(cells);
            if (has_no_values && cells.filled() >= layout_.filled) return take_names(*heading, is_stated);
            if (has_no_values && cells.filled() + 1 == layout_.filled && cells.width() == cells.filled()) {
                DEG_RETURN_IF_FAILED(find_row_names(*heading, cells));
                if (header_.is_present) return {};
            }
            if (!is_stated) DEG_RETURN_IF_FAILED(check_is_title(*heading, cells));
        }
        Names commented = names_of(sample_.comment.text, sample_.separator);
        if (commented.size() != layout_.filled) return {};
        header_.names = std::move(commented);
        header_.line = sample_.comment.line;
        return {};
    }

    Status explain_lack_of_rows() const {
        Names names;
        for (const NumberedText& heading : sample_.headings) {
            for (const char separator : separators) {
                Cells cells;
                cells.split(heading.text, separator);
                if (cells.width() == 1 && separator != blanks) continue;
                const Names words = names_of(heading.text, separator);
                if (names.empty()) names = words;
                // An id whose vector is missing.
                if (cells.filled() == 1 && cells.width() > 1 && names.size() == cells.width())
                    return not_a_number("", 1, heading.line);
                if (sample_.roles.count_values(cells) == 0) continue;
                std::optional<std::size_t> column;
                if (!options_.vector_field.empty())
                    DEG_RETURN_IF_FAILED(find_column(names, options_.vector_field, 0, column));
                if (!options_.id_field.empty()) DEG_RETURN_IF_FAILED(find_column(names, options_.id_field, 0, column));
                return first_bad_cell(cells, heading.line);
            }
        }
        if (options_.skip_columns.value_or(0) == 0 && options_.max_columns != 0)
            return {FileErrc::malformed, "no row of numbers was found"};
        return {FileErrc::malformed,
                "no row of numbers was found in what ReadOptions::skip_columns and max_columns leave"};
    }

private:
    Status first_bad_cell(const Cells& cells, std::uint64_t line) const {
        const ColumnRoles& roles = sample_.rows.empty() ? sample_.roles : layout_.roles;
        if (roles.list) {
            if (is_missing_value(cells[*roles.list])) return not_a_list(cells[*roles.list], *roles.list, line);
            return not_a_list(cells[*roles.list], *roles.list, line)
                .with_advice("if it is not data, set ReadOptions::header_lines");
        }
        for (const std::size_t column : roles.kept(greater(cells.filled(), lesser(cells.width(), layout_.filled)))) {
            if (parse_decimal(cells[column])) continue;
            // To leave out the line or the column of a missing value would lose sound ones.
            const bool may_be_header =  // as ",400,410" is
                column == 0 && are_digits(cells[1]) && !sample_.rows.empty() &&
                !are_digits(sample_.cells(sample_.rows[0])[1]);
            Status status = not_a_number(cells[column], column, line);
            if (cells[column].empty() ? !may_be_header : is_missing_value(cells[column])) return status;
            return status.with_advice(
                is_bare_list(cells[column])
                    ? "if it holds the vector, leave out the other cells with ReadOptions::id_column or skip_columns"
                    : "if it is not data, set ReadOptions::header_lines, skip_columns, max_columns or id_column");
        }
        const bool lacks_vector = cells.filled() == 1 && layout_.filled == 1 && cells.width() > 1;
        return lacks_vector ? not_a_number("", 1, line) : title_or_row(line);
    }

    static Status title_or_row(std::uint64_t line) {
        return {FileErrc::ambiguous, "this may be a title or a row; set ReadOptions::header_lines", line};
    }

    bool are_words(const Cells& cells) const {
        if (has_only_dashes(cells, layout_.roles)) return false;
        if (!layout_.roles.list) return layout_.roles.count_values(cells) == 0 && !is_id_of_row(cells);
        const std::string_view name = cells[*layout_.roles.list];
        return !name.empty() && !resembles_value(name) && closing_bracket(name.front()) == 0 && !is_id_of_row(cells);
    }

    /// Column names do not begin with a number, as the rows below them do.
    bool is_id_of_row(const Cells& cells) const {
        return layout_.begins_with_numbers && layout_.roles.leaves_out_first() && parse_decimal(cells[0]);
    }

    Status take_names(const NumberedText& heading, bool is_stated) {
        Names names = names_of(heading.text, sample_.separator);
        const bool names_empty_cells =
            names.size() == layout_.width &&
            (layout_.roles.list || layout_.roles.kept(names.size()) == layout_.roles.kept(layout_.filled));
        if (names.size() > layout_.filled && !names_empty_cells) {
            // Between blanks, the words of a title cannot be told from names.
            header_.is_present = !is_stated;
            if (is_stated || sample_.separator == blanks) return {};
            if (names.size() <= layout_.width) {
                return {FileErrc::malformed,
                        "column " + std::to_string(layout_.filled + 1) + " is empty, but the header names " +
                            std::to_string(names.size()) + " columns",
                        layout_.first_line};
            }
            return {FileErrc::malformed,
                    "the header names " + std::to_string(names.size()) + " columns, but line " +
                        std::to_string(layout_.first_line) + " fills " + std::to_string(layout_.filled) +
                        "; if it is a title, set ReadOptions::header_lines",
                    heading.line};
        }
        header_.names = std::move(names);
        header_.line = heading.line;
        header_.is_present = true;
        return {};
    }

    /// R writes one name fewer than columns, since the first holds row names. A title may have that many words too.
    Status find_row_names(const NumberedText& heading, const Cells& names) {
        const SampledValues values(sample_, ColumnRoles{}.kept(layout_.filled));
        const ValueTally ids = values.column(0);
        const Cells first = sample_.cells(sample_.rows[0]);
        const bool is_quoted_by_r = is_quoted(first.raw(0)) && !is_quoted(first.raw(1));
        const bool looks_like_names =
            names.filled() > 1 &&
            (is_quoted(names.raw(0)) || (sample_.separator != blanks && heading.text.find(", ") == std::string::npos));
        const bool counts_rows = ids.are_whole() && ids.marked() == 0 && ids.counts_up() && ids.least() <= 1;
        const bool are_ids = values.may_be_ids(0, true);
        const bool is_counter = counts_rows && (ids.size() > 1 || !values.column(1).are_whole());
        const bool holds_row_names = !layout_.begins_with_numbers || are_ids || is_counter;
        // Without quotes or separators, only the values can tell names from a title.
        const bool is_shown_by_values = names.filled() > 1 && counts_rows && are_ids;
        const bool is_certain = is_quoted_by_r || (looks_like_names && holds_row_names) || is_shown_by_values;
        const bool is_possible =
            looks_like_names && (is_quoted(names.raw(0)) || (ids.are_whole() && ids.are_distinct()));
        if (!is_certain && !is_possible) return {};
        header_.names = names_of(heading.text, sample_.separator);
        header_.names.insert(header_.names.begin(), "");
        header_.line = heading.line;
        header_.is_present = true;
        header_.has_row_names = is_certain && !options_.skip_columns;
        return {};
    }

    Status check_is_title(const NumberedText& heading, const Cells& cells) const {
        const ColumnRoles& roles = layout_.roles;
        if (roles.list) {
            const std::string_view cell = cells[*roles.list];
            const bool is_damaged = resembles_value(cell) || (!cell.empty() && closing_bracket(cell.front()) != 0) ||
                                    contains(heading.text, '[');
            if (is_damaged) return first_bad_cell(cells, heading.line);
        } else {
            const ColumnList kept = roles.kept(cells.filled());
            if (2 * roles.count_values(cells) >= roles.kept(layout_.filled).size() ||
                (!kept.empty() && parse_decimal(cells[kept[0]]))) {
                return first_bad_cell(cells, heading.line);
            }
        }
        // A row whose vector is missing looks like a title that a spreadsheet has padded.
        const bool is_padded =
            roles.leaves_out_first() && cells.width() == layout_.width && sample_.separator != blanks;
        const bool may_lack_vector = is_padded && !layout_.begins_with_numbers && !is_above_empty_line(heading);
        const bool has_dashes = cells.width() == layout_.width && has_only_dashes(cells, roles);
        if (is_id_of_row(cells) || may_lack_vector || has_dashes) return first_bad_cell(cells, heading.line);
        for (const char separator : separators) {
            Cells other;
            other.split(heading.text, separator);
            if (other.filled() > 1 && roles.skipped == 0 && roles.has_numbers(other)) return title_or_row(heading.line);
        }
        return {};
    }

    bool is_above_empty_line(const NumberedText& heading) const {
        return sample_.headings.size() == 1 && !contains(heading.text, '\n') && heading.line + 1 < layout_.first_line;
    }

    const TableSample& sample_;
    const TableLayout& layout_;
    const ReadOptions& options_;
    TableHeader& header_;
};

}  // namespace deg::detail

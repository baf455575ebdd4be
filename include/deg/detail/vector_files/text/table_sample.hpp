// The top of a table, as one separator cuts it.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "deg/detail/vector_files/text/column_names.hpp"
#include "deg/detail/vector_files/text/table_columns.hpp"

namespace deg::detail {

struct NumberedText {
    std::string text;
    std::uint64_t line = 0;
};

struct TableSample {
    char separator = blanks;
    ColumnRoles roles;
    /// What stands above the first row, without comments. Under `header_lines`, only the last of those lines.
    std::vector<NumberedText> headings;
    /// The comment right above the first row, where NumPy puts the column names.
    NumberedText comment;
    /// The first row, and those after it that have its shape.
    std::vector<NumberedText> rows;
    /// The rows end in named columns of text, which `roles` leaves out although no option does.
    bool has_notes = false;
    /// Why the sample ended early.
    Status status;

    Cells cells(const NumberedText& row) const {
        Cells result;
        result.split(row.text, separator);
        return result;
    }
};

/// Column names, without the mark of a comment before them.
inline Names names_of(std::string_view text, char separator) {
    if (starts_with(text, "# ")) text.remove_prefix(2);
    Cells cells;
    cells.split(text, separator);
    Names names;
    for (std::size_t column = 0; column < cells.filled(); ++column) names.push_back(cells.text(column));
    if (!names.empty() && names[0].size() > 1 && names[0][0] == '#') names[0].erase(0, 1);
    return names;
}

/// Names that are numbers, beside one that is not: pandas' ",0,1,2" and "id,0,1,2", or a name that was asked for.
inline bool are_numeric_names(const Cells& cells, const ReadOptions& options) {
    std::size_t ids = 0;
    while (ids < cells.filled() && judge_id_name(cells[ids]) != IdName::none) ++ids;
    bool counts_up = ids != 0 && ids < cells.filled();
    for (std::size_t column = 0; column < cells.filled(); ++column) {
        if (!options.id_field.empty() && cells[column] == options.id_field) return true;
        counts_up = counts_up && (column < ids || parse_count(cells[column]) == column - ids);
    }
    return counts_up;
}

/// Samples a table with one separator. Lists need brackets, unless `lists` is `bare`.
class TableSampler {
public:
    TableSampler(const ReadOptions& options, bool guesses_id, char separator, ListForm lists = ListForm::bracketed)
        : options_(options), guesses_id_(guesses_id), lists_(lists) {
        sample_.separator = separator;
        sample_.roles = {options.skip_columns.value_or(0), options.max_columns, options.id_column, {}};
    }

    TableSample take(InputFile& file) && {
        RowReader reader(file, 0, sample_.separator);
        while (!has_enough() && reader.next_line()) {
            if ((is_empty_row(reader.text()) && reader.is_closed()) || is_decoration(reader.text())) continue;
            if (sample_.rows.empty() && is_rule(reader.text())) continue;
            if (reader.line() <= options_.header_lines.value_or(0)) {
                sample_.headings.assign(1, {std::string(reader.text()), reader.line()});
                assign_roles(reader.text());
            } else if (is_comment(reader, sample_.roles)) {
                note_comment(reader);
            } else if (reader.complete()) {
                consider(reader);
            }
        }
        sample_.status = reader.status();
        return std::move(sample_);
    }

private:
    static constexpr std::size_t most_lines = 100;
    static constexpr std::size_t fewest_rows = 8;
    static constexpr std::size_t enough_bytes = std::size_t{1} << 20;

    bool has_enough() const noexcept {
        const std::size_t rows = sample_.rows.size() + misfits_;
        return sample_.headings.size() >= most_lines || rows >= most_lines || bytes_ > longest_text ||
               (rows >= fewest_rows && bytes_ > enough_bytes);
    }

    void note_comment(const RowReader& reader) {
        if (!sample_.rows.empty() || !starts_with(reader.text(), "#")) return;
        sample_.comment = {std::string(reader.text()), reader.line()};
        if (sample_.headings.empty()) assign_roles(reader.text());
    }

    void consider(const RowReader& reader) {
        const Cells& cells = reader.cells();
        bytes_ += reader.text().size();
        if (sample_.rows.empty() && has_text_row_name(cells)) sample_.roles.id = 0;
        if (sample_.rows.empty()) leave_out_notes(cells);
        const bool seeks_bare_list = lists_ == ListForm::bare && sample_.rows.empty();
        if (seeks_bare_list && !sample_.roles.list) sample_.roles.list = sample_.roles.bare_list(cells);
        const bool is_header = seeks_bare_list && judge_id_name(cells[0]) == IdName::plain;
        const bool is_row = !is_header && is_split_well(reader) && sample_.roles.has_vector(cells);
        const bool has_shape = cells.filled() == filled_ || cells.width() == width_;
        if (has_only_remarks_ && !is_remark(reader.text())) {
            has_only_remarks_ = false;
            if (shows_remarks_to_be_comments(cells, is_row, has_shape)) forget_rows();
        }
        // A title may hold a list, as "Range [0, 1]" does.
        if (sample_.rows.size() == 1 && !has_numbers_ && !has_shape && cells.filled() > 1 &&
            sample_.roles.has_numbers(cells)) {
            sample_.headings.push_back(sample_.rows[0]);
            forget_rows();
        }
        NumberedText row{std::string(reader.text()), reader.line()};
        if (!sample_.rows.empty()) {
            if (is_row && has_shape) return sample_.rows.push_back(std::move(row));
            ++misfits_;
        } else if (is_row && (options_.header_lines || has_named_id() || !are_numeric_names(cells, options_))) {
            filled_ = cells.filled();
            width_ = cells.width();
            has_numbers_ = sample_.roles.has_numbers(cells);
            has_only_remarks_ = is_remark(row.text);
            sample_.rows.push_back(std::move(row));
        } else {
            if (!options_.header_lines) assign_roles(row.text);
            sample_.headings.push_back(std::move(row));
        }
    }

    /// `cells` is the first line that does not begin with #, below some that do and looked like rows.
    bool shows_remarks_to_be_comments(const Cells& cells, bool is_row, bool has_shape) const {
        if (!is_row) return sample_.roles.count_values(cells) == 0 && cells.filled() == cells.width();
        if (!has_shape) return sample_.headings.empty() || sample_.separator == blanks;
        return parse_decimal(cells[0]) && is_commented_out(sample_.cells(sample_.rows[0]), sample_.separator);
    }

    bool has_named_id() const noexcept { return !options_.id_field.empty() && sample_.roles.id; }

    void forget_rows() {
        sample_.rows.clear();
        misfits_ = 0;
    }

    void leave_out_notes(const Cells& cells) {
        ColumnRoles& roles = sample_.roles;
        if (roles.most != ReadOptions::no_limit || sample_.headings.empty() || roles.has_vector(cells)) return;
        const Cells names = sample_.cells(sample_.headings.back());
        if (names.filled() != cells.width() || roles.count_values(names) != 0 || sample_.separator == blanks) return;
        const ColumnList columns = roles.kept(cells.filled());
        std::size_t numbers = 0;
        while (numbers < columns.size() && parse_decimal(cells[columns[numbers]])) ++numbers;
        if (numbers < 2 || roles.count_values(cells) != numbers) return;
        roles.most = numbers;
        sample_.has_notes = true;
    }

    /// R gives its column of row names no name.
    bool has_text_row_name(const Cells& cells) const {
        if (options_.skip_columns || sample_.headings.empty() || resembles_value(cells[0])) return false;
        const Cells names = sample_.cells(sample_.headings.back());
        return names.filled() > 1 && names.filled() + 1 == cells.filled() && ColumnRoles{}.count_values(names) == 0 &&
               (is_quoted(names.raw(0)) || sample_.separator == '\t') && parse_decimal(cells[1]);
    }

    /// Keeps "1,5" and "1, 5" from passing as numbers with decimal commas.
    bool is_split_well(const RowReader& reader) const {
        const Cells& cells = reader.cells();
        if (sample_.separator != blanks) return cells.width() > 1;
        // Cells between tabs may be empty or hold spaces, so counting blanks would skip the wrong ones.
        const std::string_view text = reader.text();
        if (sample_.roles.skipped != 0 && std::count(text.begin(), text.end(), '\t') > 1) return false;
        for (const std::size_t column : sample_.roles.kept(cells.filled())) {
            const std::string_view cell = cells.raw(column);
            if (is_quoted(cell) || !contains(cell, ',') || !parse_decimal(cell)) continue;
            if (cells.width() == 1 || cell.front() == ',' || cell.back() == ',') return false;
        }
        return true;
    }

    /// Any heading may turn out to be the column names, and the next line cannot be judged without them.
    void assign_roles(std::string_view heading) {
        const Names names = names_of(heading, sample_.separator);
        const auto assign = [&names](const std::string& name, std::optional<std::size_t>& role) {
            const auto found = std::find(names.begin(), names.end(), name);
            if (!name.empty() && found != names.end()) role = static_cast<std::size_t>(found - names.begin());
        };
        assign(options_.id_field, sample_.roles.id);
        assign(options_.vector_field, sample_.roles.list);
        Cells cells;
        cells.split(heading, sample_.separator);
        if (!guesses_id_ ||
            (resembles_value(cells[1]) && !are_numeric_names(cells, options_) && !options_.header_lines))
            return;
        const ColumnList likeliest = likeliest_id_columns(names);
        sample_.roles.id = likeliest.empty() ? std::nullopt : std::optional(likeliest.front());
    }

    const ReadOptions& options_;
    bool guesses_id_;
    ListForm lists_;
    TableSample sample_;
    std::size_t filled_ = 0;  // of the first row
    std::size_t width_ = 0;
    bool has_numbers_ = false;
    std::size_t misfits_ = 0;
    std::size_t bytes_ = 0;
    bool has_only_remarks_ = false;
};

}  // namespace deg::detail

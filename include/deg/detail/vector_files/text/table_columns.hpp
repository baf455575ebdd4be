// Which cells of a table's rows are the vector, and which lines are no rows at all.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "deg/detail/vector_files/read_types.hpp"
#include "deg/detail/vector_files/text/cells.hpp"

namespace deg::detail {

using ColumnList = std::vector<std::size_t>;

/// The columns that the caller, or the names above them, have given a role.
struct ColumnRoles {
    std::size_t skipped = 0;
    std::size_t most = ReadOptions::no_limit;
    std::optional<std::size_t> id;
    std::optional<std::size_t> list;

    bool leaves_out_first() const noexcept { return skipped != 0 || id == std::size_t{0} || list.value_or(0) != 0; }

    /// Those of `count` columns that remain for coordinates.
    ColumnList kept(std::size_t count) const {
        ColumnList columns;
        for (std::size_t column = skipped; column < count && columns.size() < most; ++column) {
            if (column != id) columns.push_back(column);
        }
        return columns;
    }

    bool has_numbers(const Cells& cells) const {
        const ColumnList columns = kept(cells.filled());
        for (const std::size_t column : columns) {
            if (!parse_decimal(cells[column])) return false;
        }
        return !columns.empty();
    }

    ColumnList lists(const Cells& cells) const {
        ColumnList columns;
        if (list) {
            // A column that the caller has named needs no brackets.
            std::string_view first;
            ListItems(list_contents(cells[*list]).value_or(cells[*list]), ListForm::bare).next(first);
            if (parse_decimal(first) || is_bare_list(cells[*list])) columns.push_back(*list);
            return columns;
        }
        for (std::size_t column = skipped; column < cells.filled(); ++column) {
            if (column != id && is_number_list(cells[column])) columns.push_back(column);
            if (most == 1) break;
        }
        return columns;
    }

    /// The one kept cell with values, if it is a list without brackets.
    std::optional<std::size_t> bare_list(const Cells& cells) const {
        std::optional<std::size_t> found;
        for (const std::size_t column : kept(cells.filled())) {
            const bool is_list = is_bare_list(cells[column]);
            if ((is_list && found) || parse_decimal(cells[column]) || list_contents(cells[column])) return std::nullopt;
            if (is_list) found = column;
        }
        return found;
    }

    bool has_vector(const Cells& cells) const { return (!list && has_numbers(cells)) || !lists(cells).empty(); }

    std::size_t count_values(const Cells& cells) const {
        std::size_t count = 0;
        for (const std::size_t column : kept(cells.filled())) count += resembles_value(cells[column]) ? 1U : 0U;
        return count;
    }
};

/// A row of dashes stands for missing values, not for names.
inline bool has_only_dashes(const Cells& cells, const ColumnRoles& roles) {
    const ColumnList columns = roles.kept(cells.filled());
    for (const std::size_t column : columns) {
        if (cells[column] != "-" && cells[column] != "--" && cells[column] != ".") return false;
    }
    return !columns.empty();
}

/// Has nothing but separators and quotes, as a spreadsheet's empty row has.
inline bool is_empty_row(std::string_view line) noexcept {
    return line.find_first_not_of(",;|\t \"") == std::string_view::npos;
}

/// Begins as a comment or a code fence does. It may be a row all the same.
inline bool is_remark(std::string_view line) noexcept {
    line = trimmed(line);
    return starts_with(line, "#") || starts_with(line, "```");
}

/// What psql draws around its rows: ---+--- above, and (2 rows) or \. below.
inline bool is_decoration(std::string_view line) noexcept {
    line = trimmed(line);
    if (starts_with(line, "(") && (ends_with(line, " rows)") || ends_with(line, " row)"))) {
        return are_digits(line.substr(1, line.find(' ') - 1));
    }
    return line == "\\.";
}

inline bool is_rule(std::string_view line) noexcept {
    return line.find("---") != std::string_view::npos && line.find_first_not_of("-+|: ") == std::string_view::npos;
}

/// "# 7,1,2" among rows whose ids are numbers is one of them, switched off.
inline bool is_commented_out(const Cells& cells, char separator) noexcept {
    if (separator == blanks) return cells.raw(0) == "#";
    return starts_with(cells.raw(0), "# ") && parse_decimal(trimmed(cells[0].substr(1)));
}

/// People put a space after every comma, and programs mostly do not.
inline bool is_prose(const RowReader& reader) noexcept {
    const std::string_view text = reader.text();
    for (std::size_t at = 0; at < text.size() && reader.separator() != blanks; ++at) {
        if (text[at] == reader.separator() && text.substr(at + 1, 1) != " ") return false;
    }
    return true;
}

/// A line that begins with # is a row if its first cell may be text, and the rest is a vector or a damaged one.
inline bool is_comment(const RowReader& reader, const ColumnRoles& roles) {
    if (!is_remark(reader.text())) return false;
    const Cells& cells = reader.cells();
    const bool has_words = reader.separator() == blanks;
    if (!reader.is_closed()) return has_words || cells.width() == 1;
    // Prose may hold a list too, as "# shape (3, 4)" does.
    const bool has_vector = is_prose(reader) && !roles.list ? roles.has_numbers(cells) : roles.has_vector(cells);
    if (has_vector || resembles_value(cells[0])) return false;
    if (has_words || cells.width() == 1) return true;
    const bool has_values = roles.count_values(cells) != 0 || starts_with(cells[roles.list.value_or(0)], "[");
    const bool is_spaced = cells.raw(0) == "#" || contains(cells.raw(0), ' ');
    if (!roles.leaves_out_first()) return is_spaced || !has_values;
    return is_prose(reader) || !(has_values || cells.filled() < cells.width());
}

/// `column` counts from 0.
inline Status bad_cell(std::string_view cell, std::size_t column, const char* wanted, std::uint64_t line) {
    const std::string problem = cell.empty() ? " is empty" : " holds " + excerpt(cell) + ", not " + wanted;
    return {FileErrc::malformed, "column " + std::to_string(column + 1) + problem, line};
}

inline Status not_a_number(std::string_view cell, std::size_t column, std::uint64_t line) {
    return bad_cell(cell, column, "a plain finite number", line);
}

inline Status not_a_list(std::string_view cell, std::size_t column, std::uint64_t line) {
    return bad_cell(cell, column, "a list of numbers", line);
}

}  // namespace deg::detail

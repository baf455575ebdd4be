// CSV, TSV and numbers between spaces: a vector in each row, in columns or as a list in one cell.
#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>

#include "deg/detail/vector_files/text/decimal_marks.hpp"
#include "deg/detail/vector_files/text/row_sink.hpp"
#include "deg/detail/vector_files/text/table_layout.hpp"

namespace deg::detail {

class TableParser {
public:
    TableParser(InputFile& file, const TableLayout& layout, const ReadOptions& options, RowSink& sink)
        : layout_(layout),
          reader_(file, static_cast<std::size_t>(layout.first_line - 1), layout.separator),
          marks_(options.decimal_mark),
          sink_(sink) {
        file.go_forward_only();
    }

    Status parse() {
        // Row numbers are labels, so an empty row may pass only if no other follows it.
        std::uint64_t empty_row = 0;
        while (!sink_.is_full() && reader_.next_line()) {
            if (is_empty_row(reader_.text()) && reader_.is_closed()) {
                if (empty_row == 0 && stands_for_row()) empty_row = reader_.line();
                continue;
            }
            if (is_aside()) continue;
            if (empty_row != 0)
                return {FileErrc::malformed, "the row is empty, and more rows follow; fill it or delete it", empty_row};
            if (reader_.complete()) DEG_RETURN_IF_FAILED(parse_row());
        }
        DEG_RETURN_IF_FAILED(reader_.status());
        return marks_.check_certain(layout_.separator);
    }

private:
    bool stands_for_row() const {
        const std::string_view text = reader_.text();
        return layout_.has_blank_rows || !trimmed(text).empty() ||
               (layout_.separator == '\t' && reader_.cells().width() == layout_.width);
    }

    bool is_aside() const {
        if (!is_remark(reader_.text())) return is_decoration(reader_.text());
        const Cells& cells = reader_.cells();
        if (is_comment(reader_, layout_.roles)) return true;
        if (resembles_value(cells[0])) return false;
        const bool is_other_shape = is_prose(reader_) && reader_.is_closed() && cells.filled() != layout_.filled &&
                                    cells.width() != layout_.width;
        return is_other_shape || (layout_.begins_with_numbers && is_commented_out(cells, layout_.separator));
    }

    Status parse_row() {
        const Cells& cells = reader_.cells();
        const std::uint64_t line = reader_.line();
        DEG_RETURN_IF_FAILED(check_shape());
        if (reader_.spans_lines() && layout_.separator == '\t') DEG_RETURN_IF_FAILED(check_quotes_are_meant());
        if (const auto list = layout_.roles.list) {
            const auto contents = list_contents(cells[*list]);
            if (!contents && layout_.roles.lists(cells).empty()) return not_a_list(cells[*list], *list, line);
            const ListForm form = contents ? ListForm::bracketed : ListForm::bare;
            DEG_RETURN_IF_FAILED(sink_.add_list(contents.value_or(cells[*list]), line, form));
        } else {
            for (const std::size_t column : layout_.coordinates) {
                const auto number = parse_decimal(cells[column]);
                if (!number) return not_a_number(cells[column], column, line);
                DEG_RETURN_IF_FAILED(marks_.observe(*number, line));
                DEG_RETURN_IF_FAILED(sink_.add(*number, line));
            }
            DEG_RETURN_IF_FAILED(sink_.end_row(line));
        }
        return layout_.roles.id && sink_.wants_ids() ? sink_.add_id(cells.text(*layout_.roles.id), line) : Status{};
    }

    /// Cells to the right of the vector may be empty in some rows and not in others.
    Status check_shape() const {
        const Cells& cells = reader_.cells();
        if (cells.filled() == layout_.filled) return {};
        const bool has_fixed_end = layout_.roles.list || layout_.coordinates.size() == layout_.roles.most ||
                                   layout_.roles.id == layout_.width - 1;
        if (has_fixed_end && cells.width() == layout_.width) return {};
        std::string cause = "the row has " + std::to_string(cells.filled()) + " values, but line " +
                            std::to_string(layout_.first_line) + " has " + std::to_string(layout_.filled);
        if (cells.width() == layout_.width) {
            cause += ": column " + std::to_string(lesser(cells.filled(), layout_.filled) + 1) + " is empty on line " +
                     std::to_string(cells.filled() < layout_.filled ? reader_.line() : layout_.first_line);
        }
        return {FileErrc::malformed, cause, reader_.line()};
    }

    /// Many programs write TSV without quoting, so two stray quotes could make one row of several.
    Status check_quotes_are_meant() const {
        Fields lines;
        Fields cells;
        split_at(reader_.text(), '\n', lines);
        for (const std::string_view line : lines) {
            split_at(line.substr(0, line.find('\r')), '\t', cells);
            if (cells.size() != layout_.width || layout_.width == 1 || layout_.roles.list >= cells.size()) return {};
            if (layout_.roles.list && !is_number_list(cells[*layout_.roles.list])) return {};
            for (const std::size_t column : layout_.coordinates) {
                if (!parse_decimal(cells[column])) return {};
            }
        }
        return {FileErrc::ambiguous,
                "a quote makes one row of " + std::to_string(lines.size()) +
                    " lines that each look like a row; put cells with quotes into quotes, and double theirs",
                reader_.line()};
    }

    const TableLayout& layout_;
    RowReader reader_;
    DecimalMarks marks_;
    RowSink& sink_;
};

inline Status read_table(InputFile& file, const ReadOptions& options, RowSink& sink) {
    TableLayout layout;
    DEG_RETURN_IF_FAILED(TableLayoutFinder(file, options, sink.wants_ids()).find(layout));
    if (layout.roles.list && options.decimal_mark == DecimalMark::comma) {
        return {FileErrc::mismatch, "ReadOptions::decimal_mark does not apply to a list, which has decimal points",
                layout.first_line};
    }
    // There, 1 has picked the list's cell.
    if (layout.roles.list && options.max_columns == 1 && layout.width > 1) sink.keep_all_columns();
    DEG_RETURN_IF_FAILED(sink.expect(0, layout.coordinates.size()));
    return TableParser(file, layout, options, sink).parse();
}

}  // namespace deg::detail

// The options --attribute and --attributes: columns of a CSV or TSV file whose first line names them.
#pragma once

#include "tool/attributes.hpp"
#include "tool/vector_file.hpp"

namespace tool {

class AttributeTable {
public:
    AttributeTable(Arguments& arguments, const VectorFile& vectors) : vectors_(vectors) {
        const std::optional<std::string> own_file = arguments.text("--attributes");
        for (const std::string& text : arguments.texts("--attribute")) {
            const std::size_t colon = text.rfind(':');
            const std::string type = colon == std::string::npos ? "" : text.substr(colon + 1);
            const bool is_typed = type == "number" || type == "bool" || type == "text" || type == "list";
            columns_.push_back({is_typed ? text.substr(0, colon) : text, is_typed ? type : ""});
        }
        is_wanted_ = own_file || !columns_.empty();
        has_vectors_ = !own_file;
        path_ = own_file.value_or(vectors.path());
        if (is_wanted_ && path_ == "-") throw std::invalid_argument("attributes need a file; give --attributes FILE");
    }

    /// One for each of the items' rows; none if no option asks for them.
    std::vector<deg::Attributes> read(const Items& items) {
        if (!is_wanted_) return {};
        deg::detail::InputFile file;
        check(file.open(path_));
        deg::detail::RowReader reader(file, 0, separator());
        std::vector<std::vector<std::string>> cells;
        for (std::size_t width = 0; cells.size() < vectors_.max_rows() && reader.next_line() && reader.complete();) {
            if (width == 0) {
                find_columns(reader.cells());
                width = reader.cells().width();
                continue;
            }
            // Only in a table of one column is a blank line a row.
            if (width > 1 && deg::detail::trimmed(reader.text()).empty()) continue;
            if (reader.cells().width() != width)
                fail("line " + std::to_string(reader.line()) + " has " + std::to_string(reader.cells().width()) +
                     " cells, but the first has " + std::to_string(width));
            if (cells.empty()) refuse_columns_in_vector(reader.cells(), items);
            cells.emplace_back();
            for (const Column& column : columns_) cells.back().push_back(reader.cells().text(column.place));
        }
        check(reader.status());
        if (cells.size() != items.rows())
            fail("it has " + std::to_string(cells.size()) + " rows below its first line, for " +
                 std::to_string(items.rows()) + " vectors");
        std::vector<deg::Attributes> rows(cells.size());
        for (std::size_t column = 0; column < columns_.size(); ++column) convert(cells, column, rows);
        return rows;
    }

private:
    struct Column {
        std::string name, type;
        std::size_t place = 0;
    };

    [[noreturn]] void fail(const std::string& cause) const { throw std::runtime_error(path_ + ": " + cause); }

    void check(const deg::detail::Status& status) const {
        if (status.failed()) status.raise(path_);
    }

    /// The one that cuts the first line into the most names.
    char separator() const {
        deg::detail::InputFile file;
        check(file.open(path_));
        deg::detail::RowReader reader(file, 0, ',');
        if (!reader.next_line()) check(reader.status());
        const auto width = [&](char separator) {
            deg::detail::Cells cells;
            cells.split(reader.text(), separator);
            return cells.width();
        };
        return std::max({',', '\t', ';'}, [&](char a, char b) { return width(a) < width(b); });
    }

    void find_columns(const deg::detail::Cells& names) {
        for (std::size_t place = 0, all = columns_.empty() ? names.width() : 0; place < all; ++place) {
            // A data frame's row numbers have no name.
            if (!names[place].empty()) columns_.push_back({names.text(place), ""});
        }
        for (Column& column : columns_) {
            std::size_t count = 0;
            for (std::size_t place = 0; place < names.width(); ++place) {
                if (names.text(place) == column.name && ++count == 1) column.place = place;
            }
            if (count != 1)
                fail("its first line names " + std::string(count == 0 ? "no" : "more than one") + " column '" +
                     column.name + "'");
        }
    }

    /// The reader of vectors takes any column of numbers for a coordinate, unless the vector is a list in one cell.
    void refuse_columns_in_vector(const deg::detail::Cells& row, const Items& items) const {
        if (!has_vectors_) return;
        for (std::size_t place = 0; place < row.width(); ++place) {
            if (deg::detail::is_number_list(row[place])) return;
        }
        const std::size_t first =
            vectors_.skipped_columns().value_or(items.labels_are_ids || !items.names.empty() ? 1 : 0);
        for (const Column& column : columns_) {
            if (column.place < first || column.place >= first + items.vectors.dimension()) continue;
            fail("the column '" + column.name +
                 "' may be part of the vector too; set that apart with --skip-columns and --max-columns");
        }
    }

    /// A cell such as "n/a" or "1,200" would turn a column of numbers into texts, which compare otherwise. Digits with
    /// a leading zero do mean texts, as in postcodes.
    void refuse_spoilt_numbers(const std::vector<std::vector<std::string>>& cells, std::size_t number) const {
        std::size_t numbers = 0, others = 0, first_other = 0;
        for (std::size_t row = 0; row < cells.size(); ++row) {
            const std::string& cell = cells[row][number];
            if (as_number(cell)) {
                ++numbers;
            } else if (!cell.empty() && !deg::detail::are_digits(cell) && ++others == 1) {
                first_other = row;
            }
        }
        if (others == 0 || numbers < others) return;
        const std::string& name = columns_[number].name;
        fail("row " + std::to_string(first_other) + " has " + deg::detail::excerpt(cells[first_other][number]) +
             " among the numbers of the column '" + name + "'; mend or empty that cell, or give --attribute " + name +
             ":text");
    }

    /// An empty cell is a missing value. Without a type, the column is of numbers or bools if all its cells are.
    void convert(const std::vector<std::vector<std::string>>& cells, std::size_t number,
                 std::vector<deg::Attributes>& rows) const {
        const Column& column = columns_[number];
        const auto fits = [&](const auto& parse) {
            return column.type.empty() && std::all_of(cells.begin(), cells.end(), [&](const auto& row) {
                       return row[number].empty() || parse(row[number]);
                   });
        };
        const std::string type = fits(as_number) ? "number" : fits(as_bool) ? "bool" : column.type;
        if (type.empty()) refuse_spoilt_numbers(cells, number);
        for (std::size_t row = 0; row < rows.size(); ++row) {
            const std::string& cell = cells[row][number];
            if (cell.empty()) continue;
            const std::optional<deg::Value> value = type == "number" ? as_number(cell)
                                                    : type == "bool" ? as_bool(cell)
                                                    : type == "list" ? deg::Value(split_list(cell))
                                                                     : deg::Value(cell);
            if (!value)
                fail("row " + std::to_string(row) + " has " + deg::detail::excerpt(cell) + " in the column '" +
                     column.name + "', which is no " + type);
            rows[row].set(column.name, *value);
        }
    }

    const VectorFile& vectors_;
    std::string path_;
    std::vector<Column> columns_;
    bool is_wanted_ = false, has_vectors_ = false;
};

}  // namespace tool

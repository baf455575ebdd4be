// pg_dump's plain format. CREATE TABLE gives names and types, COPY and INSERT give rows, and the rest is passed over.
#pragma once

#include <cstddef>
#include <cstdint>
#include <map>
#include <string>
#include <string_view>
#include <utility>

#include "deg/detail/vector_files/text/dump_tables.hpp"
#include "deg/detail/vector_files/text/sql_lexer.hpp"

namespace deg::detail {

class DumpParser {
public:
    DumpParser(InputFile& file, const ReadOptions& options, RowSink& sink)
        : sql_(file, options.header_lines.value_or(0)), tables_(options, sink) {}

    Status parse() {
        for (sql_.next(); sql_.kind() != Kind::end; sql_.next()) {
            if (sql_.accept("create")) {
                read_create();
            } else if (sql_.accept("copy")) {
                read_copy();
            } else if (sql_.accept("insert") && sql_.accept("into")) {
                read_insert();
            } else if (sql_.accept("alter") && sql_.accept("table")) {
                read_alter_table();
            }
            if (tables_.has_enough()) return sql_.status();
            skip_statement();
        }
        DEG_RETURN_IF_FAILED(sql_.status());
        // A COPY block shows its own end, but a run of INSERTs does not.
        if (has_inserts_ && sql_.is_within_dump()) {
            return {FileErrc::truncated, "the dump is cut short: it lacks pg_dump's closing comment", sql_.line()};
        }
        return tables_.finish();
    }

private:
    using Kind = SqlLexer::Kind;

    static constexpr std::size_t most_table_columns = 1600;  // PostgreSQL's own limit.

    std::string read_name() {
        std::string name;
        do {
            if (sql_.kind() != Kind::word && sql_.kind() != Kind::quoted_name) break;
            name += (name.empty() ? "" : ".") + sql_.text();
            sql_.check_length(name);
            sql_.next();
        } while (sql_.accept("."));
        return name;
    }

    /// Calls `visit` on each token up to the comma or parenthesis that ends an item of a list. True if more follow.
    template <class Visit>
    bool read_item(std::size_t items_before, Visit visit) {
        if (items_before >= 2 * most_table_columns)
            sql_.fail({FileErrc::malformed, "the list has more columns than a table can", sql_.line()});
        for (std::size_t depth = 0; !sql_.ends_statement(); sql_.next()) {
            if (depth == 0 && sql_.accept(",")) return true;
            if (depth == 0 && sql_.accept(")")) return false;
            if (sql_.is("(") || sql_.is("[")) ++depth;
            if (depth != 0 && (sql_.is(")") || sql_.is("]"))) --depth;
            visit();
        }
        sql_.fail({sql_.kind() == Kind::end ? FileErrc::truncated : FileErrc::malformed,
                   "the statement ends within its parentheses", sql_.token_line()});
        return false;
    }

    /// The statements within a rule's parentheses or a routine's BEGIN ATOMIC ... END are not run by the dump.
    void skip_statement() {
        const std::uint64_t line = sql_.token_line();
        std::size_t depth = 0;
        bool is_in_body = false;
        while (sql_.kind() != Kind::end && (depth != 0 || is_in_body || !sql_.is(";"))) {
            // The body's END stands where a statement would begin, and that of a CASE never does.
            if (sql_.accept(";")) {
                is_in_body = is_in_body && !sql_.accept("end");
            } else if (depth == 0 && sql_.accept("begin")) {
                if (sql_.accept("atomic")) is_in_body = !sql_.accept("end");
            } else {
                if (sql_.is("(")) ++depth;
                if (sql_.is(")") && depth != 0) --depth;
                sql_.next();
            }
        }
        if (depth != 0 || is_in_body)
            sql_.fail({FileErrc::truncated, "the statement's parentheses or BEGIN ATOMIC are never closed", line});
    }

    /// A type without its schema and size, as "vector" or "real[]". A domain gives the type beneath it.
    std::string read_type() {
        const std::string name = read_name();
        std::string type = domains_.count(name) != 0 ? domains_[name] : name.substr(name.rfind('.') + 1);
        const bool is_varying = sql_.accept("varying");
        sql_.accept("precision");
        const bool has_size = sql_.accept("(");
        // A single bit is a flag, and no vector.
        if (name == "bit" && !is_varying && (!has_size || sql_.text() == "1")) type = "boolean";
        for (bool has_more = has_size; has_more;) has_more = read_item(0, [] {});
        return sql_.is("[") || sql_.is("array") ? type + "[]" : type;
    }

    void read_column(DumpTable& table) {
        table.columns.push_back(read_name());
        tables_.declare(table, table.columns.back(), read_type());
    }

    void read_create() {
        if (sql_.accept("domain")) {
            const std::string name = read_name();
            sql_.accept("as");
            domains_[name] = read_type();
            return;
        }
        sql_.accept("unlogged");
        if (!sql_.accept("table")) return;
        if (sql_.accept("if") && sql_.accept("not")) sql_.accept("exists");
        DumpTable& table = tables_.table(read_name()) = {};
        for (bool has_more = sql_.accept("("); has_more; has_more = read_item(table.columns.size(), [] {})) {
            const bool is_constraint = sql_.is("constraint") || sql_.is("primary") || sql_.is("unique") ||
                                       sql_.is("check") || sql_.is("foreign");
            if (!is_constraint) read_column(table);
        }
        const bool has_parents =
            sql_.accept("inherits") ? sql_.accept("(") : sql_.accept("partition") && sql_.accept("of");
        for (bool has_more = has_parents; has_more; has_more = sql_.accept(",")) {
            for (const auto& [column, type] : tables_.table(read_name()).types) tables_.declare(table, column, type);
        }
    }

    void read_alter_table() {
        sql_.accept("only");
        const std::string name = read_name();
        if (sql_.accept("add") && sql_.accept("column")) read_column(tables_.table(name));
    }

    void read_target() {
        row_.table = read_name();
        row_.columns.clear();
        for (bool has_more = sql_.accept("("); has_more;) {
            row_.columns.push_back(read_name());
            has_more = read_item(row_.columns.size(), [] {});
        }
        has_own_columns_ = !row_.columns.empty();
    }

    void add_row() {
        if (!has_own_columns_) {
            // A table that inherits columns declares only its own.
            const Names& declared = tables_.table(row_.table).columns;
            row_.columns = declared.size() == row_.cells.size() ? declared : Names{};
            while (row_.columns.size() < row_.cells.size()) row_.columns.push_back(std::to_string(row_.columns.size()));
        } else if (row_.cells.size() != row_.columns.size()) {
            sql_.fail({FileErrc::malformed,
                       "the row has " + std::to_string(row_.cells.size()) + " values for " +
                           std::to_string(row_.columns.size()) + " columns",
                       row_.line});
        }
        if (sql_.status().failed()) return;
        if (Status status = tables_.add(row_); status.failed()) sql_.fail(std::move(status));
    }

    void read_copy() {
        read_target();
        if (!sql_.accept("from") || !sql_.accept("stdin")) return;
        if (!sql_.is(";")) {
            return sql_.fail({sql_.kind() == Kind::end ? FileErrc::truncated : FileErrc::unsupported_format,
                              "only COPY ... FROM stdin; without options is read", sql_.token_line()});
        }
        std::string line;
        Fields cells;
        sql_.take_line(line);
        // A space at the end of a row belongs to its last value, unless an editor has padded every line.
        const bool is_padded = ends_with(line, " ");
        while (!tables_.has_enough()) {
            row_.line = sql_.line();
            sql_.take_line(line);
            if (is_padded || starts_with(line, "\\.")) line.erase(line.find_last_not_of(' ') + 1);
            if (line == "\\.") return;
            if (sql_.peek() == 0)
                return sql_.fail({FileErrc::truncated, "the dump is cut short within a COPY block", row_.line});
            if (!tables_.is_wanted(row_.table)) continue;
            split_at(line, '\t', cells);
            row_.cells.clear();
            for (const std::string_view cell : cells) row_.cells.push_back(cell == "\\N" ? "" : without_escapes(cell));
            add_row();
        }
    }

    void read_insert() {
        has_inserts_ = true;
        read_target();
        if (sql_.accept("overriding") && (sql_.accept("system") || sql_.accept("user"))) sql_.accept("value");
        const bool has_values = sql_.accept("values");
        do {
            row_.line = sql_.token_line();
            row_.cells.clear();
            if (!has_values) row_.cells.resize(row_.columns.size());
            std::size_t bytes = 0;
            for (bool has_more = has_values && sql_.accept("("); has_more;) {
                has_more = read_cell(row_.cells.emplace_back());
                bytes += row_.cells.back().size();
                if (bytes > longest_text) sql_.fail(too_long("the row", row_.line));
            }
            add_row();
        } while (has_values && !tables_.has_enough() && sql_.accept(","));
    }

    /// Gives 7, -1.5, '[1,2]'::vector and ARRAY[1, 2] as COPY would.
    bool read_cell(std::string& cell) {
        bool is_type = false;
        return read_item(row_.cells.size(), [&] {
            is_type = is_type || sql_.is(":");
            if (is_type || sql_.is("array") || (cell.empty() && (sql_.is("null") || sql_.is("default")))) return;
            cell += sql_.text();
            sql_.check_length(cell);
        });
    }

    SqlLexer sql_;
    std::map<std::string, std::string> domains_;
    DumpTables tables_;
    DumpRow row_;
    bool has_own_columns_ = false;
    bool has_inserts_ = false;
};

inline Status read_postgres_dump(InputFile& file, const ReadOptions& options, RowSink& sink) {
    return DumpParser(file, options, sink).parse();
}

}  // namespace deg::detail

// Chooses, among the rows of a database dump, the table and the column that hold the vectors.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "deg/detail/vector_files/text/dump_schema.hpp"
#include "deg/detail/vector_files/text/row_sink.hpp"

namespace deg::detail {

/// NULL is an empty cell. Each cell has a name: where the dump gives none, its place from 0.
struct DumpRow {
    std::string table;
    Names columns;
    std::vector<std::string> cells;
    std::uint64_t line = 0;
};

class DumpTables {
public:
    DumpTables(DumpSchema& schema, const ReadOptions& options, RowSink& sink)
        : schema_(schema), options_(options), sink_(sink) {}

    bool is_wanted(const std::string& name) const { return !wanted_as(name).empty(); }
    bool has_enough() const noexcept { return sink_.is_full() && !chosen_.empty(); }

    Status attach(const std::string& partition, const std::string& parent, std::uint64_t line) {
        const bool is_missed = schema_.table(partition).has_rows && !is_wanted(partition) && is_wanted(parent);
        schema_.table(partition).parent = parent;
        if (!is_missed) return {};
        return {FileErrc::unsupported_format,
                excerpt(partition) +
                    " becomes a partition after its rows; set ReadOptions::table_name to each partition in turn",
                line};
    }

    Status add(const DumpRow& row) {
        if (row.table.empty()) return {FileErrc::malformed, "the statement names no table", row.line};
        if (row.table == chosen_partition_ && row.columns == chosen_columns_) return add_chosen(row);
        const std::string name = wanted_as(row.table);
        if (name.empty()) return {};
        DumpTable& whole = schema_.table(name);
        const std::vector<std::size_t> lists = find_lists(row, schema_.table(row.table));
        if (lists.empty()) {
            if (name == chosen_) return lacks_vector(row.line);
            if (whole.first_line_without_vector == 0) whole.first_line_without_vector = row.line;
            return {};
        }
        if (!chosen_.empty() && name != chosen_) return several_tables({chosen_, name}, row.line);
        DEG_RETURN_IF_FAILED(check_is_the_vector(row, lists.front()));
        if (whole.first_line_without_vector != 0) return lacks_vector(whole.first_line_without_vector);
        if (lists.size() > 1) return explain_several(row, lists);
        chosen_ = name;
        chosen_partition_ = row.table;
        chosen_columns_ = row.columns;
        list_ = lists.front();
        DEG_RETURN_IF_FAILED(
            choose_id_column(row.columns, row.cells.size(), options_, sink_.wants_ids(), row.line, id_));
        // Without names, the key comes first.
        if (!id_ && row.columns[0] == "0" && are_digits(row.cells[0])) id_ = 0;
        return add_chosen(row);
    }

    Status finish() const {
        if (!chosen_.empty()) return {};
        Names names;
        bool is_named_table_empty = !options_.table_name.empty();
        for (const auto& [name, table] : schema_.tables()) {
            names.push_back(name);
            if (!is_wanted(name) || !table.has_rows) continue;
            is_named_table_empty = false;
            if (options_.vector_field.empty()) DEG_RETURN_IF_FAILED(check_no_unread_type(name, 0));
        }
        std::string cause = "no rows with a vector were found";
        if (!options_.vector_field.empty()) cause += " in a column " + excerpt(options_.vector_field);
        if (!options_.table_name.empty()) cause += " in a table " + excerpt(options_.table_name);
        if (!names.empty()) cause += "; the dump has " + listed(names);
        if (is_named_table_empty) {
            cause +=
                "; if other tables hold its rows, set ReadOptions::table_name to each in turn, or dump "
                "partitions with --load-via-partition-root";
        }
        return {FileErrc::mismatch, cause};
    }

private:
    using Holds = DumpTable::Holds;

    /// The table that a partition's rows count for; empty if the options ask for another.
    std::string wanted_as(const std::string& partition) const {
        const Names lineage = schema_.lineage(partition);
        if (options_.table_name.empty()) return lineage.back();
        for (const std::string& name : lineage) {
            if (name == options_.table_name || ends_with(name, '.' + options_.table_name)) return name;
        }
        return {};
    }

    /// Beside a vector of a type that is not read, an array more likely holds tags or a box.
    Status check_is_the_vector(const DumpRow& row, std::size_t list) const {
        const DumpTable& table = schema_.table(row.table);
        const std::string& name = row.columns[list];
        if (table.has(name, Holds::unread_vector))
            return unread_type(row.table, name, table.typed.at(name).type, row.line);
        if (!options_.vector_field.empty() || table.has(name, Holds::vector)) return {};
        // A dump of data alone declares nothing, but it writes a sparsevec as {1:0.5}/3 and a vector as [0.5].
        for (std::size_t column = 0; column < row.cells.size() && !starts_with(row.cells[list], "["); ++column) {
            const std::string& cell = row.cells[column];
            const std::size_t end = cell.rfind("}/");
            if (starts_with(cell, "{") && end != std::string::npos && are_digits(cell.substr(end + 2)))
                return unread_type(row.table, row.columns[column], "sparsevec", row.line);
        }
        return check_no_unread_type(row.table, row.line);
    }

    Status check_no_unread_type(const std::string& table, std::uint64_t line) const {
        for (const auto& [name, column] : schema_.table(table).typed) {
            if (column.holds == Holds::unread_vector) return unread_type(table, name, column.type, line);
        }
        return {};
    }

    static Status unread_type(const std::string& table, const std::string& column, const std::string& type,
                              std::uint64_t line) {
        return {FileErrc::unsupported_format,
                "column " + excerpt(column) + " of " + excerpt(table) + " has the type " + type +
                    ", which is not read; if the vectors are elsewhere, set ReadOptions::vector_field or table_name",
                line};
    }

    std::vector<std::size_t> find_lists(const DumpRow& row, const DumpTable& known) const {
        // Beside a declared vector, an integer[] holds tags.
        const bool goes_by_type = known.has_readable_column()
                                      ? row.columns.empty() || row.columns[0] != "0"
                                      : schema_.has_vectors() && !known.columns.empty() && options_.table_name.empty();
        std::vector<std::size_t> lists;
        for (std::size_t column = options_.skip_columns.value_or(0); column < row.cells.size(); ++column) {
            const std::string& name = row.columns[column];
            const std::string_view cell = trimmed(row.cells[column]);
            const bool is_declared = known.is_readable(name);
            const bool is_list = !starts_with(cell, "(") && is_number_list(cell);
            if (!options_.vector_field.empty() ? name == options_.vector_field : goes_by_type ? is_declared : is_list)
                lists.push_back(column);
        }
        return lists;
    }

    Status add_chosen(const DumpRow& row) {
        if (sink_.is_full()) return {};
        const auto contents = list_contents(trimmed(row.cells[list_]));
        if (!contents) return lacks_vector(row.line);
        DEG_RETURN_IF_FAILED(sink_.add_list(*contents, row.line));
        return id_ ? sink_.add_id(row.cells[*id_], row.line) : Status{};
    }

    static Status lacks_vector(std::uint64_t line) {
        return {FileErrc::malformed,
                "the row's vector is NULL or no list of numbers; export only the rows that have one", line};
    }

    static Status several_tables(const Names& names, std::uint64_t line) {
        return {FileErrc::ambiguous, "each of " + listed(names) + " holds vectors; set ReadOptions::table_name", line};
    }

    static Status explain_several(const DumpRow& row, const std::vector<std::size_t>& lists) {
        Names names;
        for (const std::size_t column : lists) names.push_back(row.columns[column]);
        return several_vectors(names, row.line);
    }

    DumpSchema& schema_;
    const ReadOptions& options_;
    RowSink& sink_;
    std::string chosen_;
    std::string chosen_partition_;  // `chosen_` itself, unless that has partitions
    Names chosen_columns_;
    std::size_t list_ = 0;
    std::optional<std::size_t> id_;
};

}  // namespace deg::detail

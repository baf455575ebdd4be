// Chooses, among the rows of a database dump, the table and the column that hold the vectors.
#pragma once

#include <cstddef>
#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "deg/detail/vector_files/text/column_names.hpp"
#include "deg/detail/vector_files/text/row_sink.hpp"

namespace deg::detail {

inline bool is_dense_type(std::string_view type) noexcept { return type == "vector" || type == "halfvec"; }

inline bool is_read_type(std::string_view type) noexcept {
    return is_dense_type(type) || type == "real[]" || type == "double[]" || type == "numeric[]" ||
           (starts_with(type, "float") && ends_with(type, "[]"));
}

inline bool is_unread_vector_type(std::string_view type) noexcept {
    return type == "bit" || type == "varbit" || type == "sparsevec" || type == "vector[]" || type == "halfvec[]";
}

struct DumpTable {
    Names columns;
    /// By column, without schema or size. Inherited columns are here too.
    std::map<std::string, std::string> types;
    bool has_read_type = false;
    std::uint64_t first_line_without_vector = 0;

    std::string_view type_of(const std::string& column) const {
        const auto found = types.find(column);
        return found == types.end() ? std::string_view{} : found->second;
    }
};

/// NULL is an empty cell. Each cell has a name: where the dump gives none, its place from 0.
struct DumpRow {
    std::string table;
    Names columns;
    std::vector<std::string> cells;
    std::uint64_t line = 0;
};

class DumpTables {
public:
    DumpTables(const ReadOptions& options, RowSink& sink) : options_(options), sink_(sink) {}

    DumpTable& table(const std::string& name) { return tables_[name]; }

    void declare(DumpTable& table, const std::string& column, const std::string& type) {
        table.types[column] = type;
        if (is_read_type(type)) table.has_read_type = has_declared_vectors_ = true;
    }

    bool is_wanted(const std::string& name) const {
        return options_.table_name.empty() || name == options_.table_name || ends_with(name, '.' + options_.table_name);
    }

    bool has_enough() const noexcept { return sink_.is_full() && !chosen_.empty(); }

    Status add(const DumpRow& row) {
        if (row.table.empty()) return {FileErrc::malformed, "the statement names no table", row.line};
        if (!is_wanted(row.table)) return {};
        if (row.table == chosen_ && row.columns == chosen_columns_) return add_chosen(row);
        DumpTable& known = table(row.table);
        const std::vector<std::size_t> lists = find_lists(row, known);
        if (lists.empty()) {
            if (row.table == chosen_) return lacks_vector(row.line);
            if (known.first_line_without_vector != 0) return {};
            if (!unread_.failed()) unread_ = check_types(row, known);
            known.first_line_without_vector = row.line;
            return {};
        }
        if (!chosen_.empty() && row.table != chosen_) return several_tables({chosen_, row.table}, row.line);
        // Beside a vector of a type that is not read, an array more likely holds tags or a box.
        const bool is_dense = is_dense_type(known.type_of(row.columns[lists[0]])) ||
                              (known.types.empty() && starts_with(row.cells[lists[0]], "["));
        if (!is_dense) DEG_RETURN_IF_FAILED(check_types(row, known));
        if (known.first_line_without_vector != 0) return lacks_vector(known.first_line_without_vector);
        if (lists.size() > 1) return explain_several(row, lists);
        chosen_ = row.table;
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
        DEG_RETURN_IF_FAILED(unread_);
        Names names;
        for (const auto& entry : tables_) names.push_back(entry.first);
        std::string cause = "no rows with a vector were found";
        if (!options_.vector_field.empty()) cause += " in a column " + excerpt(options_.vector_field);
        if (!options_.table_name.empty()) cause += " in a table " + excerpt(options_.table_name);
        if (!names.empty()) cause += "; the dump has " + listed(names);
        if (!options_.table_name.empty()) {
            cause +=
                "; if it is partitioned, set ReadOptions::table_name to each partition in turn, or dump it with "
                "--load-via-partition-root";
        }
        return {FileErrc::mismatch, cause};
    }

private:
    /// Refuses a vector of a type that is not read, unless `vector_field` names another column.
    Status check_types(const DumpRow& row, const DumpTable& known) const {
        for (std::size_t column = 0; column < row.cells.size(); ++column) {
            const std::string& name = row.columns[column];
            if (!options_.vector_field.empty() && name != options_.vector_field) continue;
            // A dump of data alone declares nothing, but it writes a sparsevec as {1:0.5}/3.
            const std::string_view cell = row.cells[column];
            const bool is_sparse =
                starts_with(cell, "{") && ends_with(cell.substr(0, cell.find_last_not_of("0123456789") + 1), "}/");
            const std::string type(is_sparse ? "sparsevec" : known.type_of(name));
            if (!is_unread_vector_type(type)) continue;
            return {
                FileErrc::unsupported_format,
                "column " + excerpt(name) + " of " + excerpt(row.table) + " has the type " + type +
                    ", which is not read; if the vectors are elsewhere, set ReadOptions::vector_field or table_name",
                row.line};
        }
        return {};
    }

    std::vector<std::size_t> find_lists(const DumpRow& row, const DumpTable& known) const {
        // Beside a declared vector, an integer[] holds tags. Cells without names have no types.
        const bool goes_by_type = known.has_read_type
                                      ? row.columns.empty() || row.columns[0] != "0"
                                      : has_declared_vectors_ && !known.columns.empty() && options_.table_name.empty();
        std::vector<std::size_t> lists;
        for (std::size_t column = options_.skip_columns.value_or(0); column < row.cells.size(); ++column) {
            const std::string& name = row.columns[column];
            const std::string_view cell = trimmed(row.cells[column]);
            const bool is_declared = is_read_type(known.type_of(name));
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

    const ReadOptions& options_;
    RowSink& sink_;
    std::map<std::string, DumpTable> tables_;
    bool has_declared_vectors_ = false;
    Status unread_;  // explains a dump in which no table is chosen
    std::string chosen_;
    Names chosen_columns_;
    std::size_t list_ = 0;
    std::optional<std::size_t> id_;
};

}  // namespace deg::detail

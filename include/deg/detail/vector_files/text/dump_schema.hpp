// What a dump's declarations say about its tables.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <map>
#include <string>
#include <string_view>

#include "deg/detail/vector_files/text/column_names.hpp"

namespace deg::detail {

struct DumpType {
    std::string name;
    bool is_array = false;
    /// A bit without a length is a flag, and no vector.
    bool has_many_bits = false;
};

struct DumpTable {
    enum class Holds { vector, floats, unread_vector };

    struct Column {
        Holds holds;
        std::string type;
    };

    Names columns;
    /// Only those whose type is meant for vectors.
    std::map<std::string, Column> typed;
    /// The table of which this is a partition.
    std::string parent;
    bool has_rows = false;
    std::uint64_t first_line_without_vector = 0;

    bool has(const std::string& column, Holds holds) const {
        const auto found = typed.find(column);
        return found != typed.end() && found->second.holds == holds;
    }

    bool is_readable(const std::string& column) const {
        return has(column, Holds::vector) || has(column, Holds::floats);
    }

    bool has_readable_column() const {
        return std::any_of(typed.begin(), typed.end(), [this](const auto& entry) { return is_readable(entry.first); });
    }
};

class DumpSchema {
public:
    DumpTable& table(const std::string& name) { return tables_[name]; }
    const std::map<std::string, DumpTable>& tables() const noexcept { return tables_; }
    bool has_vectors() const noexcept { return has_vectors_; }

    void declare_domain(const std::string& name, const DumpType& type) { domains_[name] = resolved(type); }

    void add_column(DumpTable& table, const std::string& column, const DumpType& declared) {
        using Holds = DumpTable::Holds;
        const DumpType type = resolved(declared);
        const std::string base = type.name.substr(type.name.rfind('.') + 1);
        const bool is_dense = base == "vector" || base == "halfvec";
        const bool is_real = base == "real" || base == "double" || base == "numeric" || starts_with(base, "float");
        table.columns.push_back(column);
        if (type.is_array ? is_real : is_dense) {
            table.typed[column] = {is_dense ? Holds::vector : Holds::floats, base};
            has_vectors_ = true;
        } else if (is_dense || base == "sparsevec" || base == "varbit" || (base == "bit" && type.has_many_bits)) {
            table.typed[column] = {Holds::unread_vector, type.is_array ? base + "[]" : base};
        }
    }

    void inherit_types(DumpTable& heir, const std::string& parent) {
        for (const auto& entry : table(parent).typed) heir.typed.insert(entry);
    }

    /// The table itself, and then each table of which it is a partition.
    Names lineage(const std::string& name) const {
        Names names{name};
        // The limit ends a cycle, which only a damaged dump has.
        while (names.size() < deepest_nesting) {
            const auto found = tables_.find(names.back());
            if (found == tables_.end() || found->second.parent.empty()) break;
            names.push_back(found->second.parent);
        }
        return names;
    }

private:
    DumpType resolved(const DumpType& type) const {
        const auto domain = domains_.find(type.name);
        if (domain == domains_.end()) return type;
        return {domain->second.name, type.is_array || domain->second.is_array, domain->second.has_many_bits};
    }

    std::map<std::string, DumpTable> tables_;
    std::map<std::string, DumpType> domains_;
    bool has_vectors_ = false;
};

}  // namespace deg::detail

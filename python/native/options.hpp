// The option structs, to and from Python's objects with the same field names. Choices are given by name.
#pragma once

#include <nanobind/stl/filesystem.h>
#include <nanobind/stl/string.h>

#include <array>
#include <string>

#include "deg/io.hpp"
#include "numbers.hpp"

namespace deg::python {

// In the order of their enumerators.
constexpr auto names_of(Storage) { return std::array{"exact", "compact", "on_disk"}; }
constexpr auto names_of(InsertScheme) { return std::array{"extend", "split_longest", "split_cheapest"}; }
constexpr auto names_of(RestoreScheme) { return std::array{"matching_first", "breadth_first", "range_search"}; }
constexpr auto names_of(SearchScheme) { return std::array{"guided", "paper"}; }
constexpr auto names_of(DecimalMark) { return std::array{"detect", "point", "comma"}; }
constexpr auto names_of(VectorFormat) {
    return std::array{"detect", "fvecs", "bvecs", "ivecs",     "fbin",        "u8bin", "i8bin",
                      "ibin",   "npy",   "table", "word_text", "word_binary", "json",  "postgres_dump"};
}

template <class Visit>
void for_each_field(Options& options, const Visit& visit) {
    visit("k_ext", options.k_ext);
    visit("eps_ext", options.eps_ext);
    visit("k_opt", options.k_opt);
    visit("eps_opt", options.eps_opt);
    visit("i_opt", options.i_opt);
    visit("optimized_edges", options.optimized_edges);
    visit("insert_scheme", options.insert_scheme);
    visit("restore_scheme", options.restore_scheme);
    visit("search_scheme", options.search_scheme);
    visit("storage", options.storage);
    visit("use_codes", options.use_codes);
    visit("keep_exits", options.keep_exits);
    visit("seven_bit_codes", options.seven_bit_codes);
    visit("four_bit_codes", options.four_bit_codes);
    visit("edge_codes", options.edge_codes);
    visit("short_weights", options.short_weights);
    visit("code_bits", options.code_bits);
    visit("vector_folder", options.vector_folder);
}

template <class Visit>
void for_each_field(ReadOptions& options, const Visit& visit) {
    visit("max_rows", options.max_rows);
    visit("format", options.format);
    visit("header_lines", options.header_lines);
    visit("skip_columns", options.skip_columns);
    visit("max_columns", options.max_columns);
    visit("decimal_mark", options.decimal_mark);
    visit("word_dimension", options.word_dimension);
    visit("vector_field", options.vector_field);
    visit("id_field", options.id_field);
    visit("id_column", options.id_column);
    visit("table_name", options.table_name);
}

template <class Choice>
Choice choice_of(const char* name, nb::handle value) {
    std::string choices = "one of";
    const auto names = names_of(Choice{});
    for (std::size_t i = 0; i < names.size(); ++i) {
        if (nb::str(names[i]).equal(value)) return static_cast<Choice>(i);
        choices.append(i == 0 ? " " : ", ").append(names[i]);
    }
    refuse(PyExc_ValueError, name, value, choices.c_str());
}

/// A field that is None keeps its default.
template <class Struct>
Struct from_python(nb::handle given) {
    Struct options;
    for_each_field(options, [given](const char* name, auto& field) {
        using Field = std::remove_reference_t<decltype(field)>;
        const nb::object value = given.attr(name);
        if (value.is_none()) return;
        if constexpr (std::is_enum_v<Field>) {
            field = choice_of<Field>(name, value);
        } else if constexpr (std::is_same_v<Field, bool>) {
            field = truth_of(name, value);
        } else if constexpr (std::is_same_v<Field, std::string>) {
            if (!nb::try_cast(value, field)) refuse(PyExc_TypeError, name, value, "a string");
        } else if constexpr (std::is_same_v<Field, FolderName>) {
            field = nb::cast<std::filesystem::path>(value);
        } else if constexpr (std::is_same_v<Field, float>) {
            field = float_of(name, value);
        } else {
            field = count_of(name, value);
        }
    });
    return options;
}

inline nb::dict fields_of(Options options) {
    nb::dict fields;
    for_each_field(options, [&fields](const char* name, auto field) {
        if constexpr (std::is_enum_v<decltype(field)>) {
            fields[name] = names_of(field).at(static_cast<std::size_t>(field));
        } else if constexpr (std::is_same_v<decltype(field), FolderName>) {
            fields[name] =
                field.empty() ? nb::none() : nb::cast(std::filesystem::path(FilePath(field.string()).native()));
        } else {
            fields[name] = field;
        }
    });
    return fields;
}

}  // namespace deg::python

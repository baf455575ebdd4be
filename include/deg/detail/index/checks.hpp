// Checks of the user's arguments. Each error names the value.
#pragma once

#include <cstdio>
#include <string>

#include "deg/detail/spaces/scalars.hpp"
#include "deg/error.hpp"
#include "deg/options.hpp"
#include "deg/span.hpp"

namespace deg::detail {

inline constexpr std::size_t max_dimension = 32768;

/// printf into a string. It compiles far quicker than joining strings.
template <class... Values>
DEG_COLD std::string describe(const char* format, Values... values) {
    char text[256];
    std::snprintf(text, sizeof text, format, values...);
    return text;
}

/// Converts a value for printf's %llu.
constexpr unsigned long long wide(std::uint64_t value) noexcept { return value; }

template <class... Values>
[[noreturn]] DEG_COLD void refuse(const char* format, Values... values) {
    fail(ErrorKind::invalid_argument, describe(format, values...));
}

DEG_COLD inline std::string spell(float value) {
    if (is_finite(value)) return describe("%g", static_cast<double>(value));
    return is_nan(value) ? "NaN" : bit_cast<std::int32_t>(value) < 0 ? "-infinity" : "infinity";
}

inline void check_epsilon(const char* name, float epsilon) {
    if (!is_finite(epsilon) || epsilon <= -1)
        refuse("%s is %s; it must be finite and above -1", name, spell(epsilon).c_str());
}

inline void check(const SearchOptions& options) {
    check_epsilon("epsilon", options.epsilon);
    if (!is_finite(options.patience) || options.patience < 0)
        refuse("patience is %s; it must be finite and at least 0", spell(options.patience).c_str());
}

constexpr bool is_code_bits(std::size_t bits) noexcept { return bits == 0 || bits == 2 || bits == 4 || bits == 8; }

DEG_COLD inline void check(std::size_t dimension, const Options& options, bool custom_metric) {
    if (dimension == 0 || dimension > max_dimension) {
        refuse("the dimension is %zu; it must be 1 to %zu", dimension, max_dimension);
    }
    if (options.k_ext == 0 || options.k_opt == 0) {
        refuse("%s is 0; it must be at least 1", options.k_ext == 0 ? "k_ext" : "k_opt");
    }
    check_epsilon("eps_ext", options.eps_ext);
    check_epsilon("eps_opt", options.eps_opt);
    const auto check_choice = [](const char* name, auto chosen, auto last) {
        if (chosen > last) refuse("%s is %d, which names no choice", name, static_cast<int>(chosen));
    };
    check_choice("insert_scheme", options.insert_scheme, InsertScheme::split_cheapest);
    check_choice("restore_scheme", options.restore_scheme, RestoreScheme::range_search);
    check_choice("search_scheme", options.search_scheme, SearchScheme::paper);
    check_choice("storage", options.storage, Storage::on_disk);
    if (options.storage != Storage::exact && (custom_metric || !options.use_codes)) {
        refuse("%s, so it cannot be used with %s",
               options.storage == Storage::compact ? "Storage::compact keeps only codes"
                                                   : "Storage::on_disk keeps only codes in memory",
               custom_metric ? "a user's metric" : "use_codes = false");
    }
    if (!is_code_bits(options.code_bits)) refuse("code_bits is %zu; it must be 2, 4 or 8, or 0", options.code_bits);
}

[[noreturn]] DEG_COLD inline void refuse_value(const std::string& place, float value, float limit) {
    refuse("%s is %s; values must be finite, and at most %s in magnitude", place.c_str(), spell(value).c_str(),
           spell(limit).c_str());
}

template <class Scalar>
void check_vector(Span<const Scalar> vector, std::size_t dimension, float limit) {
    if (vector.size() != dimension)
        refuse("the vector has %zu values, but the dimension is %zu", vector.size(), dimension);
    const std::size_t bad = first_bad_value(vector.data(), dimension, limit);
    if (bad < dimension) refuse_value(describe("value %zu of the vector", bad), static_cast<float>(vector[bad]), limit);
}

/// Returns the number of rows.
template <class Scalar>
std::size_t check_rows(Span<const Scalar> rows, std::size_t dimension, float limit) {
    if (rows.size() % dimension != 0) {
        refuse("the rows have %zu values, which is no multiple of the dimension %zu", rows.size(), dimension);
    }
    const std::size_t bad = first_bad_value(rows.data(), rows.size(), limit);
    if (bad < rows.size()) {
        refuse_value(describe("value %zu of row %zu", bad % dimension, bad / dimension), static_cast<float>(rows[bad]),
                     limit);
    }
    return rows.size() / dimension;
}

}  // namespace deg::detail

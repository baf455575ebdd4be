// Attributes as text: the columns of a table, the conditions of --where, and cells of the output.
#pragma once

#include <charconv>
#include <deg/deg.hpp>
#include <deg/io.hpp>

#include "tool/arguments.hpp"
#include "tool/console.hpp"

namespace tool {

/// Between the texts of a list, and the values of `in`.
inline constexpr char list_separator = '|';

/// Nothing for a text that a number would not give back, such as a postal code with a leading zero.
inline std::optional<deg::Value> as_number(std::string_view text) {
    const std::string_view digits = text.substr(deg::detail::starts_with(text, "-") ? 1 : 0);
    if (digits.empty() || digits[0] == '+' || (digits.size() > 1 && digits[0] == '0' && digits[1] != '.'))
        return std::nullopt;
    if (deg::detail::are_digits(digits)) {
        std::int64_t integer = 0;
        const bool fits = std::from_chars(text.data(), text.data() + text.size(), integer).ec == std::errc();
        return fits ? std::optional<deg::Value>(integer) : std::nullopt;
    }
    if (deg::detail::contains(text, ',') || !deg::detail::parse_decimal(text)) return std::nullopt;
    return std::strtod(std::string(text).c_str(), nullptr);
}

inline std::optional<deg::Value> as_bool(std::string_view text) {
    const bool is_true = deg::detail::equals_ignoring_case(text, "true");
    return is_true || deg::detail::equals_ignoring_case(text, "false") ? std::optional<deg::Value>(is_true)
                                                                       : std::nullopt;
}

inline std::vector<std::string> split_list(std::string_view text) {
    deg::detail::Fields parts;
    deg::detail::split_at(text, list_separator, parts);
    std::vector<std::string> texts;
    for (const std::string_view part : parts) texts.emplace_back(deg::detail::trimmed(part));
    return texts;
}

inline std::string cell_of(const deg::Value& value) {
    using Kind = deg::Value::Kind;
    if (value.kind() == Kind::integer) return std::to_string(value.integer());
    if (value.kind() == Kind::boolean) return value.boolean() ? "true" : "false";
    if (value.kind() == Kind::real) {
        const std::string brief = deg::detail::describe("%.15g", value.real());
        return std::strtod(brief.c_str(), nullptr) == value.real() ? brief
                                                                   : deg::detail::describe("%.17g", value.real());
    }
    if (value.kind() == Kind::text) return escaped(value.text());
    std::string joined;
    for (const std::string& text : value.texts()) joined += text + list_separator;
    return escaped(std::string_view(joined).substr(0, joined.size() - 1));
}

/// A value in quotes is a text, and any other is what it looks like.
inline deg::Value operand(std::string_view text) {
    text = deg::detail::trimmed(text);
    if (text.size() >= 2 && text.front() == text.back() && deg::detail::contains("'\"", text.front()))
        return text.substr(1, text.size() - 2);
    return as_number(text).value_or(as_bool(text).value_or(text));
}

inline deg::Filter condition(std::string_view text) {
    using deg::detail::trimmed;
    // The first operator counts, and of two that start at one place the longer.
    constexpr std::string_view operators[] = {"==", "!=", "<=", ">=", "=", "<", ">", " in ", " has "};
    const std::string_view how = *std::min_element(std::begin(operators), std::end(operators),
                                                   [&](auto a, auto b) { return text.find(a) < text.find(b); });
    const std::size_t at = text.find(how);
    if (at == std::string_view::npos) {
        constexpr std::string_view exists = " exists";
        if (deg::detail::ends_with(text, exists))
            return deg::field(std::string(trimmed(text.substr(0, text.size() - exists.size())))).exists();
        throw std::invalid_argument("--where '" + std::string(text) +
                                    "' has no operator; use = != < <= > >= in has or exists");
    }
    const deg::Field named = deg::field(std::string(trimmed(text.substr(0, at))));
    const std::string_view rest = trimmed(text.substr(at + how.size()));
    if (rest.empty() || deg::detail::contains("=<>", rest.front()))
        throw std::invalid_argument("--where '" + std::string(text) + "' has no value after " +
                                    std::string(trimmed(how)) + "; put an odd text in quotes");
    if (how == " in ") {
        std::vector<deg::Value> values;
        for (const std::string& value : split_list(rest)) values.push_back(operand(value));
        return named.in(values);
    }
    const deg::Value value = operand(rest);
    if (how == " has ") return named.has(value.kind() == deg::Value::Kind::text ? value : deg::Value(rest));
    if (how == "<" || how == "<=") return how == "<" ? named < value : named <= value;
    if (how == ">" || how == ">=") return how == ">" ? named > value : named >= value;
    return how == "!=" ? named != value : named == value;
}

/// All the conditions of --where, or nothing without any.
inline std::optional<deg::Filter> where(Arguments& arguments) {
    std::optional<deg::Filter> filter;
    for (const std::string& text : arguments.texts("--where"))
        filter = filter.value_or(deg::Filter()) && condition(text);
    return filter;
}

}  // namespace tool

// Numbers in text. strtod obeys the locale, and some standard libraries have no from_chars for floats.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string_view>
#include <type_traits>

#include "deg/detail/vector_files/conversion.hpp"
#include "deg/detail/vector_files/text/fields.hpp"

namespace deg::detail {

/// The value is `digits` times ten to the `exponent`.
struct Decimal {
    std::string_view text;
    std::uint64_t digits = 0;
    std::int64_t exponent = 0;
    bool negative = false;
    bool lost_digits = false;  ///< Some beyond the first 19 were not zero.
    char mark = 0;             ///< '.', ',' or none.
};

/// Takes a sign off the front, and tells whether it was a minus.
inline bool take_sign(std::string_view& text) noexcept {
    constexpr std::string_view typographic_minus = "\xE2\x88\x92";
    if (text.empty() || is_digit(text.front())) return false;
    const char first = text.front();
    if (first == '-' || first == '+') {
        text.remove_prefix(1);
        return first == '-';
    }
    if (!starts_with(text, typographic_minus)) return false;
    text.remove_prefix(typographic_minus.size());
    return true;
}

/// Digits alone, and no more than 18 of them.
inline std::optional<std::uint64_t> parse_count(std::string_view text) noexcept {
    if (text.empty() || text.size() > 18) return std::nullopt;
    std::uint64_t count = 0;
    for (const char digit : text) {
        if (!is_digit(digit)) return std::nullopt;
        count = count * 10 + static_cast<unsigned>(digit - '0');
    }
    return count;
}

/// A finite number with either decimal mark and perhaps an exponent, filling all of `text`.
inline std::optional<Decimal> parse_decimal(std::string_view text) noexcept {
    constexpr std::uint64_t nineteen_digits = 1'000'000'000'000'000'000ULL;
    Decimal number{text};
    number.negative = take_sign(text);
    bool has_digits = false;
    for (; !text.empty(); text.remove_prefix(1)) {
        const char character = text.front();
        if (is_digit(character)) {
            has_digits = true;
            if (number.mark != 0) --number.exponent;
            if (number.digits < nineteen_digits) {
                number.digits = number.digits * 10 + static_cast<unsigned>(character - '0');
            } else {
                ++number.exponent;
                number.lost_digits = number.lost_digits || character != '0';
            }
        } else if (number.mark == 0 && (character == '.' || (character == ',' && text.size() > 1))) {
            number.mark = character;
        } else {
            break;
        }
    }
    if (!has_digits) return std::nullopt;
    if (text.empty()) return number;

    if (text.front() != 'e' && text.front() != 'E') return std::nullopt;
    text.remove_prefix(1);
    const std::int64_t direction = take_sign(text) ? -1 : 1;
    const auto power = parse_count(text);
    if (!power) return std::nullopt;
    number.exponent += direction * static_cast<std::int64_t>(*power);
    return number;
}

/// What programs write where they have no finite number.
inline bool is_missing_value(std::string_view text) noexcept {
    take_sign(text);
    // A spreadsheet's errors: #DIV/0!, #NAME?, #REF! and more.
    if (text.size() > 3 && text[0] == '#' && is_capital(text[1]) && is_capital(text[2]) && !contains(text, ' ') &&
        contains("!?", text.back())) {
        return true;
    }
    for (const char* missing : {"nan", "inf", "infinity", "na", "<na>", "n/a", "null", "none", "#n/a", "\\n", "?"}) {
        if (equals_ignoring_case(text, missing)) return true;
    }
    return false;
}

/// Whether `text` was probably meant as a value, though it may be damaged or stand for a missing one.
inline bool resembles_value(std::string_view text) noexcept {
    if (is_missing_value(text)) return true;
    take_sign(text);
    if (starts_with(text, ".") || starts_with(text, "(")) text.remove_prefix(1);
    return !text.empty() && is_digit(text.front());
}

/// Within a few units in the last place of a double, which is some 2^27 times finer than any type it is read into.
inline double to_double(const Decimal& number) noexcept {
    static constexpr double exact_powers[] = {1e0,  1e1,  1e2,  1e3,  1e4,  1e5,  1e6,  1e7,  1e8,  1e9,  1e10, 1e11,
                                              1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22};
    // Beyond this every value overflows a float or vanishes in it, and within it none overflows a double.
    constexpr std::int64_t farthest = 100;
    std::int64_t steps = lesser(number.exponent < 0 ? -number.exponent : number.exponent, farthest);
    double scale = 1;
    for (; steps > 22; steps -= 22) scale *= exact_powers[22];
    scale *= exact_powers[steps];
    const auto digits = static_cast<double>(number.digits);
    const double magnitude = number.exponent < 0 ? digits / scale : digits * scale;
    return number.negative ? -magnitude : magnitude;
}

/// Nothing unless the number is whole and within int64.
inline std::optional<std::int64_t> to_integer(Decimal number) noexcept {
    constexpr std::uint64_t largest = INT64_MAX;
    if (number.digits == 0) return 0;
    for (; number.exponent < 0 && number.digits % 10 == 0; ++number.exponent) number.digits /= 10;
    for (; number.exponent > 0 && number.digits <= largest / 10; --number.exponent) number.digits *= 10;
    if (number.exponent != 0 || number.lost_digits) return std::nullopt;
    if (number.digits > (number.negative ? largest + 1 : largest)) return std::nullopt;
    return number.negative ? -static_cast<std::int64_t>(number.digits - 1) - 1
                           : static_cast<std::int64_t>(number.digits);
}

/// False if `number` does not fit.
template <class Scalar>
bool convert_decimal(const Decimal& number, Scalar& result) noexcept {
    if constexpr (std::is_integral_v<Scalar>) {
        const auto whole = to_integer(number);
        return whole && convert_integer(*whole, result);
    } else {
        return convert_real(to_double(number), result);
    }
}

}  // namespace deg::detail

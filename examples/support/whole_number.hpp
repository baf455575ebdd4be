#pragma once

#include <charconv>
#include <cstdint>
#include <stdexcept>
#include <string>

namespace example {

/// Parses a command-line argument. `meaning` names it in the error.
inline std::uint64_t whole_number(const std::string& text, const std::string& meaning, std::uint64_t least = 0) {
    std::uint64_t value = 0;
    const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
    if (error != std::errc() || end != text.data() + text.size() || value < least) {
        throw std::invalid_argument(meaning + " is '" + text + "'; it must be a whole number, " +
                                    std::to_string(least) + " or more");
    }
    return value;
}

}  // namespace example

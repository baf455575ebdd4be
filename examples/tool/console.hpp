// Standard input, and writing text that came from files.
#pragma once

#include <cstdio>
#include <deg/detail/system/status.hpp>
#include <deg/detail/vector_files/text/decimal.hpp>
#include <iostream>
#include <string>
#include <string_view>

#ifdef _WIN32
#include <fcntl.h>
#include <io.h>
#endif

namespace tool {

using deg::detail::printable;

inline std::istream& standard_input() {
    // Else every byte costs a call. Nothing here writes through iostreams.
    std::ios::sync_with_stdio(false);
#ifdef _WIN32
    _setmode(_fileno(stdin), _O_BINARY);
#endif
    return std::cin;
}

template <class Source>
Source source_of(const std::string& path) {
    return path == "-" ? Source(standard_input()) : Source(path);
}

inline void warn(const std::string& message) { std::fprintf(stderr, "warning: %s\n", printable(message).c_str()); }

/// A name as one cell of a table, which no terminal or spreadsheet acts on. Each changed byte becomes \xNN.
inline std::string escaped(std::string_view name) {
    const bool opens_formula =
        name.size() > 1 && deg::detail::contains("=+-@", name[0]) && !deg::detail::parse_decimal(name);
    std::string cell;
    for (const char character : name) {
        if (character == '\\' || deg::detail::has_short_escape(character) ||
            (cell.empty() && (opens_formula || character == '"'))) {
            deg::detail::append_hex_escape(character, cell);
        } else {
            cell += character;
        }
    }
    return printable(cell);
}

inline std::string unescaped(std::string_view cell) {
    constexpr std::string_view digits = "0123456789abcdef";
    std::string name;
    for (std::size_t at = 0; at < cell.size(); ++at) {
        const bool is_escape = cell[at] == '\\' && at + 3 < cell.size();
        name += is_escape ? static_cast<char>(16 * digits.find(cell[at + 2]) + digits.find(cell[at + 3])) : cell[at];
        if (is_escape) at += 3;
    }
    return name;
}

}  // namespace tool

// Pieces of an HTML page that needs no other file.
#pragma once

#include <cstdint>
#include <deg/span.hpp>
#include <string>
#include <string_view>

namespace example {

/// Keeps text from being read as markup, in an element or in a quoted attribute.
inline std::string escaped(std::string_view text) {
    std::string html;
    for (const char character : text) {
        if (std::string_view("&<>\"'").find(character) == std::string_view::npos) {
            html += character;
        } else {
            html += "&#" + std::to_string(static_cast<int>(character)) + ";";
        }
    }
    return html;
}

inline std::string base64(const std::string& bytes) {
    constexpr std::string_view digits = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    std::string text;
    for (std::size_t first = 0; first < bytes.size(); first += 3) {
        std::uint32_t group = 0;
        for (std::size_t i = first; i < first + 3; ++i) {
            group = group << 8U | (i < bytes.size() ? static_cast<std::uint8_t>(bytes[i]) : 0U);
        }
        for (std::size_t i = 0; i < 4; ++i)
            text += first + i <= bytes.size() ? digits[group >> (18 - 6 * i) & 63U] : '=';
    }
    return text;
}

/// A square of grey values as a BMP in a data URL, dark on white. `side` is a multiple of 4, so rows need no padding.
inline std::string picture_url(deg::Span<const std::uint8_t> pixels, std::size_t side) {
    constexpr std::size_t header_bytes = 54;
    constexpr std::size_t one_plane_of_24_bits = 0x180001;
    const std::size_t header[] = {
        header_bytes + 3 * pixels.size(), 0, header_bytes, 40, side, side, one_plane_of_24_bits, 0, 0, 0, 0, 0, 0};
    std::string bmp = "BM";
    for (const std::size_t field : header) {
        for (unsigned shift = 0; shift < 32; shift += 8) bmp += static_cast<char>(field >> shift);
    }
    for (std::size_t row = side; row-- > 0;) {
        for (const std::uint8_t grey : pixels.subspan(row * side, side)) bmp.append(3, static_cast<char>(255 - grey));
    }
    return "data:image/bmp;base64," + base64(bmp);
}

}  // namespace example

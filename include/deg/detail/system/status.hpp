// How file code reports failure, so that it works alike with and without exceptions.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <system_error>
#include <utility>

#include "deg/error.hpp"
#include "deg/file_errc.hpp"

/// Leaves a function that returns Status if `step` fails.
#define DEG_RETURN_IF_FAILED(step)                                                             \
    do {                                                                                       \
        if (::deg::detail::Status deg_status = (step); deg_status.failed()) return deg_status; \
    } while (false)

namespace deg::detail {

inline void append_hex_escape(char character, std::string& text) {
    constexpr std::string_view hex_digits = "0123456789abcdef";
    const auto byte = static_cast<unsigned char>(character);
    text += {'\\', 'x', hex_digits[byte >> 4U], hex_digits[byte & 0xFU]};
}

inline bool has_short_escape(char character) noexcept {
    return character == '\t' || character == '\n' || character == '\r';
}

inline void append_escape(char character, std::string& text) {
    if (!has_short_escape(character)) return append_hex_escape(character, text);
    text += character == '\t' ? "\\t" : character == '\n' ? "\\n" : "\\r";
}

struct Utf8Character {
    std::uint32_t code = 0;
    /// 0 if it is broken.
    std::size_t length = 0;
};

/// The one that `text` begins with.
inline Utf8Character utf8_character(std::string_view text) noexcept {
    const auto lead = static_cast<unsigned char>(text.front());
    if (lead < 0x80) return {lead, 1};
    const std::size_t length = lead < 0xC2 ? 0 : lead < 0xE0 ? 2 : lead < 0xF0 ? 3 : lead < 0xF5 ? 4 : 0;
    if (length == 0 || length > text.size()) return {};
    std::uint32_t code = lead & (0x7FU >> length);
    for (const char next : text.substr(1, length - 1)) {
        const auto byte = static_cast<unsigned char>(next);
        if ((byte & 0xC0U) != 0x80U) return {};
        code = code << 6U | (byte & 0x3FU);
    }
    constexpr std::uint32_t least[] = {0, 0, 0x80, 0x800, 0x10000};
    const bool is_character = code >= least[length] && code <= 0x10FFFF && (code < 0xD800 || code > 0xDFFF);
    return {code, is_character ? length : 0};
}

/// The bytes of the UTF-8 character that `text` begins with; 0 if it is broken, or would steer a terminal.
inline std::size_t printable_length(std::string_view text) noexcept {
    const auto [code, length] = utf8_character(text);
    const bool is_control = code < 0x20 || (code >= 0x7F && code < 0xA0);
    const bool breaks_or_turns_line = (code >= 0x2028 && code <= 0x202E) || (code >= 0x2066 && code <= 0x2069);
    return is_control || breaks_or_turns_line ? 0 : length;
}

/// A name made safe for a message. Letters of any script stay.
inline std::string printable(std::string_view text) {
    std::string shown;
    while (!text.empty()) {
        const std::size_t length = printable_length(text);
        if (length == 0) append_escape(text.front(), shown);
        shown += text.substr(0, length);
        text.remove_prefix(length == 0 ? 1 : length);
    }
    return shown;
}

/// Success, or a code with its cause in words and, for text, the line (from 1).
class [[nodiscard]] Status {
public:
    Status() = default;
    Status(std::error_code code, std::string cause, std::uint64_t line = 0)
        : code_(code), cause_(std::move(cause)), line_(line) {}

    bool failed() const noexcept { return static_cast<bool>(code_); }
    const std::error_code& code() const noexcept { return code_; }
    const std::string& cause() const noexcept { return cause_; }

    Status with_advice(std::string_view advice) const { return {code_, cause_ + "; " + std::string(advice), line_}; }

    /// Throws the failure as a FileError about the file called `name`.
    [[noreturn]] void raise(const std::string& name) const {
        const std::string place = line_ == 0 ? name : name + ", line " + std::to_string(line_);
        fail(ErrorKind::file, printable(place + ": " + cause_), code_);
    }

private:
    std::error_code code_;
    std::string cause_;
    std::uint64_t line_ = 0;
};

/// A piece of a file, made safe for a message: short, in quotes, and with all but printable ASCII escaped.
inline std::string excerpt(std::string_view text) {
    constexpr std::size_t longest = 40;
    std::string shown = "'";
    for (const char character : text.substr(0, longest)) {
        const auto byte = static_cast<unsigned char>(character);
        if (byte >= 0x20 && byte < 0x7F) {
            shown += character;
        } else {
            append_escape(character, shown);
        }
    }
    return shown + (text.size() > longest ? "...'" : "'");
}

}  // namespace deg::detail

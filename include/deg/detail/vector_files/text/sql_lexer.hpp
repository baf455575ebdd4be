// The tokens of PostgreSQL's SQL, as far as a dump needs them, and the text of its COPY blocks.
#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>

#include "deg/detail/vector_files/text/char_reader.hpp"

namespace deg::detail {

/// Undoes the backslash escapes of COPY's text and of E'...' strings.
inline std::string without_escapes(std::string_view text) {
    constexpr std::string_view written = "bfnrtv";
    constexpr std::string_view meant = "\b\f\n\r\t\v";
    std::string plain;
    for (std::size_t at = 0; at < text.size(); ++at) {
        if (text[at] != '\\' || at + 1 == text.size()) {
            plain += text[at];
            continue;
        }
        const std::size_t index = written.find(text[++at]);
        plain += index == std::string_view::npos ? text[at] : meant[index];
    }
    return plain;
}

class SqlLexer : public CharReader {
public:
    /// A word is a keyword, a number or a name without quotes, in lower case.
    enum class Kind { end, word, quoted_name, string, symbol };

    using CharReader::CharReader;

    Kind kind() const noexcept { return kind_; }
    const std::string& text() const noexcept { return text_; }
    std::uint64_t token_line() const noexcept { return token_line_; }
    bool is(std::string_view word_or_symbol) const noexcept {
        return (kind_ == Kind::word || kind_ == Kind::symbol) && text_ == word_or_symbol;
    }
    bool ends_statement() const noexcept { return kind_ == Kind::end || is(";"); }

    /// Whether pg_dump's opening comment was seen, and its closing one not yet.
    bool is_within_dump() const noexcept { return is_within_dump_; }

    bool accept(std::string_view word_or_symbol) {
        if (!is(word_or_symbol)) return false;
        next();
        return true;
    }

    void next() {
        skip_comments();
        token_line_ = line();
        text_.clear();
        const char first = peek();
        if (take("E'") || take("e'")) {
            read_quoted('\'', true);
            text_ = without_escapes(text_);
        } else if (first == '\'' || first == '"') {
            read_quoted(take(), false);
        } else if (first == '$') {
            read_dollar_quoted();
        } else if (is_word_character(first)) {
            kind_ = Kind::word;
            take_while([](char character) { return is_word_character(character) || character == '$'; }, text_);
            for (char& letter : text_) letter = is_capital(letter) ? static_cast<char>(letter - 'A' + 'a') : letter;
        } else {
            kind_ = first == 0 ? Kind::end : Kind::symbol;
            text_ += take();
        }
    }

private:
    static bool is_word_character(char character) noexcept {
        return is_letter(character) || is_digit(character) || character == '_' ||
               static_cast<unsigned char>(character) >= 0x80;
    }

    /// A backslash begins a command of psql, which ends with its line.
    void skip_comments() {
        for (skip_spaces();; skip_spaces()) {
            if (take("--") || take("\\")) {
                take_line(text_);
                if (starts_with(text_, " Dumped by pg_dump")) is_within_dump_ = true;
                if (starts_with(text_, " PostgreSQL database dump complete")) is_within_dump_ = false;
            } else if (take("/*")) {
                skip_block_comment();
            } else {
                return;
            }
        }
    }

    /// They nest.
    void skip_block_comment() {
        for (std::size_t depth = 1; depth != 0 && peek() != 0;) {
            if (take("*/")) {
                --depth;
            } else if (take("/*")) {
                ++depth;
            } else {
                take();
            }
        }
    }

    void read_quoted(char quote, bool has_escapes) {
        kind_ = quote == '"' ? Kind::quoted_name : Kind::string;
        for (;;) {
            take_while(
                [quote](char character) {
                    return character != quote && character != '\\' && character != '\n' && character != '\r' &&
                           character != 0;
                },
                text_);
            const char character = take();
            if (character == 0) return fail_unclosed();
            if (character == quote && peek() != quote) return;
            text_ += character;
            if (character == quote) take();
            if (character == '\\' && has_escapes) text_ += take();
            check_length(text_);
        }
    }

    /// The bodies of functions stand between two $tag$, and may hold anything.
    void read_dollar_quoted() {
        constexpr std::size_t longest_tag = 64;
        std::string tag(1, take());
        take_while(is_word_character, tag);
        kind_ = Kind::symbol;
        if (tag.size() > longest_tag || !take("$")) return;
        tag += '$';
        kind_ = Kind::string;
        while (!take(tag)) {
            if (peek() == 0) return fail_unclosed();
            text_ += take();
            check_length(text_);
        }
    }

    void fail_unclosed() { fail({FileErrc::truncated, "a quote is never closed", token_line_}); }

    Kind kind_ = Kind::end;
    std::string text_;
    std::uint64_t token_line_ = 0;
    bool is_within_dump_ = false;
};

}  // namespace deg::detail

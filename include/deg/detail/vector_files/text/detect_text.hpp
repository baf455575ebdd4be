// Tells the text formats apart by their first lines. A failure to read is left for the chosen reader to report.
#pragma once

#include <cstddef>
#include <optional>
#include <set>
#include <string>
#include <string_view>

#include "deg/detail/vector_files/text/joined_ids.hpp"
#include "deg/detail/vector_files/text/word_text.hpp"

namespace deg::detail {

inline std::string_view after_spaces(std::string_view text) noexcept {
    while (!text.empty() && is_space(text.front())) text.remove_prefix(1);
    return text;
}

/// "[0.5, 0.25]" on a line is left to the tables, which take more spellings of it; "[" and "{" are tokens of GloVe.
inline bool begins_as_json(std::string_view text) noexcept {
    text = after_spaces(text);
    if (text.size() < 2 || (text[0] != '[' && text[0] != '{')) return false;
    const std::string_view inner = after_spaces(text.substr(1));
    if (text[0] == '{') return starts_with(inner, "\"");
    const bool runs_on = text.find_first_of("\r\n") < text.find(']') && contains(text.substr(0, text.find(']')), ',');
    return !inner.empty() && (contains("[{\"", inner.front()) || inner == "]" || inner == "]\n" || runs_on);
}

inline bool begins_as_sql(std::string_view text) noexcept {
    text = after_spaces(text);
    const bool has_comments =
        starts_with(text, "--") || starts_with(text, "\\") || starts_with(text, "SET ") || starts_with(text, "BEGIN;");
    for (const std::string_view sign :
         {"-- PostgreSQL database ", "CREATE TABLE ", "CREATE EXTENSION ", "INSERT INTO "}) {
        if (starts_with(text, sign) || (has_comments && text.find(sign) != std::string_view::npos)) return true;
    }
    return (has_comments || starts_with(text, "COPY ")) && text.find(" FROM stdin;") != std::string_view::npos;
}

/// What the first lines of a file say for word text and for a table.
struct WordTextSigns {
    std::size_t lines = 0;
    std::size_t with_token = 0;
    std::size_t with_joined_value = 0;
    std::size_t with_list = 0;
    std::size_t of_numbers = 0;
    std::size_t fitting_header = 0;
    bool has_header = false;
    bool begins_with_fractions = false;
    bool has_other_fractions = false;
    bool may_be_ids = true;

    WordTextSigns(InputFile& file, const ReadOptions& options) {
        constexpr std::size_t most_lines = 100;
        constexpr std::size_t enough_bytes = std::size_t{1} << 22;
        LineReader reader(file, options.header_lines.value_or(0));
        Fields words;
        std::optional<WordCounts> counts;
        for (std::size_t bytes = 0; lines < most_lines && bytes < enough_bytes && reader.next();) {
            const std::string_view line = reader.line();
            bytes += line.size();
            split_words(line, words);
            const bool is_hashtag =
                words[0].find_first_not_of("#`") != std::string_view::npos && !is_word_comment(line, words);
            if (is_empty_row(line) || (is_remark(line) && !is_hashtag)) continue;
            if (!counts && with_token + of_numbers == 0) counts = parse_word_counts(words);
            const bool is_header = counts && !has_header;
            has_header = counts.has_value();
            if (counts && counts->dimension > 1 && words.size() == counts->dimension + 1) ++fitting_header;
            ++lines;
            if (!is_header) observe(line, words);
        }
        // Two columns of whole numbers begin as a header does.
        has_header = counts && (counts->dimension == 1 || fitting_header != 0 || of_numbers == 0);
    }

    /// Most tokens would take in a value, as those of "king,0.5 0.25" and "king, 0.5, 0.25" would.
    bool has_joined_ids() const noexcept { return !has_header && 2 * with_joined_value > lines; }
    bool fits_header() const noexcept { return fitting_header >= 2 && fitting_header + 1 == lines; }
    bool favor_words() const noexcept {
        return (with_token > of_numbers + 2 * with_list && !has_joined_ids()) || fits_header();
    }

private:
    static bool has_value_in_token(std::string_view line, const Fields& words) {
        const std::size_t values = count_trailing_numbers(words);
        if (values == 0) return false;
        const std::string_view first_value = words[words.size() - values];
        const std::string_view token =
            trimmed(line.substr(0, static_cast<std::size_t>(first_value.data() - line.data())));
        const JoinedCell parts(token.substr(0, token.find_last_not_of(",;| ") + 1));
        const auto value = parse_decimal(parts.tail);
        if (!value) return false;
        // A whole number more often ends a token, as in "user:7" and "route 66".
        const bool is_cut = contains(",;|", parts.joint) || contains(",;|", token.back());
        if (value->mark == 0 && !value->negative) return is_cut && !contains(line, '.');
        return is_cut || !is_blank(parts.joint);
    }

    /// NumPy wraps a long vector, so its first line ends in numbers as a line of word text does.
    static bool opens_quoted_list(std::string_view line) noexcept {
        const std::size_t start = line.find("\"[");
        return start != std::string_view::npos && start != 0 && resembles_value(trimmed(line.substr(start + 2)));
    }

    void observe(std::string_view line, const Fields& words) {
        Cells cells;
        for (const char separator : separators) {
            if (separator != blanks && !contains(line, separator)) continue;
            cells.split(line, separator);
            if (ColumnRoles{}.has_numbers(cells)) {
                ++of_numbers;
                const bool are_words = separator == blanks || separator == '\t';
                begins_with_fractions = begins_with_fractions || !are_words || parse_decimal(cells[0])->mark != 0;
                may_be_ids = may_be_ids && are_digits(cells[0]) && firsts_.emplace(cells[0]).second;
                has_other_fractions = has_other_fractions || contains(line, '.');
                return;
            }
        }
        if (has_value_in_token(line, words)) ++with_joined_value;
        const bool has_list = !ColumnRoles{}.lists(cells).empty() && count_trailing_numbers(words) == 0;
        if (has_list || opens_quoted_list(line)) {
            ++with_list;
        } else if (!resembles_value(words.front()) && count_trailing_numbers(words) > 0) {
            ++with_token;
        }
    }

    std::set<std::string> firsts_;
};

inline bool chooses_columns(const ReadOptions& options) noexcept {
    return options.skip_columns || options.max_columns != ReadOptions::no_limit || options.id_column ||
           !options.id_field.empty() || !options.vector_field.empty();
}

inline VectorFormat detect_text_format(InputFile& file, const ReadOptions& options) {
    if (options.word_dimension != 0) return VectorFormat::word_text;
    if (!options.table_name.empty()) return VectorFormat::postgres_dump;
    const TextSource top(file);
    if (begins_as_sql(top.window())) return VectorFormat::postgres_dump;
    // A table's first column may hold JSON.
    const bool has_tabs = contains(top.window().substr(0, top.window().find('\n')), '\t');
    if (begins_as_json(top.window()) && !(options.skip_columns && has_tabs)) return VectorFormat::json;
    if (chooses_columns(options)) return VectorFormat::table;
    return WordTextSigns(file, options).favor_words() ? VectorFormat::word_text : VectorFormat::table;
}

/// A file that is taken for word text may have no tokens, and would then lose its first coordinate.
inline Status confirm_word_text(InputFile& file, const ReadOptions& options, VectorFormat& format) {
    format = VectorFormat::word_text;
    if (options.word_dimension != 0) return {};
    const WordTextSigns signs(file, options);
    const bool has_tokens = signs.has_header || signs.with_token != 0 || signs.of_numbers + signs.with_list == 0;
    if (has_tokens && !signs.has_joined_ids()) return {};
    if (signs.has_joined_ids() || signs.begins_with_fractions || signs.with_list != 0 || options.skip_columns) {
        format = VectorFormat::table;
        return {};
    }
    // Distinct whole numbers before fractions are the ids of a graph's nodes.
    if (signs.may_be_ids && signs.has_other_fractions) return {};
    return {
        FileErrc::ambiguous,
        "the first number of each line may be a token or a coordinate; set ReadOptions::format to word_text or table"};
}

}  // namespace deg::detail

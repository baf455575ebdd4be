// GloVe, word2vec and fastText text: on each line a token, then its vector. All but GloVe begin with "rows dimension".
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "deg/detail/vector_files/read_types.hpp"
#include "deg/detail/vector_files/text/decimal.hpp"
#include "deg/detail/vector_files/text/decimal_marks.hpp"
#include "deg/detail/vector_files/text/line_reader.hpp"
#include "deg/detail/vector_files/text/row_sink.hpp"

namespace deg::detail {

struct WordCounts {
    std::uint64_t rows = 0;
    std::uint64_t dimension = 0;
};

inline std::optional<WordCounts> parse_word_counts(const Fields& words) {
    if (words.size() != 2) return std::nullopt;
    const auto rows = parse_count(words[0]);
    const auto dimension = parse_count(words[1]);
    if (!rows || !dimension || *dimension == 0) return std::nullopt;
    return WordCounts{*rows, *dimension};
}

/// The numbers at the end of a line. The first word is a token whatever it looks like.
inline std::size_t count_trailing_numbers(const Fields& words) {
    std::size_t count = 0;
    while (count + 1 < words.size() && parse_decimal(words[words.size() - 1 - count])) ++count;
    return count;
}

/// `row_size` is the fewest bytes that a row can take.
inline Status check_word_counts(const WordCounts& counts, std::size_t max_rows, std::uint64_t row_size,
                                std::uint64_t available) {
    if (lesser<std::uint64_t>(counts.rows, max_rows) <= available / row_size && counts.dimension <= SIZE_MAX) return {};
    return {FileErrc::truncated, "the header claims " + std::to_string(counts.rows) + " rows of " +
                                     std::to_string(counts.dimension) + " values, but the file is cut short"};
}

inline Status check_word_dimension(const WordCounts& counts, const ReadOptions& options, std::uint64_t line) {
    if (options.word_dimension == 0 || options.word_dimension == counts.dimension) return {};
    return {FileErrc::mismatch,
            "the header's dimension, " + std::to_string(counts.dimension) + ", is not ReadOptions::word_dimension",
            line};
}

/// "#" and "##" are tokens too, so only a line with no trace of a vector at its end is a comment.
inline bool is_word_comment(std::string_view line, const Fields& words) {
    return starts_with(trimmed(line), "#") && words.size() > 1 && !resembles_value(words.back()) &&
           !resembles_value(words[1]);
}

struct WordTextLayout {
    std::size_t lines_above = 0;
    std::size_t dimension = 0;
    std::optional<std::uint64_t> rows;
};

/// Two whole numbers are the header, unless the line below shows that they are a token and a single value.
inline bool confirms_word_counts(LineReader& lines, const WordCounts& counts) {
    if (counts.dimension == 1 || !lines.next()) return true;
    Fields words;
    split_words(lines.line(), words);
    return words.size() != 2 || !lines.has_line_end();
}

/// The place of a missing value among the last words, if only numbers follow it.
inline std::optional<std::size_t> find_missing_value(const Fields& words) {
    const std::size_t place = words.size() - 1 - count_trailing_numbers(words);
    return place != 0 && is_missing_value(words[place]) ? std::optional(place) : std::nullopt;
}

/// "not none 0.5" has a token of two words if the line below has as few values. `lines` moves on to that line.
inline Status check_is_part_of_token(LineReader& lines, const Fields& words, std::size_t place) {
    Status status{FileErrc::malformed, excerpt(words[place]) + " is not a plain finite number", lines.number()};
    const std::size_t values = count_trailing_numbers(words);
    if (values == 0 || !lines.next()) return status;
    Fields below;
    split_words(lines.line(), below);
    if (count_trailing_numbers(below) > values || find_missing_value(below)) return status;
    return {};
}

inline Status find_word_text_layout(InputFile& file, const ReadOptions& options, WordTextLayout& layout) {
    LineReader lines(file, options.header_lines.value_or(0));
    Fields words;
    while (lines.next()) {
        split_words(lines.line(), words);
        const bool is_title = std::none_of(words.begin() + 1, words.end(), resembles_value);
        if (is_title && !options.header_lines) continue;
        if (is_word_comment(lines.line(), words)) continue;
        if (words.size() > most_columns) return too_many_columns(lines.number());

        const auto line = static_cast<std::size_t>(lines.number());
        layout.lines_above = line - 1;
        layout.dimension = options.word_dimension != 0 ? options.word_dimension : count_trailing_numbers(words);
        if (const auto place = find_missing_value(words); place && options.word_dimension == 0)
            return check_is_part_of_token(lines, words, *place);
        if (layout.dimension == 0) {
            return {FileErrc::malformed,
                    "the line ends with " + excerpt(words.back()) +
                        ", not with a vector; if it "
                        "is a title, set ReadOptions::header_lines",
                    line};
        }
        const auto counts = parse_word_counts(words);
        if (!counts || !confirms_word_counts(lines, *counts)) return {};
        DEG_RETURN_IF_FAILED(check_word_dimension(*counts, options, line));
        layout = {line, static_cast<std::size_t>(counts->dimension), counts->rows};
        if (!file.is_measured()) return {};
        return check_word_counts(*counts, options.max_rows, 2 * counts->dimension + 1, file.size());
    }
    DEG_RETURN_IF_FAILED(lines.status());
    return {FileErrc::malformed, "no line with a token and a vector was found"};
}

class WordLineParser {
public:
    WordLineParser(std::size_t dimension, const ReadOptions& options)
        : dimension_(dimension), is_dimension_stated_(options.word_dimension != 0), marks_(options.decimal_mark) {}

    /// False for a comment.
    bool split(std::string_view text) {
        split_words(text, words_);
        return !is_word_comment(text, words_);
    }

    Status parse(std::string_view text, std::uint64_t line) {
        if (words_.size() > most_columns) return too_many_columns(line);
        if (words_.size() <= dimension_) {
            return {FileErrc::malformed,
                    "the row has " + std::to_string(words_.size() - 1) + " values after its token, not " +
                        std::to_string(dimension_),
                    line};
        }
        const std::size_t token_words = words_.size() - dimension_;
        numbers_.clear();
        for (std::size_t index = token_words; index < words_.size(); ++index) {
            const auto number = parse_decimal(words_[index]);
            if (!number) return {FileErrc::malformed, excerpt(words_[index]) + " is not a plain finite number", line};
            DEG_RETURN_IF_FAILED(marks_.observe(*number, line));
            numbers_.push_back(*number);
        }
        token_ = trimmed(text.substr(0, static_cast<std::size_t>(words_[token_words].data() - text.data())));
        if (token_words == 1 || is_dimension_stated_ || !may_be_value(words_[token_words - 1])) return {};
        return {FileErrc::ambiguous,
                "the row has more than " + std::to_string(dimension_) + " values, or its token " + excerpt(token_) +
                    " ends with a number; in that case set ReadOptions::word_dimension",
                line};
    }

    std::string_view token() const noexcept { return token_; }
    const std::vector<Decimal>& numbers() const noexcept { return numbers_; }
    Status finish() const { return marks_.check_certain(blanks); }

private:
    /// The 66 of "route 66" is no value if all the values beside it have decimal marks.
    bool may_be_value(std::string_view word) const {
        const auto is_whole = [](const Decimal& number) { return number.mark == 0; };
        if (parse_count(word)) return std::any_of(numbers_.begin(), numbers_.end(), is_whole);
        return parse_decimal(word).has_value();
    }

    std::size_t dimension_;
    bool is_dimension_stated_;
    DecimalMarks marks_;
    Fields words_;
    std::string_view token_;
    std::vector<Decimal> numbers_;
};

inline Status read_word_text(InputFile& file, const ReadOptions& options, RowSink& sink) {
    WordTextLayout layout;
    DEG_RETURN_IF_FAILED(find_word_text_layout(file, options, layout));
    const std::uint64_t expected = lesser<std::uint64_t>(layout.rows.value_or(0), options.max_rows);
    // Only a measured file has had its header's claim checked.
    const bool is_checked = file.is_measured() && expected <= file.size() / layout.dimension;
    DEG_RETURN_IF_FAILED(sink.expect(is_checked ? expected : 0, lesser(layout.dimension, options.max_columns)));

    LineReader lines(file, layout.lines_above);
    file.go_forward_only();
    WordLineParser parser(layout.dimension, options);
    while (!sink.is_full() && lines.next()) {
        if (!parser.split(lines.line())) continue;
        if (layout.rows == sink.rows()) {
            return {FileErrc::corrupt, "the header claims only " + std::to_string(sink.rows()) + " rows",
                    lines.number()};
        }
        DEG_RETURN_IF_FAILED(parser.parse(lines.line(), lines.number()));
        for (const Decimal& number : parser.numbers()) DEG_RETURN_IF_FAILED(sink.add(number, lines.number()));
        DEG_RETURN_IF_FAILED(sink.end_row(lines.number()));
        DEG_RETURN_IF_FAILED(sink.add_id(parser.token(), lines.number()));
    }
    DEG_RETURN_IF_FAILED(lines.status());
    DEG_RETURN_IF_FAILED(parser.finish());
    if (sink.rows() >= expected) return {};
    return {FileErrc::truncated,
            "the header claims " + std::to_string(layout.rows.value_or(0)) + " rows, but the file is cut short after " +
                std::to_string(sink.rows()),
            lines.number()};
}

}  // namespace deg::detail

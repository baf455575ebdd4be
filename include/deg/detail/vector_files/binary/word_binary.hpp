// Binary word2vec: a line "rows dimension", then for each row a token, a space, float32 values and often a newline.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "deg/detail/vector_files/binary/binary_rows.hpp"
#include "deg/detail/vector_files/text/word_text.hpp"

namespace deg::detail {

/// The header, if `head`, the first bytes of a file, begins with one.
inline std::optional<WordCounts> parse_word_binary_header(std::string_view head) {
    const std::size_t end = head.find('\n');
    if (end == std::string_view::npos) return std::nullopt;
    Fields words;
    split_words(head.substr(0, end), words);
    return parse_word_counts(words);
}

/// Cuts the rows apart. A token ends with a space but may hold more, and then only the bytes that follow can tell.
class WordBinaryRows {
public:
    WordBinaryRows(InputFile& file, std::size_t dimension) : file_(file), vector_bytes_(dimension * sizeof(float)) {}

    /// `vector` lasts until the next call.
    Status next(std::size_t row, std::string& token, char*& vector) {
        DEG_RETURN_IF_FAILED(fill());
        const bool follows_newline = starts_with(rest(), "\n");
        if (row != 0) has_newlines_ = follows_newline;
        start_ += lesser(rest().find_first_not_of('\n'), rest().size());
        DEG_RETURN_IF_FAILED(fill());
        const std::size_t space = rest().substr(0, longest_token).find(' ');
        if (space == std::string_view::npos && rest().size() >= longest_token) return lost_place(row);
        if (space == std::string_view::npos || !holds_vector_after(space)) {
            return {FileErrc::truncated, "the file is cut short within row " + std::to_string(row)};
        }
        token = rest().substr(0, likeliest_end(space));
        if (contains(token, '\0') || contains(token, '\n')) return lost_place(row);
        vector = &bytes_[start_ + token.size() + 1];
        start_ += token.size() + 1 + vector_bytes_;
        return {};
    }

    Status check_end(std::uint64_t rows) {
        DEG_RETURN_IF_FAILED(fill());
        if (rest().empty() || rest() == "\n") return {};
        return {FileErrc::corrupt, "the header claims " + std::to_string(rows) + " rows, but more bytes follow"};
    }

private:
    static constexpr std::size_t longest_token = std::size_t{1} << 16;

    static Status lost_place(std::size_t row) {
        return {FileErrc::corrupt,
                "row " + std::to_string(row) + " does not begin with a token; the header's dimension may be wrong"};
    }

    std::string_view rest() const noexcept { return std::string_view(bytes_).substr(start_); }
    bool holds_vector_after(std::size_t space) const noexcept { return rest().size() - space > vector_bytes_; }

    Status fill() {
        const std::size_t needed = vector_bytes_ + 2 * longest_token;
        if (rest().size() >= needed || file_.remaining() == 0) return {};
        bytes_.erase(0, std::exchange(start_, 0));
        DEG_RETURN_IF_FAILED(file_.read_up_to(needed + read_block_bytes, block_));
        bytes_ += block_;
        return {};
    }

    /// The length of the printable text at the front of `bytes`, up to a space.
    static std::size_t word_length(std::string_view bytes) noexcept {
        std::size_t length = 0;
        while (length < bytes.size() && bytes[length] != ' ') {
            const std::size_t step = printable_length(bytes.substr(length));
            if (step == 0) break;
            length += step;
        }
        return length;
    }

    std::size_t likeliest_end(std::size_t first_space) const {
        constexpr int most_words = 64;
        const std::string_view text = rest().substr(0, longest_token);
        std::size_t best = first_space;
        std::size_t space = first_space;
        for (int words = 1; words < most_words; ++words) {
            space += 1 + word_length(text.substr(space + 1));
            if (space == text.size() || text[space] != ' ' || !holds_vector_after(space)) break;
            if (soundness(space) > soundness(best)) best = space;
        }
        return best;
    }

    /// Bytes that are read from the wrong place give floats of any size, and end in the middle of one.
    int soundness(std::size_t space) const {
        const std::string_view values = rest().substr(space + 1, vector_bytes_);
        bool are_ordinary = true;
        for (std::size_t at = 0; at < values.size() && are_ordinary; at += sizeof(float)) {
            const std::uint32_t magnitude = load_little_endian<std::uint32_t>(&values[at]) & 0x7FFFFFFFU;
            are_ordinary = magnitude == 0 || (magnitude > magnitude_bits(1e-15F) && magnitude < magnitude_bits(1e9F));
        }
        const std::string_view after = rest().substr(space + 1 + vector_bytes_);
        const bool ends_row = after.empty() || (after.front() == '\n' && has_newlines_);
        const std::string_view next = after.substr(starts_with(after, "\n") ? 1 : 0);
        const bool meets_token = next.empty() || starts_with(next.substr(word_length(next)), " ");
        return (ends_row ? 2 : 0) + (meets_token ? 1 : 0) + (are_ordinary ? 2 : 0);
    }

    InputFile& file_;
    std::size_t vector_bytes_;
    std::string bytes_;
    std::string block_;
    std::size_t start_ = 0;
    bool has_newlines_ = true;
};

/// Keeps the tokens only if `tokens` is not null.
template <class Scalar>
Status read_word_binary(InputFile& file, const ReadOptions& options, Matrix<Scalar>& matrix, Ids* tokens) {
    constexpr std::size_t longest_header = 64;
    std::string token;
    DEG_RETURN_IF_FAILED(file.peek(longest_header, token));
    const auto counts = parse_word_binary_header(token);
    if (!counts) return {FileErrc::malformed, "it does not begin with word2vec's numbers of rows and dimensions"};
    DEG_RETURN_IF_FAILED(file.seek(token.find('\n') + 1));
    DEG_RETURN_IF_FAILED(check_word_dimension(*counts, options, 0));
    const BinaryLayout layout =
        BinaryLayout{ValueType::f32, counts->rows, counts->dimension}.first_rows(options.max_rows);
    const std::uint64_t least_row_size = sizeof(float) * counts->dimension + 1;
    DEG_RETURN_IF_FAILED(look_at_rows(file, layout.rows, least_row_size));
    DEG_RETURN_IF_FAILED(check_word_counts(*counts, options.max_rows, least_row_size, file.remaining()));

    ColumnRange kept;
    DEG_RETURN_IF_FAILED(kept.choose(layout.dimension, options));
    std::vector<Scalar> values;
    DEG_RETURN_IF_FAILED(reserve_rows(file, {layout.type, layout.rows, kept.count}, values));
    file.go_forward_only();
    WordBinaryRows rows(file, layout.rows == 0 ? 0 : static_cast<std::size_t>(layout.dimension));
    for (std::size_t row = 0; row < layout.rows; ++row) {
        char* vector = nullptr;
        DEG_RETURN_IF_FAILED(rows.next(row, token, vector));
        DEG_RETURN_IF_FAILED(file.hand_over(values, kept.count));
        values.resize(values.size() + kept.count);
        DEG_RETURN_IF_FAILED(decode_values(layout, vector, kept.count, &values[values.size() - kept.count], row));
        if (tokens != nullptr) tokens->push_back(token);
    }
    if (layout.rows == counts->rows) DEG_RETURN_IF_FAILED(rows.check_end(layout.rows));
    matrix = {std::move(values), kept.count};
    return {};
}

}  // namespace deg::detail

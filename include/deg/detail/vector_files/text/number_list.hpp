// A vector within one cell or string, as programs print it: [1, 2], {1,2}, (1, 2), [1. 2.] and array([1, 2]).
#pragma once

#include <cstddef>
#include <optional>
#include <string_view>

#include "deg/detail/vector_files/text/decimal.hpp"

namespace deg::detail {

inline char closing_bracket(char opening) noexcept {
    return opening == '[' ? ']' : opening == '{' ? '}' : opening == '(' ? ')' : '\0';
}

/// What stands between the brackets, if `text` has any around it.
inline std::optional<std::string_view> list_contents(std::string_view text) noexcept {
    for (const std::string_view call : {"array([", "tensor(["}) {
        if (!starts_with(text, call) || text.back() != ')' || !contains(text, ']')) continue;
        text = text.substr(0, text.rfind(']') + 1).substr(call.size() - 1);
    }
    if (text.size() < 2 || closing_bracket(text.front()) != text.back()) return std::nullopt;
    // Accountants write -1 as (1).
    if (text.front() == '(' && !contains(text, ',')) return std::nullopt;
    text = text.substr(1, text.size() - 2);
    // A model that is asked for one vector gives a batch of one.
    if (starts_with(text, "[") && text.find(']') == text.size() - 1) text = text.substr(1, text.size() - 2);
    return text;
}

/// A bare list, which has no brackets, may also have semicolons or bars between its items.
enum class ListForm { bracketed, bare };

/// Walks over items between commas or spaces. Two commas in a row have an empty item between them.
class ListItems {
public:
    explicit ListItems(std::string_view contents, ListForm form = ListForm::bracketed) noexcept
        : rest_(contents), form_(form) {
        skip_spaces();
    }

    bool next(std::string_view& item) noexcept {
        if (rest_.empty()) return false;
        std::size_t length = 0;
        while (length < rest_.size() && !is_separator(rest_[length]) && !is_space(rest_[length])) ++length;
        item = rest_.substr(0, length);
        rest_.remove_prefix(length);
        skip_spaces();
        if (!rest_.empty()) {
            const char separator = is_separator(rest_.front()) ? rest_.front() : blanks;
            mixes_separators_ = mixes_separators_ || (separator_ != 0 && separator != separator_);
            separator_ = separator;
            rest_.remove_prefix(separator == blanks ? 0 : 1);
            skip_spaces();
        }
        // NumPy 2 prints a list of its scalars as [np.float32(0.5), ...].
        if (starts_with(item, "np.") && item.back() == ')' && contains(item, '(')) {
            item = item.substr(0, item.size() - 1).substr(item.find('(') + 1);
        }
        return true;
    }

    /// As in [0,5 0,25], whose commas are decimal marks.
    bool mixes_separators() const noexcept { return mixes_separators_; }

private:
    bool is_separator(char character) const noexcept {
        return character == ',' || (form_ == ListForm::bare && (character == ';' || character == '|'));
    }

    void skip_spaces() noexcept {
        while (!rest_.empty() && is_space(rest_.front())) rest_.remove_prefix(1);
    }

    std::string_view rest_;
    ListForm form_;
    char separator_ = 0;
    bool mixes_separators_ = false;
};

/// Whether `text` was meant as a vector, though some of its values may be damaged or missing.
inline bool is_number_list(std::string_view text) noexcept {
    const auto contents = list_contents(text);
    if (!contents) return false;
    ListItems items(*contents);
    bool has_number = false;
    for (std::string_view item; items.next(item);) {
        const bool is_number = parse_decimal(item).has_value();
        if (!is_number && item != "..." && !item.empty() && !resembles_value(item)) return false;
        has_number = has_number || is_number;
    }
    return has_number;
}

/// Whether `cell` was meant as a list without brackets, though some of its values may be damaged or missing.
inline bool is_bare_list(std::string_view cell) noexcept {
    // 1,5 is one number.
    if (parse_decimal(cell) || list_contents(cell)) return false;
    std::size_t values = 0;
    std::size_t words = 0;
    ListItems items(cell, ListForm::bare);
    for (std::string_view item; items.next(item);)
        ++(item.empty() || parse_decimal(item) || is_missing_value(item) ? values : words);
    return values > 1 && values > words;
}

}  // namespace deg::detail

// Notices an id that another separator, the joint, ties to its values: cut at commas, "7;0.5,0.25" hides the 0.5.
#pragma once

#include <cstddef>
#include <optional>
#include <set>
#include <string_view>

#include "deg/detail/vector_files/text/table_guesses.hpp"

namespace deg::detail {

/// Anything that is no part of a word, a number, a path or a quotation.
inline bool may_be_joint(char character) noexcept {
    constexpr unsigned first_beyond_ascii = 0x80;
    return !is_letter(character) && !is_digit(character) && !contains(".+-_/\\\"'([{", character) &&
           static_cast<unsigned char>(character) < first_beyond_ascii;
}

/// A cell, cut at its last joint.
struct JoinedCell {
    std::string_view head;
    char joint = 0;  ///< 0 if the cell has none.
    std::string_view tail;

    explicit JoinedCell(std::string_view cell, bool has_decimal_commas = false) noexcept {
        std::size_t end = cell.size();
        while (end != 0 && (!may_be_joint(cell[end - 1]) || (has_decimal_commas && cell[end - 1] == ','))) --end;
        if (end < 2) return;
        tail = unquoted(cell.substr(end));
        if (!tail.empty() && contains("\"([{", tail.front())) tail.remove_prefix(1);
        // Spaces after another joint are padding.
        const std::size_t last = cell.find_last_not_of(' ', end - 1);
        if (last != std::string_view::npos && contains("\t,;|:=", cell[last])) end = last + 1;
        joint = cell[end - 1];
        head = trimmed(cell.substr(0, end - 1));
    }
};

enum class Joined { no, perhaps, yes };

/// Judges whether the cells that the options leave out hold a value of the vector. It points into the sample.
class JoinedIds {
public:
    explicit JoinedIds(const TableSample& sample) : sample_(sample) {
        if (sample.rows.empty() || sample.roles.list) return;
        const Cells first = sample.cells(sample.rows[0]);
        const ColumnList kept = sample.roles.kept(first.filled());
        if (!sample.roles.has_numbers(first)) return;
        for (const NumberedText& row : sample.rows) {
            const Cells cells = sample.cells(row);
            for (const std::size_t column : kept) {
                if (column != 0) values_.add(cells[column]);
            }
        }
        if (sample.roles.id == kept.back() + 1 && begins_with_value(*sample.roles.id)) {
            verdict = Joined::yes;
            return;
        }
        // An option that counts the columns before the joint leaves out whole values too.
        std::size_t column = kept.front() == 0 ? 0 : kept.front() - 1;
        while (column != 0 && parse_decimal(first[column]) && !contains(first[column], ',')) --column;
        if (!cut_cells(column)) return;
        verdict = kept.front() == 0 ? judge_first_value(kept.size()) : judge(first);
    }

    Joined verdict = Joined::no;
    /// Of the first row.
    std::string_view cell;
    char joint = 0;

private:
    /// "0.25;7" is a value and then an id.
    bool begins_with_value(std::size_t column) {
        for (auto row = sample_.rows.rbegin(); row != sample_.rows.rend(); ++row) {
            cell = sample_.cells(*row).raw(column);
            const JoinedCell parts(cell, values_.has_commas());
            joint = parts.joint;
            if (!parse_decimal(parts.head) || (are_digits(parts.head) && joint != '\t')) return false;
        }
        return true;
    }

    /// False unless the cells have joints, and at least half have a value after theirs.
    bool cut_cells(std::size_t column) {
        std::size_t values = 0;
        for (auto row = sample_.rows.rbegin(); row != sample_.rows.rend(); ++row) {
            const std::string_view raw = sample_.cells(*row).raw(column);
            const JoinedCell parts(raw, values_.has_commas());
            // A row may lack its id, or its first value, and then a blank joint is lost as padding.
            const bool lacks_id = !raw.empty() && parse_decimal(raw.substr(may_be_joint(raw.front()) ? 1 : 0));
            if (parts.joint == 0 && (lacks_id || is_padded(raw, row->text))) continue;
            if (parts.joint == 0) return false;
            cell = raw;
            joint = parts.joint;
            heads_.insert(parts.head);
            tails_.add(parts.tail);
            are_heads_numbers_ = are_heads_numbers_ && are_digits(unquoted(parts.head));
            // Cut at blanks, "7, 0.5 0.25" loses no value, but leaves the comma to the id.
            const bool ends_with_joint = raw.back() == joint && contains(",;|", joint) && sample_.separator == blanks;
            values += ends_with_joint || parse_decimal(parts.tail) || is_missing_value(parts.tail) ? 1U : 0U;
        }
        return 2 * values >= sample_.rows.size();
    }

    bool is_padded(std::string_view raw, const std::string& row) const {
        const char next = row[static_cast<std::size_t>(raw.data() - row.data()) + raw.size()];
        return is_blank(next) && sample_.separator != blanks && next != sample_.separator;
    }

    bool are_heads_distinct() const noexcept { return heads_.size() == sample_.rows.size(); }

    /// With no column left out, the first cell of "7,1 2 3" passes as a number with a decimal comma.
    Joined judge_first_value(std::size_t columns) const {
        const bool is_odd =
            contains(" |", sample_.separator) && columns > 2 && values_.marked() == 0 && heads_.size() > 1;
        return is_odd && are_heads_numbers_ && are_heads_distinct() ? Joined::perhaps : Joined::no;
    }

    Joined judge(const Cells& first) const {
        const bool is_separator = contains(",;|", joint);
        const bool has_fractions = tails_.marked() != 0 || tails_.has_negative();
        // No id holds a control character, such as a tab.
        if (joint < ' ' || (is_separator && (has_fractions || tails_.size() == 0))) return Joined::yes;
        if (tails_.size() == 0) return Joined::no;
        const bool are_keys = are_heads_numbers_ && are_heads_distinct();
        if (is_named_as_one(first, are_keys) || (!is_separator && is_one_name())) return Joined::no;
        return has_fractions ? judge_fractions(are_keys) : judge_whole_numbers(are_keys, is_separator);
    }

    Joined judge_fractions(bool are_keys) const {
        if (are_keys) return Joined::yes;
        const bool is_like_version = joint == blanks && !tails_.has_negative() && tails_.least() >= 1;
        // "web 2.0" and "usb 3.0" are names.
        if (is_like_version) return tails_.are_whole() && tails_.are_distinct() ? Joined::no : Joined::perhaps;
        return are_heads_distinct() ? Joined::yes : Joined::perhaps;
    }

    Joined judge_whole_numbers(bool are_keys, bool is_separator) const {
        const bool are_zeros = tails_.most() == 0;
        const bool is_before_fractions = 2 * values_.marked() > values_.size();
        // "chr1:100" and "10:30" are names.
        if (!is_separator && joint != blanks) {
            constexpr double minutes_in_hour = 60;
            const bool is_time = cell.size() <= std::string_view("00:00").size() && tails_.most() < minutes_in_hour;
            return are_keys && !is_before_fractions && !is_time ? Joined::perhaps : Joined::no;
        }
        // Before fractions they end a name, as in "Apollo 11", unless the name does not need them.
        if (is_before_fractions)
            return are_heads_numbers_ || (are_zeros && tails_.size() > 1) ? Joined::perhaps : Joined::no;
        // "doc|0" and "doc|1" count the parts of one item.
        if (joint == '|' && !are_keys && tails_.most() < static_cast<double>(tails_.size()))
            return are_heads_distinct() || are_zeros ? Joined::perhaps : Joined::no;
        if (!are_heads_distinct()) return Joined::perhaps;
        const bool may_be_decimal = parse_decimal(cell) && contains(";\t", sample_.separator);
        return (is_separator && !may_be_decimal) || (are_keys && joint == blanks) ? Joined::yes : Joined::perhaps;
    }

    /// A header has one name for each cell.
    bool is_named_as_one(const Cells& first, bool are_keys) const {
        if (sample_.headings.empty() || sample_.separator == blanks) return false;
        const Cells names = sample_.cells(sample_.headings.back());
        const bool has_joint = contains(names[0], joint);
        const bool is_belied = tails_.marked() != 0 ? has_joint || are_keys : has_joint && are_keys;
        return names.filled() == first.filled() && !is_belied;
    }

    /// A time, a pair such as "40.7 -74.1", or a word that every row repeats, as in "item 7" and "rate=0.1".
    bool is_one_name() const {
        const std::string_view head = *heads_.begin();
        const bool is_long = joint == blanks ? tails_.marked() == 0 && contains(head, ' ')
                                             : contains(head, joint) || contains(head, ' ');
        const bool are_serials =
            tails_.are_distinct() || (tails_.most() > 0 && tails_.most() <= static_cast<double>(tails_.size()));
        const bool is_prefix = heads_.size() == 1 && tails_.size() > 1 && !are_heads_numbers_ &&
                               (tails_.marked() == 0 ? are_serials : joint != blanks);
        return is_long || is_prefix || (parse_decimal(head) && !are_digits(head));
    }

    const TableSample& sample_;
    ValueTally values_;
    ValueTally tails_;
    std::set<std::string_view> heads_;
    bool are_heads_numbers_ = true;
};

}  // namespace deg::detail

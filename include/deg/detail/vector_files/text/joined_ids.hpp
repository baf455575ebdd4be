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
        verdict = kept.front() == 0 ? judge_first_value(kept.size()) : judge();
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
        for (const NumberedText& row : sample_.rows) {
            const std::string_view raw = sample_.cells(row).raw(column);
            const JoinedCell parts(raw, values_.has_commas());
            // A row may lack its id, or its first value, and then a blank joint is lost as padding.
            const bool lacks_id = !raw.empty() && parse_decimal(raw.substr(may_be_joint(raw.front()) ? 1 : 0));
            if (parts.joint == 0 && (lacks_id || is_padded(raw, row.text))) continue;
            if (parts.joint == 0) return false;
            if (heads_.empty()) {
                cell = raw;
                joint = parts.joint;
            }
            heads_.insert(unquoted(parts.head));
            tails_.add(parts.tail);
            are_heads_numbers_ = are_heads_numbers_ && are_digits(unquoted(parts.head));
            // Cut at blanks, "7, 0.5 0.25" loses no value, but leaves the comma to the id.
            const bool ends_with_joint =
                raw.back() == parts.joint && contains(",;|", parts.joint) && sample_.separator == blanks;
            const bool has_value = ends_with_joint || parse_decimal(parts.tail) || is_missing_value(parts.tail);
            values += has_value ? 1U : 0U;
            has_word_tail_ = has_word_tail_ || !has_value;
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

    Joined judge() const {
        const bool is_separator = contains(",;|", joint);
        // No id holds a control character, such as a tab, or ends with a separator and a fraction.
        if (joint < ' ' || (is_separator && !are_tails_counts())) return Joined::yes;
        if (tails_.size() == 0 || is_named_as_one()) return Joined::no;
        if (is_separator || joint == blanks ? is_numbered_name() : is_compound_name()) return Joined::no;
        // A value is cut off only if the ids differ without it, and nothing else explains it.
        if (!are_heads_distinct()) return Joined::perhaps;
        const bool may_be_version = joint == blanks && !tails_.has_negative() && tails_.least() >= 1;
        if (!are_tails_counts()) return may_be_version && !are_heads_numbers_ ? Joined::perhaps : Joined::yes;
        const bool may_be_decimal = parse_decimal(cell) && contains(";\t", sample_.separator);
        const bool may_be_name =
            are_heads_numbers_ ? !is_separator && joint != blanks : !is_separator || may_be_parts();
        return is_before_fractions() || may_be_decimal || may_be_name ? Joined::perhaps : Joined::yes;
    }

    bool are_tails_counts() const noexcept {
        return tails_.size() != 0 && tails_.marked() == 0 && !tails_.has_negative();
    }
    /// "doc|0" and "doc|1" count the parts of one item.
    bool may_be_parts() const noexcept {
        return contains("| ", joint) && tails_.most() <= static_cast<double>(tails_.size());
    }
    bool is_one_word_repeated() const noexcept {
        return heads_.size() == 1 && tails_.size() > 1 && !are_heads_numbers_;
    }
    bool is_before_fractions() const noexcept { return 2 * values_.marked() > values_.size(); }

    /// A header has one name for each cell.
    bool is_named_as_one() const {
        if (sample_.headings.empty() || sample_.separator == blanks) return false;
        const Cells names = sample_.cells(sample_.headings.back());
        const bool has_joint = contains(names[0], joint);
        const bool are_keys = are_heads_numbers_ && are_heads_distinct();
        const bool is_belied = tails_.marked() != 0 ? has_joint || are_keys : has_joint && are_keys;
        return names.filled() == sample_.cells(sample_.rows[0]).filled() && !is_belied;
    }

    /// "rate=0.1", "08:00:01.5", "chr1:100" and "10:30" are names, but "7: 5" may not be.
    bool is_compound_name() const {
        constexpr double minutes_in_hour = 60;
        const std::string_view head = *heads_.begin();
        const bool is_time = joint == ':' && head.size() <= 2 && are_digits(cell.substr(cell.find(':') + 1)) &&
                             tails_.most() < minutes_in_hour &&
                             cell.size() - cell.find(':') == std::string_view(":00").size();
        if (is_one_word_repeated() || contains(head, joint) || contains(head, ' ')) return true;
        return are_tails_counts() && (!are_heads_numbers_ || is_before_fractions() || is_time);
    }

    /// Whether the number after a space or a separator ends a name, as in "Route 66".
    bool is_numbered_name() const {
        constexpr std::size_t too_many_for_chance = 5;
        const std::string_view head = *heads_.begin();
        // "40.7 -74.1" is a pair.
        if (joint == blanks && parse_decimal(head) && !are_digits(head)) return true;
        // Many vectors begin with 0, and few names end with it in every row.
        const bool are_zeros = tails_.most() == 0 && tails_.size() > 1;
        if (are_heads_numbers_ || are_zeros || !tails_.are_whole() || tails_.has_negative()) return false;
        // "web 2.0" and "Apollo 11" end otherwise than the values are written.
        if (!are_tails_counts()) return !values_.are_whole() && tails_.least() > 1;
        if (is_before_fractions()) return true;
        const bool do_heads_repeat = heads_.size() < tails_.size();
        if (do_heads_repeat && may_be_parts()) return true;
        if (joint != blanks) return false;
        // A space is part of a name, unless row after row has a word that would do without the number.
        const bool are_few = sample_.rows.size() < too_many_for_chance && !head.empty() && !is_digit(head.back());
        return are_few || has_word_tail_ || is_one_word_repeated() || (do_heads_repeat && tails_.rises());
    }

    const TableSample& sample_;
    ValueTally values_;
    ValueTally tails_;
    std::set<std::string_view> heads_;
    bool are_heads_numbers_ = true;
    bool has_word_tail_ = false;
};

}  // namespace deg::detail

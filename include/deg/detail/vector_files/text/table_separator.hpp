// Chooses the separator that makes the most sense of the top of a table.
#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <utility>

#include "deg/detail/vector_files/text/joined_ids.hpp"

namespace deg::detail {

/// Text cells may hold any separator, so the one that gives the most rows of one shape wins.
inline TableSample sample_columns(InputFile& file, const ReadOptions& options, bool guesses_id) {
    TableSample best;
    for (const char separator : separators) {
        TableSample sample = TableSampler(options, guesses_id, separator).take(file);
        const bool is_better = sample.rows.size() > best.rows.size() || (best.rows.empty() && !best.status.failed());
        if (is_better) best = std::move(sample);
        // No separator makes a line shorter.
        if (best.status.code() == FileErrc::unsupported_format) break;
    }
    return best;
}

/// Cut at blanks, "Item 7<tab>0.5 0.25" gives a value too many.
inline bool has_tab_among_values(const TableSample& sample) {
    if (sample.rows.empty() || sample.separator != blanks) return false;
    const Cells cells = sample.cells(sample.rows[0]);
    const ColumnList kept = sample.roles.kept(cells.filled());
    const std::string_view text = sample.rows[0].text;
    return !kept.empty() &&
           contains(text.substr(static_cast<std::size_t>(cells.raw(kept[0]).data() - text.data())), '\t');
}

inline TableSample refused_sample(const TableSample& sample, std::string cause) {
    TableSample refused;
    refused.status = {FileErrc::ambiguous, std::move(cause), sample.rows[0].line};
    return refused;
}

/// Where the options leave out columns, what remains may be a list without brackets.
inline TableSample sample_table(InputFile& file, const ReadOptions& options, bool guesses_id) {
    TableSample best = sample_columns(file, options, guesses_id);
    if (!options.vector_field.empty() || best.status.code() == FileErrc::unsupported_format) return best;
    const JoinedIds ids(best);
    if (options.skip_columns.value_or(0) == 0 && !options.id_column && options.id_field.empty()) {
        const bool is_stated = options.decimal_mark == DecimalMark::comma || options.skip_columns;
        if (ids.verdict == Joined::no || is_stated || best.roles.id) return best;
        return refused_sample(best, excerpt(ids.cell) +
                                        " may be an id and a value, or one number; set "
                                        "ReadOptions::id_column to 0, or decimal_mark to comma");
    }
    const std::size_t values = best.rows.empty() ? 0 : best.roles.kept(best.cells(best.rows[0]).filled()).size();
    const bool is_in_doubt = ids.verdict == Joined::perhaps && best.roles.leaves_out_first();
    if (is_in_doubt && options.max_columns == ReadOptions::no_limit) {
        return refused_sample(
            best, excerpt(ids.cell) + " may end with the vector's first value; set ReadOptions::max_columns to " +
                      std::to_string(values + 1) + " if it does, or to " + std::to_string(values) + " if not");
    }
    if (ids.verdict == Joined::yes || (is_in_doubt && options.max_columns > values)) {
        TableSample joined = TableSampler(options, guesses_id, ids.joint, ListForm::bare).take(file);
        if (joined.roles.list && !joined.rows.empty()) return joined;
        return refused_sample(best, excerpt(ids.cell) + " holds a value of the vector too; count the columns at " +
                                        excerpt({&ids.joint, 1}) + ", or save the file with one separator");
    }
    for (const char separator : separators) {
        TableSample bare = TableSampler(options, guesses_id, separator, ListForm::bare).take(file);
        const bool wins_tie = separator == '\t' && bare.rows.size() == best.rows.size() && has_tab_among_values(best);
        if (bare.roles.list && (bare.rows.size() > best.rows.size() || wins_tie)) best = std::move(bare);
    }
    return best;
}

}  // namespace deg::detail

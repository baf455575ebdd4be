// The transactions that users commit. A filter in one comes to the labels that it erases, which is what the log keeps.
#pragma once

#include <set>

#include "deg/detail/filters/reads.hpp"
#include "deg/detail/index/commit.hpp"

namespace deg::detail {

/// No other write may be under way.
inline std::vector<Change> without_filters(const Index& index, Span<const Change> changes) {
    std::vector<Change> plain;
    Outcomes so_far(index);
    for (const Change& change : changes) {
        const std::size_t first = plain.size();
        if (change.kind == Change::Kind::erase_where) {
            const ReadGuard read = index.begin_read();
            const BoundFilter filter(read, *change.condition);
            std::vector<Label> labels = labels_passing(index, read, filter);
            const auto is_changed = [&](Label label) { return so_far.find(label) != nullptr; };
            labels.erase(std::remove_if(labels.begin(), labels.end(), is_changed), labels.end());
            for (const Outcome& outcome : so_far.all()) {
                if (outcome.is_present && filter.passes(outcome.label, so_far.attributes_of(outcome)))
                    labels.push_back(outcome.label);
            }
            // The order of an index depends on readers, and the graph must not.
            std::sort(labels.begin(), labels.end());
            for (const Label label : labels) plain.push_back({Change::Kind::erase, label});
        } else {
            plain.push_back(change);
        }
        for (std::size_t i = first; i < plain.size(); ++i) so_far.add(plain[i]);
    }
    return plain;
}

inline void check_names(const ItemAttributes* stored, Span<const Outcome> outcomes) {
    std::set<std::string_view> fresh;
    for (const Outcome& outcome : outcomes) {
        for (EntryReader entry(outcome.attributes ? Encoded(*outcome.attributes) : Encoded()); entry.next();) {
            if (stored != nullptr && stored->has_name(entry.name)) continue;
            fresh.insert(entry.name);
            if (fresh.size() + (stored != nullptr ? stored->name_count() : 0) > Attributes::max_names)
                refuse_field(entry.name,
                             "a graph takes at most 1,024 names; shrink_to_fit forgets those that no item has");
        }
    }
}

DEG_API Committed commit(Index& index, Span<const Change> changes, const BatchOptions& options) {
    std::vector<Change> plain;
    bool has_filters =
        std::any_of(changes.begin(), changes.end(), [](const Change& each) { return each.condition != nullptr; });
    const auto resolve = [&] {
        if (std::exchange(has_filters, false)) changes = plain = without_filters(index, changes);
        return changes;
    };
    Write write{WriteKind::transaction, changes.empty() ? 0U : 1U};
    write.changes = changes;
    write.has_callback = static_cast<bool>(options.progress);
    if (has_filters) write.resolve = resolve;

    Committed result;
    index.write(write, [&](const Index::WriteLock& lock, std::size_t& done) {
        Outcomes outcomes(index);
        for (const Change& change : resolve()) outcomes.add(change);
        check_names(index.contents(lock).attributes(), outcomes.all());
        result.size_before = index.size();
        result.has_applied = !outcomes.all().empty();
        result.is_done = !result.has_applied || Commit(index, lock, outcomes.all(), options).run();
        result.size_after = index.size();
        done = result.is_done ? 1 : 0;
    });
    return result;
}

}  // namespace deg::detail

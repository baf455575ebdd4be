// A transaction takes effect in three steps. Its new vertices join the graph without labels, so that no reader reports
// them. One version then publishes all its labels. Only after that do the vertices that lost their labels leave.
//
// A transaction that fails or is cancelled skips the second step, and the third removes the new vertices.
#pragma once

#include "deg/detail/index/writes.hpp"

namespace deg::detail {

class Commit {
public:
    DEG_COLD Commit(Index& index, const Index::WriteLock& lock, const Changes& changes, const BatchOptions& options)
        : index_(index),
          lock_(lock),
          changes_(changes),
          options_(options),
          workers_(index.scratch_, options.threads, threads_for(changes)),
          updates_(graph(), journal(), workers_) {}

    /// False if it was cancelled.
    bool run() {
        const ScopeExit tidy_up([this] { unless_it_throws([this] { remove_unlabelled(); }); });
        index_.make_room(changes_.assigned.size());
        items_.resize(changes_.assigned.size());
        by_vector_.clear(items_.size());
        const std::size_t total = items_.size() + changes_.erased.size();
        const bool goes_singly = is_few(items_.size());
        for (std::size_t done = 0; done < items_.size();) {
            const std::size_t count = goes_singly ? 1 : round_size(WriteKind::insert, graph().base().size());
            const std::size_t end = lesser(done + count, items_.size());
            add_vertices(std::exchange(done, end), end);
            if (!goes_singly && done < items_.size() && !index_.report(options_, done, total)) return false;
        }
        if (!index_.report(options_, total, total)) return false;
        publish();
        return true;
    }

private:
    /// Growth may renumber the slots between two rounds, so an item knows its new vertex only by its place in the
    /// contents' `unlabelled` until it is published.
    struct Item {
        std::uint32_t hash;
        /// no_slot if the graph held the vector before.
        Slot place;
        Slot slot;
    };

    /// Less than a round goes one vertex at a time. The threads and buffers of a round would halve the rate of
    /// replacing 20 items in the `transactions` benchmark.
    static bool is_few(std::size_t count) noexcept { return count < least_round; }

    static std::size_t threads_for(const Changes& changes) noexcept {
        const std::size_t assigned = changes.assigned.size(), removed = assigned + changes.erased.size();
        return greater(is_few(assigned) ? 0 : useful_threads(WriteKind::insert, assigned),
                       is_few(removed) ? 0 : useful_threads(WriteKind::erase, removed));
    }

    Contents& contents() const noexcept { return index_.contents(); }
    Graph& graph() const noexcept { return index_.graph(); }
    LiveLabelMap& label_map() const noexcept { return index_.label_map(); }
    Journal& journal() const noexcept { return index_.scratch_.journal; }

    void start_round(std::size_t count) {
        index_.make_room(0, count);
        updates_.start_round(graph(), count);
    }

    /// One round, for the items from `first` to `end`.
    DEG_NOINLINE void add_vertices(std::size_t first, std::size_t end) {
        start_round(end - first);
        Index::Update update(index_);
        List<Slot>& unlabelled = contents().unlabelled;
        unlabelled.reserve(unlabelled.size() + end - first);
        workers_.each(
            end - first, [&](UpdateScratch& own, std::size_t i) { look_up(own.query, first + i); }, items_per_task);
        added_.clear();
        sources_.clear();
        for (std::size_t i = first; i < end; ++i) {
            if (items_[i].slot == no_slot) find_or_take_slot(static_cast<Slot>(i));
        }
        workers_.each(
            added_.size(), [this](UpdateScratch& own, std::size_t i) { store(own.query, i); }, items_per_task);
        if (added_.size() == 1) {
            graph().space->prepare_stored(index_.scratch_.query, added_[0]);
            add_vertex(graph(), index_.scratch_, added_[0]);
        } else if (!added_.empty()) {
            if (updates_.search_candidates(0, added_) < added_.size()) workers_.rethrow();
            updates_.add(0, added_);
        }
        for (const Slot slot : added_) unlabelled.push_back(slot);
        update.commit();
    }

    void look_up(PreparedQuery& query, std::size_t i) {
        graph().space->prepare(query, changes_.rows[i]);
        items_[i] = {query.hash, no_slot, contents().find_vector(query)};
    }

    void store(PreparedQuery& query, std::size_t number) {
        graph().space->prepare(query, changes_.rows[sources_[number]]);
        graph().space->store(added_[number], query);
        graph().base().clear_row(added_[number]);
    }

    /// Gives item i the new vertex of an equal earlier item, or else one of its own.
    void find_or_take_slot(Slot i) {
        const List<Slot>& linked = contents().unlabelled;
        PreparedQuery& query = index_.scratch_.query;
        const Slot same = by_vector_.find(items_[i].hash, [&](Slot other) {
            const std::size_t place = items_[other].place;
            const bool is_of_this_round = place >= linked.size();
            if (is_of_this_round) store(query, place - linked.size());
            graph().space->prepare(query, changes_.rows[i]);
            return graph().space->holds(is_of_this_round ? added_[place - linked.size()] : linked[place], query);
        });
        items_[i].place = same != no_slot ? items_[same].place : static_cast<Slot>(linked.size() + added_.size());
        if (same != no_slot) return;
        by_vector_.insert(i, items_[i].hash);
        added_.push_back(journal().take(graph().base().pool()));
        sources_.push_back(i);
    }

    /// Finds each item's slot, or no_slot if its label has that vector already. Lists the items that go.
    void list_changes(List<LiveLabelMap::ItemId>& removed) {
        for (std::size_t i = 0; i < items_.size(); ++i) {
            Item& item = items_[i];
            if (item.place == no_slot) look_up(index_.scratch_.query, i);
            if (item.place != no_slot) item.slot = contents().unlabelled[item.place];
            const LiveLabelMap::ItemId old = index_.find(changes_.assigned[i]);
            if (old == no_slot) continue;
            if (label_map().slot(old) == item.slot) {
                item.slot = no_slot;
            } else {
                removed.push_back(old);
            }
        }
        for (const Label label : changes_.erased) {
            if (const LiveLabelMap::ItemId old = index_.find(label); old != no_slot) removed.push_back(old);
        }
    }

    DEG_NOINLINE void publish() {
        auto entry = std::make_unique<CommitHistory::Entry>();
        const List<LiveLabelMap::ItemId>& removed = entry->items;
        list_changes(entry->items);
        Index::Update update(index_);
        List<Slot>& unlabelled = contents().unlabelled;
        unlabelled.reserve(unlabelled.size() + removed.size());

        // Nothing throws from here on.
        LiveLabelMap& labels = label_map();
        const Version version = update.version();
        std::size_t size = index_.size() - removed.size();
        for (std::size_t i = 0; i < items_.size(); ++i) {
            if (items_[i].slot == no_slot) continue;
            labels.add(changes_.assigned[i], items_[i].slot, items_[i].hash, version);
            ++size;
        }
        for (const LiveLabelMap::ItemId item : removed) labels.mark_dead(item, version);
        labels.commits().add(std::move(entry), version);
        index_.readers_.publish(size);

        unlabelled.resize(left_over_);
        for (const LiveLabelMap::ItemId item : removed) {
            if (labels.is_only_label(item)) unlabelled.push_back(labels.slot(item));
            labels.remove(item);
        }
        update.commit();
    }

    DEG_NOINLINE void remove_unlabelled() {
        const bool has_rounds = !is_few(greater(items_.size(), contents().unlabelled.size()));
        while (!is_few(contents().unlabelled.size())) {
            const std::size_t count =
                lesser(round_size(WriteKind::erase, graph().base().size()), contents().unlabelled.size());
            start_round(count);
            Index::Update update(index_);
            List<Slot>& unlabelled = contents().unlabelled;
            updates_.remove(0, {unlabelled.end() - count, count});
            unlabelled.resize(unlabelled.size() - count);
            update.publish(std::nullopt, no_slot);
            update.commit();
        }
        index_.remove_unlabelled(lock_);
        const std::lock_guard<FairLock> lock(index_.updating_);
        label_map().commits().forget_through(index_.readers_.oldest());
        // A round leaves a large journal.
        if (has_rounds) journal() = Journal();
    }

    Index& index_;
    const Index::WriteLock& lock_;
    const Changes& changes_;
    const BatchOptions& options_;
    UpdateWorkers workers_;
    ManyUpdates updates_;
    /// The unlabelled vertices that an earlier transaction could not remove.
    std::size_t left_over_ = contents().unlabelled.size();
    List<Item> items_;  // one for each assigned label
    HashIndex<HashNode> by_vector_;
    List<Vertex> added_;  // by this round
    List<Slot> sources_;  // for each of those, the first item with its vector
};

/// False if it was cancelled.
inline bool commit_changes(Index& index, const Changes& changes, const BatchOptions& options) {
    Write write{WriteKind::transaction, changes.empty() ? 0U : 1U};
    write.changes = &changes;
    write.has_callback = static_cast<bool>(options.progress);
    const auto apply = [&](const Index::WriteLock& lock, std::size_t& done) {
        if (!changes.empty() && Commit(index, lock, changes, options).run()) done = 1;
    };
    return index.write(write, apply) == write.count;
}

DEG_API bool commit(Index& index, Span<const CheckedWrite> writes, const BatchOptions& options) {
    // Only a label's last write counts.
    LabelSet seen;
    seen.reset(writes.size());
    std::vector<bool> is_last(writes.size());
    for (std::size_t i = writes.size(); i-- > 0;) is_last[i] = seen.insert(writes[i].label);
    Changes changes;
    for (std::size_t i = 0; i < writes.size(); ++i) {
        if (is_last[i]) changes.add(writes[i].label, writes[i].row.data());
    }
    return commit_changes(index, changes, options);
}

}  // namespace deg::detail

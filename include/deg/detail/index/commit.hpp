// A transaction takes effect in three steps. Its new vertices join the graph without labels, so that no reader reports
// them. One version then publishes all its labels. Only after that do the vertices that lost their labels leave.
//
// A transaction that fails or is cancelled skips the second step, and the third removes the new vertices.
#pragma once

#include "deg/detail/attributes/attribute_store.hpp"
#include "deg/detail/index/outcomes.hpp"
#include "deg/detail/index/writes.hpp"

namespace deg::detail {

class Commit {
public:
    DEG_COLD Commit(Index& index, const Index::WriteLock& lock, Span<const Outcome> outcomes,
                    const BatchOptions& options)
        : index_(index),
          lock_(lock),
          outcomes_(outcomes),
          items_(new_items(outcomes)),
          options_(options),
          workers_(index.scratch_, options.threads, threads_for(items_.size(), outcomes.size())),
          updates_(graph(), journal(), workers_) {}

    /// False if it was cancelled.
    bool run() {
        const ScopeExit tidy_up([this] { unless_it_throws([this] { remove_unlabelled(); }); });
        const auto is_present = [](const Outcome& outcome) { return outcome.is_present; };
        index_.settle_before(items_.size(), [this](std::size_t i) { return items_[i].row; });
        index_.make_room(static_cast<std::size_t>(std::count_if(outcomes_.begin(), outcomes_.end(), is_present)));
        by_vector_.clear(items_.size());
        const std::size_t total = outcomes_.size();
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
    struct NewVector {
        const void* row;
        std::uint32_t hash;
        /// no_slot if the graph held the vector before.
        Slot place;
        Slot slot;
    };

    static List<NewVector> new_items(Span<const Outcome> outcomes) {
        List<NewVector> items;
        for (const Outcome& outcome : outcomes) {
            if (outcome.row != nullptr) items.push_back({outcome.row, 0, no_slot, no_slot});
        }
        return items;
    }

    /// Less than a round goes one vertex at a time. The threads and buffers of a round would halve the rate of
    /// replacing 20 items in the `transactions` benchmark.
    static bool is_few(std::size_t count) noexcept { return count < least_round; }

    static std::size_t threads_for(std::size_t assigned, std::size_t removed) noexcept {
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
        graph().space->prepare(query, items_[i].row);
        items_[i] = {items_[i].row, query.hash, no_slot, contents().find_vector(query)};
    }

    void store(PreparedQuery& query, std::size_t number) {
        graph().space->prepare(query, items_[sources_[number]].row);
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
            graph().space->prepare(query, items_[i].row);
            return graph().space->holds(is_of_this_round ? added_[place - linked.size()] : linked[place], query);
        });
        items_[i].place = same != no_slot ? items_[same].place : static_cast<Slot>(linked.size() + added_.size());
        if (same != no_slot) return;
        by_vector_.insert(i, items_[i].hash);
        added_.push_back(journal().take(graph().base().pool()));
        sources_.push_back(i);
    }

    /// Lists the items that come, with their attributes in place, and those that go.
    void stage(Index::Update& update, List<Index::NewItem>& added, List<ItemId>& removed) {
        std::size_t next = 0;
        for (const Outcome& outcome : outcomes_) {
            const ItemId old = index_.find(outcome.label);
            if (outcome.is_present) {
                const Slot old_slot = old != no_slot ? label_map().slot(old) : no_slot;
                const Slot slot = outcome.row != nullptr ? slot_of(next) : old_slot;
                const std::uint32_t hash = outcome.row != nullptr ? items_[next++].hash : label_map().vector_hash(slot);
                if (slot == old_slot && (!outcome.attributes || contents().attributes() == nullptr)) continue;
                added.push_back({outcome.label, slot, hash,
                                 update.stage(slot, old, outcome.attributes ? &*outcome.attributes : nullptr)});
            }
            if (old != no_slot) removed.push_back(old);
        }
    }

    Slot slot_of(std::size_t i) {
        if (items_[i].place != no_slot) return contents().unlabelled[items_[i].place];
        look_up(index_.scratch_.query, i);
        return items_[i].slot;
    }

    DEG_NOINLINE void publish() {
        Index::Update update(index_);
        const auto has_attributes = [](const Outcome& outcome) {
            return outcome.attributes && !outcome.attributes->empty();
        };
        if (contents().attributes() == nullptr && std::any_of(outcomes_.begin(), outcomes_.end(), has_attributes))
            contents().keep_attributes(std::make_unique<AttributeStore>());
        auto entry = std::make_unique<CommitHistory::Entry>();
        const List<ItemId>& removed = entry->items;
        List<Index::NewItem> added;
        stage(update, added, entry->items);
        List<Slot>& unlabelled = contents().unlabelled;
        unlabelled.reserve(unlabelled.size() + removed.size());

        // Nothing throws from here on.
        LiveLabelMap& labels = label_map();
        const Version version = update.version();
        for (const Index::NewItem& item : added) labels.add(item.label, item.slot, item.hash, version, item.id);
        for (const ItemId item : removed) labels.mark_dead(item, version);
        // A change of one label is a single write to readers, and need not make a cursor start again.
        if (outcomes_.size() > 1) {
            labels.commits().add(std::move(entry), version);
        } else if (!added.empty() && !removed.empty()) {
            labels.announce_move(removed[0], version);
        }
        index_.readers_.publish(index_.size() + added.size() - removed.size());

        unlabelled.resize(left_over_);
        for (const ItemId item : removed) {
            if (labels.is_only_label(item)) unlabelled.push_back(labels.slot(item));
            update.unlink(item);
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
    Span<const Outcome> outcomes_;
    List<NewVector> items_;  // one for each outcome with a row
    const BatchOptions& options_;
    UpdateWorkers workers_;
    ManyUpdates updates_;
    /// The unlabelled vertices that an earlier transaction could not remove.
    std::size_t left_over_ = contents().unlabelled.size();
    HashIndex<HashNode> by_vector_;
    List<Vertex> added_;  // by this round
    List<Slot> sources_;  // for each of those, the first item with its vector
};

/// For what a log comes to. The index has no log of its own yet.
inline void commit_outcomes(Index& index, Span<const Outcome> outcomes, const BatchOptions& options) {
    const auto apply = [&](const Index::WriteLock& lock, std::size_t& /*done*/) {
        Commit(index, lock, outcomes, options).run();
    };
    if (!outcomes.empty()) index.write({WriteKind::transaction, 1}, apply);
}

}  // namespace deg::detail

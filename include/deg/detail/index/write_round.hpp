// The items that a batch of inserts, assignments or erases works on together. All threads look them up and change the
// edges; then one publishes their labels, in order. A round that throws while it changes edges is undone.
#pragma once

#include "deg/detail/index/index.hpp"
#include "deg/detail/update/batch/update_many.hpp"

namespace deg::detail {

/// For looking items up and storing them. More saves handing out, but balances the threads worse.
inline constexpr std::size_t items_per_task = 8;

class WriteRound {
public:
    DEG_COLD WriteRound(Index& index, const Index::WriteLock& /*lock*/, unsigned threads, std::size_t useful_threads)
        : index_(index), workers_(index.scratch_, threads, useful_threads), updates_(graph(), journal(), workers_) {}
    WriteRound(const WriteRound&) = delete;
    WriteRound& operator=(const WriteRound&) = delete;
    ~WriteRound() = default;

    /// Before the first round of a batch, with all its rows.
    void settle_before(std::size_t count, RowTable rows) {
        index_.settle_before(count, [rows](std::size_t i) -> const void* { return rows.first + i * rows.stride; });
    }

    /// Writes a prefix of the items, and adds its length to `done`. It stops before an item that depends on an earlier
    /// one of the round, or that throws.
    DEG_NOINLINE void write(WriteKind kind, Span<const Label> labels, RowTable rows, std::size_t& done) {
        kind_ = kind;
        labels_ = labels;
        rows_ = rows;
        index_.make_room(kind == WriteKind::erase ? 0 : labels.size(), labels.size());
        updates_.start_round(graph(), labels.size());

        Index::Update update(index_);
        items_.resize(labels.size());
        const auto look_up_item = [this](UpdateScratch& own, std::size_t i) { look_up(own.query, i); };
        workers_.each(labels.size(), look_up_item, items_per_task);
        std::size_t count = resolve();
        const auto store_vector = [this](UpdateScratch& own, std::size_t i) { store(own.query, source_items_[i]); };
        workers_.each(source_items_.size(), store_vector, items_per_task);
        const std::size_t placed = updates_.search_candidates(0, added_);
        if (placed < added_.size()) count = source_items_[placed];
        for (std::size_t i = placed; i < added_.size(); ++i) journal().drop(graph().base().pool(), added_[i]);
        list_changes(count, update.version());
        updates_.add(0, {added_.data(), placed});
        updates_.remove(0, removed_);

        for (RoundItem& item : Span<RoundItem>(items_.data(), count)) {
            if (item.slot != no_slot) item.id = update.stage(item.slot, item.old);
        }
        publish(update, count);
        update.commit();
        done += count;
        workers_.rethrow();
    }

    /// Returns how many edges it improved.
    std::size_t refine(std::size_t iterations) {
        if (graph().base().is_complete() || index_.size() == 0) return 0;
        Index::Update update(index_);
        std::uint32_t cursor = index_.contents().refine_cursor;
        List<Vertex> vertices;
        while (vertices.size() < iterations) vertices.push_back(label_map().next_in_round(cursor));
        const std::size_t improved = updates_.refine(vertices);
        index_.contents().refine_cursor = cursor;
        update.commit();
        return improved;
    }

    /// Frees the large journal that a round leaves. The lock excludes `memory_usage`, which reads its size.
    void free_journal() {
        const std::lock_guard<FairLock> lock(index_.updating_);
        journal() = Journal();
    }

private:
    /// Each slot and item is no_slot where there is none.
    struct RoundItem {
        Label label;
        Slot slot;  // the slot that gets the label
        std::uint32_t hash;
        ItemId old;  // the item to remove
        Slot old_slot;
        bool frees_old_slot;
        bool has_new_vector;  // the graph does not hold the vector; `resolve` gives it a slot
        ItemId id = no_slot;  // from Update::stage
    };

    Graph& graph() const noexcept { return index_.graph(); }
    LiveLabelMap& label_map() const noexcept { return index_.label_map(); }
    Journal& journal() const noexcept { return index_.scratch_.journal; }
    const void* vector(std::size_t i) const noexcept { return rows_.first + i * rows_.stride; }

    /// Works out what item i would do if it were the only one in the round.
    void look_up(PreparedQuery& query, std::size_t i) {
        RoundItem& item = items_[i];
        item = {labels_[i], no_slot, 0, no_slot, no_slot, false, false};
        const ItemId old = label_map().find(item.label, index_.readers_.version());
        if (old != no_slot && kind_ == WriteKind::insert) return;
        if (old != no_slot) {
            item.old = old;
            item.old_slot = label_map().slot(old);
            item.frees_old_slot = label_map().is_only_label(old);
            graph().base().prefetch_vertex(item.old_slot);
        }
        if (kind_ == WriteKind::erase) return;
        graph().space->prepare(query, vector(i));
        item.hash = query.hash;
        item.slot = index_.contents().find_vector(query);
        item.has_new_vector = item.slot == no_slot;
        if (!item.has_new_vector && item.slot == item.old_slot) item.slot = item.old = item.old_slot = no_slot;
    }

    void store(PreparedQuery& query, std::size_t i) {
        graph().space->prepare(query, vector(i));
        graph().space->store(items_[i].slot, query);
        graph().base().clear_row(items_[i].slot);
    }

    /// Reconciles each item with the earlier ones, and lists the new vertices. Returns how many this round can write.
    DEG_NOINLINE std::size_t resolve() {
        for (auto* table : {&by_label_, &by_vector_}) table->clear(items_.size());
        for (VisitedSet* slots : {&losing_label_, &gaining_label_}) slots->reset(graph().base().capacity());
        added_.clear();
        source_items_.clear();
        const Kernels& kernels = graph().space->kernels();
        for (Slot i = 0; i < items_.size(); ++i) {
            RoundItem& item = items_[i];
            const auto hash = static_cast<std::uint32_t>(mix(item.label));
            if (by_label_.find(hash, [&](Slot other) { return labels_[other] == item.label; }) != no_slot) {
                if (kind_ == WriteKind::assign) return i;
                item.slot = item.old = item.old_slot = no_slot;
                continue;
            }
            by_label_.insert(i, hash);
            // `frees_old_slot` was decided before the round, so it is wrong if an earlier item changed that slot's
            // labels.
            if (item.old_slot != no_slot) {
                if (losing_label_.contains(item.old_slot) || gaining_label_.contains(item.old_slot)) return i;
                losing_label_.add_new(kernels, &item.old_slot, 1);
            }
            if (item.has_new_vector) {
                find_or_take_slot(i);
            } else if (item.slot != no_slot) {
                if (losing_label_.contains(item.slot)) return i;
                gaining_label_.add_new(kernels, &item.slot, 1);
            }
        }
        return items_.size();
    }

    /// Gives item i the slot of an equal earlier item, or else a new one. Returning a spare would wait for readers.
    void find_or_take_slot(Slot i) {
        RoundItem& item = items_[i];
        PreparedQuery& query = index_.scratch_.query;
        const Slot same = by_vector_.find(item.hash, [&](Slot other) {
            store(query, other);
            graph().space->prepare(query, vector(i));
            return graph().space->holds(items_[other].slot, query);
        });
        if (same != no_slot) {
            item.slot = items_[same].slot;
        } else {
            by_vector_.insert(i, item.hash);
            added_.push_back(item.slot = journal().take(graph().base().pool()));
            source_items_.push_back(i);
        }
    }

    /// Lists the vertices that the first `count` items free, and tells readers of their moves. `version` is the one
    /// that the first change will make.
    void list_changes(std::size_t count, Version version) {
        removed_.clear();
        for (const RoundItem& item : Span<const RoundItem>(items_.data(), count)) {
            if (item.slot == no_slot && item.old == no_slot) continue;
            if (item.old != no_slot && item.frees_old_slot) removed_.push_back(item.old_slot);
            if (item.old != no_slot && item.slot != no_slot) label_map().announce_move(item.old, version);
            ++version;
        }
    }

    /// Publishes the labels of the first `count` items in order. This part is serial, so it prefetches in two stages.
    void publish(Index::Update& update, std::size_t count) noexcept {
        constexpr std::size_t first = 8, second = 4;  // items ahead; each stage needs time for one cache miss
        const auto removes = [&](std::size_t i) { return i < count && items_[i].old != no_slot; };
        for (std::size_t i = 0; i < count; ++i) {
            if (removes(i + first)) label_map().prefetch_item(items_[i + first].old, items_[i + first].old_slot);
            if (removes(i + second)) label_map().prefetch_buckets(items_[i + second].old, items_[i + second].old_slot);
            const RoundItem& item = items_[i];
            if (item.slot != no_slot) {
                update.publish({{item.label, item.slot, item.hash, item.id}}, item.old);
            } else if (item.old != no_slot) {
                update.publish(std::nullopt, item.old);
            }
        }
    }

    Index& index_;
    UpdateWorkers workers_;
    ManyUpdates updates_;
    WriteKind kind_ = WriteKind::insert;
    Span<const Label> labels_;
    RowTable rows_;
    List<RoundItem> items_;
    HashIndex<HashNode> by_label_, by_vector_;
    VisitedSet losing_label_, gaining_label_;
    List<Vertex> added_, removed_;  // the vertices that the round adds and removes
    List<Slot> source_items_;       // for each new vertex, the first item with its vector
};

}  // namespace deg::detail

// The items that a batch of inserts, assignments or erases works on together. All threads look them up and change the
// edges; then one publishes their labels, in order. A round that throws while it changes edges is undone.
#pragma once

#include "deg/detail/index/index.hpp"
#include "deg/detail/update/batch/update_many.hpp"

namespace deg::detail {

class WriteRound {
public:
    DEG_COLD WriteRound(Index& index, const Index::WriteLock& /*lock*/, unsigned threads, std::size_t useful_threads)
        : index_(index), workers_(index.scratch_, threads, useful_threads), updates_(graph(), journal(), workers_) {}
    WriteRound(const WriteRound&) = delete;
    WriteRound& operator=(const WriteRound&) = delete;
    ~WriteRound() = default;

    /// Adds to `done` how many items it finished. It stops before one that must see an earlier one's effect, or that
    /// throws. The batch has `following` items after these.
    DEG_NOINLINE void write(WriteKind kind, Span<const Label> labels, RowTable rows, std::size_t following,
                            std::size_t& done) {
        kind_ = kind;
        labels_ = labels;
        rows_ = rows;
        index_.make_room(kind == WriteKind::erase ? 0 : labels.size(), labels.size());
        updates_.start_round(graph(), labels.size(), kind == WriteKind::insert ? following : 0);

        Index::Update update(index_);
        items_.resize(labels.size());
        workers_.each(
            labels.size(), [this](UpdateScratch& scratch, std::size_t i) { look_up(scratch.query, i); }, 8);
        std::size_t count = resolve();
        workers_.each(
            bringers_.size(), [this](UpdateScratch& scratch, std::size_t i) { store(scratch.query, bringers_[i]); }, 8);
        const std::size_t placed = updates_.search_candidates(0, arriving_);
        if (placed < arriving_.size()) count = bringers_[placed];
        for (std::size_t i = placed; i < arriving_.size(); ++i) journal().drop(graph().base().pool(), arriving_[i]);
        list_changes(count, update.version());
        updates_.add(0, {arriving_.data(), placed});
        updates_.remove(0, leaving_);

        publish(update, count);
        update.commit();
        done += count;
        workers_.rethrow();
    }

    /// Returns how many edges it improved.
    std::size_t refine(std::size_t iterations) {
        if (graph().base().is_complete()) return 0;
        Index::Update update(index_);
        std::uint32_t cursor = index_.contents().refine_cursor;
        List<Vertex> vertices;
        while (vertices.size() < iterations) vertices.push_back(label_map().next_in_round(cursor));
        const std::size_t improved = updates_.refine(vertices);
        index_.contents().refine_cursor = cursor;
        update.commit();
        return improved;
    }

    /// A round leaves a large journal. The lock keeps off those who measure it.
    void free_journal() {
        const std::lock_guard<FairLock> lock(index_.updating_);
        journal() = Journal();
    }

private:
    /// Each slot and item is no_slot where there is none.
    struct Item {
        Label label;
        Slot slot;  // that its label is to go on
        std::uint32_t hash;
        LiveLabelMap::ItemId old;  // that is to go
        Slot old_slot;
        bool frees_old_slot;
        bool has_new_vector;  // which the graph does not hold; `resolve` gives it a slot
    };

    Graph& graph() const noexcept { return index_.graph(); }
    LiveLabelMap& label_map() const noexcept { return index_.label_map(); }
    Journal& journal() const noexcept { return index_.scratch_.journal; }
    const void* vector(std::size_t i) const noexcept { return rows_.first + i * rows_.stride; }

    /// What the item would do if it were alone.
    void look_up(PreparedQuery& query, std::size_t i) {
        Item& item = items_[i];
        item = {labels_[i], no_slot, 0, no_slot, no_slot, false, false};
        const LiveLabelMap::ItemId old = label_map().find(item.label, index_.readers_.version());
        if (old != no_slot && kind_ == WriteKind::insert) return;
        if (old != no_slot) {
            item.old = old;
            item.old_slot = label_map().slot(old);
            item.frees_old_slot = label_map().is_only_label(old);
            graph().base().prefetch_vertex(item.old_slot);
        }
        if (kind_ == WriteKind::erase) return;
        Space& space = *graph().space;
        space.prepare(query, vector(i));
        item.hash = query.hash;
        item.slot = label_map().find_vector(query.hash, [&](Slot other) { return space.holds(other, query); });
        item.has_new_vector = item.slot == no_slot;
        if (!item.has_new_vector && item.slot == item.old_slot) item.slot = item.old = item.old_slot = no_slot;
    }

    void store(PreparedQuery& query, std::size_t i) {
        graph().space->prepare(query, vector(i));
        graph().space->store(items_[i].slot, query);
        graph().base().clear_row(items_[i].slot);
    }

    /// Takes the earlier items of the round into account, and lists the new vertices. Returns how many items can go.
    DEG_NOINLINE std::size_t resolve() {
        for (auto* table : {&by_label_, &by_vector_}) table->clear(items_.size());
        for (VisitedSet* slots : {&left_, &joined_}) slots->reset(graph().base().capacity());
        arriving_.clear();
        bringers_.clear();
        const Kernels& kernels = graph().space->kernels();
        for (Slot i = 0; i < items_.size(); ++i) {
            Item& item = items_[i];
            const auto hash = static_cast<std::uint32_t>(mix(item.label));
            if (by_label_.find(hash, [&](Slot other) { return labels_[other] == item.label; }) != no_slot) {
                if (kind_ == WriteKind::assign) return i;
                item.slot = item.old = item.old_slot = no_slot;
                continue;
            }
            by_label_.insert(i, hash);
            // Whether a slot keeps a label was judged before the round.
            if (item.old_slot != no_slot) {
                if (left_.contains(item.old_slot) || joined_.contains(item.old_slot)) return i;
                left_.add_new(kernels, &item.old_slot, 1);
            }
            if (item.has_new_vector) {
                share_or_arrive(i);
            } else if (item.slot != no_slot) {
                if (left_.contains(item.slot)) return i;
                joined_.add_new(kernels, &item.slot, 1);
            }
        }
        return items_.size();
    }

    /// Slots are taken only for vectors that need one: a slot that is given back waits for the slowest reader.
    void share_or_arrive(Slot i) {
        Item& item = items_[i];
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
            arriving_.push_back(item.slot = journal().take(graph().base().pool()));
            bringers_.push_back(i);
        }
    }

    /// Lists the vertices that the first `count` items free, and tells readers of their moves. `version` is the one
    /// that the first change will make.
    void list_changes(std::size_t count, Version version) {
        leaving_.clear();
        for (const Item& item : Span<const Item>(items_.data(), count)) {
            if (item.slot == no_slot && item.old == no_slot) continue;
            if (item.old != no_slot && item.frees_old_slot) leaving_.push_back(item.old_slot);
            if (item.old != no_slot && item.slot != no_slot) label_map().announce_move(item.old, version);
            ++version;
        }
    }

    /// One thread does this, so it fetches ahead what it would otherwise wait for.
    void publish(Index::Update& update, std::size_t count) noexcept {
        const auto goes = [&](std::size_t i) { return i < count && items_[i].old != no_slot; };
        for (std::size_t i = 0; i < count; ++i) {
            if (goes(i + 8)) label_map().prefetch_item(items_[i + 8].old, items_[i + 8].old_slot);
            if (goes(i + 4)) label_map().prefetch_buckets(items_[i + 4].old, items_[i + 4].old_slot);
            const Item& item = items_[i];
            if (item.slot != no_slot) {
                update.publish({{item.label, item.slot, item.hash}}, item.old);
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
    List<Item> items_;
    HashIndex<HashNode> by_label_, by_vector_;
    VisitedSet left_, joined_;
    List<Vertex> arriving_, leaving_;
    List<Slot> bringers_;  // for each arriving vertex, the first item with its vector
};

}  // namespace deg::detail

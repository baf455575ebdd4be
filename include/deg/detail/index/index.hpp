// A graph with its labels, its readers and its one writer, for any metric and scalar type.
//
// A write first makes room, then changes edges through the journal, and last, when nothing can fail any more, stamps
// its labels and publishes the next version.
#pragma once

#include "deg/detail/index/read_guard.hpp"
#include "deg/detail/index/settle.hpp"
#include "deg/detail/index/write_log.hpp"
#include "deg/detail/scope_exit.hpp"
#include "deg/detail/system/fair_lock.hpp"
#include "deg/detail/update/update.hpp"

namespace deg::detail {

class Index {
public:
    DEG_COLD Index(std::unique_ptr<Contents> contents, std::size_t size)
        : readers_(std::move(contents), size), info_(readers_.contents().info) {}
    /// The log goes first, since it may still save the graph.
    DEG_COLD ~Index() { log.reset(); }

    const GraphInfo& info() const noexcept { return info_; }
    std::size_t size() const noexcept { return readers_.snapshot().size; }
    /// A token that expires when the index is destroyed.
    std::weak_ptr<const void> life() const noexcept { return life_; }

    ReadGuard begin_read() const { return ReadGuard(readers_); }

    /// A read during which no edge changes. It waits for the update under way, but not for the WriteLock, so a batch's
    /// callbacks may use it.
    class QuiescentRead : private std::lock_guard<FairLock>, public ReadGuard {
    public:
        explicit QuiescentRead(const Index& index) : lock_guard(index.updating_), ReadGuard(index.readers_) {}
    };

    std::size_t bytes(const QuiescentRead& read) const noexcept {
        return sizeof *this + read.contents().bytes() + readers_.bytes() + scratch_.bytes();
    }

    /// Calls the user's progress function, which may read the graph but not write to it. False cancels.
    bool report(const BatchOptions& options, std::size_t done, std::size_t total) const {
        const CallScope scope(&readers_);
        return !options.progress || options.progress(done, total);
    }

    /// Excludes other writers. A call that takes one as an argument needs it held.
    class WriteLock {
    public:
        DEG_NOINLINE explicit WriteLock(const Index& index) : lock_(index.write_lock_) {
            index.refuse_in_callback();
            lock_.lock();
        }
        WriteLock(const WriteLock&) = delete;
        WriteLock& operator=(const WriteLock&) = delete;
        ~WriteLock() { lock_.unlock(); }

    private:
        FairLock& lock_;
    };

    void refuse_in_callback() const {
        if (CallScope::is_open(&readers_)) {
            fail(ErrorKind::misuse, "a filter or progress callback may read the graph, but not change or save it");
        }
    }

    /// Calls `apply(lock, done)` under the WriteLock. Returns, and logs if durable, the items that it counts in `done`.
    template <class Apply>
    std::size_t write(const Write& write, const Apply& apply) {
        std::size_t done = 0;
        const auto locked = [&] {
            const WriteLock lock(*this);
            if (!contents().unlabelled.empty()) unless_it_throws([&] { remove_unlabelled(lock); });
            apply(lock, done);
        };
        log ? log->record(write, done, locked) : locked();
        return done;
    }

    /// Inserts or assigns, as `kind` says. True if the label is new.
    DEG_NOINLINE bool insert(const WriteLock& /*lock*/, WriteKind kind, Label label, const void* vector) {
        if (kind == WriteKind::insert && find(label) != no_slot) return false;
        settle_before(1, [vector](std::size_t) { return vector; });
        make_room(1);
        const ItemId old = kind == WriteKind::insert ? no_slot : find(label);

        Update update(*this);
        PreparedQuery& query = scratch_.query;
        graph().space->prepare(query, vector);
        const std::uint32_t hash = query.hash;  // the update reuses `query`
        Slot slot = contents().find_vector(query);
        if (old != no_slot && slot == label_map().slot(old)) return false;
        if (old != no_slot) label_map().announce_move(old, update.version());
        if (slot == no_slot) {
            slot = scratch_.journal.take(graph().base().pool());
            graph().space->store(slot, query);
            add_vertex(graph(), scratch_, slot);
        }
        if (old != no_slot && label_map().is_only_label(old))
            remove_vertex(graph(), scratch_, 0, label_map().slot(old));
        update.publish({{label, slot, hash, update.stage(slot, old)}}, old);
        update.commit();
        return old == no_slot;
    }

    DEG_NOINLINE bool erase(const WriteLock& /*lock*/, Label label) {
        if (find(label) == no_slot) return false;
        make_room(0);
        const ItemId item = find(label);
        Update update(*this);
        if (label_map().is_only_label(item)) remove_vertex(graph(), scratch_, 0, label_map().slot(item));
        update.publish(std::nullopt, item);
        update.commit();
        return true;
    }

    std::size_t refine(const WriteLock& /*lock*/, std::size_t iterations) {
        if (graph().base().is_complete() || size() == 0) return 0;
        Update update(*this);
        std::uint32_t cursor = contents().refine_cursor;
        std::size_t improved = 0;
        for (; iterations > 0; --iterations) {
            Editor editor(graph(), 0, scratch_);
            improved += refine_vertex(editor, label_map().next_in_round(cursor));
            apply_draft(graph(), 0, scratch_);
        }
        contents().refine_cursor = cursor;
        update.commit();
        // A long refinement leaves a large journal.
        scratch_.journal = Journal();
        return improved;
    }

    /// The last step of a transaction. If memory runs out in it, or the user's metric throws, later writes try again.
    DEG_NOINLINE void remove_unlabelled(const WriteLock& /*lock*/) {
        while (!contents().unlabelled.empty()) {
            make_room(0);
            Update update(*this);
            remove_vertex(graph(), scratch_, 0, contents().unlabelled.back());
            contents().unlabelled.pop_back();
            update.publish(std::nullopt, no_slot);
            update.commit();
        }
    }

    DEG_COLD void reserve(const WriteLock& /*lock*/, std::size_t count) {
        if (count > SlotPool::max_capacity) refuse("cannot reserve %zu items; the limit is 2^31", count);
        constexpr std::size_t extra = 256;  // rows, which cost memory but spare a small graph growth under churn
        const auto with_slack = [](std::size_t n) { return lesser(n + slack_for(n) + extra, SlotPool::max_capacity); };
        Capacity wanted = contents().capacity();
        bool must_grow = false;
        const auto ask_for = [&](std::size_t& capacity, std::size_t rows) {
            must_grow = must_grow || with_slack(rows) > capacity;
            capacity = greater(capacity, with_slack(rows));
        };
        ask_for(wanted.items, count);
        ask_for(wanted.vertices[0], count);
        for (std::size_t level = 1; level < Graph::max_layers && graph().is_guided() && count > 0; ++level) {
            // `promote` takes well under share / (degree + offset) of a layer. A tighter bound would risk growth.
            constexpr std::size_t share = 5, offset = 6;
            count = count / (graph().layers[level - 1].degree() + offset) * share;
            ask_for(wanted.vertices[level], count);
        }
        if (must_grow) grow(wanted);
    }

    DEG_COLD void shrink_to_fit(const WriteLock& /*lock*/) {
        // A plain graph's vector file is written anew, without its free rows.
        std::unique_ptr<Space> space = graph().space->empty_copy(graph().space->spec().is_settled);
        if (VectorFile::Ptr file = space->vector_file(); space->disk() != nullptr && file->is_own()) {
            DiskVectors::require(VectorFile::make_own(FilePath(file->own_folder()), file->row_bytes(), file));
            space->attach(file);
        }
        start_anew(dense_copy(contents(), readers_.snapshot(), {}, std::move(space)), size());
    }
    DEG_COLD void clear(const WriteLock& /*lock*/) { start_anew(contents().empty_copy(), 0); }
    /// For contents of the same type and dimension that were just loaded.
    DEG_COLD void replace(const WriteLock& /*lock*/, std::unique_ptr<Contents> loaded, std::size_t size) {
        start_anew(std::move(loaded), size);
    }

    const Contents& contents(const WriteLock& /*lock*/) const noexcept { return contents(); }
    Snapshot snapshot(const WriteLock& /*lock*/) const noexcept { return readers_.snapshot(); }

    /// Null unless the graph is durable.
    std::unique_ptr<WriteLog> log;

private:
    friend class Commit;
    friend class WriteRound;

    struct NewItem {
        Label label;
        Slot slot;
        std::uint32_t hash;
        /// From Update::stage.
        ItemId id;
    };

    /// Undoes every change to the edges unless it is committed.
    class Update {
    public:
        explicit Update(Index& index) : index_(index), lock_(index.updating_) {}
        Update(const Update&) = delete;
        Update& operator=(const Update&) = delete;

        DEG_NOINLINE ~Update() {
            if (committed_) return;
            for (std::size_t i = 0; i < staged_; ++i) index_.contents().attributes()->remove(taken_[i]);
            for (const ItemId item : taken_) index_.label_map().pool().retire(item);
            index_.graph().roll_back(index_.scratch_.journal);
            // Readers may have met the undone vertices; a new version tells those readers from later ones.
            index_.readers_.publish(index_.size());
        }

        Version version() const noexcept { return index_.readers_.version() + 1; }

        /// In a graph with attributes, takes a new item's number and gives it the `given` entries, or else those of
        /// the `old` item if there is one. Otherwise it returns no_slot.
        ItemId stage(Slot slot, ItemId old, const std::string* given = nullptr) {
            ItemAttributes* const attributes = index_.contents().attributes();
            if (attributes == nullptr) return no_slot;
            if (taken_.empty()) attributes->start_write(index_.readers_.version(), index_.readers_.oldest());
            std::string kept;
            if (given == nullptr && old != no_slot) attributes->encode(old, kept);
            taken_.reserve(taken_.size() + 1);
            taken_.push_back(index_.label_map().take_item(slot));
            attributes->add(taken_.back(), given != nullptr ? *given : kept);
            ++staged_;
            return taken_.back();
        }

        /// For an item whose death has been published.
        void unlink(ItemId item) noexcept {
            index_.label_map().remove(item);
            if (ItemAttributes* const attributes = index_.contents().attributes()) attributes->remove(item);
        }

        /// Publishes the next version, with at most one label added and one removed. Nothing may throw from here to
        /// `commit`.
        DEG_NOINLINE void publish(const std::optional<NewItem>& added, ItemId removed) noexcept {
            LiveLabelMap& label_map = index_.label_map();
            if (added) label_map.add(added->label, added->slot, added->hash, version(), added->id);
            if (removed != no_slot) label_map.mark_dead(removed, version());
            index_.readers_.publish(index_.size() + (added ? 1 : 0) - (removed != no_slot ? 1 : 0));
            if (removed != no_slot) unlink(removed);
        }

        void commit() noexcept {
            index_.scratch_.journal.commit();
            committed_ = true;
        }

    private:
        Index& index_;
        std::lock_guard<FairLock> lock_;
        List<ItemId> taken_;
        std::size_t staged_ = 0;  // of those, so many have their attributes
        bool committed_ = false;
    };

    Contents& contents() const noexcept { return readers_.contents(); }
    Graph& graph() const noexcept { return contents().graph; }
    LiveLabelMap& label_map() const noexcept { return contents().live_label_map(); }
    ItemId find(Label label) const noexcept { return label_map().find(label, readers_.version()); }

    /// Call it before `make_room`, for a write that may store these vectors. It may replace the contents likewise.
    void settle_before(std::size_t incoming, IncomingRow row) {
        if (must_settle(graph(), incoming)) settle(incoming, row);
    }

    DEG_COLD void settle(std::size_t incoming, IncomingRow row) {
        const std::lock_guard<FairLock> lock(updating_);
        std::unique_ptr<Space> space = settled_space(contents(), readers_.version(), incoming, row);
        std::unique_ptr<Contents> copy =
            dense_copy(contents(), readers_.snapshot(), contents().capacity(), std::move(space));
        renew_stamps(copy->live_label_map());
        readers_.replace(std::move(copy), size());
    }

    void renew_stamps(LiveLabelMap& labels) const noexcept {
        if (labels.needs_new_epoch(readers_.version())) labels.begin_epoch(readers_.version());
    }

    /// Makes room for `items` new vectors, and for what `updates` updates may add to the upper layers. It may replace
    /// the contents by a copy with other slot numbers.
    DEG_NOINLINE void make_room(std::size_t items, std::size_t updates = 0) {
        readers_.free_retired();
        Capacity wanted = contents().capacity();
        bool must_grow = label_map().needs_new_epoch(readers_.version());
        must_grow |= lacks_room(label_map().pool(), items, wanted.items);
        must_grow |= lacks_room(graph().base().pool(), items, wanted.vertices[0]);
        for (std::size_t level = 1; level < Graph::max_layers; ++level) {
            const std::size_t room = upper_room(graph(), level, updates);
            if (room == 0) break;
            must_grow |= lacks_room(graph().layers[level].pool(), room, wanted.vertices[level]);
        }
        if (must_grow) grow(wanted);
    }

    /// Recycles retired slots. If fewer than `count` are spare even then, it raises `capacity` and returns true.
    bool lacks_room(SlotPool& pool, std::size_t count, std::size_t& capacity) {
        // A label is unlinked just after its death is published, so a reader of that very version may have met it.
        if (pool.should_recycle(count)) pool.recycle(readers_.version() + 1, readers_.oldest());
        if (pool.spare() >= count) return false;
        const std::size_t needed = pool.capacity() + count - pool.spare();
        if (needed > SlotPool::max_capacity) fail(ErrorKind::too_large, "a graph holds at most 2^31 items");
        // Small steps waste less memory but come more often, which costs little once arrays grow without a copy.
        constexpr std::size_t large = 8192, small_divisor = 2, large_divisor = 8;
        capacity = lesser(needed + needed / (needed < large ? small_divisor : large_divisor), SlotPool::max_capacity);
        return true;
    }

    /// Grows the arrays in place if the readers can be paused, and otherwise publishes a larger copy.
    DEG_COLD void grow(const Capacity& wanted) {
        const std::lock_guard<FairLock> lock(updating_);
        if (const Readers::Pause pause(readers_); pause.is_alone()) {
            renew_stamps(label_map());
            return contents().reserve(wanted);
        }
        std::unique_ptr<Contents> copy = dense_copy(contents(), readers_.snapshot(), wanted);
        renew_stamps(copy->live_label_map());
        readers_.replace(std::move(copy), size());
    }

    DEG_COLD void start_anew(std::unique_ptr<Contents> contents, std::size_t size) {
        const std::lock_guard<FairLock> lock(updating_);
        readers_.replace(std::move(contents), size);
        readers_.free_scratch();
        scratch_ = UpdateScratch();
    }

    mutable Readers readers_;
    GraphInfo info_;
    std::shared_ptr<const void> life_ = std::make_shared<char>();
    /// `write_lock_` is held for a whole write or batch, and `updating_` only while edges change or arrays move.
    mutable FairLock write_lock_, updating_;
    UpdateScratch scratch_;
};

DEG_API void Destroy::operator()(Index* index) const noexcept { delete index; }
DEG_API const GraphInfo& info_of(const Index& index) noexcept { return index.info(); }
DEG_API std::size_t size_of(const Index& index) noexcept { return index.size(); }
DEG_API std::weak_ptr<const void> life_of(const Index& index) noexcept { return index.life(); }

inline IndexPtr make_index(std::unique_ptr<Contents> contents, std::size_t size) {
    return IndexPtr(new Index(std::move(contents), size));
}

DEG_API IndexPtr create_index(const Blueprint& blueprint, std::size_t dimension, const Options& options) {
    return make_index(Contents::make_plain(blueprint, blueprint.type, dimension, options), 0);
}

DEG_API IndexPtr copy_index(const Index& index) {
    const Index::QuiescentRead read(index);
    return make_index(dense_copy(read.contents(), read.snapshot()), read.snapshot().size);
}

}  // namespace deg::detail

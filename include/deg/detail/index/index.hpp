// The writes, for any metric and scalar type. Their arguments are already checked.
//
// A write first makes room, then changes edges through the journal, and last, when nothing can fail any more, stamps
// its labels and publishes the next version.
#pragma once

#include "deg/detail/algorithms/update.hpp"
#include "deg/detail/index/read_index.hpp"

namespace deg::detail {

class Index final : public ReadIndex {
public:
    using ReadIndex::ReadIndex;

    /// The right to write, or to keep others from writing. The calls that take one need it held.
    class Turn {
    public:
        DEG_NOINLINE explicit Turn(const Index& index) : lock_(index.turn_) {
            index.refuse_in_callback();
            lock_.lock();
        }
        Turn(const Turn&) = delete;
        Turn& operator=(const Turn&) = delete;
        ~Turn() { lock_.unlock(); }

    private:
        FairLock& lock_;
    };

    enum class IfPresent { keep, assign };

    void refuse_in_callback() const {
        if (CallScope::is_open(&readers_, CallScope::Kind::reading) ||
            CallScope::is_open(&readers_, CallScope::Kind::callback)) {
            fail(ErrorKind::misuse, "a filter or progress callback may read the graph, but not change or save it");
        }
    }

    /// How many items all batches have finished. It tells the log which prefix a batch that threw has kept.
    std::size_t batched_items() const noexcept { return batched_items_; }

    /// True if the label is new.
    DEG_NOINLINE bool insert(const Turn& /*turn*/, Label label, const void* vector, IfPresent if_present) {
        const ItemId old = catalog().find(label, readers_.version());
        if (old != no_slot && if_present == IfPresent::keep) return false;
        make_room(1);

        Update update(*this);
        Probe& probe = bench_.probe;
        graph().space->aim(probe, vector);
        const std::uint32_t hash = probe.hash;
        Slot slot = catalog().find_vector(hash, [&](Slot other) { return graph().space->holds(other, probe); });
        if (old != no_slot && slot == catalog().slot(old)) return false;
        if (old != no_slot) catalog().announce_move(old, update.version());
        if (slot == no_slot) {
            slot = bench_.journal.take(graph().base().pool());
            graph().space->store(slot, probe);
            add_vertex(graph(), bench_, slot);
        }
        if (old != no_slot && catalog().is_only_label(old)) remove_vertex(graph(), bench_, 0, catalog().slot(old));
        update.publish({{label, slot, hash}}, old);
        update.commit();
        return old == no_slot;
    }

    DEG_NOINLINE bool erase(const Turn& /*turn*/, Label label) {
        const ItemId item = catalog().find(label, readers_.version());
        if (item == no_slot) return false;
        make_room(0);
        Update update(*this);
        if (catalog().is_only_label(item)) remove_vertex(graph(), bench_, 0, catalog().slot(item));
        update.publish(std::nullopt, item);
        update.commit();
        return true;
    }

    std::size_t refine(const Turn& /*turn*/, std::size_t iterations) {
        if (graph().base().is_complete()) return 0;
        Update update(*this);
        std::uint32_t cursor = contents_->refine_cursor;
        std::size_t improved = 0;
        for (; iterations > 0; --iterations) {
            Editor editor(graph(), 0, bench_);
            improved += refine_vertex(editor, catalog().next_in_round(cursor));
            apply_draft(graph(), 0, bench_);
        }
        contents_->refine_cursor = cursor;
        update.commit();
        // A long refinement leaves a large journal.
        bench_.journal = Journal();
        return improved;
    }

    DEG_COLD void reserve(const Turn& /*turn*/, std::size_t count) {
        if (count > SlotPool::max_capacity) refuse("cannot reserve %zu items; the limit is 2^31", count);
        // The slack covers slots that wait for readers, so that replacing items at this size needs no growth.
        const auto with_slack = [](std::size_t n) { return lesser(n + n / 64 + 256, SlotPool::max_capacity); };
        const Readers::Pause pause(readers_);
        // The vectors first, since they are what the system is likeliest to refuse.
        contents_->reserve_slots(with_slack(count));
        catalog().reserve_items(with_slack(count));
        for (std::size_t level = 1; level < Graph::max_layers && graph().guided() && count > 0; ++level) {
            // A generous bound on the share that `promote` takes.
            count = count / (graph().layers[level - 1].degree() + 6) * 5;
            graph().layers[level].reserve(with_slack(count));
        }
    }

    DEG_COLD void shrink_to_fit(const Turn& /*turn*/) {
        replace(dense_copy(*contents_, readers_.version(), size()), size());
    }
    DEG_COLD void clear(const Turn& /*turn*/) { replace(contents_->empty_copy(), 0); }

    DEG_COLD std::unique_ptr<Index> copy() const {
        const Still still(*this);
        return std::make_unique<Index>(dense_copy(*contents_, still.snapshot.version, still.snapshot.size),
                                       still.snapshot.size);
    }

    const Contents& contents(const Turn& /*turn*/) const noexcept { return *contents_; }
    Snapshot snapshot(const Turn& /*turn*/) const noexcept { return readers_.snapshot(); }

private:
    friend class WriteRound;
    using ItemId = LiveCatalog::ItemId;

    struct NewItem {
        Label label;
        Slot slot;
        std::uint32_t hash;
    };

    /// Undoes every change to the edges unless it is committed.
    class Update {
    public:
        explicit Update(Index& index) : index_(index), lock_(index.updating_) {}
        Update(const Update&) = delete;
        Update& operator=(const Update&) = delete;

        DEG_NOINLINE ~Update() {
            if (committed_) return;
            index_.graph().roll_back(index_.bench_.journal);
            // Readers may have met the undone vertices; a new version tells those readers from later ones.
            index_.readers_.publish(index_.size());
        }

        Version version() const noexcept { return index_.readers_.version() + 1; }

        /// Makes the next version. Nothing may fail between this and `commit`.
        DEG_NOINLINE void publish(const std::optional<NewItem>& added, ItemId removed) noexcept {
            LiveCatalog& catalog = index_.catalog();
            if (added) catalog.add(added->label, added->slot, added->hash, version());
            if (removed != no_slot) catalog.mark_dead(removed, version());
            index_.readers_.publish(index_.size() + (added ? 1 : 0) - (removed != no_slot ? 1 : 0));
            if (removed != no_slot) catalog.remove(removed);
        }

        void commit() noexcept {
            index_.bench_.journal.commit();
            committed_ = true;
        }

    private:
        Index& index_;
        std::lock_guard<FairLock> lock_;
        bool committed_ = false;
    };

    Graph& graph() const noexcept { return contents_->graph; }
    LiveCatalog& catalog() const noexcept { return contents_->live_catalog(); }
    std::size_t own_bytes() const override { return sizeof *this + bench_.bytes(); }

    /// Room for `items` new vectors, and for what so many `updates` may add to the samples.
    DEG_NOINLINE void make_room(std::size_t items, std::size_t updates = 0) {
        if (catalog().needs_new_epoch(readers_.version())) {
            const Readers::Pause pause(readers_);
            catalog().begin_epoch(readers_.version());
        }
        make_room(catalog().pool(), items, [&](std::size_t capacity) { catalog().reserve_items(capacity); });
        make_room(graph().base().pool(), items, [&](std::size_t capacity) { contents_->reserve_slots(capacity); });
        for (std::size_t level = 1; level < Graph::max_layers; ++level) {
            const std::size_t room = sample_room(graph(), level, updates);
            if (room == 0) break;
            Layer& sample = graph().layers[level];
            make_room(sample.pool(), room, [&](std::size_t capacity) { sample.reserve(capacity); });
        }
    }

    DEG_NOINLINE void make_room(SlotPool& pool, std::size_t count, FunctionRef<void(std::size_t)> grow) {
        // A label is unlinked just after its death is published, so a reader of that very version may have met it.
        const Version unknown_from = readers_.version() + 1;
        if (pool.should_recycle(count)) pool.recycle(unknown_from, readers_.oldest());
        if (pool.spare() >= count) return;
        const Readers::Pause pause(readers_);
        pool.recycle(unknown_from, unknown_from);
        if (pool.spare() >= count) return;
        const std::size_t needed = pool.capacity() + count - pool.spare();
        if (needed > SlotPool::max_capacity) fail(ErrorKind::too_large, "a graph holds at most 2^31 items");
        // Large arrays are not copied, so small steps cost little.
        grow(lesser(needed + (needed < 8192 ? needed / 2 : needed / 8), SlotPool::max_capacity));
    }

    DEG_COLD void replace(std::unique_ptr<Contents> contents, std::size_t size) noexcept {
        const Readers::Pause pause(readers_);
        contents_.swap(contents);
        ++numbering_;
        readers_.publish(size);
        pause.free_scratch();
        bench_ = Workbench();
    }

    mutable FairLock turn_;
    Workbench bench_;
    std::size_t batched_items_ = 0;
};

}  // namespace deg::detail

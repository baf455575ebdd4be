// The const calls, for any metric and scalar type. Their arguments are already checked.
#pragma once

#include "deg/detail/index/query.hpp"
#include "deg/detail/index/verify.hpp"
#include "deg/detail/system/fair_lock.hpp"

namespace deg::detail {

class ReadIndex {
public:
    DEG_COLD ReadIndex(std::unique_ptr<Contents> contents, std::size_t size)
        : contents_(std::move(contents)),
          dimension_(contents_->graph.space->dimension()),
          options_(contents_->graph.options) {
        readers_.publish(size);
    }
    DEG_COLD virtual ~ReadIndex() = default;

    std::size_t dimension() const noexcept { return dimension_; }
    const Options& options() const noexcept { return options_; }
    std::size_t size() const noexcept { return readers_.snapshot().size; }

    DEG_NOINLINE Result search(const void* vector, const Request& request) const {
        const Readers::Pin pin(readers_);
        return query(pin, vector, request).answer();
    }

    DEG_NOINLINE Result scan(const void* vector, const Request& request) const {
        const Readers::Pin pin(readers_);
        return query(pin, vector, request).scan();
    }

    Result explore(const Request& request) const {
        std::optional<Result> found = explore_if_there(request);
        if (!found) refuse_label(request.origin.value_or(0));
        return std::move(*found);
    }

    DEG_NOINLINE std::optional<Result> explore_if_there(const Request& request) const {
        const Readers::Pin pin(readers_);
        const Place place = locate(request.origin.value_or(0));
        if (place.slot == no_slot) return std::nullopt;
        space().aim_at(pin.scratch().probe, place.slot);
        return Query(*contents_, place.snapshot, pin.scratch(), request, place.slot).answer();
    }

    /// Copies the label's vector to `out`, unless that is null. False if the label is not there.
    DEG_NOINLINE bool get(Label label, void* out) const {
        const Readers::Pin pin(readers_);
        const Slot slot = locate(label).slot;
        if (slot != no_slot && out != nullptr) space().read(slot, out);
        return slot != no_slot;
    }

    std::vector<Label> labels() const {
        const Readers::Pin pin(readers_);
        const Snapshot snapshot = readers_.snapshot();
        std::vector<Label> all(snapshot.size);
        Label* next = all.data();
        contents_->catalog->for_each_item(snapshot.version, [&](Label label, Slot) { *next++ = label; });
        return all;
    }

    Result neighbors(Label label) const {
        const Readers::Pin pin(readers_);
        const Place place = locate(label);
        if (place.slot == no_slot) refuse_label(label);
        const Span<const float> distances = measure_edges(place.slot, pin.scratch());
        CandidateQueue& ranked = pin.scratch().ranked;
        ranked.clear();
        ranked.admit(space().kernels(), pin.scratch().slots, distances.data(), unbounded);
        Result result;
        for (std::size_t rank = 0; rank < ranked.size(); ++rank) {
            contents_->catalog->any_label(ranked.vertex(rank), place.snapshot.version, [&](Label other) {
                result.push_back({other, space().reported(ranked.distance(rank))});
                return true;
            });
        }
        return result;
    }

    double average_neighbor_distance() const {
        const Still still(*this);
        double sum = 0;
        std::size_t count = 0;
        for (Slot slot = 0; slot < base().pool().extent(); ++slot) {
            if (!contents_->is_live(slot, still.snapshot.version)) continue;
            for (const float distance : measure_edges(slot, still.pin.scratch())) sum += distance;
            count += still.pin.scratch().slots.size();
        }
        return count == 0 ? 0 : sum / static_cast<double>(count) + space().reported(0);
    }

    /// Searches from a spread of the stored vectors, and counts the walks that had to give up the codes.
    bool codes_too_coarse() const {
        constexpr std::size_t trials = 64;
        const Still still(*this);
        Probe& probe = still.pin.scratch().probe;
        RangeSearch& walk = still.pin.scratch().walk;
        Goal goal;
        goal.k = 10;
        std::size_t seen = 0, tried = 0, coarse = 0;
        for (Slot slot = 0; slot < base().pool().extent(); ++slot) {
            if (!contents_->is_live(slot, still.snapshot.version) || seen++ % (base().size() / trials + 1) != 0)
                continue;
            space().aim_at(probe, slot);
            if (probe.precision == Precision::exact || probe.equidistant) continue;
            walk.run(contents_->graph, base(), probe, goal, {&slot, 1});
            ++tried;
            if (probe.precision == Precision::exact) ++coarse;
        }
        return 10 * coarse > tried;
    }

    std::string first_fault() const {
        const Still still(*this);
        return detail::first_fault(*contents_, still.snapshot);
    }

    std::size_t memory_usage() const {
        const Still still(*this);
        return sizeof(Contents) + contents_->graph.bytes() + contents_->catalog->bytes() + readers_.bytes() +
               own_bytes();
    }

    /// Calls the user's progress function, which may read the graph but not write to it. False cancels.
    bool report(const BatchOptions& options, std::size_t done, std::size_t total) const {
        const CallScope scope(&readers_, CallScope::Kind::callback);
        return !options.progress || options.progress(done, total);
    }

    /// It expires with the index.
    std::weak_ptr<const void> life() const noexcept { return life_; }

    [[noreturn]] DEG_COLD static void refuse_label(Label label) {
        fail(ErrorKind::out_of_range, describe("there is no label %llu", static_cast<unsigned long long>(label)));
    }

protected:
    /// A read of the whole graph between two updates. It waits for the one under way, but not for the writer's turn to
    /// end, so callbacks may use it.
    struct Still {
        explicit Still(const ReadIndex& index)
            : pin(index.readers_), lock(index.updating_), snapshot(index.readers_.snapshot()) {}

        Readers::Pin pin;
        std::lock_guard<FairLock> lock;
        Snapshot snapshot;
    };

    virtual std::size_t own_bytes() const { return sizeof *this; }

    std::unique_ptr<Contents> contents_;  // replaced only during a Pause
    std::uint64_t numbering_ = 0;         // rises whenever the slots get other numbers, also during a Pause
    mutable Readers readers_;
    /// Held while edges change, and never while waiting for readers.
    mutable FairLock updating_;

private:
    friend class Reading;

    struct Place {
        Slot slot;
        Snapshot snapshot;
    };

    const Space& space() const noexcept { return *contents_->graph.space; }
    const Layer& base() const noexcept { return contents_->graph.base(); }

    Query query(const Readers::Pin& pin, const void* vector, const Request& request) const {
        space().aim(pin.scratch().probe, vector);
        return {*contents_, readers_.snapshot(), pin.scratch(), request};
    }

    Place locate(Label label) const {
        for (;;) {
            const Snapshot snapshot = readers_.snapshot();
            const Slot slot = contents_->catalog->slot_of(label, snapshot.version);
            if (slot != no_slot || snapshot.version == readers_.version()) return {slot, snapshot};
        }
    }

    /// The true lengths of a vertex's edges; their far ends are left in the scratch's slots.
    DEG_NOINLINE Span<const float> measure_edges(Slot slot, ReaderScratch& scratch) const {
        List<Slot>& ends = scratch.slots;
        ends.clear();
        for (std::size_t cell = 0; cell < base().degree(); ++cell) {
            // A writer may move an edge to another cell meanwhile.
            const Vertex end = base().neighbor(slot, cell);
            if (end != slot && ends.index_of(end) == ends.size()) ends.push_back(end);
        }
        scratch.distances.reserve_amply(ends.size() + float_block);
        space().prefetch(Precision::exact, ends);
        space().aim_at(scratch.probe, slot);
        space().measure(scratch.probe, ends, scratch.distances.data());
        return {scratch.distances.data(), ends.size()};
    }

    std::size_t dimension_;
    Options options_;
    std::shared_ptr<const void> life_ = std::make_shared<char>();
    mutable std::atomic<std::uint64_t> numbers_given_{0};
};

}  // namespace deg::detail

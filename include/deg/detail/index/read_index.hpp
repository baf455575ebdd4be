// The const calls, for any metric and scalar type. Their arguments are already checked.
#pragma once

#include "deg/detail/index/query.hpp"
#include "deg/detail/index/reading.hpp"
#include "deg/detail/index/verify.hpp"
#include "deg/detail/system/fair_lock.hpp"

namespace deg::detail {

class ReadIndex {
public:
    DEG_COLD ReadIndex(std::unique_ptr<Contents> contents, std::size_t size)
        : readers_(std::move(contents), size),
          dimension_(readers_.contents().graph.space->dimension()),
          options_(readers_.contents().graph.options) {}
    DEG_COLD virtual ~ReadIndex() = default;

    std::size_t dimension() const noexcept { return dimension_; }
    const Options& options() const noexcept { return options_; }
    std::size_t size() const noexcept { return readers_.snapshot().size; }

    Reading read() const { return Reading(readers_); }

    DEG_NOINLINE Result search(const void* vector, const Request& request) const {
        const Reading reading = read();
        return query(reading, vector, request).answer();
    }

    DEG_NOINLINE Result scan(const void* vector, const Request& request) const {
        const Reading reading = read();
        return query(reading, vector, request).scan();
    }

    Result explore(const Request& request) const {
        std::optional<Result> found = explore_if_there(request);
        if (!found) refuse_label(request.origin.value_or(0));
        return std::move(*found);
    }

    DEG_NOINLINE std::optional<Result> explore_if_there(const Request& request) const {
        const Reading reading = read();
        const Reading::Place place = reading.locate(request.origin.value_or(0));
        if (place.slot == no_slot) return std::nullopt;
        reading.space().aim_at(reading.scratch().probe, place.slot);
        return Query(reading.contents(), place.snapshot, reading.scratch(), request, place.slot).answer();
    }

    /// Copies the label's vector to `out`, unless that is null. False if the label is not there.
    DEG_NOINLINE bool get(Label label, void* out) const {
        const Reading reading = read();
        const Slot slot = reading.slot_of(label);
        if (slot != no_slot && out != nullptr) reading.space().read(slot, out);
        return slot != no_slot;
    }

    std::vector<Label> labels() const {
        const Reading reading = read();
        const Snapshot snapshot = reading.snapshot();
        const FullPass pass(reading.contents());
        std::vector<Label> all(snapshot.size);
        Label* next = all.data();
        reading.catalog().for_each_item(snapshot.version, [&](Label label, Slot) { *next++ = label; });
        return all;
    }

    Result neighbors(Label label) const {
        const Reading reading = read();
        const Reading::Place place = reading.locate(label);
        if (place.slot == no_slot) refuse_label(label);
        const Span<const float> distances = measure_edges(reading, place.slot);
        CandidateQueue& ranked = reading.scratch().ranked;
        ranked.clear();
        ranked.admit(reading.space().kernels(), reading.scratch().slots, distances.data(), unbounded);
        Result result;
        for (std::size_t rank = 0; rank < ranked.size(); ++rank) {
            reading.catalog().any_label(ranked.vertex(rank), place.snapshot.version, [&](Label other) {
                result.push_back({other, reading.space().reported(ranked.distance(rank))});
                return true;
            });
        }
        return result;
    }

    double average_neighbor_distance() const {
        const Still still(*this);
        const FullPass pass(still.contents());
        double sum = 0;
        std::size_t count = 0;
        for (Slot slot = 0; slot < still.base().pool().extent(); ++slot) {
            if (!still.is_live(slot)) continue;
            for (const float distance : measure_edges(still, slot)) sum += distance;
            count += still.scratch().slots.size();
        }
        return count == 0 ? 0 : sum / static_cast<double>(count) + still.space().reported(0);
    }

    /// Searches from a spread of the stored vectors, and counts the walks that had to give up the codes.
    bool codes_too_coarse() const {
        constexpr std::size_t trials = 64;
        const Still still(*this);
        Probe& probe = still.scratch().probe;
        RangeSearch& walk = still.scratch().walk;
        Goal goal;
        goal.k = 10;
        const FullPass pass(still.contents());
        std::size_t seen = 0, tried = 0, coarse = 0;
        for (Slot slot = 0; slot < still.base().pool().extent(); ++slot) {
            if (!still.is_live(slot) || seen++ % (still.base().size() / trials + 1) != 0) continue;
            still.space().aim_at(probe, slot);
            if (probe.precision == Precision::exact || probe.equidistant) continue;
            walk.run(still.contents().graph, still.base(), probe, goal, {&slot, 1});
            ++tried;
            if (probe.precision == Precision::exact) ++coarse;
        }
        return 10 * coarse > tried;
    }

    std::string first_fault() const {
        const Still still(*this);
        const FullPass pass(still.contents());
        return detail::first_fault(still.contents(), still.snapshot());
    }

    std::size_t memory_usage() const {
        const Still still(*this);
        return still.contents().bytes() + readers_.bytes() + own_bytes();
    }

    /// Only for a mapped file.
    void warm() const { read().contents().backing->warm(); }

    /// Calls the user's progress function, which may read the graph but not write to it. False cancels.
    bool report(const BatchOptions& options, std::size_t done, std::size_t total) const {
        const CallScope scope(&readers_);
        return !options.progress || options.progress(done, total);
    }

    /// Above 0, and never given twice.
    std::uint64_t unique_number() const noexcept { return ++numbers_given_; }

    /// It expires with the index.
    std::weak_ptr<const void> life() const noexcept { return life_; }

    [[noreturn]] DEG_COLD static void refuse_label(Label label) {
        fail(ErrorKind::out_of_range, describe("there is no label %llu", static_cast<unsigned long long>(label)));
    }

protected:
    /// A read of the whole graph between two updates. It waits for the one under way, but not for the writer's turn to
    /// end, so callbacks may use it.
    class Still : private std::lock_guard<FairLock>, public Reading {
    public:
        explicit Still(const ReadIndex& index) : lock_guard(index.updating_), Reading(index.readers_) {}
    };

    virtual std::size_t own_bytes() const { return sizeof *this; }

    mutable Readers readers_;
    /// Held while edges change or arrays move.
    mutable FairLock updating_;

private:
    static Query query(const Reading& reading, const void* vector, const Request& request) {
        reading.space().aim(reading.scratch().probe, vector);
        return {reading.contents(), reading.snapshot(), reading.scratch(), request};
    }

    /// The true lengths of a vertex's edges; their far ends are left in the scratch's slots.
    DEG_NOINLINE static Span<const float> measure_edges(const Reading& reading, Slot slot) {
        ReaderScratch& scratch = reading.scratch();
        List<Slot>& ends = scratch.slots;
        ends.clear();
        for (std::size_t cell = 0; cell < reading.base().degree(); ++cell) {
            // A writer may move an edge to another cell meanwhile.
            const Vertex end = reading.base().neighbor(slot, cell);
            if (end != slot && ends.index_of(end) == ends.size()) ends.push_back(end);
        }
        scratch.distances.reserve_amply(ends.size() + float_block);
        reading.space().prefetch(Precision::exact, ends);
        reading.space().aim_at(scratch.probe, slot);
        reading.space().measure(scratch.probe, ends, scratch.distances.data());
        return {scratch.distances.data(), ends.size()};
    }

    std::size_t dimension_;
    Options options_;
    std::shared_ptr<const void> life_ = std::make_shared<char>();
    mutable std::atomic<std::uint64_t> numbers_given_{0};
};

}  // namespace deg::detail

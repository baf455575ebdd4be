// The const calls, for any metric and scalar type. Their arguments are already checked.
#pragma once

#include "deg/detail/index/read_guard.hpp"
#include "deg/detail/index/search.hpp"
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

    ReadGuard begin_read() const { return ReadGuard(readers_); }

    DEG_NOINLINE Result search(const void* vector, const Request& request) const {
        const ReadGuard read = begin_read();
        read.space().prepare(read.scratch().query, vector);
        return Search(read, request, {no_slot, read.snapshot()}).answer();
    }

    Result explore(const Request& request) const {
        std::optional<Result> found = explore_if_there(request);
        if (!found) refuse_label(request.origin.value_or(0));
        return std::move(*found);
    }

    DEG_NOINLINE std::optional<Result> explore_if_there(const Request& request) const {
        const ReadGuard read = begin_read();
        const ReadGuard::Place place = read.locate(request.origin.value_or(0));
        if (place.slot == no_slot) return std::nullopt;
        read.space().prepare_stored(read.scratch().query, place.slot);
        return Search(read, request, place).answer();
    }

    /// Copies the label's vector to `out`, unless that is null. False if the label is not there.
    DEG_NOINLINE bool get(Label label, void* out) const {
        const ReadGuard read = begin_read();
        const Slot slot = read.slot_of(label);
        if (slot != no_slot && out != nullptr) read.space().read(slot, out);
        return slot != no_slot;
    }

    std::vector<Label> labels() const {
        const ReadGuard read = begin_read();
        const Snapshot snapshot = read.snapshot();
        const FullPass pass(read.contents());
        std::vector<Label> all(snapshot.size);
        Label* next = all.data();
        read.label_map().for_each_item(snapshot.version, [&](Label label, Slot) { *next++ = label; });
        return all;
    }

    Result neighbors(Label label) const {
        const ReadGuard read = begin_read();
        const ReadGuard::Place place = read.locate(label);
        if (place.slot == no_slot) refuse_label(label);
        const Span<const float> distances = measure_edges(read, place.slot);
        CandidateQueue& ranked = read.scratch().ranked;
        ranked.clear();
        ranked.admit(read.space().kernels(), read.scratch().slots, distances.data(), unbounded);
        Result result;
        for (std::size_t rank = 0; rank < ranked.size(); ++rank) {
            read.label_map().any_label(ranked.vertex(rank), place.snapshot.version, [&](Label other) {
                result.push_back({other, read.space().reported(ranked.distance(rank))});
                return true;
            });
        }
        return result;
    }

    double average_neighbor_distance() const {
        const QuiescentRead still(*this);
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
        const QuiescentRead still(*this);
        PreparedQuery& query = still.scratch().query;
        RangeSearch& walk = still.scratch().walk;
        SearchParams params;
        params.k = 10;
        const FullPass pass(still.contents());
        std::size_t seen = 0, tried = 0, coarse = 0;
        for (Slot slot = 0; slot < still.base().pool().extent(); ++slot) {
            if (!still.is_live(slot) || seen++ % (still.base().size() / trials + 1) != 0) continue;
            still.space().prepare_stored(query, slot);
            if (query.precision == Precision::exact || query.is_equidistant) continue;
            walk.run(still.contents().graph, still.base(), query, params, {&slot, 1});
            ++tried;
            if (query.precision == Precision::exact) ++coarse;
        }
        return 10 * coarse > tried;
    }

    std::string first_fault() const {
        const QuiescentRead still(*this);
        const FullPass pass(still.contents());
        return detail::first_fault(still.contents(), still.snapshot());
    }

    std::size_t memory_usage() const {
        const QuiescentRead still(*this);
        return still.contents().bytes() + readers_.bytes() + own_bytes();
    }

    /// Only for a mapped file.
    void warm() const { begin_read().contents().backing->warm(); }

    /// Calls the user's progress function, which may read the graph but not write to it. False cancels.
    bool report(const BatchOptions& options, std::size_t done, std::size_t total) const {
        const CallScope scope(&readers_);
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
    class QuiescentRead : private std::lock_guard<FairLock>, public ReadGuard {
    public:
        explicit QuiescentRead(const ReadIndex& index) : lock_guard(index.updating_), ReadGuard(index.readers_) {}
    };

    virtual std::size_t own_bytes() const { return sizeof *this; }

    mutable Readers readers_;
    /// Held while edges change or arrays move.
    mutable FairLock updating_;

private:
    /// The true lengths of a vertex's edges; their far ends are left in the scratch's slots.
    DEG_NOINLINE static Span<const float> measure_edges(const ReadGuard& read, Slot slot) {
        ReaderScratch& scratch = read.scratch();
        List<Slot>& ends = scratch.slots;
        ends.clear();
        for (std::size_t cell = 0; cell < read.base().degree(); ++cell) {
            // A writer may move an edge to another cell meanwhile.
            const Vertex end = read.base().neighbor(slot, cell);
            if (end != slot && ends.index_of(end) == ends.size()) ends.push_back(end);
        }
        scratch.distances.reserve_amply(ends.size() + float_block);
        read.space().prefetch(Precision::exact, ends);
        read.space().prepare_stored(scratch.query, slot);
        read.space().measure(scratch.query, ends, scratch.distances.data());
        return {scratch.distances.data(), ends.size()};
    }

    std::size_t dimension_;
    Options options_;
    std::shared_ptr<const void> life_ = std::make_shared<char>();
};

}  // namespace deg::detail

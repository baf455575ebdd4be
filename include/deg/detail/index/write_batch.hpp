// Batches of writes.
//
// Inserts go in rounds. All threads search for a round's items in the graph as it stands, and compare each item with
// those before it in the round, so that neighbours in sorted input find each other. One thread then links them in
// order. The rounds depend only on the input, so the graph is the same for any number of threads.
#pragma once

#include "deg/detail/index/crew.hpp"
#include "deg/detail/index/index.hpp"

namespace deg::detail {

inline constexpr std::size_t round_size = 128;

class BatchInsert {
public:
    DEG_COLD BatchInsert(Index& index, Span<const Label> labels, RowTable rows, const BatchOptions& options)
        : index_(index),
          turn_(index),
          labels_(labels),
          rows_(rows),
          options_(options),
          crew_(options.threads, lesser(labels.size() / 4, round_size)),
          workers_(crew_.size()),
          plans_(lesser(labels.size(), round_size)) {}

    BatchInsert(const BatchInsert&) = delete;
    BatchInsert& operator=(const BatchInsert&) = delete;
    ~BatchInsert() { give_back_slots(); }

    /// Returns the length of the prefix that it finished.
    std::size_t run() {
        while (done_ < labels_.size()) {
            const std::size_t count = lesser(round_size, labels_.size() - done_);
            // In a small graph a round would outweigh what it searches.
            if (graph().base().size() < 2 * round_size) {
                for (std::size_t i = 0; i < count; ++i) insert_alone(i);
            } else {
                insert_round(count);
            }
            done_ += count;
            if (!index_.report(options_, done_, labels_.size())) break;
        }
        return done_;
    }

private:
    struct alignas(cache_line) Plan {
        std::uint32_t hash = 0;
        /// Its label or vector may be there by its turn, so it takes the ordinary way.
        bool repeats = false;
        Precision precision = Precision::codes;
        List<Candidate> candidates;
    };

    struct alignas(cache_line) Worker {
        Probe probe;
        RangeSearch walk;
        List<Vertex> seeds;
    };

    const Contents& contents() const noexcept { return index_.contents(turn_); }
    const Graph& graph() const noexcept { return contents().graph; }
    Label label(std::size_t i) const noexcept { return labels_[done_ + i]; }
    const void* vector(std::size_t i) const noexcept { return rows_.first + (done_ + i) * rows_.stride; }
    void insert_alone(std::size_t i) { index_.insert(turn_, label(i), vector(i), Index::IfPresent::keep); }

    void insert_round(std::size_t count) {
        index_.take_slots(turn_, {slots_, count});
        taken_ = count;
        count = crew_.run(count, [this](std::size_t worker, std::size_t i) { store(workers_[worker].probe, i); });
        find_repeats(count);
        count = crew_.run(count, [this](std::size_t worker, std::size_t i) { search(workers_[worker], i); });
        for (std::size_t i = 0; i < count; ++i) {
            const Plan& plan = plans_[i];
            if (plan.repeats) {
                insert_alone(i);
                continue;
            }
            if (i + 1 < count) prefetch_hosts(plans_[i + 1]);
            index_.insert_stored(turn_, {label(i), slots_[i], plan.hash}, plan.candidates, plan.precision);
            slots_[i] = no_slot;
        }
        give_back_slots();
        crew_.rethrow();
    }

    void store(Probe& probe, std::size_t i) {
        Space& space = *graph().space;
        const Catalog& catalog = *contents().catalog;
        space.aim(probe, vector(i));
        space.store(slots_[i], probe);
        plans_[i].hash = probe.hash;
        plans_[i].repeats = catalog.slot_of(label(i), index_.snapshot(turn_).version) != no_slot ||
                            catalog.find_vector(probe.hash, [](Slot) { return true; }) != no_slot;
    }

    /// Also lists the slots of the other items, in order.
    void find_repeats(std::size_t count) noexcept {
        std::uint32_t hashes[round_size];
        std::size_t fresh = 0;
        for (std::size_t i = 0; i < count; ++i) {
            hashes[i] = plans_[i].hash;
            for (std::size_t j = 0; j < i; ++j) plans_[i].repeats |= label(i) == label(j) || hashes[i] == hashes[j];
            fresh_before_[i] = fresh;
            if (!plans_[i].repeats) fresh_slots_[fresh++] = slots_[i];
        }
    }

    void search(Worker& worker, std::size_t i) {
        Plan& plan = plans_[i];
        if (plan.repeats) return;
        const Space& space = *graph().space;
        space.aim(worker.probe, vector(i));
        find_candidates(graph(), 0, worker.probe, worker.walk, worker.seeds, plan.candidates);
        plan.precision = worker.probe.precision;

        const Span<const Slot> earlier(fresh_slots_, fresh_before_[i]);
        const std::size_t most = insert_goal(graph(), 0).k;
        float distances[round_size];
        space.score(worker.probe, earlier, distances);
        bool all_have_edges = true;
        for (std::size_t j = 0; j < earlier.size(); ++j) {
            const float distance = settled(space, worker.probe, earlier[j], distances[j]);
            if (plan.candidates.size() == most && distance >= plan.candidates.back().distance) continue;
            if (plan.candidates.size() == most) plan.candidates.pop_back();
            insert_sorted(plan.candidates, {earlier[j], distance});
            all_have_edges = false;
        }
        if (all_have_edges) choose_hosts(graph(), plan.candidates);
    }

    /// The search that found them ran long ago, and perhaps on another core.
    void prefetch_hosts(const Plan& plan) const noexcept {
        for (std::size_t i = 0; i < lesser<std::size_t>(plan.candidates.size(), 6); ++i) {
            graph().base().prefetch_rows(plan.candidates[i].vertex);
        }
    }

    void give_back_slots() noexcept {
        for (; taken_ > 0; --taken_) {
            if (slots_[taken_ - 1] != no_slot) index_.give_back(turn_, slots_[taken_ - 1]);
        }
    }

    Index& index_;
    Index::Turn turn_;
    Span<const Label> labels_;
    RowTable rows_;
    const BatchOptions& options_;
    Crew crew_;
    std::vector<Worker> workers_;
    std::vector<Plan> plans_;
    std::size_t done_ = 0;
    std::size_t taken_ = 0;
    Slot slots_[round_size] = {};  // no_slot once linked
    Slot fresh_slots_[round_size] = {};
    std::size_t fresh_before_[round_size] = {};
};

/// An erase is all repair, which cannot be shared out. Returns the length of the prefix that it finished.
inline std::size_t erase_batch(Index& index, Span<const Label> labels, const BatchOptions& options) {
    const Index::Turn turn(index);
    std::size_t done = 0;
    while (done < labels.size()) {
        for (const std::size_t end = lesser(done + round_size, labels.size()); done < end; ++done) {
            index.erase(turn, labels[done]);
        }
        if (!index.report(options, done, labels.size())) break;
    }
    return done;
}

}  // namespace deg::detail

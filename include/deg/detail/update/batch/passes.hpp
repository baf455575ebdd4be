// Runs many updates of one layer on all threads, in passes: plan, claim, check, apply.
//
// All plans of a pass are made against the same graph. One wins if no earlier plan claims an edge that it changes, or
// one of its witnesses: the edges by which its proof found its cut ends still connected. It is then valid on the graph
// with the earlier winners applied, so that graph stays regular and connected. The first always wins, and the losers
// are planned again. Nothing here depends on the number of threads.
#pragma once

#include "deg/detail/update/batch/claims.hpp"
#include "deg/detail/update/batch/update_workers.hpp"
#include "deg/detail/update/restore_graph.hpp"

namespace deg::detail {

class Passes {
public:
    /// The vertices that an update is likely to change or to depend on. Two updates go into different passes if their
    /// surroundings overlap, or if one's vertex is in the other's surroundings.
    using Surroundings = FunctionRef<Span<const Vertex>(std::size_t update)>;
    /// Makes the update's changes in the editor's draft. It may be called more than once.
    using Planner = FunctionRef<void(Editor&, std::size_t update)>;

    Passes(Journal& journal, UpdateWorkers& workers) noexcept : journal_(journal), workers_(workers) {}

    /// One update for each of `vertices`. If it throws, the journal holds what was done.
    DEG_NOINLINE void run(Graph& graph, std::size_t level, Span<const Vertex> vertices, Surroundings surroundings,
                          Planner planner) {
        Layer& layer = graph.layers[level];
        waiting_.resize(vertices.size());
        for (std::uint32_t update = 0; update < vertices.size(); ++update) waiting_[update] = {update, 0};
        while (!waiting_.empty()) {
            const std::size_t count = choose(layer, vertices, surroundings);
            workers_.each(count, [&](UpdateScratch& scratch, std::size_t place) {
                if (place + 1 < count)
                    for (const Vertex vertex : surroundings(update_at(place + 1))) layer.prefetch_cells(vertex);
                Editor editor(graph, level, scratch);
                planner(editor, update_at(place));
                record_plan(editor, place, count);
            });
            if (count > 1) find_winners(count);
            apply(graph, level, count);
        }
    }

    /// Counts the plans that lost to an earlier claim on an edge, to one on a witness, or for lack of a proof.
    struct Losses {
        std::size_t edges = 0, witnesses = 0, unproven = 0;
    } losses;

private:
    /// More plans in a pass keep more threads busy, but leave the cache before they are applied (`bench_threads`).
    static constexpr std::size_t most_plans = 256;
    /// After this many losses an update waits to be first in a pass, where it must win, rather than waste more plans.
    static constexpr std::uint32_t most_losses = 2;
    static constexpr std::uint32_t done = UINT32_MAX;

    struct Waiting {
        std::uint32_t update, losses;
    };

    struct alignas(cache_line) Attempt {
        std::size_t waiting = 0;
        Plan plan;
        List<EdgeKey> edges, witnesses;
        /// The counter of the reason why it lost; null for a winner.
        std::size_t Losses::*loss = nullptr;
        std::size_t journal_at = 0;
    };

    std::size_t update_at(std::size_t place) const noexcept { return waiting_[attempts_[place].waiting].update; }

    /// Picks updates with disjoint surroundings, which avoids most losing plans, and returns how many.
    DEG_NOINLINE std::size_t choose(const Layer& layer, Span<const Vertex> vertices, Surroundings surroundings) {
        if (attempts_.size() < lesser(waiting_.size(), most_plans))
            attempts_ = std::vector<Attempt>(lesser(2 * waiting_.size(), most_plans));
        busy_.reset(layer.capacity());
        std::size_t count = 0;
        constexpr std::size_t tries_per_pick = 16;  // more fills a pass better, but is futile where all updates overlap
        constexpr std::size_t ahead = 8;            // updates whose surroundings are being prefetched
        for (std::size_t i = 0; i < waiting_.size() && count < most_plans && i < tries_per_pick * (count + 1); ++i) {
            if (i + ahead < waiting_.size()) prefetch_list(surroundings(waiting_[i + ahead].update));
            const Vertex& vertex = vertices[waiting_[i].update];
            const Span<const Vertex> around = surroundings(waiting_[i].update);
            bool held_up = count > 0 && (waiting_[i].losses >= most_losses || busy_.contains(vertex));
            for (std::size_t j = 0; j < around.size() && !held_up; ++j) held_up = busy_.contains(around[j]);
            busy_.add_new(layer.kernels(), &vertex, 1);
            if (held_up) continue;
            busy_.add_new(layer.kernels(), around.data(), around.size());
            attempts_[count++].waiting = i;
        }
        return count;
    }

    static void prefetch_list(Span<const Vertex> list) noexcept {
        for (std::size_t i = 0; i < list.size(); i += cache_line / sizeof(Vertex)) detail::prefetch(&list[i]);
    }

    DEG_NOINLINE void record_plan(Editor& editor, std::size_t place, std::size_t count) {
        Attempt& attempt = attempts_[place];
        editor.layer.finish(attempt.plan);
        attempt.loss = nullptr;
        attempt.edges.clear();
        attempt.witnesses.clear();
        if (place > 0 && !find_witnesses(editor, attempt.plan, attempt.witnesses)) attempt.loss = &Losses::unproven;
        if (count > 1 && attempt.loss == nullptr) list_changed_edges(attempt.plan, attempt.edges);
    }

    void find_winners(std::size_t count) {
        claims_.open(count, [this](std::size_t place) { return Span<const EdgeKey>(attempts_[place].edges); });
        workers_.each_again([this](UpdateScratch&, std::size_t place) { claims_.claim(place); });
        workers_.each_again([this](UpdateScratch&, std::size_t place) { check(place); });
    }

    void check(std::size_t place) noexcept {
        Attempt& attempt = attempts_[place];
        for (const EdgeKey witness : attempt.witnesses) {
            if (!claims_.is_free_for(witness, place)) attempt.loss = &Losses::witnesses;
        }
        if (claims_.is_beaten(place)) attempt.loss = &Losses::edges;
    }

    /// Applies the winning plans, in parallel since they change distinct cells. The losers go on waiting.
    void apply(Graph& graph, std::size_t level, std::size_t count) {
        std::size_t entries = 0;
        for (std::size_t place = 0; place < count; ++place) {
            Attempt& attempt = attempts_[place];
            Waiting& waiting = waiting_[attempt.waiting];
            if (attempt.loss != nullptr) {
                ++(losses.*attempt.loss);
                ++waiting.losses;
                continue;
            }
            graph.layers[level].count(journal_, attempt.plan);
            attempt.journal_at = std::exchange(entries, entries + Layer::journal_entries(attempt.plan));
            waiting.losses = done;
        }
        Journal::Entry* const journal = journal_.extend(entries);
        workers_.each_again([&](UpdateScratch&, std::size_t place) {
            const Attempt& attempt = attempts_[place];
            if (attempt.loss == nullptr) graph.write(level, attempt.plan, journal + attempt.journal_at);
            if (count > 1) claims_.release(place);
        });
        std::size_t kept = 0;
        for (const Waiting& waiting : waiting_) {
            if (waiting.losses != done) waiting_[kept++] = waiting;
        }
        waiting_.resize(kept);
    }

    Journal& journal_;
    UpdateWorkers& workers_;
    List<Waiting> waiting_;
    std::vector<Attempt> attempts_;
    VisitedSet busy_;
    Claims claims_;
};

}  // namespace deg::detail

// What the update algorithms work with: a draft of one layer, distances between its vertices, and scratch space.
#pragma once

#include "deg/detail/update/groups.hpp"
#include "deg/detail/update/insert_candidates.hpp"

namespace deg::detail {

struct Edge {
    Vertex a, b;
    float weight;
};

/// How often the rare steps ran, so that tests can show that they reach them.
struct RareSteps {
    std::size_t second_level_cuts = 0, joins = 0, rematches = 0, trades = 0, swaps = 0, spent_budgets = 0;
};

/// One thread's memory for updates. It is kept from one to the next.
struct alignas(cache_line) UpdateScratch {
    Journal journal;
    Draft draft;
    Plan plan;
    RangeSearch walk;
    PreparedQuery query = PreparedQuery::for_updates();
    Groups groups;
    List<Vertex> seeds, deficient;
    List<Slot> slots;
    List<Candidate> candidates;
    InsertCandidates found;
    List<Edge> new_edges;
    List<std::uint32_t> open, chain;
    Array<float> pair_distances, distances;

    /// Expansions, as a multiple of the degree, that matching-first Restore may spend on proving connectivity.
    /// Ordinary proofs take about half of the degree.
    std::size_t proof_budget = 8;
    RareSteps rare_steps;

    std::size_t bytes() const noexcept {
        return journal.bytes() + draft.bytes() + plan.changes.bytes() + walk.bytes() + query.bytes() + groups.bytes() +
               seeds.bytes() + deficient.bytes() + slots.bytes() + candidates.bytes() + found.candidates.bytes() +
               new_edges.bytes() + open.bytes() + chain.bytes() + pair_distances.bytes() + distances.bytes();
    }
};

class Editor {
public:
    Editor(const Graph& whole, std::size_t level, UpdateScratch& own)
        : graph(whole), original(whole.layers[level]), layer(own.draft), scratch(own) {
        layer.open(original);
    }

    /// The cells of a vertex; an empty one names the vertex itself.
    Span<const Vertex> cells(Vertex vertex) const noexcept { return {layer.cells(vertex), layer.degree()}; }

    DEG_NOINLINE void measure(Vertex from, Span<const Vertex> to, float* out) {
        const Span<const Slot> slots = original.slots(to, scratch.slots);
        prepare_stored(from);
        graph.space->score(scratch.query, slots, out);
        // Hardly any distance is mostly rounding, and this test vectorises.
        unsigned rough = 0;
        for (std::size_t i = 0; i < slots.size(); ++i) rough |= out[i] < scratch.query.exact_below ? 1U : 0U;
        for (std::size_t i = 0; rough != 0 && i < slots.size(); ++i)
            out[i] = as_edge_length(*graph.space, scratch.query, slots[i], out[i]);
    }

    /// Valid until the next call.
    const float* distances(Vertex from, Span<const Vertex> to) {
        scratch.distances.reserve_amply(to.size());
        measure(from, to, scratch.distances.data());
        return scratch.distances.data();
    }

    float distance(Vertex a, Vertex b) {
        float between = 0;
        measure(a, {&b, 1}, &between);
        return between;
    }

    /// Searches for the vector of `vertex` with k_opt and eps_opt, and leaves the results in scratch.candidates.
    void search_near(Vertex vertex, Span<const Vertex> seeds) {
        walk_towards(vertex, seeds, no_slot);
        collect(scratch.walk, *graph.space, original, scratch.query, graph.options.k_opt, scratch.candidates);
    }

    /// Whether the same search meets `vertex`, which proves a path to it from a seed. False proves nothing.
    bool finds_path(Span<const Vertex> seeds, Vertex vertex) {
        walk_towards(vertex, seeds, vertex);
        return scratch.walk.visited().contains(vertex);
    }

    const Graph& graph;
    const Layer& original;
    Draft& layer;
    UpdateScratch& scratch;
    /// Exact where the update's own search has found the codes too coarse.
    Precision precision = Precision::codes;
    /// The draft's mark when scratch.groups last showed it connected by paths alone.
    std::size_t proven_at = SIZE_MAX;

private:
    void prepare_stored(Vertex vertex) {
        graph.space->prepare_stored(scratch.query, original.slot(vertex));
        if (precision == Precision::exact) scratch.query.precision = Precision::exact;
    }

    DEG_NOINLINE void walk_towards(Vertex vertex, Span<const Vertex> seeds, Vertex target) {
        SearchParams params;
        params.k = lesser(graph.options.k_opt, layer.size());
        params.epsilon = graph.options.eps_opt;
        params.target = target;
        params.draft = &layer;
        prepare_stored(vertex);
        scratch.walk.run(graph, original, scratch.query, params, seeds);
    }
};

}  // namespace deg::detail

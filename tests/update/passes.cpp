// Plans that are made against the same graph. Without surroundings nothing keeps them apart but claims and witnesses.
#include "deg/detail/update/batch/passes.hpp"

#include <algorithm>

#include "support/bare_graph.hpp"
#include "support/catch.hpp"

namespace deg::test {
namespace {

using Losses = detail::Passes::Losses;

Losses run_together(BareGraph& bare, unsigned threads, const std::vector<Vertex>& vertices,
                    detail::Passes::Planner planner) {
    detail::UpdateWorkers workers(bare.scratch, threads, threads);
    detail::Passes passes(bare.scratch.journal, workers);
    passes.run(
        bare.graph, 0, vertices, [](std::size_t) { return Span<const Vertex>(); }, planner);
    bare.commit();
    return passes.losses;
}

Losses erase_together(BareGraph& bare, const std::vector<Vertex>& vertices) {
    for (const Vertex vertex : vertices) bare.live.erase(std::find(bare.live.begin(), bare.live.end(), vertex));
    return run_together(bare, 2, vertices,
                        [&](detail::Editor& editor, std::size_t i) { detail::unlink_vertex(editor, vertices[i]); });
}

/// A ring of far-apart blocks of degree 4, with one vertex as the bridge from each to the next. Returns the bridges.
/// The cheapest repair for one closes both its blocks, which is right only so long as the ring holds elsewhere.
std::vector<Vertex> build_ring_of_blocks(BareGraph& bare, Vertex blocks) {
    for (Vertex block = 0; block < blocks; ++block) {
        for (Vertex i = 0; i < 6; ++i) {
            const Vertex vertex = bare.add_unlinked(std::vector<float>{static_cast<float>(1000 * block + i)});
            // An octahedron without the edges 0-1 and 2-3.
            for (Vertex j = 0; j < i; ++j) {
                if (i - j != 3 && !(i < 4 && i / 2 == j / 2)) bare.link(vertex, 6 * block + j);
            }
        }
    }
    std::vector<Vertex> bridges;
    for (Vertex block = 0; block < blocks; ++block) {
        bridges.push_back(bare.add_unlinked(std::vector<float>{static_cast<float>(1000 * block + 500)}));
        const Vertex next = (block + 1) % blocks;
        for (const Vertex end : {6 * block + 2, 6 * block + 3, 6 * next, 6 * next + 1}) bare.link(bridges.back(), end);
    }
    return bridges;
}

/// Erases, inserts and refines at once, in the base only. More than degree + 1 vertices stay throughout.
Losses mix_updates(BareGraph& bare, Points kind, unsigned threads, Random& random) {
    const std::size_t spare = bare.live.size() - bare.layer().degree() - 2;
    std::vector<Vertex> vertices;
    for (const Vertex vertex : bare.draw(random.below(spare + 1), random))
        (bare.layer().above(vertex) == detail::no_slot ? vertices : bare.live).push_back(vertex);
    const std::size_t erases = vertices.size();
    for (std::size_t i = random.below(6); i > 0; --i) vertices.push_back(bare.live[random.below(bare.live.size())]);
    const std::size_t first_insert = vertices.size();
    for (std::size_t i = random.below(30); i > 0; --i) vertices.push_back(bare.store(next_point(kind, random)));

    std::vector<std::size_t> order(vertices.size());
    for (std::size_t i = 0; i < order.size(); ++i) std::swap(order[i] = i, order[random.below(i + 1)]);
    std::vector<Vertex> shuffled(order.size());
    for (std::size_t i = 0; i < order.size(); ++i) shuffled[i] = vertices[order[i]];

    return run_together(bare, threads, shuffled, [&](detail::Editor& editor, std::size_t i) {
        const Vertex vertex = shuffled[i];
        if (order[i] < erases) return detail::unlink_vertex(editor, vertex);
        if (order[i] < first_insert) return static_cast<void>(detail::refine_vertex(editor, vertex));
        detail::UpdateScratch& scratch = editor.scratch;
        bare.graph.space->prepare_stored(scratch.query, vertex);
        detail::find_candidates(bare.graph, 0, scratch.query, scratch.walk, scratch.seeds, scratch.found);
        detail::select_neighbors(bare.graph, 0, scratch, scratch.found);
        detail::link_new_vertex(editor, vertex, scratch.found);
    });
}

}  // namespace

TEST_CASE("repairs that each count on the other's bridge do not both win") {
    for (const Vertex blocks : {2U, 3U, 4U}) {
        for (const RestoreScheme scheme : restore_schemes) {
            CAPTURE(blocks, scheme);
            Options options;
            options.restore_scheme = scheme;
            BareGraph bare(L2(), 1, 4, options, 32);
            const std::vector<Vertex> bridges = build_ring_of_blocks(bare, blocks);
            REQUIRE(bare.fault().empty());
            const Losses losses = erase_together(bare, bridges);
            REQUIRE_THAT(bare.fault(), Catch::Matchers::Equals(""));
            CHECK(losses.edges == 0);
            if (scheme == RestoreScheme::matching_first) CHECK(losses.witnesses > 0);
        }
    }
}

TEST_CASE("when all plans conflict the first wins, and the graph is that of one update after another") {
    Random random(1);
    for (const RestoreScheme scheme : restore_schemes) {
        Options options = Options::paper();
        options.restore_scheme = scheme;
        options.optimized_edges = 0;
        BareGraph together(L2(), 3, 16, options, 32), in_turn(L2(), 3, 16, options, 32);
        while (together.live.size() < 24) {
            const std::vector<float> point = next_point(Points::gaussian, random);
            for (BareGraph* bare : {&together, &in_turn}) bare->insert(point);
        }
        // Neighbours of each other, so each one's erase cuts an edge of all the others.
        std::vector<Vertex> clique;
        const EdgeWeights edges = together.edges();
        for (Vertex vertex = 0; vertex < 24 && clique.size() < 3; ++vertex) {
            const auto is_neighbor = [&](Vertex member) { return edges.count({vertex, member}) > 0; };
            if (std::all_of(clique.begin(), clique.end(), is_neighbor)) clique.push_back(vertex);
        }
        REQUIRE(clique.size() == 3);
        CHECK(erase_together(together, clique).edges >= 2);
        for (std::size_t i = 0; i < clique.size(); ++i) in_turn.erase(clique[i] - i);
        CHECK(together.fault().empty());
        CHECK((together.edges() == in_turn.edges()));
    }
}

TEST_CASE("any mix of plans in one pass keeps the invariants, on any number of threads, and loses in every way") {
    const std::vector<Options> schemes = update_schemes();
    Losses reached;
    std::uint64_t seed = 0;
    for (const std::size_t degree : {4U, 6U}) {
        for (const Points kind : point_kinds) {
            for (std::size_t scheme = 0; scheme < schemes.size(); ++scheme) {
                CAPTURE(degree, kind, scheme);
                EdgeWeights on_one_thread;
                ++seed;
                for (const unsigned threads : {1U, 3U}) {
                    if (threads > 1 && seed % 3 != 0) continue;
                    Random random(seed);
                    BareGraph bare = bare_graph_for(kind, degree, schemes[scheme], 400);
                    if (seed % 4 == 0) bare.scratch.proof_budget = random.below(2);
                    while (bare.live.size() < 30) bare.insert(next_point(kind, random));
                    for (int round = 0; round < 10; ++round) {
                        const Losses losses = mix_updates(bare, kind, threads, random);
                        const std::string fault = bare.fault();
                        if (!fault.empty()) FAIL("round " << round << ": " << fault);
                        reached.edges += losses.edges;
                        reached.witnesses += losses.witnesses;
                        reached.unproven += losses.unproven;
                    }
                    if (threads == 1) on_one_thread = bare.edges();
                    CHECK((bare.edges() == on_one_thread));
                }
            }
        }
    }
    CHECK(reached.edges > 0);
    CHECK(reached.witnesses > 0);
    CHECK(reached.unproven > 0);
}

}  // namespace deg::test

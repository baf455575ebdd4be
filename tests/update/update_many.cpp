// Rounds of inserts and erases, with the invariants of every layer checked after each.
#include "deg/detail/update/batch/update_many.hpp"

#include <algorithm>

#include "support/bare_graph.hpp"
#include "support/catch.hpp"
#include "support/families.hpp"

namespace deg::test {
namespace {

class Rounds {
public:
    Rounds(BareGraph& bare, unsigned threads)
        : bare_(bare), workers_(bare.scratch, threads, threads), updates_(bare.graph, bare.scratch.journal, workers_) {}

    void insert(const Vectors<>& points, std::size_t first, std::size_t count) {
        std::vector<Vertex> vertices(count);
        for (std::size_t i = 0; i < count; ++i) vertices[i] = bare_.store(points[first + i]);
        updates_.start_round(bare_.graph, count);
        REQUIRE(updates_.search_candidates(0, vertices) == count);
        updates_.add(0, vertices);
        finish();
    }

    /// The caller has already taken the vertices off the list of live ones.
    void erase(const std::vector<Vertex>& vertices) {
        updates_.start_round(bare_.graph, vertices.size());
        updates_.remove(0, vertices);
        finish();
    }

    std::size_t refine(const std::vector<Vertex>& vertices) {
        const std::size_t improved = updates_.refine(vertices);
        finish();
        return improved;
    }

private:
    void finish() {
        bare_.commit();
        const std::string fault = bare_.fault();
        if (!fault.empty()) FAIL(fault);
    }

    BareGraph& bare_;
    detail::UpdateWorkers workers_;
    detail::ManyUpdates updates_;
};

/// Jumps between sizes up to 100, mostly to nothing or near degree + 1.
void churn_in_rounds(BareGraph& bare, Points kind, unsigned threads, Random random) {
    Rounds rounds(bare, threads);
    for (int round = 0; round < 14; ++round) {
        const std::size_t size = bare.live.size(), degree = bare.layer().degree();
        const std::size_t target = random.below(round % 3 == 0 ? 101 : degree + 5);
        CAPTURE(round, size, target);
        Vectors<> points{3};
        while (size + points.size() < target) points.add(next_point(kind, random));
        target > size ? rounds.insert(points, 0, points.size()) : rounds.erase(bare.draw(size - target, random));
        if (round % 6 == 0 && !bare.layer().is_complete())
            rounds.refine({bare.live[0], bare.live[1], bare.live[0], bare.live.back()});
    }
}

}  // namespace

TEST_CASE("rounds that fill a graph and erase nearly all of it keep the invariants under every scheme") {
    const std::vector<Options> schemes = update_schemes();
    std::uint64_t seed = 0;
    for (const std::size_t degree : {4U, 6U, 8U}) {
        for (const Points kind : point_kinds) {
            for (std::size_t scheme = 0; scheme < schemes.size(); ++scheme) {
                CAPTURE(degree, kind, scheme);
                BareGraph bare = bare_graph_for(kind, degree, schemes[scheme], 128);
                if (++seed % 4 == 0) bare.scratch.proof_budget = seed / 4 % 2;
                churn_in_rounds(bare, kind, seed % 5 == 0 ? 3 : 1, Random(seed));
            }
        }
    }
}

TEST_CASE("rounds keep every upper layer sound, though they erase its entry and all its vertices") {
    const Vectors<> points = cloud(1536, 3, 1);
    BareGraph bare(L2(), 3, 4, Options(), points.size());
    Rounds rounds(bare, 2);
    for (std::size_t first = 0; first < points.size(); first += 512) rounds.insert(points, first, 512);
    REQUIRE(bare.graph.layers[2].size() > 0);

    for (int round = 0; round < 3; ++round) {
        const auto is_member = [&](Vertex vertex) { return bare.layer().above(vertex) != detail::no_slot; };
        std::vector<Vertex> members, others;
        for (const Vertex vertex : bare.live) (is_member(vertex) ? members : others).push_back(vertex);
        bare.live = others;
        rounds.erase(members);
        // New vertices replace the erased ones.
        CHECK(bare.graph.layers[1].size() > members.size() / 2);
    }
    rounds.erase(std::exchange(bare.live, {}));
    rounds.insert(points, 0, 100);
    CHECK(bare.graph.layers[1].size() > 0);
}

TEST_CASE("new vertices among hubs meet each other where the layer has too few candidates") {
    // Erasing all but the upper layer's vertices leaves a complete base, under an upper layer large enough to detect
    // hubs.
    const Vectors<> points = shape::of_many_lengths(cloud(2100, 32, 3, 32), 1);
    BareGraph bare(L2(), 32, 32, Options(), points.size());
    Rounds rounds(bare, 1);
    for (std::size_t first = 0; first < 2000; first += 500) rounds.insert(points, first, 500);
    std::vector<Vertex> kept, others;
    for (const Vertex vertex : bare.live)
        (kept.size() < 20 && bare.layer().above(vertex) != detail::no_slot ? kept : others).push_back(vertex);
    REQUIRE(kept.size() == 20);
    bare.live = std::move(kept);
    rounds.erase(others);
    rounds.insert(points, 2000, 100);
}

TEST_CASE("rounds give the same edges whatever the vertices' numbers and the number of threads") {
    const Vectors<> points = cloud(600, 20, 2);
    const auto edges_by_position = [&](unsigned threads, bool scrambled) {
        BareGraph bare(L2(), 20, 6, Options(), points.size());
        for (detail::Layer& layer : bare.graph.layers) {
            layer.pool().take_first(scrambled ? 600 : 0);
            for (Vertex i = 0; i < layer.pool().extent(); ++i) layer.pool().retire(i * 277 % 600);
        }
        bare.commit();
        Random random(3);
        Rounds rounds(bare, threads);
        for (std::size_t first = 0; first < points.size(); first += 200) {
            rounds.insert(points, first, 200);
            rounds.erase(bare.draw(90, random));
            CHECK(rounds.refine({bare.live.begin(), bare.live.begin() + 40}) > 0);
        }
        std::vector<std::ptrdiff_t> ends;
        for (const Vertex vertex : bare.live) {
            for (const Vertex end : Span<const Vertex>(bare.layer().cells(vertex), 6))
                ends.push_back(std::find(bare.live.begin(), bare.live.end(), end) - bare.live.begin());
        }
        return ends;
    };
    CHECK((edges_by_position(1, false) == edges_by_position(4, true)));
}

}  // namespace deg::test

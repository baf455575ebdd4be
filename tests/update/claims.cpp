#include "deg/detail/update/batch/claims.hpp"

#include <algorithm>
#include <thread>

#include "support/bare_graph.hpp"
#include "support/catch.hpp"

namespace deg::test {
namespace {

using detail::EdgeKey;
using detail::key_of;

/// The edges that only one of two graphs has, but for those of the vertex `added`.
std::set<EdgeKey> differing_edges(const EdgeWeights& before, const EdgeWeights& after, Vertex added) {
    std::set<EdgeKey> keys;
    for (const EdgeWeights* edges : {&before, &after}) {
        for (const auto& [ends, weight] : *edges) {
            if (before.count(ends) != after.count(ends) && ends.first != added && ends.second != added)
                keys.insert(key_of(ends.first, ends.second));
        }
    }
    return keys;
}

}  // namespace

TEST_CASE("an edge has one key from either end, and no other edge has it") {
    const Vertex vertices[] = {0, 1, 2, 0x10000, 0x7FFFFFFF};
    std::set<EdgeKey> keys;
    for (const Vertex a : vertices) {
        for (const Vertex b : vertices) {
            if (a != b) keys.insert(key_of(a, b));
            CHECK(key_of(a, b) == key_of(b, a));
        }
    }
    CHECK(keys.size() == 10);
}

TEST_CASE("a plan lists every edge that it cuts or links, but none of its new vertex") {
    Random random(1);
    for (Options options : update_schemes()) {
        // Without upper layers, the scratch's last plan is that of the base.
        options.search_scheme = Options::paper().search_scheme;
        BareGraph bare(L2(), 3, 4, options, 64);
        while (bare.live.size() < 20) bare.insert(next_point(Points::clustered, random));
        for (int step = 0; step < 60; ++step) {
            const EdgeWeights before = bare.edges();
            step % 2 == 0 ? bare.insert(next_point(Points::clustered, random)) : bare.erase(random.below(20));
            const detail::Plan& plan = bare.scratch.plan;
            detail::List<EdgeKey> list;
            detail::list_changed_edges(plan, list);
            const std::set<EdgeKey> listed(list.begin(), list.end());
            const std::set<EdgeKey> changed = differing_edges(before, bare.edges(), plan.added);
            REQUIRE(!changed.empty());
            REQUIRE(std::includes(listed.begin(), listed.end(), changed.begin(), changed.end()));
            // Any others were cut and linked again.
            for (const EdgeKey key : listed) {
                REQUIRE(changed.count(key) + before.count({static_cast<Vertex>(key >> 32), static_cast<Vertex>(key)}) >
                        0);
            }
        }
    }
}

TEST_CASE("the lowest place keeps a claim, whatever the order, and a release frees it") {
    constexpr std::size_t places = 24;
    detail::Claims claims;
    Random random(2);
    std::size_t beaten = 0, unbeaten = 0;
    for (const Vertex vertices : {5U, 30000U, 120U, 3000U}) {
        std::vector<EdgeKey> made[places];
        std::map<EdgeKey, std::size_t> lowest;
        for (std::size_t place = 0; place < places; ++place) {
            while (made[place].size() < 30) {
                const auto a = static_cast<Vertex>(random.below(vertices));
                lowest.emplace(made[place].emplace_back(key_of(a, a + 1 + static_cast<Vertex>(random.below(6)))),
                               place);
            }
            made[place].push_back(made[place][0]);
        }
        claims.open(places, [&](std::size_t place) { return Span<const EdgeKey>(made[place]); });
        std::vector<std::thread> threads(places);
        for (std::size_t i = 0; i < places; ++i)
            threads[i] = std::thread([&claims, i] { claims.claim(i * 7 % places); });
        for (std::thread& thread : threads) thread.join();

        for (std::size_t place = 0; place < places; ++place) {
            const bool late =
                std::any_of(made[place].begin(), made[place].end(), [&](EdgeKey edge) { return lowest[edge] < place; });
            REQUIRE(claims.is_beaten(place) == late);
            ++(late ? beaten : unbeaten);
            for (const auto& [edge, holder] : lowest) REQUIRE(claims.is_free_for(edge, place) == (holder >= place));
            for (Vertex a = 0; a < 50; ++a) REQUIRE(claims.is_free_for(key_of(a, a + 7), place));
        }
        for (std::size_t place = 0; place < places; ++place) claims.release(place);
        for (const auto& [edge, holder] : lowest) REQUIRE(claims.is_free_for(edge, places));
    }
    CHECK(beaten > places);
    CHECK(unbeaten > places);
}

}  // namespace deg::test

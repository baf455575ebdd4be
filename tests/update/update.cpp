// Inserts and erases, with the invariants checked after every step.
#include <algorithm>

#include "support/bare_graph.hpp"
#include "support/catch.hpp"
#include "support/families.hpp"

namespace deg::test {
namespace {

/// Wanders between sizes 0 and 60, often near degree + 1.
void churn(BareGraph& bare, Points kind, Random& random) {
    std::size_t target = 0;
    for (int step = 0; step < 300; ++step) {
        const std::size_t size = bare.live.size();
        if (size == target) target = random.below(3) == 0 ? random.below(61) : bare.layer().degree() + random.below(8);
        if (size == 0 || (size < target) != (random.below(5) == 0)) {
            bare.insert(next_point(kind, random));
        } else {
            bare.erase(random.below(size));
        }
        const std::string fault = bare.fault();
        if (!fault.empty()) FAIL("step " << step << ": " << fault);
    }
}

}  // namespace

TEST_CASE("random inserts and erases keep the invariants under every scheme, and reach every rare step") {
    const std::vector<Options> schemes = update_schemes();
    detail::RareSteps reached;
    Random random(1);
    for (const std::size_t degree : {4U, 6U, 8U}) {
        for (const Points kind : point_kinds) {
            for (std::size_t scheme = 0; scheme < schemes.size(); ++scheme) {
                CAPTURE(degree, kind, scheme);
                BareGraph bare = bare_graph_for(kind, degree, schemes[scheme], 128);
                bare.scratch.rare_steps = reached;
                if (scheme % 2 == 1) bare.scratch.proof_budget = random.below(2);
                churn(bare, kind, random);
                reached = bare.scratch.rare_steps;
            }
        }
    }
    CHECK(reached.second_level_cuts > 0);
    CHECK(reached.joins > 0);
    CHECK(reached.rematches > 0);
    CHECK(reached.trades > 0);
    CHECK(reached.swaps > 0);
    CHECK(reached.spent_budgets > 0);
}

TEST_CASE("a graph can be erased to nothing, entry vertex first, and refilled") {
    const Vectors<> points = cloud(150, 4, 2);
    for (const RestoreScheme scheme : restore_schemes) {
        Options options;
        options.restore_scheme = scheme;
        BareGraph bare(L2(), 4, 6, options, 150);
        for (int round = 0; round < 2; ++round) {
            for (std::size_t row = 0; row < points.size(); ++row) bare.insert(points[row]);
            REQUIRE(bare.graph.layers[1].size() > 0);
            while (!bare.live.empty()) {
                REQUIRE(bare.fault().empty());
                const auto entry = std::find(bare.live.begin(), bare.live.end(), bare.layer().entry());
                bare.erase(static_cast<std::size_t>(entry - bare.live.begin()));
            }
            CHECK(bare.fault().empty());
            CHECK(bare.graph.layers[1].size() == 0);
        }
    }
}

TEST_CASE("erasing leaves the upper layer its share of the vertices") {
    const Vectors<> points = cloud(4000, 8, 1);
    BareGraph bare(L2(), 8, 32, Options(), points.size());
    const auto share = [&] {
        return static_cast<double>(bare.graph.layers[1].size()) / static_cast<double>(bare.live.size());
    };
    for (std::size_t row = 0; row < points.size(); ++row) bare.insert(points[row]);
    const double before = share();
    Random random(2);
    while (bare.live.size() > 1500) bare.erase(random.below(bare.live.size()));
    CHECK(share() > 0.8 * before);
    CHECK(share() < 1.2 * before);
}

}  // namespace deg::test

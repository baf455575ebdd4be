// The update algorithms, with the invariants checked after every step.
#include <algorithm>

#include "support/bare_graph.hpp"
#include "support/catch.hpp"
#include "support/families.hpp"

namespace deg::test {
namespace {

enum class Points { gaussian, identical, small_grid, clustered, inner_product };

std::vector<float> next_point(Points kind, Random& random) {
    std::vector<float> point(3);
    const auto cluster = static_cast<double>(random.below(4));
    for (float& value : point) {
        value = static_cast<float>(kind == Points::identical    ? 1
                                   : kind == Points::small_grid ? static_cast<double>(random.below(3))
                                   : kind == Points::clustered  ? 1000 * cluster + random.normal()
                                                                : random.normal());
    }
    return point;
}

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

double total_weight(const EdgeWeights& edges) {
    double total = 0;
    for (const auto& edge : edges) total += edge.second;
    return total;
}

/// degree / 2 rings in which each vertex is linked to its `degree` nearest, each opened at one edge and hung on a
/// hub, which is the first vertex. A ring of degree + 1 is complete.
void build_blocks_on_hub(BareGraph& bare, std::size_t block_size) {
    const std::size_t degree = bare.layer().degree();
    const Vertex hub = bare.add_unlinked(std::vector<float>{0, 0});
    for (std::size_t block = 0; block < degree / 2; ++block) {
        std::vector<Vertex> ring;
        ring.reserve(block_size);
        for (std::size_t i = 0; i < block_size; ++i) {
            ring.push_back(bare.add_unlinked(std::vector{1e4F * static_cast<float>(block + 1), static_cast<float>(i)}));
        }
        for (std::size_t i = 0; i < block_size; ++i) {
            for (std::size_t step = i == 0 ? 2 : 1; step <= degree / 2; ++step)
                bare.link(ring[i], ring[(i + step) % block_size]);
        }
        bare.link(hub, ring[0]);
        bare.link(hub, ring[1]);
    }
    bare.commit();
}

constexpr RestoreScheme restore_schemes[] = {RestoreScheme::matching_first, RestoreScheme::breadth_first,
                                             RestoreScheme::range_search};

}  // namespace

TEST_CASE("random inserts and erases keep the invariants under every scheme, and reach every rare step") {
    std::vector<Options> schemes(7);
    schemes[1].k_ext = 1;
    schemes[2] = schemes[3] = Options::paper();
    schemes[3].restore_scheme = RestoreScheme::range_search;
    schemes[3].k_opt = 2;
    schemes[4].insert_scheme = InsertScheme::split_longest;
    schemes[5].insert_scheme = InsertScheme::split_cheapest;
    schemes[6].optimized_edges = 1;
    schemes[6].keep_exits = false;

    detail::RareSteps reached;
    Random random(1);
    for (const std::size_t degree : {4U, 6U, 8U}) {
        for (const Points kind :
             {Points::gaussian, Points::identical, Points::small_grid, Points::clustered, Points::inner_product}) {
            for (std::size_t scheme = 0; scheme < schemes.size(); ++scheme) {
                CAPTURE(degree, kind, scheme);
                BareGraph bare = kind == Points::inner_product
                                     ? BareGraph(InnerProduct(), 3, degree, schemes[scheme], 128)
                                     : BareGraph(L2(), 3, degree, schemes[scheme], 128);
                bare.bench.rare_steps = reached;
                if (scheme % 2 == 1) bare.bench.proof_budget = random.below(2);
                churn(bare, kind, random);
                reached = bare.bench.rare_steps;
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

TEST_CASE("erasing the hub that holds blocks together leaves them connected") {
    for (const std::size_t degree : {4U, 6U, 8U, 30U}) {
        for (const std::size_t block_size : {degree + 1, 20 * degree}) {
            for (const RestoreScheme scheme : restore_schemes) {
                CAPTURE(degree, block_size, scheme);
                Options options;
                options.restore_scheme = scheme;
                BareGraph bare(L2(), 2, degree, options, degree * block_size);
                build_blocks_on_hub(bare, block_size);
                bare.erase(0);
                CHECK(bare.fault().empty());
                const detail::RareSteps& steps = bare.bench.rare_steps;
                if (scheme == RestoreScheme::matching_first && block_size > degree + 1) CHECK(steps.spent_budgets == 1);
                CHECK(steps.joins + steps.swaps >= degree / 2 - 1);
            }
        }
    }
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

TEST_CASE("OptimizeEdge either lowers the total weight and stays connected, or changes nothing") {
    const Vectors<> points = shape::clustered(cloud(80, 3, 3), 8, 50, shape::Arrival::mixed);
    for (const std::size_t k_opt : {1U, 2U, 5U, 30U}) {
        Options options = Options::paper();
        options.k_opt = k_opt;
        options.insert_scheme = InsertScheme::split_longest;
        BareGraph bare(L2(), 3, 4, options, points.size());
        for (std::size_t row = 0; row < points.size(); ++row) bare.insert(points[row]);

        std::size_t successes = 0, failures = 0;
        for (const Vertex vertex : bare.live) {
            for (std::size_t cell = 0; cell < 4; ++cell) {
                CAPTURE(k_opt, vertex, cell);
                const EdgeWeights before = bare.edges();
                detail::Editor editor = bare.editor();
                if (detail::optimize_edge(editor, vertex, bare.layer().cells(vertex)[cell])) {
                    ++successes;
                    REQUIRE(total_weight(bare.edges()) < total_weight(before));
                    REQUIRE(bare.fault().empty());
                } else {
                    ++failures;
                    REQUIRE((bare.edges() == before));
                }
                bare.commit();
            }
        }
        CHECK(failures > 0);
        if (k_opt > 1) CHECK(successes > 0);
    }
}

TEST_CASE("CheckMRNG fails an edge only for a common neighbour that is strictly nearer to both ends") {
    const auto passes = [](float a_to_u, float b_to_u, float a_to_b, bool common = true) {
        BareGraph bare(L2(), 1, 4, {}, 4);
        const float origin[] = {0};
        const Vertex a = bare.add_unlinked(origin), b = bare.add_unlinked(origin), u = bare.add_unlinked(origin);
        bare.editor().link(a, u, a_to_u);
        bare.editor().link(b, common ? u : bare.add_unlinked(origin), b_to_u);
        const bool before_linking = detail::check_mrng(bare.layer(), a, b, a_to_b);
        bare.editor().link(a, b, a_to_b);
        CHECK(detail::check_mrng(bare.layer(), b, a, a_to_b) == before_linking);
        return before_linking;
    };
    CHECK_FALSE(passes(1, 2, 3));
    CHECK(passes(3, 2, 3));
    CHECK(passes(2, 3, 3));
    CHECK(passes(1, 4, 3));
    CHECK(passes(0, 0, 0));
    CHECK_FALSE(passes(-3, -2, -1));
    CHECK(passes(-3, -1, -2));
    CHECK(passes(1, 2, 3, false));
}

TEST_CASE("erasing leaves the sample its share of the vertices") {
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

TEST_CASE("cells come longest first, whatever the sign of their weights") {
    const std::vector<float> values{1, 2, -3, 5, -0.5F, 0, 4};
    BareGraph bare(InnerProduct(), 1, 6, Options(), values.size());
    for (const float& value : values) bare.insert({&value, 1});
    detail::LongestFirst cells(bare.layer(), 0);
    for (const float expected : {3.0F, 0.5F, 0.0F, -2.0F, -4.0F, -5.0F}) {
        CHECK(bare.layer().weight(0, cells.next()) == expected);
    }
    CHECK(cells.next() == 6);
}

}  // namespace deg::test

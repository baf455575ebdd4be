// The rules that decide how far a search trusts its codes. Each case fails if its rule is switched off.
#include "support/catch.hpp"
#include "support/families.hpp"
#include "support/quality.hpp"

namespace deg::test {
namespace {

/// Recall@10 and distances of walks alone. A cap that no walk reaches rules out the scan, which would hide them.
Quality walk_quality(const Sample& sample, SearchOptions effort, bool four_bit_codes = true) {
    Options options;
    options.four_bit_codes = four_bit_codes;
    const auto graph = graph_of<DynamicExplorationGraph<L2>>(sample.base, options);
    effort.max_distances = 4 * graph.size();
    return Judge(graph, sample.queries).with(effort);
}

}  // namespace

// The floor on the step in Sq4::noise.
TEST_CASE("a nearly constant k-th result does not keep nearer vectors from being reranked") {
    Sample sample = split(cloud(1300, 256, 7, 32), 300);
    shape::each_value(sample.base, [](double value, std::size_t row, std::size_t) {
        return row % 80 == 0 ? 0.2 + value / 100 : value;
    });
    CHECK(walk_quality(sample, {0.5F}).recall >= 0.998);
}

// The margin of PrecisionRule, which grows with epsilon.
TEST_CASE("a search with more effort also reranks the vectors with rare, large rounding errors") {
    const Sample sample = split(shape::shifted(cloud(3000, 200, 200, 24), 0, 3), 300);
    CHECK(walk_quality(sample, {0.5F}).recall >= 0.999);
}

// Sq4::is_too_noisy.
TEST_CASE("a search leaves 4-bit codes that are too noisy before it has wasted distances on them") {
    const Sample sample = split(shape::dominated(cloud(3000, 200, 200, 24), 1, 40, 1), 300);
    const Quality with = walk_quality(sample, SearchOptions::automatic());
    const Quality without = walk_quality(sample, SearchOptions::automatic(), false);
    CHECK(with.distances <= 1.11 * without.distances);
    CHECK(with.recall >= without.recall - 0.005);
}

}  // namespace deg::test

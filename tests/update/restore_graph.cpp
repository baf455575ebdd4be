#include "support/bare_graph.hpp"
#include "support/catch.hpp"

namespace deg::test {
namespace {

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

}  // namespace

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
                const detail::RareSteps& steps = bare.scratch.rare_steps;
                if (scheme == RestoreScheme::matching_first && block_size > degree + 1) CHECK(steps.spent_budgets == 1);
                CHECK(steps.joins + steps.swaps >= degree / 2 - 1);
            }
        }
    }
}

}  // namespace deg::test

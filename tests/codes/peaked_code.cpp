#include "deg/detail/spaces/make_space.hpp"
#include "support/catch.hpp"
#include "support/vectors.hpp"

namespace deg::test {

TEST_CASE("a query with a few huge coordinates stays on codes, with about the noise of one without") {
    const std::size_t dimension = GENERATE(40U, 128U, 300U), peaks = GENERATE(1U, 3U, 8U);
    const Vectors<> rows = cloud(21, dimension, 4);
    for (const auto& space : {detail::make_space<L2, float>({}, dimension, {}),
                              detail::make_space<InnerProduct, float>({}, dimension, {})}) {
        CAPTURE(dimension, peaks, space->metric());
        detail::PreparedQuery query;
        std::vector<detail::Slot> slots;
        space->reserve(20);
        for (detail::Slot slot = 0; slot < 20; ++slot) {
            space->prepare(query, rows[slot].data());
            space->store(slots.emplace_back(slot), query);
        }
        std::vector<float> values(rows[20].begin(), rows[20].end()), estimates(20), exact(20);
        space->prepare(query, values.data());
        space->score(query, slots, estimates.data());
        const float usual_noise = space->noise(query, 0, estimates[0]);
        space->raise_precision(query);
        CHECK(query.precision == detail::Precision::exact);

        for (std::size_t peak = 0; peak < peaks; ++peak) values[4 * peak] = peak % 2 == 0 ? 150 : -90;
        space->prepare(query, values.data());
        space->raise_precision(query);
        REQUIRE(query.precision == detail::PeakedCode<float>::precision);
        space->score(query, slots, estimates.data());
        space->measure(query, slots, exact.data());
        CHECK(space->noise(query, 0, estimates[0]) < 1.5F * usual_noise);
        for (const detail::Slot slot : slots)
            CHECK(std::fabs(estimates[slot] - exact[slot]) < 3 * space->noise(query, slot, estimates[slot]));
    }
}

}  // namespace deg::test

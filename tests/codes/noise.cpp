// How far each code's estimates lie from the true distances.
#include "deg/detail/spaces/make_space.hpp"
#include "support/catch.hpp"
#include "support/tiers.hpp"
#include "support/vectors.hpp"

namespace deg::test {
namespace {

void check_estimates(const Kernels& kernels, std::size_t dimension, detail::Precision precision, double most_noises) {
    const Vectors<> rows = cloud(9, dimension, dimension);
    for (const auto& space : {detail::make_space<L2, float>({}, dimension, {}, kernels),
                              detail::make_space<InnerProduct, float>({}, dimension, {}, kernels),
                              detail::make_space<Cosine, float>({}, dimension, {}, kernels)}) {
        CAPTURE(kernels.name, dimension, space->metric());
        const Slot slots[] = {0, 1, 2, 3, 4, 5, 6};
        detail::PreparedQuery query;
        space->reserve(8);
        for (const Slot slot : slots) {
            space->prepare(query, rows[slot].data());
            space->store(slot, query);
        }
        space->prepare(query, rows[8].data());
        space->prefer_sq4(query);
        REQUIRE(query.precision == precision);
        float estimates[7], exact[7];
        space->score(query, slots, estimates);
        space->measure(query, slots, exact);
        double worst = 0;
        for (const Slot slot : slots) {
            worst = std::fmax(worst, std::fabs(estimates[slot] - exact[slot]) / space->noise(query, slot, exact[slot]));
        }
        CHECK(worst < most_noises);
        CHECK(worst > 0.01);
    }
}

}  // namespace

TEST_CASE("estimates from codes lie within twice their stated noise") {
    for (const Kernels* kernels : runnable_tiers()) {
        for (std::size_t dimension = 17; dimension <= 130; ++dimension) {
            check_estimates(*kernels, dimension, detail::Precision::codes, 2);
        }
    }
}

TEST_CASE("estimates from 4-bit codes lie within three times their stated noise") {
    for (const Kernels* kernels : runnable_tiers()) {
        for (std::size_t dimension = 192; dimension <= 330; ++dimension) {
            check_estimates(*kernels, dimension, detail::Precision::sq4, 3);
        }
    }
}

TEST_CASE("under cosine a zero vector's 4-bit code lies at distance 1") {
    const auto space = detail::make_space<Cosine, float>({}, 200, {});
    const std::vector<float> zeros(200);
    const Vectors<> point = cloud(1, 200, 1);
    const Slot slot[] = {0};
    detail::PreparedQuery query;
    space->reserve(1);
    space->prepare(query, zeros.data());
    space->store(0, query);
    space->prepare(query, point[0].data());
    space->prefer_sq4(query);
    float estimate = 0;
    space->score(query, slot, &estimate);
    CHECK(estimate == Approx(1).epsilon(0.01));
}

}  // namespace deg::test

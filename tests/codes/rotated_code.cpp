#include "deg/deg.hpp"
#include "support/catch.hpp"
#include "support/families.hpp"

namespace deg::test {
namespace {

TEST_CASE("the rotation keeps lengths, can be undone, and spreads a sparse vector") {
    const std::size_t length = GENERATE(64U, 384U, 768U, 1088U);
    const detail::RandomRotation rotation(length);
    double kurtosis = 0;
    for (std::size_t place = 1; place < length; ++place) {
        std::vector<float> values(length), spare(length);
        values[place / 3] = 3;
        values[place] = 4;
        const std::vector<float> given = values;
        rotation.apply(values.data(), spare.data());
        double square = 0;
        for (const double value : values) {
            square += value * value;
            kurtosis += value * value * value * value / 625;
        }
        REQUIRE(square == Approx(25).epsilon(1e-4));
        rotation.undo(values.data(), spare.data());
        REQUIRE(L2()(values.data(), given.data(), length) < 1e-9);
    }
    // That of a normal distribution.
    CHECK(kurtosis == Approx(3).margin(0.5));
}

/// The errors of estimates, in units of the noise that the code states.
template <class Metric>
void check_estimates(const Vectors<>& points, std::size_t bits) {
    constexpr std::size_t stored = 300;
    Options options;
    options.code_bits = bits;
    const auto space = detail::make_space<Metric, float>({}, points.dimension, options)->empty_copy(true);
    const std::size_t padded = detail::round_up(points.dimension, detail::float_block);
    std::vector<float> sample;
    detail::PreparedQuery query;
    const auto provisional = space->empty_copy(false);
    for (std::size_t row = 0; row < stored; ++row) {
        provisional->prepare(query, points[row].data());
        sample.insert(sample.end(), query.values.data(), query.values.data() + padded);
    }
    space->centre().fit(sample.data(), stored);
    space->reserve(stored);
    for (detail::Slot slot = 0; slot < stored; ++slot) {
        auto own = detail::PreparedQuery::for_updates();
        space->prepare(own, points[slot].data());
        space->store(slot, own);
    }
    double sum = 0, squares = 0, count = 0;
    for (std::size_t row = stored; row < points.size(); ++row) {
        space->prepare(query, points[row].data());
        space->prefer_sq4(query);
        REQUIRE(query.precision == detail::Precision::sq4);
        for (detail::Slot slot = 0; slot < stored; ++slot, ++count) {
            float estimate = 0, exact = 0;
            space->score(query, {&slot, 1}, &estimate);
            space->measure(query, {&slot, 1}, &exact);
            const double error = (estimate - exact) / space->noise(query, slot, exact);
            sum += error;
            squares += error * error;
        }
    }
    CHECK(std::fabs(sum / count) < 0.05);
    // The noise is two deviations.
    CHECK(std::sqrt(squares / count) == Approx(0.5).margin(0.1));
}

TEST_CASE("a rotated code's estimates have no bias, and the noise that it states") {
    const std::size_t bits = GENERATE(2U, 4U), dimension = GENERATE(33U, 200U, 768U);
    CAPTURE(bits, dimension);
    const Vectors<> points = shape::shifted(cloud(340, dimension, dimension, 30), 3, 3);
    check_estimates<L2>(points, bits);
    check_estimates<Cosine>(points, bits);
    check_estimates<InnerProduct>(points, bits);
    check_estimates<L2>(shape::scaled(points, 1e14), bits);
    check_estimates<L2>(shape::scaled(points, 1e-12), bits);
}

TEST_CASE("a few huge vectors do not move the centre") {
    std::vector<float> sample(20 * detail::float_block, 1);
    sample[0] = 1e15F;
    detail::Centre centre(detail::float_block);
    centre.fit(sample.data(), 20);
    CHECK(centre.values()[0] == 1);
    CHECK(centre.square() == 16);
}

}  // namespace
}  // namespace deg::test

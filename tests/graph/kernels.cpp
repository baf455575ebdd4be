// Every tier that this processor runs, against plain code.
#include <algorithm>

#include "deg/detail/algorithms/candidate_queue.hpp"
#include "deg/detail/spaces/make_space.hpp"
#include "support/catch.hpp"
#include "support/vectors.hpp"

namespace deg::test {
namespace {

using detail::Kernels;
using detail::Slot;

std::vector<const Kernels*> runnable_tiers() {
    std::vector<const Kernels*> runnable;
    for (const detail::Tier& tier : detail::tiers()) {
        if (tier.runs_here) runnable.push_back(tier.kernels);
    }
    return runnable;
}

/// Ordinary rows, then the extremes of the type: highest, lowest, alternating, tiny and zero.
template <class Scalar>
Vectors<Scalar> rows_with_extremes(std::size_t dimension, float lowest, float highest, float tiny) {
    Vectors<Scalar> rows = converted<Scalar>(cloud(4, dimension, dimension, dimension));
    for (const auto& [even, odd] :
         {std::pair{highest, highest}, {lowest, lowest}, {highest, lowest}, {tiny, 0}, {0, 0}}) {
        for (std::size_t i = 0; i < dimension; ++i) rows.values.push_back(static_cast<Scalar>(i % 2 == 0 ? even : odd));
    }
    return rows;
}

/// The number of pairs whose measured distance is not the metric's own, within rounding.
template <class Metric, class Scalar>
std::size_t wrong_distances(const Kernels& kernels, const Vectors<Scalar>& rows) {
    const auto space = detail::make_space<Metric, Scalar>({}, rows.dimension, {}, kernels);
    space->reserve(rows.size());
    detail::Probe probe;
    std::vector<Slot> slots;
    for (Slot slot = 0; slot < rows.size(); ++slot) {
        space->aim(probe, rows[slot].data());
        space->store(slot, probe);
        slots.push_back(slot);
    }
    const auto length = [&](Slot slot) {
        return std::sqrt(detail::plain_dot(rows[slot].data(), rows[slot].data(), rows.dimension));
    };
    std::size_t wrong = 0;
    std::vector<float> distances(rows.size());
    for (const Slot a : slots) {
        a % 2 == 0 ? space->aim(probe, rows[a].data()) : space->aim_at(probe, a);
        space->measure(probe, slots, distances.data());
        for (const Slot b : slots) {
            const double expected = Metric()(rows[a].data(), rows[b].data(), rows.dimension);
            const double scale = std::is_same_v<Metric, L2>       ? expected + 1e-30
                                 : std::is_same_v<Metric, Cosine> ? 1
                                                                  : 1 + length(a) * length(b);
            const double share = detail::is_byte<Scalar> ? 2e-7 : 2e-6 + 1e-8 * static_cast<double>(rows.dimension);
            wrong +=
                !detail::is_finite(distances[b]) || std::fabs(space->reported(distances[b]) - expected) > share * scale;
        }
    }
    return wrong;
}

template <class Scalar>
std::size_t wrong_distances(const Kernels& kernels, std::size_t dimension, float lowest, float highest, float tiny) {
    const auto rows = rows_with_extremes<Scalar>(dimension, lowest, highest, tiny);
    return wrong_distances<L2>(kernels, rows) + wrong_distances<InnerProduct>(kernels, rows) +
           wrong_distances<Cosine>(kernels, rows);
}

void check_estimates(const Kernels& kernels, std::size_t dimension, detail::Precision precision, double most_noises) {
    const Vectors<> rows = cloud(9, dimension, dimension);
    for (const auto& space : {detail::make_space<L2, float>({}, dimension, {}, kernels),
                              detail::make_space<InnerProduct, float>({}, dimension, {}, kernels),
                              detail::make_space<Cosine, float>({}, dimension, {}, kernels)}) {
        CAPTURE(kernels.name, dimension, space->metric());
        const Slot slots[] = {0, 1, 2, 3, 4, 5, 6};
        detail::Probe probe;
        space->reserve(8);
        for (const Slot slot : slots) {
            space->aim(probe, rows[slot].data());
            space->store(slot, probe);
        }
        space->aim(probe, rows[8].data());
        space->prefer_sketches(probe);
        REQUIRE(probe.precision == precision);
        float estimates[7], exact[7];
        space->estimate(probe, slots, estimates);
        space->measure(probe, slots, exact);
        double worst = 0;
        for (const Slot slot : slots) {
            worst = std::fmax(worst, std::fabs(estimates[slot] - exact[slot]) / space->noise(probe, slot, exact[slot]));
        }
        CHECK(worst < most_noises);
        CHECK(worst > 0.01);
    }
}

}  // namespace

TEST_CASE("each tier measures as the plain metrics do, in every dimension and at the extremes") {
    std::vector<std::size_t> dimensions{784, 32767, 32768};
    for (std::size_t dimension = 1; dimension <= 130; ++dimension) dimensions.push_back(dimension);
    for (const Kernels* kernels : runnable_tiers()) {
        for (const std::size_t dimension : dimensions) {
            CAPTURE(kernels->name, dimension);
            CHECK(wrong_distances<float>(*kernels, dimension, -1e16F, 1e16F, 1e-18F) == 0);
            CHECK(wrong_distances<Half>(*kernels, dimension, -65504, 65504, 6e-8F) == 0);
            CHECK(wrong_distances<std::uint8_t>(*kernels, dimension, 0, 255, 1) == 0);
            CHECK(wrong_distances<std::int8_t>(*kernels, dimension, -128, 127, 1) == 0);
            CHECK(wrong_distances<Cosine>(*kernels, rows_with_extremes<float>(dimension, -3e38F, 3e38F, 2e-38F)) == 0);
        }
    }
}

TEST_CASE("estimates from codes lie within twice their stated noise") {
    for (const Kernels* kernels : runnable_tiers()) {
        for (std::size_t dimension = 17; dimension <= 130; ++dimension) {
            check_estimates(*kernels, dimension, detail::Precision::codes, 2);
        }
    }
}

TEST_CASE("estimates from sketches lie within three times their stated noise") {
    for (const Kernels* kernels : runnable_tiers()) {
        for (std::size_t dimension = 192; dimension <= 330; ++dimension) {
            check_estimates(*kernels, dimension, detail::Precision::sketches, 3);
        }
    }
}

TEST_CASE("under cosine a zero vector's sketch lies at distance 1") {
    const auto space = detail::make_space<Cosine, float>({}, 200, {});
    const std::vector<float> zeros(200);
    const Vectors<> query = cloud(1, 200, 1);
    const Slot slot[] = {0};
    detail::Probe probe;
    space->reserve(1);
    space->aim(probe, zeros.data());
    space->store(0, probe);
    space->aim(probe, query[0].data());
    space->prefer_sketches(probe);
    float estimate = 0;
    space->estimate(probe, slot, &estimate);
    CHECK(estimate == Approx(1).epsilon(0.01));
}

TEST_CASE("each tier admits candidates as a stable sort would") {
    for (const Kernels* kernels : runnable_tiers()) {
        CAPTURE(kernels->name);
        Random random(1);
        detail::CandidateQueue queue;
        std::vector<std::pair<float, Slot>> expected;
        for (Slot next = 0; next < 1500;) {
            Slot slots[48];
            float distances[48] = {};
            const std::size_t count = random.below(40);
            for (std::size_t i = 0; i < count; ++i) {
                slots[i] = next++;
                distances[i] = static_cast<float>(random.below(200)) - 100;
                if (distances[i] < 50) expected.emplace_back(distances[i], slots[i]);
            }
            std::vector<std::pair<float, Slot>> before;
            before.reserve(queue.size());
            for (std::size_t rank = 0; rank < queue.size(); ++rank)
                before.emplace_back(queue.distance(rank), queue.vertex(rank));
            const std::size_t first_change = queue.admit(*kernels, {slots, count}, distances, 50);
            std::sort(expected.begin(), expected.end());

            std::size_t wrong = 0;
            REQUIRE(queue.size() == expected.size());
            for (std::size_t rank = 0; rank < queue.size(); ++rank) {
                wrong += expected[rank] != std::pair{queue.distance(rank), queue.vertex(rank)};
            }
            REQUIRE(wrong == 0);
            REQUIRE(before.begin() + static_cast<std::ptrdiff_t>(first_change) ==
                    std::mismatch(before.begin(), before.end(), expected.begin()).first);
        }
    }
}

TEST_CASE("each tier finds values in rows of every width") {
    for (const Kernels* kernels : runnable_tiers()) {
        for (std::size_t length = 8; length <= 128; length += 8) {
            CAPTURE(kernels->name, length);
            std::vector<Slot> row(length);
            for (Slot i = 0; i < length; ++i) row[i] = 2 * (i / 2);
            for (Slot i = 0; i < length; ++i)
                REQUIRE(kernels->find(row.data(), length, i) == (i % 2 == 0 ? i : length));
            const Slot block[] = {1, 0, 3, static_cast<Slot>(length - 2), 999, 6, 5, 4};
            CHECK(kernels->common(block, row.data(), length) == 0b10101010);
        }
    }
}

TEST_CASE("DEG_KERNEL lowers the tier, and a wrong name is an error") {
    CHECK(detail::choose_kernels("portable").name == "portable");
    CHECK(&detail::choose_kernels(nullptr) == runnable_tiers().back());
    CHECK(&detail::choose_kernels("") == runnable_tiers().back());
    CHECK(&detail::choose_kernels(std::string(detail::tiers().back().kernels->name).c_str()) ==
          runnable_tiers().back());
    CHECK_THROWS_WITH(detail::choose_kernels("fastest"), mentions("\"fastest\"") && mentions("portable"));
}

}  // namespace deg::test

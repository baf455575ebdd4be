// The distances of every space, on every tier that this processor runs.
#include "deg/detail/spaces/make_space.hpp"
#include "support/catch.hpp"
#include "support/tiers.hpp"
#include "support/vectors.hpp"

namespace deg::test {
namespace {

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
    detail::PreparedQuery query;
    std::vector<Slot> slots;
    for (Slot slot = 0; slot < rows.size(); ++slot) {
        space->prepare(query, rows[slot].data());
        space->store(slot, query);
        slots.push_back(slot);
    }
    const auto length = [&](Slot slot) {
        return std::sqrt(detail::plain_dot(rows[slot].data(), rows[slot].data(), rows.dimension));
    };
    std::size_t wrong = 0;
    std::vector<float> distances(rows.size());
    for (const Slot a : slots) {
        a % 2 == 0 ? space->prepare(query, rows[a].data()) : space->prepare_stored(query, a);
        space->measure(query, slots, distances.data());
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

}  // namespace deg::test

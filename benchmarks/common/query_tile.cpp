#include "common/query_tile.hpp"

#include <cstring>

namespace bench {
namespace {

// Spelled out, because compilers do not keep a plain array of sums in vector registers.
#if defined(__AVX512F__)
constexpr std::size_t lane_count = 16;
#elif defined(__AVX__)
constexpr std::size_t lane_count = 8;
#else
constexpr std::size_t lane_count = 4;
#endif
using Lanes = float __attribute__((vector_size(lane_count * sizeof(float))));

template <class Term>
bool score(const QueryTile& tile, const float* vector, float scale, float* scores, Term term) {
    constexpr std::size_t groups = tile_width / lane_count;
    Lanes sums[groups] = {};
    for (std::size_t i = 0; i < tile.dimension; ++i) {
        for (std::size_t group = 0; group < groups; ++group) {
            Lanes coordinates;
            std::memcpy(&coordinates, tile.coordinates[i].of_query + group * lane_count, sizeof(Lanes));
            sums[group] += term(coordinates, vector[i]);
        }
    }
    for (std::size_t group = 0; group < groups; ++group) {
        const Lanes scaled = sums[group] * scale;
        std::memcpy(scores + group * lane_count, &scaled, sizeof(Lanes));
    }
    int below = 0;
    for (std::size_t q = 0; q < tile_width; ++q) below += scores[q] < tile.bounds[q] ? 1 : 0;
    return below != 0;
}

}  // namespace

bool score_squared_distances(const QueryTile& tile, const float* vector, float* scores) {
    return score(tile, vector, 1, scores, [](Lanes a, float b) { return (a - b) * (a - b); });
}

bool score_scaled_dots(const QueryTile& tile, const float* vector, float scale, float* scores) {
    return score(tile, vector, scale, scores, [](Lanes a, float b) { return a * b; });
}

}  // namespace bench

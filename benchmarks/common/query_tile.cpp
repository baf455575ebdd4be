#include "common/query_tile.hpp"

namespace bench {
namespace {

template <class Term>
bool score(const QueryTile& tile, const float* vector, float scale, float* scores, Term term) {
    float sums[tile_width] = {};
    for (std::size_t i = 0; i < tile.dimension; ++i) {
        const float* coordinates = tile.values + i * tile_width;
#pragma GCC unroll 64  // keeps the sums in registers
        for (std::size_t q = 0; q < tile_width; ++q) sums[q] += term(coordinates[q], vector[i]);
    }
    int below = 0;
    for (std::size_t q = 0; q < tile_width; ++q) {
        scores[q] = sums[q] * scale;
        below += scores[q] < tile.bounds[q] ? 1 : 0;
    }
    return below != 0;
}

}  // namespace

bool score_squared_distances(const QueryTile& tile, const float* vector, float* scores) {
    return score(tile, vector, 1, scores, [](float a, float b) { return (a - b) * (a - b); });
}

bool score_scaled_dots(const QueryTile& tile, const float* vector, float scale, float* scores) {
    return score(tile, vector, scale, scores, [](float a, float b) { return a * b; });
}

}  // namespace bench

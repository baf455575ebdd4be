// The inner loop of the exact scan: one vector against many queries. It is compiled for the build machine's CPU,
// so it uses no inline function that another file could share.
#pragma once

#include <cstddef>

namespace bench {

constexpr std::size_t tile_width = 64;

/// One coordinate of all the queries in a tile.
struct alignas(64) Coordinates {
    float of_query[tile_width];
};

struct QueryTile {
    const Coordinates* coordinates;
    std::size_t dimension;
    const float* bounds;
};

/// Each writes `tile_width` scores and says whether any is below its query's bound.
bool score_squared_distances(const QueryTile& tile, const float* vector, float* scores);
bool score_scaled_dots(const QueryTile& tile, const float* vector, float scale, float* scores);

}  // namespace bench

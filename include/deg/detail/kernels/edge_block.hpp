// The codes of 32 edges, laid out so that one shuffle looks up the same four signs of each.
#pragma once

#include "deg/detail/kernels/rotation.hpp"

namespace deg::detail {

/// A block is a word of factors for each edge, then byte 0 of each edge's signs, then byte 1, and so on.
inline constexpr std::size_t edge_block = 32;
inline constexpr std::size_t edge_factor_bytes = edge_block * sizeof(std::uint32_t);

constexpr std::size_t edge_block_bytes(std::size_t width) noexcept {
    return edge_factor_bytes + edge_block * width / 8;
}

/// Following an edge changes the distance to a query by about shift + slope * (its product with the edge's signs).
/// Both factors are stored as bfloat16.
struct EdgeFactors {
    static EdgeFactors unpack(std::uint32_t word) noexcept {
        return {bit_cast<float>(word & 0xFFFF0000U), bit_cast<float>(word << 16)};
    }
    static float rounded(float value) noexcept { return unpack(bit_cast<std::uint32_t>(value) + 0x8000U).shift; }
    std::uint32_t pack() const noexcept {
        return bit_cast<std::uint32_t>(rounded(shift)) | bit_cast<std::uint32_t>(rounded(slope)) >> 16;
    }

    float shift, slope;
};

/// A query's product with an edge's signs is offset + step * (the sum of the entries that they pick).
struct EdgeFilterTables {
    /// Returns the query's squared length.
    float fill(const Rotated& query, std::size_t width) noexcept {
        bytes = width / 8;
        float spans[16] = {}, squares[16] = {};
        for (std::size_t half = 0; half < width; half += 4 * bytes) {
            for (std::size_t first = half; first < half + bytes; first += 16) {
                for (std::size_t i = 0; i < 16; ++i) {
                    const float* const four = query.values + first + i;
                    const float a = four[0], b = four[bytes], c = four[2 * bytes], d = four[3 * bytes];
                    spans[i] = greater(spans[i], (std::fabs(a) + std::fabs(b)) + (std::fabs(c) + std::fabs(d)));
                    squares[i] += (a * a + b * b) + (c * c + d * d);
                }
            }
        }
        float widest = 1e-30F;
        for (const float span : spans) widest = greater(widest, span);
        // An entry sums four rounded values and must fit 127; their rounding may add 2.
        const float per_level = 125 / widest;
        std::int32_t levels[long_rotation], total = 0;
        for (std::size_t i = 0; i < width; ++i) {
            levels[i] = static_cast<std::int32_t>(query.values[i] * per_level + 128.5F) - 128;
            total += levels[i] < 0 ? -levels[i] : levels[i];
        }
        for (std::size_t byte = 0; byte < bytes; ++byte) {
            fill_table(levels + byte, low[byte]);
            fill_table(levels + 4 * bytes + byte, high[byte]);
        }
        step = 2 / per_level;
        offset = -static_cast<float>(total) / per_level;
        return sum_of_16(squares);
    }

    /// Lookup tables for each byte of signs, indexed by its low and high four bits. No entry is above 127.
    alignas(cache_line) std::uint8_t low[long_rotation / 8][16], high[long_rotation / 8][16];
    std::size_t bytes = 0;
    float offset = 0, step = 0;

private:
    /// An entry sums the magnitudes of the levels whose sign it shares. A multiplication does eight at once.
    void fill_table(const std::int32_t* levels, std::uint8_t* table) const noexcept {
        static constexpr std::uint8_t has_bit[3][8] = {
            {0, 1, 0, 1, 0, 1, 0, 1}, {0, 0, 1, 1, 0, 0, 1, 1}, {0, 0, 0, 0, 1, 1, 1, 1}};
        constexpr std::uint64_t all = 0x0101010101010101;
        const auto level = [&](std::size_t bit) { return static_cast<std::uint64_t>(levels[bit * bytes]); };
        std::int32_t none_set = 0;
        DEG_UNROLL for (std::size_t bit = 0; bit < 4; ++bit) none_set -= lesser(levels[bit * bytes], 0);
        std::uint64_t first = static_cast<std::uint64_t>(none_set) * all;
        DEG_UNROLL for (std::size_t bit = 0; bit < 3; ++bit) first +=
            level(bit) * bit_cast<std::uint64_t>(has_bit[bit]);
        const std::uint64_t second = first + level(3) * all;
        std::memcpy(table, &first, sizeof first);
        std::memcpy(table + sizeof first, &second, sizeof second);
    }
};

struct EdgeKernels {
    void (*rotate)(const Rotation& rotation, Levels row, Rotated& out);
    void (*take_signs)(std::size_t width, const Rotated& from, const Rotated& to, EdgeSigns& out);
    /// A bit for each edge of the block, which is clear if its change of distance is at least `limit`. The block may be
    /// written meanwhile, or be damaged: that only misjudges edges.
    std::uint32_t (*filter_edges)(const EdgeFilterTables& tables, const std::uint8_t* block, float offset, float limit);
};

}  // namespace deg::detail

// Packed bits in the shapes that users have. Each gives its rows in a random order.
#pragma once

#include <algorithm>

#include "support/vectors.hpp"

namespace deg::test::bits {

using Rows = Vectors<std::uint8_t>;

inline void flip(Span<std::uint8_t> row, std::size_t bit) { row[bit / 8] ^= static_cast<std::uint8_t>(1U << bit % 8); }

inline Rows uniform(std::size_t count, std::size_t bytes, std::uint64_t seed) {
    Random random(seed);
    Rows rows{bytes, std::vector<std::uint8_t>(count * bytes)};
    for (std::uint8_t& byte : rows.values) byte = static_cast<std::uint8_t>(random.bits());
    return rows;
}

/// The sign of each value, as in a binary embedding.
inline Rows signs(const Vectors<>& points) {
    Rows rows{points.dimension / 8, std::vector<std::uint8_t>(points.values.size() / 8)};
    for (std::size_t i = 0; i < points.values.size(); ++i) {
        if (points.values[i] > 0) flip(rows.values, i);
    }
    return rows;
}

/// Each row is one of `originals`, with from `least` to `most` flips of a bit.
inline Rows copies_of(const Rows& originals, std::size_t count, std::size_t least, std::size_t most) {
    Random random(count);
    Rows rows{originals.dimension};
    for (std::size_t row = 0; row < count; ++row) {
        rows.add(originals[random.below(originals.size())]);
        for (std::size_t flips = least + random.below(most - least + 1); flips > 0; --flips)
            flip(rows.edit(row), random.below(8 * rows.dimension));
    }
    return rows;
}

/// 64-bit hashes of pictures, of which a few were copied very often. A third of the copies are exact.
inline Rows picture_hashes(std::size_t count) {
    const Rows pictures = signs(cloud(count / 4, 64, 1, 20));
    Rows by_fame{8};
    for (std::size_t rank = 0; rank < pictures.size(); ++rank) {
        for (std::size_t copy = 0; copy <= pictures.size() / 8 / (rank + 1); ++copy) by_fame.add(pictures[rank]);
    }
    return copies_of(by_fame, count, 0, 2);
}

/// Few bits are set, as in the fingerprints of molecules. Rows with hardly any are near to all others.
inline Rows sparse(std::size_t count, std::size_t bytes) {
    Vectors<> points = cloud(count, 8 * bytes, 2);
    for (float& value : points.values) value -= 1.6F;
    return signs(points);
}

}  // namespace deg::test::bits

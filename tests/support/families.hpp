// Generators for the shapes of data that break other indexes, or 8-bit codes.
#pragma once

#include <algorithm>
#include <numeric>

#include "support/vectors.hpp"

namespace deg::test {

/// A shape changes a cloud in place. Queries are drawn evenly from the result, so they share its shape.
namespace shape {

template <class Change>
void each_value(Vectors<>& points, Change change) {
    for (std::size_t row = 0; row < points.size(); ++row) {
        for (std::size_t i = 0; i < points.dimension; ++i) {
            points.edit(row)[i] = static_cast<float>(change(static_cast<double>(points[row][i]), row, i));
        }
    }
}

inline double progress(const Vectors<>& points, std::size_t row) {
    return static_cast<double>(row) / static_cast<double>(points.size());
}

inline Vectors<> scaled(Vectors<> points, double factor) {
    each_value(points, [&](double value, std::size_t, std::size_t) { return value * factor; });
    return points;
}

/// Adds `common` to every coordinate, and to each its own offset of about `own`.
inline Vectors<> shifted(Vectors<> points, double common, double own) {
    const Vectors<> offsets = cloud(1, points.dimension, 71, points.dimension);
    each_value(points, [&](double value, std::size_t, std::size_t i) { return value + common + own * offsets[0][i]; });
    return points;
}

/// Makes the first `count` coordinates `offset + factor * value`.
inline Vectors<> dominated(Vectors<> points, std::size_t count, double offset, double factor) {
    each_value(points,
               [&](double value, std::size_t, std::size_t i) { return i < count ? offset + factor * value : value; });
    return points;
}

enum class Arrival { mixed, cluster_by_cluster };

/// Moves the points to `count` centres that lie about `apart` times farther from each other than a cluster is wide.
inline Vectors<> clustered(Vectors<> points, std::size_t count, double apart, Arrival arrival) {
    const Vectors<> centres = cloud(count, points.dimension, 72, points.dimension);
    each_value(points, [&](double value, std::size_t row, std::size_t i) {
        const std::size_t centre = arrival == Arrival::mixed ? detail::mix(row) % count : row * count / points.size();
        return value + apart * centres[centre][i];
    });
    return points;
}

/// From the first point to the last, the scale grows by the factor `growth` and the centre moves by about `travel`.
inline Vectors<> drifting(Vectors<> points, double growth, double travel) {
    const Vectors<> direction = cloud(1, points.dimension, 73, points.dimension);
    each_value(points, [&](double value, std::size_t row, std::size_t i) {
        const double time = progress(points, row);
        return value * std::pow(growth, time) + time * travel * direction[0][i];
    });
    return points;
}

/// Gives each point a length within a factor of 10^(decades / 2) of its own.
inline Vectors<> of_many_lengths(Vectors<> points, double decades) {
    each_value(points, [&](double value, std::size_t row, std::size_t) {
        return value * std::pow(10, decades * (Random(row).uniform() - 0.5));
    });
    return points;
}

/// Gives each point a log-normal length: a few are far longer than the rest.
inline Vectors<> of_heavy_tailed_lengths(Vectors<> points, double sigma) {
    each_value(points, [&](double value, std::size_t row, std::size_t) {
        return value * std::exp(sigma * Random(row).normal());
    });
    return points;
}

/// Turns about `share` of the points into copies of the first `originals`, each off by about `jitter`.
inline Vectors<> with_copies(Vectors<> points, double share, std::size_t originals, double jitter) {
    Random random(74);
    for (std::size_t row = originals; row < points.size(); ++row) {
        if (random.uniform() > share) continue;
        const std::size_t original = random.below(originals);
        for (std::size_t i = 0; i < points.dimension; ++i) {
            points.edit(row)[i] = static_cast<float>(points[original][i] + jitter * random.normal());
        }
    }
    return points;
}

inline Vectors<> sorted(const Vectors<>& points) {
    std::vector<std::size_t> order(points.size());
    std::iota(order.begin(), order.end(), 0);
    std::sort(order.begin(), order.end(), [&](std::size_t a, std::size_t b) { return points[a][0] < points[b][0]; });
    Vectors<> result{points.dimension};
    for (const std::size_t row : order) result.add(points[row]);
    return result;
}

}  // namespace shape

struct Sample {
    Vectors<> base, queries;
};

/// Sets evenly spaced points aside as queries.
inline Sample split(const Vectors<>& points, std::size_t queries) {
    Sample sample{{points.dimension}, {points.dimension}};
    const std::size_t step = points.size() / queries;
    for (std::size_t row = 0; row < points.size(); ++row)
        (row % step == step / 2 ? sample.queries : sample.base).add(points[row]);
    return sample;
}

}  // namespace deg::test

#include "common/k_means.hpp"

#include <algorithm>
#include <random>
#include <stdexcept>
#include <unordered_set>

#include "common/exact_scan.hpp"
#include "systems/unit_length.hpp"

namespace bench {
namespace {

constexpr std::size_t iterations = 4;
constexpr std::uint64_t seed = 1;

Vectors random_rows(const Vectors& rows, std::size_t count) {
    std::mt19937_64 random(seed);
    std::unordered_set<std::size_t> taken;
    Vectors chosen{rows.dimension, {}};
    while (taken.size() < count) {
        // The standard's distributions differ between libraries, and the clusters must not.
        const std::size_t row = random() % rows.rows();
        if (taken.insert(row).second) {
            chosen.values.insert(chosen.values.end(), rows.row(row).begin(), rows.row(row).end());
        }
    }
    return chosen;
}

/// The centre of an empty cluster stays where it is.
void move_to_means(Vectors& centres, const DataSet& data, const std::vector<std::size_t>& cluster_of) {
    const std::size_t dimension = centres.dimension;
    std::vector<double> sums(centres.values.size());
    std::vector<std::size_t> sizes(centres.rows());
    std::vector<float> buffer;
    for (std::size_t row = 0; row < cluster_of.size(); ++row) {
        const float* values = prepared_for(data.metric, data.base.row(row), buffer);
        double* sum = &sums[cluster_of[row] * dimension];
        for (std::size_t i = 0; i < dimension; ++i) sum[i] += static_cast<double>(values[i]);
        ++sizes[cluster_of[row]];
    }
    for (std::size_t i = 0; i < sums.size(); ++i) {
        const std::size_t size = sizes[i / dimension];
        if (size != 0) centres.values[i] = static_cast<float>(sums[i] / static_cast<double>(size));
    }
}

}  // namespace

std::vector<std::size_t> nearest_centres(const Vectors& rows, const Vectors& centres, Metric metric) {
    const Nearest nearest = scan_exactly({metric, centres, {}, {}}, LiveItems(centres.rows()), rows, 1);
    return {nearest.values.begin(), nearest.values.end()};
}

std::vector<std::size_t> k_means(const DataSet& data, std::size_t clusters) {
    if (clusters > data.base.rows()) {
        throw std::invalid_argument(std::to_string(data.base.rows()) + " rows are too few for " +
                                    std::to_string(clusters) + " clusters");
    }
    // Under the inner product, the longest centres would take nearly all rows.
    const Metric metric = data.metric == Metric::inner_product ? Metric::l2 : data.metric;
    Vectors centres = random_rows(data.base, clusters);
    std::vector<std::size_t> cluster_of = nearest_centres(data.base, centres, metric);
    for (std::size_t done = 1; done < iterations; ++done) {
        move_to_means(centres, data, cluster_of);
        cluster_of = nearest_centres(data.base, centres, metric);
    }
    return cluster_of;
}

}  // namespace bench

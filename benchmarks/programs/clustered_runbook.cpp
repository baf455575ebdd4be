#include "programs/clustered_runbook.hpp"

#include <algorithm>
#include <array>
#include <numeric>
#include <random>
#include <stdexcept>

#include "common/k_means.hpp"

namespace bench {
namespace {

constexpr std::size_t least_erased_percent = 50;
constexpr std::size_t most_erased_percent = 90;
constexpr std::uint64_t seed = 1;
/// The weights around which big-ann draws a cluster's shares. Further rounds repeat the last.
constexpr std::array<std::size_t, 5> share_weights{100, 15, 10, 5, 3};

/// For each round, the row at which its insert ends. Most of a cluster arrives in one round, chosen at random.
std::vector<std::size_t> insert_ends(RowRange cluster, std::size_t rounds, std::mt19937_64& random) {
    std::vector<std::size_t> weights;
    for (std::size_t round = 0; round < rounds; ++round) {
        weights.push_back(share_weights[std::min(round, share_weights.size() - 1)]);
        std::swap(weights[round], weights[random() % weights.size()]);  // std::shuffle differs between libraries
    }
    std::partial_sum(weights.begin(), weights.end(), weights.begin());
    std::vector<std::size_t> ends(rounds);
    for (std::size_t round = 0; round < rounds; ++round) {
        ends[round] = cluster.first + cluster.count * weights[round] / weights.back();
    }
    return ends;
}

std::size_t erased_out_of(std::size_t live, std::mt19937_64& random) {
    const std::size_t percent = least_erased_percent + random() % (most_erased_percent - least_erased_percent + 1);
    return live * percent / 100;
}

/// An empty update is left out, as its search would count the same graph twice.
void add_update(std::vector<RunbookStep>& steps, Operation operation, std::size_t first, std::size_t count) {
    if (count == 0) return;
    steps.push_back({operation, first, first, count});
    steps.push_back({Operation::search});
}

}  // namespace

std::vector<RunbookStep> clustered_runbook(DataSet& data, std::size_t clusters, std::size_t rounds) {
    if (rounds > data.base.rows() / clusters) {
        throw std::invalid_argument(std::to_string(data.base.rows()) + " rows are too few for " +
                                    std::to_string(clusters) + " clusters in " + std::to_string(rounds) + " rounds");
    }
    std::mt19937_64 random(seed);
    std::vector<RowRange> live;
    std::vector<std::vector<std::size_t>> ends;
    for (const RowRange cluster : group_rows(data, k_means(data, clusters), clusters)) {
        live.push_back({cluster.first, 0});
        ends.push_back(insert_ends(cluster, rounds, random));
    }
    std::vector<RunbookStep> steps;
    for (std::size_t round = 0; round < rounds; ++round) {
        for (std::size_t cluster = 0; cluster < clusters; ++cluster) {
            const std::size_t end = ends[cluster][round];
            RowRange& rows = live[cluster];
            add_update(steps, Operation::assign, rows.end(), end - rows.end());
            rows.count = end - rows.first;
        }
        for (RowRange& rows : live) {
            const std::size_t erased = erased_out_of(rows.count, random);
            add_update(steps, Operation::erase, rows.first, erased);
            rows = {rows.first + erased, rows.count - erased};
        }
    }
    return steps;
}

}  // namespace bench

// One round of a search: every shard answers every query, and the rank that asked merges the answers.
#pragma once

#include <algorithm>

#include "deg/detail/mpi/exchange.hpp"
#include "deg/neighbor.hpp"
#include "deg/options.hpp"

namespace deg::detail::mpi {

/// The shards' answers in the order of the queries' senders. Each has min(k, shard size) items, so needs no length.
template <class Scalar>
Parcels<Neighbor> pack_answers(const std::vector<Result>& answers, const Parcels<Scalar>& queries,
                               std::size_t dimension) {
    const std::size_t width = answers.empty() ? 0 : answers.front().size();
    Parcels<Neighbor> outbox;
    outbox.values.reserve(answers.size() * width);
    for (const Result& answer : answers) outbox.values.insert(outbox.values.end(), answer.begin(), answer.end());
    for (const std::size_t start : queries.starts) outbox.starts.push_back(start / dimension * width);
    return outbox;
}

/// Keeps the nearest k for each query. Ties keep the order of the ranks, and each shard's own order.
inline void merge_answers(const Parcels<Neighbor>& inbox, std::size_t k, Span<Result> results) {
    const auto nearer = [](const Neighbor& a, const Neighbor& b) { return a.distance < b.distance; };
    Result merged;
    for (std::size_t query = 0; query < results.size(); ++query) {
        Result& best = results[query];
        for (std::size_t rank = 0; rank + 1 < inbox.starts.size(); ++rank) {
            const std::size_t width = inbox.part(rank).size() / results.size();
            const Span<const Neighbor> answer = inbox.part(rank).subspan(query * width, width);
            merged.resize(best.size() + width);
            std::merge(best.begin(), best.end(), answer.begin(), answer.end(), merged.begin(), nearer);
            best.assign(merged.data(), merged.data() + lesser(k, merged.size()));
        }
    }
}

/// Collective. Fills `results`, one for each of this rank's `rows`.
template <class Graph, class Scalar>
void search_round(const Communicator& group, std::size_t piece_bytes, const Graph& shard, Span<const Scalar> rows,
                  std::size_t k, const SearchOptions& options, unsigned threads, Span<Result> results) {
    const auto queries = exchange<Scalar>(group, piece_bytes, [&](std::size_t /*rank*/) { return rows; });
    Parcels<Neighbor> outbox;
    all_or_none(group, [&] {
        outbox = pack_answers(shard.search_batch(queries.values, k, options, {threads}), queries, shard.dimension());
    });
    const auto inbox = exchange<Neighbor>(group, piece_bytes, [&](std::size_t rank) { return outbox.part(rank); });
    all_or_none(group, [&] { merge_answers(inbox, k, results); });
}

}  // namespace deg::detail::mpi

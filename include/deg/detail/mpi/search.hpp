// One round of a search: every shard answers every query, and the rank that asked merges the answers.
#pragma once

#include <algorithm>

#include "deg/detail/mpi/exchange.hpp"
#include "deg/neighbor.hpp"
#include "deg/options.hpp"

namespace deg::detail::mpi {

/// A shard's answers, in a part for each rank that asked. Before each comes an entry whose label is its length.
template <class Scalar>
Parcels<Neighbor> pack_answers(const std::vector<Result>& answers, const Parcels<Scalar>& queries,
                               std::size_t dimension) {
    Parcels<Neighbor> outbox;
    std::size_t query = 0;
    for (const std::size_t start : queries.starts) {
        for (; query < start / dimension; ++query) {
            outbox.values.push_back({answers[query].size(), 0});
            outbox.values.insert(outbox.values.end(), answers[query].begin(), answers[query].end());
        }
        outbox.starts.push_back(outbox.values.size());
    }
    return outbox;
}

/// Keeps the nearest k for each query. Ties keep the order of the ranks, and each shard's own order.
inline void merge_answers(const Parcels<Neighbor>& inbox, std::size_t k, Span<Result> results) {
    const auto nearer = [](const Neighbor& a, const Neighbor& b) { return a.distance < b.distance; };
    Result merged;
    for (std::size_t rank = 0; rank + 1 < inbox.starts.size(); ++rank) {
        const Neighbor* next = inbox.part(rank).data();
        for (Result& best : results) {
            const Span<const Neighbor> answer(next + 1, next->label);
            merged.resize(best.size() + answer.size());
            std::merge(best.begin(), best.end(), answer.begin(), answer.end(), merged.begin(), nearer);
            best.assign(merged.data(), merged.data() + lesser(k, merged.size()));
            next = answer.end();
        }
    }
}

/// Answers the queries of all ranks on this rank's shard.
template <class Scalar>
using ShardSearch = FunctionRef<std::vector<Result>(const Parcels<Scalar>& queries)>;

/// Collective. Fills `results`, one for each of this rank's `rows`.
template <class Scalar>
void search_round(const Communicator& group, std::size_t piece_bytes, Span<const Scalar> rows, std::size_t dimension,
                  std::size_t k, ShardSearch<Scalar> search, Span<Result> results) {
    const auto queries = exchange<Scalar>(group, piece_bytes, [&](std::size_t /*rank*/) { return rows; });
    Parcels<Neighbor> outbox;
    all_or_none(group, [&] { outbox = pack_answers(search(queries), queries, dimension); });
    const auto inbox = exchange<Neighbor>(group, piece_bytes, [&](std::size_t rank) { return outbox.part(rank); });
    all_or_none(group, [&] { merge_answers(inbox, k, results); });
}

}  // namespace deg::detail::mpi

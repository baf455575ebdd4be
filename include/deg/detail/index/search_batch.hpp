// Many searches at once.
#pragma once

#include "deg/detail/index/nearby_order.hpp"
#include "deg/detail/index/reads.hpp"
#include "deg/detail/system/thread_pool.hpp"

namespace deg::detail {

/// Reorders the queries of one round for `threads` threads, so that they share rows in cache. It may be null.
using Arrange = FunctionRef<void(Span<std::size_t> positions, std::size_t threads)>;
using Answer = FunctionRef<Result(std::size_t position, Request& own)>;

/// Each query is a read of its own, so a long batch holds up neither growth nor the reuse of slots. A thread takes up
/// to `stretch` queries in a row.
inline std::vector<Result> answer_batch(const Index& index, std::size_t count, const Request& request,
                                        const BatchOptions& options, Arrange arrange, Answer answer,
                                        std::size_t stretch = 1) {
    constexpr std::size_t queries_per_thread = 4;  // fewer do not repay starting a thread
    constexpr std::size_t tasks_per_thread = 16;   // more lets the threads finish together, but shortens stretches
    ThreadPool pool(options.threads, count / queries_per_thread);
    std::vector<Result> results(count);
    std::atomic<std::size_t> distances{0};
    // Progress is reported after each round. Short rounds cancel sooner, but leave threads idle at their ends. The
    // length does not depend on the number of threads, so neither does the prefix of a cancelled batch.
    constexpr std::size_t rounds = 16, fewest_queries = 32, most_queries = 1024;
    const std::size_t round = options.progress ? greater(lesser(count / rounds, most_queries), fewest_queries) : count;
    List<std::size_t> positions;
    std::size_t done = 0;
    while (done < count) {
        positions.resize(lesser(round, count - done));
        for (std::size_t i = 0; i < positions.size(); ++i) positions[i] = done + i;
        if (arrange) arrange(positions, pool.size());
        const std::size_t length = lesser(stretch, positions.size() / (tasks_per_thread * pool.size()) + 1);
        pool.run((positions.size() + length - 1) / length, [&](std::size_t /*worker*/, std::size_t task) {
            std::size_t own_distances = 0;
            Request own = request;
            own.options.distance_count = &own_distances;
            for (std::size_t i = task * length; i < lesser((task + 1) * length, positions.size()); ++i)
                results[positions[i]] = answer(positions[i], own);
            distances.fetch_add(own_distances, std::memory_order_relaxed);
        });
        pool.rethrow();
        done += positions.size();
        if (!index.report(options, done, count)) break;
    }
    results.resize(done);
    if (request.options.distance_count != nullptr) *request.options.distance_count += distances;
    return results;
}

DEG_API std::vector<Result> search_batch(const Index& index, const CheckedRows& rows, const Request& request,
                                         const BatchOptions& options, RowOrder order) {
    // One thread orders the queries, so with more than these it would cost more than it saves.
    constexpr std::size_t most_ordered_threads = 4;
    const auto arrange = [&](Span<std::size_t> positions, std::size_t threads) {
        if (order != nullptr && threads <= most_ordered_threads) order(rows.data(), index.info().dimension, positions);
    };
    const auto answer = [&](std::size_t position, Request& own) { return search(index, rows[position], own); };
    return answer_batch(index, rows.count, request, options, arrange, answer);
}

DEG_API std::vector<Result> search_among_batch(const Index& index, const CheckedRows& rows, Span<const Label> labels,
                                               const Request& request, const BatchOptions& options) {
    const auto answer = [&](std::size_t position, Request& own) {
        return search_among(index, rows[position], labels, own);
    };
    return answer_batch(index, rows.count, request, options, {}, answer);
}

}  // namespace deg::detail

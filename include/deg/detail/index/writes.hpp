// The writes that users call. Each goes through Index::write, which takes the writer's turn and logs it if the graph
// is durable.
#pragma once

#include "deg/detail/index/write_round.hpp"

namespace deg::detail {

/// The fewest items of a round, and of those between two progress reports.
inline constexpr std::size_t least_round = 128;

/// Longer rounds keep more threads busy, but in a small graph their items get in each other's way (see the `threads`
/// benchmark). Rounds depend only on the graph and the input, so the graph is the same for any number of threads.
inline std::size_t round_size(WriteKind kind, std::size_t graph_size) noexcept {
    constexpr std::size_t middle_graph = 65536, large_graph = 262144;
    // Readers must be able to learn of all the moves in a round, and in the one before.
    if (kind == WriteKind::assign) return LiveLabelMap::remembered_moves / 2;
    if (graph_size < middle_graph) return least_round;
    // An erase is far shorter, and is not compared with the others of its round.
    return least_round * (graph_size < large_graph ? 2U : 4U) * (kind == WriteKind::erase ? 2U : 1U);
}

inline std::size_t useful_threads(WriteKind kind, std::size_t count) noexcept {
    // Starting a thread costs about as much as so many writes.
    constexpr std::size_t inserts_per_thread = 4, erases_per_thread = 32, most_threads = 256;
    return lesser(count / (kind == WriteKind::erase ? erases_per_thread : inserts_per_thread), most_threads);
}

/// For an insert, an assignment or an erase. True if the label was new, or was erased.
DEG_API bool write_one(Index& index, WriteKind kind, Label label, const void* vector) {
    bool result = false;
    index.write({kind, 1, &label, vector}, [&](const Index::WriteLock& lock, std::size_t& done) {
        result = kind == WriteKind::erase ? index.erase(lock, label) : index.insert(lock, kind, label, vector);
        done = 1;
    });
    return result;
}

/// Returns the length of the prefix that it finished.
DEG_API std::size_t write_batch(Index& index, WriteKind kind, Span<const Label> labels, RowTable rows,
                                const BatchOptions& options) {
    const auto apply = [&](const Index::WriteLock& lock, std::size_t& done) {
        WriteRound round(index, lock, options.threads, useful_threads(kind, labels.size()));
        if (kind != WriteKind::erase) round.settle_before(labels.size(), rows);
        for (std::size_t reported = 0, limit = SIZE_MAX; done < labels.size();) {
            const std::size_t first = done;
            const std::size_t count = lesser(lesser(round_size(kind, index.size()), limit), labels.size() - first);
            round.write(kind, labels.subspan(first, count), {rows.first + first * rows.stride, rows.stride}, done);
            // The items that cut a round short come in runs.
            limit = 2 * (done - first);
            if (done - reported < least_round && done < labels.size()) continue;
            reported = done;
            if (!index.report(options, done, labels.size())) break;
        }
        round.free_journal();
    };
    return index.write({kind, labels.size(), labels.data(), rows.first, {}, options.progress != nullptr}, apply);
}

/// These two return the number of edges that they improved.
DEG_API std::size_t refine(Index& index, std::size_t iterations) {
    std::size_t improved = 0;
    index.write({WriteKind::refine, iterations}, [&](const Index::WriteLock& lock, std::size_t& done) {
        improved = index.refine(lock, iterations);
        done = iterations;
    });
    return improved;
}

DEG_API std::size_t refine_batch(Index& index, std::size_t iterations, const BatchOptions& options) {
    std::size_t improved = 0;
    index.write({WriteKind::refine, iterations}, [&](const Index::WriteLock& lock, std::size_t& done) {
        WriteRound round(index, lock, options.threads, lesser(iterations, least_round));
        while (done < iterations) {
            const std::size_t count = lesser(least_round, iterations - done);
            improved += round.refine(count);
            done += count;
            if (!index.report(options, done, iterations)) break;
        }
        round.free_journal();
    });
    return improved;
}

DEG_API void clear(Index& index) {
    index.write({WriteKind::clear, 1}, [&](const Index::WriteLock& lock, std::size_t& done) {
        index.clear(lock);
        done = 1;
    });
}

/// Capacity belongs to memory alone, so these two are not logged.
DEG_API void reserve(Index& index, std::size_t count) { index.reserve(Index::WriteLock(index), count); }
DEG_API void shrink_to_fit(Index& index) { index.shrink_to_fit(Index::WriteLock(index)); }

}  // namespace deg::detail

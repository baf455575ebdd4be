// Batches of writes, cut into rounds. These depend only on the graph and the input, so the graph is the same for any
// number of threads.
#pragma once

#include "deg/detail/index/write_round.hpp"

namespace deg::detail {

inline constexpr std::size_t least_round = 128;

/// Longer rounds keep more threads busy, but in a small graph their items get in each other's way.
inline std::size_t round_size(Write kind, std::size_t graph_size) noexcept {
    // Readers must be able to learn of all the moves in a round, and in the one before.
    if (kind == Write::assign) return LiveLabelMap::remembered_moves / 2;
    if (graph_size < 65536) return least_round;
    // An erase is far shorter, and is not compared with the others of its round.
    return (graph_size < 262144 ? 256U : 512U) * (kind == Write::erase ? 2U : 1U);
}

/// Returns the length of the prefix that it finished.
DEG_NOINLINE inline std::size_t write_batch(Index& index, Write kind, Span<const Label> labels, RowTable rows,
                                            const BatchOptions& options) {
    const Index::WriteLock lock(index);
    WriteRound round(index, lock, options.threads,
                     lesser<std::size_t>(labels.size() / (kind == Write::erase ? 32 : 4), 256));
    std::size_t done = 0, reported = 0, limit = SIZE_MAX;
    while (done < labels.size()) {
        const std::size_t count = lesser(lesser(round_size(kind, index.size()), limit), labels.size() - done);
        const std::size_t finished =
            round.write(kind, labels.subspan(done, count), {rows.first + done * rows.stride, rows.stride},
                        labels.size() - done - count);
        // Items that cut rounds short come in runs.
        limit = 2 * finished;
        done += finished;
        if (done - reported < least_round && done < labels.size()) continue;
        reported = done;
        if (!index.report(options, done, labels.size())) break;
    }
    round.free_journal();
    return done;
}

inline std::size_t insert_batch(Index& index, Span<const Label> labels, RowTable rows, Index::IfPresent if_present,
                                const BatchOptions& options) {
    return write_batch(index, if_present == Index::IfPresent::keep ? Write::insert : Write::assign, labels, rows,
                       options);
}

inline std::size_t erase_batch(Index& index, Span<const Label> labels, const BatchOptions& options) {
    return write_batch(index, Write::erase, labels, {}, options);
}

/// Returns the number of edges that it improved.
inline std::size_t refine(Index& index, std::size_t iterations, const BatchOptions& options) {
    const Index::WriteLock lock(index);
    WriteRound round(index, lock, options.threads, lesser(iterations, least_round));
    std::size_t done = 0, improved = 0;
    while (done < iterations) {
        const std::size_t count = lesser(least_round, iterations - done);
        improved += round.refine(count);
        done += count;
        if (!index.report(options, done, iterations)) break;
    }
    round.free_journal();
    return improved;
}

}  // namespace deg::detail

// Applies a log's writes to the graph that was saved before them, a piece at a time. Nobody reads that graph yet, so a
// piece may end anywhere.
#pragma once

#include "deg/detail/durable/checkpoint_rule.hpp"
#include "deg/detail/durable/log_piece.hpp"
#include "deg/detail/index/writes.hpp"

namespace deg::detail {

/// Adds a logged refinement to those before it.
inline void count_refinement(std::uint64_t& iterations, const LoggedWrite& write) noexcept {
    iterations = lesser(iterations + write.iterations, UINT64_MAX / 2);
}

/// Returns how many of the iterations it did. More than those are in a log only if a checkpoint failed, and reading it
/// should not take as long as they did.
inline std::uint64_t replay_refinement(Index& index, std::uint64_t iterations, const BatchOptions& batch) {
    iterations = lesser(iterations, CheckpointRule::most_iterations(index.size()));
    if (iterations > 0) refine_batch(index, static_cast<std::size_t>(iterations), batch);
    return iterations;
}

class Replay {
public:
    Replay(Index& index, unsigned threads) : index_(index), batch_{threads}, piece_(index) {}

    /// For the records from `start` to `end`, which `log` has scanned.
    DEG_COLD Status run(LogReader& log, std::uint64_t start, std::uint64_t end) {
        begin_piece();
        DEG_RETURN_IF_FAILED(log.each_write(start, end, [this](const LoggedWrite& write) { return take(write); }));
        DEG_RETURN_IF_FAILED(apply_piece());
        iterations_ = replay_refinement(index_, iterations_, batch_);
        return {};
    }

    /// Of refinement.
    std::uint64_t iterations() const noexcept { return iterations_; }

private:
    Status take(const LoggedWrite& write) {
        write.kind == RecordKind::refine ? count_refinement(iterations_, write) : piece_.add(write);
        if (piece_.bytes() < piece_bytes_) return {};
        DEG_RETURN_IF_FAILED(apply_piece());
        begin_piece();
        return {};
    }

    void begin_piece() {
        piece_bytes_ = LogPiece::usual_bytes(index_);
        piece_.reset(piece_bytes_);
    }

    /// The erases come first, so that the graph gets no larger than it was when the log was written.
    Status apply_piece() {
        Span<const Outcome> outcomes;
        DEG_RETURN_IF_FAILED(piece_.finish(outcomes));
        if (piece_.clears()) clear(index_);
        List<Label> erased;
        for (const Outcome& outcome : outcomes) {
            if (!outcome.is_present) erased.push_back(outcome.label);
        }
        write_batch(index_, WriteKind::erase, erased, {}, batch_);
        commit_outcomes(index_, outcomes, batch_);
        return {};
    }

    Index& index_;
    BatchOptions batch_;
    LogPiece piece_;
    std::size_t piece_bytes_ = 0;
    std::uint64_t iterations_ = 0;
};

}  // namespace deg::detail

// A batch goes in rounds, which bound its buffers and give it places to report progress and to stop.
#pragma once

#include "deg/detail/mpi/outcome.hpp"
#include "deg/options.hpp"

namespace deg::detail::mpi {

constexpr std::size_t divide_up(std::uint64_t dividend, std::uint64_t divisor) noexcept {
    return static_cast<std::size_t>(dividend / divisor + (dividend % divisor != 0 ? 1 : 0));
}

/// Collective. Spreads this rank's `count` items over `rounds` calls of `round(first, length)`, a number that all ranks
/// share. Returns how many were done before any rank cancelled.
inline std::size_t in_rounds(const Communicator& group, std::size_t count, std::size_t rounds,
                             const BatchOptions& batch, FunctionRef<void(std::size_t, std::size_t)> round) {
    std::size_t done = 0;
    for (std::size_t left = rounds; left > 0; --left) {
        const std::size_t length = divide_up(count - done, left);
        round(done, length);
        done += length;
        bool cancels = false;
        all_or_none(group, [&] { cancels = batch.progress && !batch.progress(done, count); });
        if (group.largest(cancels ? 1 : 0) != 0) break;
    }
    return done;
}

}  // namespace deg::detail::mpi

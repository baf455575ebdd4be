// Every rank sends a message of any length to every rank.
#pragma once

#include <vector>

#include "deg/detail/mpi/outcome.hpp"

namespace deg::detail::mpi {

/// Values end to end, in a part for each rank.
template <class Value>
struct Parcels {
    std::vector<Value> values;
    /// Where each rank's part starts, and then where the last one ends.
    std::vector<std::size_t> starts;

    Span<const Value> part(std::size_t rank) const noexcept {
        return {values.data() + starts[rank], starts[rank + 1] - starts[rank]};
    }
};

/// Collective. Sends `message_to(rank)`, a Span<const Value>, to each rank, and returns what they sent here.
/// MPI counts in `int`, so messages go in pieces of at most `piece_bytes`.
template <class Value, class MessageTo>
Parcels<Value> exchange(const Communicator& group, std::size_t piece_bytes, const MessageTo& message_to) {
    static_assert(std::is_trivially_copyable_v<Value>);
    const std::size_t ranks = group.ranks();
    std::vector<std::uint64_t> sent, received;
    std::vector<Communicator::Request> requests;
    all_or_none(group, [&] {
        for (std::size_t rank = 0; rank < ranks; ++rank) sent.push_back(message_to(rank).size());
        received.resize(ranks);
        requests.reserve(2 * ranks);
    });
    group.trade_counts(sent.data(), received.data());

    Parcels<Value> inbox;
    all_or_none(group, [&] {
        inbox.starts.push_back(0);
        for (const std::uint64_t count : received) {
            inbox.starts.push_back(inbox.starts.back() + static_cast<std::size_t>(count));
        }
        inbox.values.resize(inbox.starts.back());
    });

    // Both ends of a message start its n-th piece in their n-th pass, so no pass waits for a later one.
    for (std::size_t offset = 0;; offset += piece_bytes) {
        const auto piece_of = [&](std::size_t count) {
            const std::size_t bytes = count * sizeof(Value);
            return bytes > offset ? lesser(bytes - offset, piece_bytes) : 0;
        };
        requests.clear();
        for (std::size_t rank = 0; rank < ranks; ++rank) {
            if (const std::size_t size = piece_of(inbox.part(rank).size())) {
                char* const bytes = reinterpret_cast<char*>(inbox.values.data() + inbox.starts[rank]);
                requests.push_back(group.start_receive(bytes + offset, size, rank));
            }
            const Span<const Value> message = message_to(rank);
            if (const std::size_t size = piece_of(message.size())) {
                requests.push_back(
                    group.start_send(reinterpret_cast<const char*>(message.data()) + offset, size, rank));
            }
        }
        if (requests.empty()) return inbox;
        Communicator::finish(requests);
    }
}

}  // namespace deg::detail::mpi

// Which rank holds a label.
#pragma once

#include <algorithm>
#include <numeric>

#include "deg/detail/mpi/exchange.hpp"
#include "deg/neighbor.hpp"

namespace deg::detail::mpi {

/// Checkpoints depend on this function. It mixes twice so that a shard's labels still spread over its own hash table.
constexpr std::size_t owner_of(Label label, std::size_t ranks) noexcept {
    return static_cast<std::size_t>(mix(mix(label)) % ranks);
}

/// Collective. Sends each row of `width` values to the owner of its label.
/// Returns the rows that came here, in a part for each sender and in the order of its input.
template <class Value>
Parcels<Value> send_to_owners(const Communicator& group, std::size_t piece_bytes, Span<const Label> labels,
                              const Value* rows, std::size_t width) {
    Parcels<Value> outbox;
    all_or_none(group, [&] {
        outbox.starts.resize(group.ranks() + 1);
        for (const Label label : labels) outbox.starts[owner_of(label, group.ranks()) + 1] += width;
        std::partial_sum(outbox.starts.begin(), outbox.starts.end(), outbox.starts.begin());
        outbox.values.resize(outbox.starts.back());
        std::vector<std::size_t> ends = outbox.starts;
        for (std::size_t row = 0; row < labels.size(); ++row) {
            std::size_t& end = ends[owner_of(labels[row], group.ranks())];
            std::copy_n(rows + row * width, width, outbox.values.data() + end);
            end += width;
        }
    });
    return exchange<Value>(group, piece_bytes, [&](std::size_t rank) { return outbox.part(rank); });
}

}  // namespace deg::detail::mpi

// A graph that is to have rotated codes, or its vectors on disk, keeps its first vectors exactly and in memory. When it
// has enough of them for a centre, it settles: a copy in its final form takes its place.
#pragma once

#include <algorithm>

#include "deg/detail/index/contents.hpp"

namespace deg::detail {

/// Gives one of the vectors that a write is about to store.
using IncomingRow = FunctionRef<const void*(std::size_t)>;

/// The second rule holds only if slow readers have kept many erased slots from being used again.
inline bool must_settle(const Graph& graph, std::size_t incoming) noexcept {
    return graph.space->spec().is_provisional() && incoming > 0 &&
           (graph.base().size() + incoming >= centre_sample ||
            graph.base().pool().extent() + incoming > most_provisional_rows);
}

/// An empty space in the final form. Its centre comes from the stored vectors and a spread of the incoming ones.
DEG_COLD inline std::unique_ptr<Space> settled_space(const Contents& contents, Version version, std::size_t incoming,
                                                     IncomingRow row) {
    const Space& space = *contents.graph.space;
    std::unique_ptr<Space> settled = space.empty_copy(true);
    if (settled->spec().rotated_bits() == 0) return settled;
    // Slot numbers depend on timing, and the centre must not.
    List<std::uint64_t> stored;
    for (Slot slot = 0; slot < contents.graph.base().pool().extent(); ++slot) {
        if (contents.is_live(slot, version))
            stored.push_back(std::uint64_t{contents.live_label_map().vector_hash(slot)} << 32 | slot);
    }
    std::sort(stored.begin(), stored.end());
    const std::size_t padded = round_up(space.dimension(), float_block), spread = lesser(incoming, centre_sample);
    Array<float> sample, vector;
    sample.reserve((stored.size() + spread) * padded);
    vector.reserve(padded);
    PreparedQuery query;
    for (std::size_t i = 0; i < stored.size() + spread; ++i) {
        if (i < stored.size()) space.read(static_cast<Slot>(stored[i]), vector.data());
        space.prepare(query, i < stored.size() ? vector.data() : row((i - stored.size()) * (incoming / spread)));
        std::memcpy(&sample[i * padded], query.values.data(), padded * sizeof(float));
    }
    settled->centre().fit(sample.data(), stored.size() + spread);
    return settled;
}

}  // namespace deg::detail

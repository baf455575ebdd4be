// Decides which plan may change which edge. Each writes its place (its index in the pass) onto the edges that it cuts
// or links, and the lowest wins: the deterministic reservations of Blelloch, Fineman, Gibbons and Shun (2012).
#pragma once

#include "deg/detail/function_ref.hpp"
#include "deg/detail/storage/plan.hpp"

namespace deg::detail {

/// Identifies an undirected edge, whether or not the graph has it.
using EdgeKey = std::uint64_t;

inline EdgeKey key_of(Vertex a, Vertex b) noexcept { return EdgeKey{lesser(a, b)} << 32 | greater(a, b); }

/// Lists once each edge that the plan cuts or links, except those of a new vertex, which no other plan can touch.
DEG_NOINLINE inline void list_changed_edges(const Plan& plan, List<EdgeKey>& edges) {
    edges.resize(2 * plan.changes.size() + 1);
    std::size_t count = 0;
    for (const Plan::Change& change : plan.changes) {
        if (change.vertex == plan.added) continue;
        edges[count] = key_of(change.vertex, change.old_end);
        count += static_cast<std::size_t>(change.vertex < change.old_end) |
                 static_cast<std::size_t>(change.old_end == plan.removed);
        edges[count] = key_of(change.vertex, change.new_end);
        count += static_cast<std::size_t>(change.vertex < change.new_end) &
                 static_cast<std::size_t>(change.new_end != plan.added);
    }
    edges.resize(count);
}

/// A hash table that compares whole keys, since a chance collision would make the graph depend on slot numbers. Its
/// three phases (`claim`; `is_beaten` and `is_free_for`; `release`) each run on many threads, but must not overlap.
class Claims {
public:
    /// Starts a pass of `places` plans, whose edge lists must last until `release`. The last pass must be released.
    void open(std::size_t places, FunctionRef<Span<const EdgeKey>(std::size_t place)> edges_of) {
        plans_.resize(places);
        constexpr std::size_t least_size = 64, entries_per_claim = 4;  // more means fewer collisions but more to clear
        std::size_t claims = 0, size = least_size;
        for (std::size_t place = 0; place < places; ++place) {
            plans_[place] = {edges_of(place), 0};
            claims += plans_[place].edges.size();
        }
        while (size < entries_per_claim * claims) size *= 2;
        entries_.reserve(size);
        mask_ = size - 1;
    }

    DEG_NOINLINE void claim(std::size_t place) noexcept {
        const Span<const EdgeKey> edges = plans_[place].edges;
        for (const EdgeKey edge : edges) prefetch_for_writing(&entries_[home(edge)]);
        for (std::size_t index = 0; index < edges.size(); ++index) {
            const Entry own = (Entry{place} + 1) << 32 | index;
            Entry there = 0;
            std::size_t at = home(edges[index]);
            for (; !exchange_shared(entries_[at], there, own) && edge_of(there) != edges[index]; there = 0)
                at = (at + 1) & mask_;
            if (there == 0) continue;
            while (own < there && !exchange_shared(entries_[at], there, own)) continue;
            if (place_of(there) != place) store_shared(plans_[greater(place, place_of(there))].beaten, 1U);
        }
    }

    /// Whether an earlier plan claims one of this one's edges.
    bool is_beaten(std::size_t place) const noexcept { return plans_[place].beaten != 0; }

    /// Whether no plan before `place` claims the edge.
    bool is_free_for(EdgeKey edge, std::size_t place) const noexcept {
        for (std::size_t at = home(edge); entries_[at] != 0; at = (at + 1) & mask_) {
            if (place_of(entries_[at]) < place && edge_of(entries_[at]) == edge) return false;
        }
        return true;
    }

    /// Clears this place's share of the table.
    void release(std::size_t place) noexcept {
        const std::size_t first = (mask_ + 1) * place / plans_.size(), end = (mask_ + 1) * (place + 1) / plans_.size();
        std::memset(entries_.data() + first, 0, (end - first) * sizeof(Entry));
    }

private:
    /// (place + 1) << 32 | the edge's index in that plan's list, or 0 if free. One word, so a claim is one atomic step.
    using Entry = std::uint64_t;

    struct Claimant {
        Span<const EdgeKey> edges;
        std::uint32_t beaten;
    };

    static std::size_t place_of(Entry entry) noexcept { return static_cast<std::size_t>(entry >> 32) - 1; }
    EdgeKey edge_of(Entry entry) const noexcept {
        return plans_[place_of(entry)].edges[static_cast<std::uint32_t>(entry)];
    }
    std::size_t home(EdgeKey edge) const noexcept {
        return static_cast<std::size_t>(edge * 0x9E3779B97F4A7C15ULL >> 32) & mask_;
    }

    List<Claimant> plans_;
    Array<Entry> entries_;
    std::size_t mask_ = 0;
};

}  // namespace deg::detail

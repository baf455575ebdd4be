// The vertices that lack one edge each, and the steps that pair them up: Join, Match and Trade.
//
// A component of a graph of even degree holds an even number of deficient vertices. Hence the set has an even size, and
// a graph without deficient vertices has no bridge.
#pragma once

#include "deg/detail/update/check_mrng.hpp"
#include "deg/detail/update/editor.hpp"

namespace deg::detail {

/// Works on scratch.deficient, and lists the edges that it adds in scratch.new_edges. Members are named by their
/// position.
class DeficientSet {
public:
    DEG_NOINLINE explicit DeficientSet(Editor& editor)
        : editor_(editor),
          vertices_(editor.scratch.deficient),
          open_(editor.scratch.open),
          edges_(editor.scratch.new_edges) {
        const std::size_t count = size();
        editor.scratch.pair_distances.reserve_amply(2 * count * count);
        pairs_ = editor.scratch.pair_distances.data();
        for (Member a = 0; a < count; ++a) {
            pair(a, a) = unbounded;
            editor.measure(vertices_[a], {vertices_.data(), a}, &pair(a, 0));
            for (Member b = 0; b < a; ++b) pair(b, a) = pair(a, b);
        }
        std::memcpy(pairs_ + count * count, pairs_, count * count * sizeof(float));
        edges_.clear();
        open_.resize(count);
        for (Member a = 0; a < count; ++a) open_[a] = a;
    }

    std::size_t size() const noexcept { return vertices_.size(); }
    Vertex vertex(std::size_t member) const noexcept { return vertices_[member]; }
    float distance(std::size_t a, std::size_t b) const noexcept { return pairs_[(size() + a) * size() + b]; }

    /// Join: links the closest deficient vertices of different groups until there is one group. With m + 1 groups or
    /// fewer among 2m deficient vertices this cannot stick, so long as two groups do not use up each other's last one.
    DEG_COLD void join(Groups& groups) {
        while (groups.count() > 1) {
            Groups::Group group[most_members] = {};
            std::size_t deficient_in[most_members] = {};
            for (const Member a : open_) ++deficient_in[group[a] = groups.group_of(vertex(a))];
            Member best_a = 0, best_b = 0;
            for (const Member a : open_) {
                for (const Member b : open_) {
                    const bool strands =
                        deficient_in[group[a]] == 1 && deficient_in[group[b]] == 1 && groups.count() > 2;
                    if (group[a] == group[b] || strands || pair(a, b) >= pair(best_a, best_b)) continue;
                    best_a = a;
                    best_b = b;
                }
            }
            link(best_a, best_b);
            groups.merge(group[best_a], group[best_b]);
            ++editor_.scratch.rare_steps.joins;
        }
    }

    /// Match: links pairs by rising distance, passing over those that are adjacent. Following each vertex to its
    /// nearest until two choose each other finds the same pairs without sorting them.
    DEG_NOINLINE void match(bool avoids_detours = false) {
        List<Member>& chain = editor_.scratch.chain;
        chain.clear();
        for (Member start = 0; start < size();) {
            if (chain.empty()) chain.push_back(start);
            const Member last = chain.back();
            const Member previous = chain.size() > 1 ? chain[chain.size() - 2] : last;
            const Member nearest = is_open(last) ? nearest_open(last, previous) : last;
            if (nearest == last) {
                chain.clear();
                ++start;
            } else if (nearest != previous) {
                chain.push_back(nearest);
            } else {
                chain.resize(chain.size() - 2);
                const bool is_adjacent = editor_.layer.adjacent(vertex(last), vertex(nearest));
                if (!is_adjacent && avoids_detours && put_off_for_detours(last, nearest)) continue;
                if (!is_adjacent) link(last, nearest);
                pair(last, nearest) = pair(nearest, last) = unbounded;
            }
        }
    }

    /// Gives the vertices that Match left, which are all adjacent, the ends of an edge that it added. This spares most
    /// Trades and their hundreds of distances, but may disconnect the graph.
    DEG_NOINLINE void rematch() {
        while (!open_.empty()) {
            const Vertex a = vertex(open_.back()), c = vertex(open_[open_.size() - 2]);
            const float* const from_a = &pair(open_.back(), 0);
            const float* const from_c = &pair(open_[open_.size() - 2], 0);
            Exchange best{};
            double least_cost = unbounded;
            for (const Edge& edge : edges_) {
                const Member ends[2] = {member_of(edge.a), member_of(edge.b)};
                for (const std::size_t side : {0U, 1U}) {
                    const Member b = ends[side], e = ends[1 - side];
                    const double cost = static_cast<double>(from_a[b]) + from_c[e] - edge.weight;
                    if (cost >= least_cost || greater(from_a[b], from_c[e]) == unbounded) continue;
                    if (editor_.layer.adjacent(a, vertex(b)) || editor_.layer.adjacent(c, vertex(e))) continue;
                    least_cost = cost;
                    best = {{a, vertex(b), distance(open_.back(), b)},
                            {c, vertex(e), distance(open_[open_.size() - 2], e)}};
                }
            }
            if (least_cost == unbounded) return;
            apply(best);
            ++editor_.scratch.rare_steps.rematches;
        }
    }

    /// Trade: for two adjacent deficient vertices a and c, replaces an edge b-e nearby with a-b and c-e. After Match
    /// such an edge exists, and the path b-a-c-e keeps its ends connected.
    DEG_COLD void trade() {
        while (!open_.empty()) {
            const Vertex a = vertex(open_.back()), c = vertex(open_[open_.size() - 2]);
            const Candidate b = nearest_two_hops_from(a);
            const Span<const Vertex> ends = editor_.cells(b.vertex);
            const float* const from_c = editor_.distances(c, ends);
            const auto cost = [&](std::size_t cell) { return from_c[cell] - editor_.layer.weights(b.vertex)[cell]; };
            std::size_t best = ends.size();
            for (std::size_t cell = 0; cell < ends.size(); ++cell) {
                if (ends[cell] == c || editor_.layer.adjacent(c, ends[cell])) continue;
                if (best == ends.size() || cost(cell) < cost(best)) best = cell;
            }
            DEG_ASSERT(best < ends.size());
            apply({{a, b.vertex, b.distance}, {c, ends[best], from_c[best]}});
            ++editor_.scratch.rare_steps.trades;
        }
    }

private:
    using Member = std::uint32_t;
    static constexpr std::size_t most_members = Layer::max_degree;

    /// The edges a-b and c-e that replace b-e.
    struct Exchange {
        Edge first, second;
    };

    float& pair(Member a, Member b) noexcept { return pairs_[a * size() + b]; }
    bool is_open(Member member) const noexcept { return !closed_[member]; }

    Member member_of(Vertex wanted) const noexcept { return static_cast<Member>(vertices_.index_of(wanted)); }

    /// `preferred` wins ties, so that a chain cannot go round. Gives `from` itself if no partner is left.
    Member nearest_open(Member from, Member preferred) noexcept {
        const float* const row = &pair(from, 0);
        Member nearest = preferred;
        float least = row[preferred];
        for (const Member other : open_) {
            nearest = row[other] < least ? other : nearest;
            least = lesser(least, row[other]);
        }
        return nearest;
    }

    /// Once for each pair, raises the distance by which Match ranks it by a twentieth for each detour that it has, up
    /// to four. After erasing half of a graph, that spares a search at recall 0.99 about 4% of its distances.
    bool put_off_for_detours(Member a, Member b) {
        constexpr std::size_t most_detours = 4;
        constexpr float penalty_per_detour = 0.05F;
        const Draft& layer = editor_.layer;
        const float length = pair(a, b);
        if (length != distance(a, b)) return false;
        std::size_t detours = 0;
        any_detour(layer, vertex(a), vertex(b), length, [&](std::size_t cell) {
            detours += layer.weights(vertex(a))[cell] < length ? 1U : 0U;
            return detours == most_detours;
        });
        pair(a, b) = pair(b, a) = length * (1 + penalty_per_detour * static_cast<float>(detours));
        return pair(a, b) != length;
    }

    Candidate nearest_two_hops_from(Vertex a) {
        Candidate nearest{no_slot, unbounded};
        for (const Vertex between : editor_.cells(a)) {
            const Span<const Vertex> beyond = editor_.cells(between);
            const float* const distances = editor_.distances(a, beyond);
            for (std::size_t i = 0; i < beyond.size(); ++i) {
                if (distances[i] < nearest.distance && beyond[i] != a && !editor_.layer.adjacent(a, beyond[i])) {
                    nearest = {beyond[i], distances[i]};
                }
            }
        }
        DEG_ASSERT(nearest.vertex != no_slot);
        return nearest;
    }

    void add(const Edge& edge) {
        editor_.layer.link(edge.a, edge.b, edge.weight);
        edges_.push_back(edge);
    }

    DEG_NOINLINE void link(Member a, Member b) {
        add({vertex(a), vertex(b), distance(a, b)});
        closed_[a] = closed_[b] = true;
        std::size_t kept = 0;
        for (const Member member : open_) {
            open_[kept] = member;
            kept += static_cast<std::size_t>(member != a) & static_cast<std::size_t>(member != b);
        }
        open_.resize(kept);
    }

    /// Closes the last two open members.
    DEG_NOINLINE void apply(const Exchange& exchange) {
        const Vertex b = exchange.first.b, e = exchange.second.b;
        editor_.layer.cut(b, e);
        for (std::size_t i = 0; i < edges_.size(); ++i) {
            const Edge edge = edges_[i];
            if ((edge.a == b && edge.b == e) || (edge.a == e && edge.b == b)) edges_.remove_unordered(i);
        }
        add(exchange.first);
        add(exchange.second);
        open_.resize(open_.size() - 2);
    }

    Editor& editor_;
    const List<Vertex>& vertices_;
    List<Member>& open_;              // still deficient
    bool closed_[most_members] = {};  // by Join or Match
    List<Edge>& edges_;
    /// Two tables of all pairs: as Match ranks them, with `unbounded` where it has been, and then their distances.
    float* pairs_;
};

}  // namespace deg::detail

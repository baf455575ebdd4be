// Lets a walk pass over the neighbours that their edge codes put beyond its results. Such a neighbour stays unvisited,
// so each further edge to it is another chance.
#pragma once

#include "deg/detail/graph/edge_codes.hpp"
#include "deg/detail/search/stop_rule.hpp"

namespace deg::detail {

class EdgeFilter {
public:
    /// `effort` is 1 for a search without options. With more, even rare errors count, so any recall can be reached.
    DEG_NOINLINE EdgeFilter(const EdgeCodes& codes, const Space& space, const PreparedQuery& query,
                            float effort) noexcept
        : codes_(codes) {
        Rotated rotated;
        codes.rotate(space.query_levels(query), rotated);
        const float square = tables_.fill(rotated, codes.width());

        // Of the product of x with an edge's signs, the variance is this share of |x|^2. The signs account for 2 / pi
        // of as many values as there are signs.
        const auto width = static_cast<float>(codes.width());
        const float unexplained = 1 - 0.64F * lesser(width / static_cast<float>(space.dimension()), 1.0F);
        const float deviations = 1.2F + 0.9F * std::sqrt(effort), scale = deviations * deviations;
        fixed_variance_ = scale * tables_.step * tables_.step * width / 48;
        if (space.metric() == MetricKind::inner_product) {
            fixed_variance_ += scale * unexplained * square;
        } else {
            variance_per_distance_ = scale * unexplained * (space.metric() == MetricKind::cosine ? 2.0F : 1.0F);
        }
    }

    /// The params with this gate, and with the little more effort that makes up for the detours that it closes.
    SearchParams guard(SearchParams params) const noexcept {
        params.gate = this;
        if (params.patience == 0) params.epsilon += 0.005F + lesser(greater(params.epsilon, 0.0F), 1.0F) / 10;
        params.patience += params.patience / 10;
        return params;
    }

    DEG_ALWAYS_INLINE void prefetch(Vertex vertex) const noexcept {
        const RowTable rows = codes_.rows().table();
        for (std::size_t at = 0; at < rows.stride; at += cache_line) prefetch_once(rows.row(vertex) + at);
    }

    /// A bit for each of 32 cells, from `first` on, of a vertex at `distance`: whether it may lead nearer than `limit`.
    DEG_ALWAYS_INLINE std::uint32_t passing(Vertex vertex, std::size_t first, float distance,
                                            float limit) const noexcept {
        const float margin = std::sqrt(fixed_variance_ + variance_per_distance_ * std::fabs(distance));
        return codes_.kernels().gate(tables_, codes_.block_of(vertex, first), tables_.offset + margin,
                                     limit - distance);
    }

private:
    EdgeFilterTables tables_;
    const EdgeCodes& codes_;
    float fixed_variance_ = 0, variance_per_distance_ = 0;  // of the margin
};

}  // namespace deg::detail

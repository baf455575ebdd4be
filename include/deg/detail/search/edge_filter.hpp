// Lets a walk pass over the neighbours that their edge codes put beyond its results. Such a neighbour stays unvisited,
// so each further edge to it is another chance.
#pragma once

#include "deg/detail/graph/edge_codes.hpp"
#include "deg/detail/search/search_params.hpp"

namespace deg::detail {

/// A neighbour passes if its estimate, less a margin of about two standard deviations, is within the results.
class EdgeFilter {
public:
    /// `effort` is 1 for a search without options. More widens the margin, so any recall can be reached.
    DEG_NOINLINE EdgeFilter(const EdgeCodes& codes, const Space& space, const PreparedQuery& query,
                            float effort) noexcept
        : codes_(codes) {
        Rotated rotated;
        codes.rotate(space.query_levels(query), rotated);
        const float square = tables_.fill(rotated, codes.width());

        // The estimate of <x, edge> has a variance of `unexplained` * |x|^2, plus that of the tables' rounding.
        constexpr float two_over_pi = 0.64F, rounding_divisor = 48;
        const auto width = static_cast<float>(codes.width());
        const float unexplained = 1 - two_over_pi * lesser(width / static_cast<float>(space.dimension()), 1.0F);
        const float deviations = least_deviations + deviations_per_root * std::sqrt(effort);
        const float scale = deviations * deviations;
        fixed_variance_ = scale * tables_.step * tables_.step * width / rounding_divisor;
        if (space.metric() == MetricKind::inner_product) {
            fixed_variance_ += scale * unexplained * square;
        } else {
            variance_per_distance_ = scale * unexplained * (space.metric() == MetricKind::cosine ? 2.0F : 1.0F);
        }
    }

    /// The parameters with this filter, and with a little more effort to make up for the paths that it closes.
    SearchParams added_to(SearchParams params) const noexcept {
        params.edge_filter = this;
        if (params.patience == 0)
            params.epsilon += extra_epsilon + lesser(greater(params.epsilon, 0.0F), 1.0F) * extra_epsilon_share;
        params.patience += params.patience / patience_per_extra_hop;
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
        return codes_.kernels().filter_edges(tables_, codes_.block_of(vertex, first), tables_.offset + margin,
                                             limit - distance);
    }

private:
    /// These trade distances for recall. tests/quality/shortcuts.cpp holds them to half of the distances, at a recall
    /// within 0.01 of a walk without the filter.
    static constexpr float least_deviations = 1.3F, deviations_per_root = 0.9F, extra_epsilon = 0.005F,
                           extra_epsilon_share = 0.45F;
    static constexpr std::size_t patience_per_extra_hop = 10;

    EdgeFilterTables tables_;
    const EdgeCodes& codes_;
    float fixed_variance_ = 0, variance_per_distance_ = 0;  // of the margin
};

}  // namespace deg::detail

// The vectors and the layers of edges over them: what the algorithms work on.
#pragma once

#include "deg/detail/graph/edge_codes.hpp"

namespace deg::detail {

/// layers[0] is the Dynamic Exploration Graph. Each upper layer is a graph of the same kind over a subset of the layer
/// below, and, as in HNSW, only serves to find where a search should start.
struct Graph {
    /// Each upper layer has about an eighth of the vertices of the one below, so this many suffice for 2^31.
    static constexpr std::size_t max_layers = 12;
    static constexpr std::size_t upper_degree = 16;  // more gives fewer hops in a descent, but dearer ones

    /// Distances that do not start at 0 may differ only in their last bits, which 16-bit weights would lose.
    static bool has_short_weights(MetricKind metric, const Options& options) noexcept {
        return options.short_weights && counts_from_zero(metric);
    }

    DEG_COLD Graph(std::unique_ptr<Space> vectors, std::size_t degree, const Options& chosen)
        : space(std::move(vectors)), options(chosen) {
        const bool short_weights = has_short_weights(space->metric(), options);
        base() = Layer(Layer::Kind::base, degree, short_weights, space->kernels());
        for (std::size_t level = 1; level < max_layers; ++level) {
            layers[level] = Layer(Layer::Kind::upper, upper_degree, short_weights, space->kernels());
        }
        edge_codes = EdgeCodes(*space, base(), options);
    }
    /// The edge codes refer to the base.
    Graph(const Graph&) = delete;
    Graph& operator=(const Graph&) = delete;
    ~Graph() = default;

    DEG_NOINLINE void apply(std::size_t level, const Plan& plan, Journal& journal) {
        layers[level].count(journal, plan);
        write(level, plan, journal.extend(Layer::journal_entries(plan)));
    }

    /// Layer::write, with the codes of the new edges.
    void write(std::size_t level, const Plan& plan, Journal::Entry* journal) noexcept {
        layers[level].write(plan, journal);
        if (level == 0 && edge_codes.are_kept()) edge_codes.follow(plan);
    }

    DEG_COLD void roll_back(Journal& journal) noexcept {
        if (!edge_codes.are_kept()) return journal.roll_back();
        journal.roll_back([this](const void* restored) {
            const std::optional<Layer::Cell> cell = base().cell_at(restored);
            if (cell) edge_codes.renew(cell->vertex, cell->index);
        });
    }

    Layer& base() noexcept { return layers[0]; }
    const Layer& base() const noexcept { return layers[0]; }
    bool is_guided() const noexcept { return options.search_scheme == SearchScheme::guided; }

    std::size_t bytes() const noexcept {
        std::size_t total = space->bytes() + edge_codes.bytes();
        for (const Layer& layer : layers) total += layer.bytes();
        return total;
    }

    Layer layers[max_layers];
    std::unique_ptr<Space> space;
    EdgeCodes edge_codes;
    Options options;
};

/// One update adds at most this many vertices to each upper layer.
inline constexpr std::size_t upper_headroom = 2 * Graph::max_layers;

/// The most vertices that `count` updates may add to the upper layer `level`; 0 if it cannot come into use yet.
inline std::size_t upper_room(const Graph& graph, std::size_t level, std::size_t count) noexcept {
    const bool may_grow = graph.is_guided() && (level == 1 || graph.layers[level - 1].size() > 0);
    return may_grow ? upper_headroom + (count >> (level - 1)) : 0;
}

}  // namespace deg::detail

// ExtendGraph's choice among the candidates, made before any edge changes. It only reads the graph, so the threads of a
// batch share it out.
#pragma once

#include "deg/detail/update/insert_candidates.hpp"

namespace deg::detail {

/// The candidates that have passed CheckMRNG, and so will be the new vertex's neighbours.
class SelectedNeighbors {
public:
    SelectedNeighbors(const Graph& graph, float zero) noexcept
        : layer_(graph.base()), kernels_(graph.space->kernels()), zero_(zero) {}

    std::size_t size() const noexcept { return size_; }
    /// How many candidates were shadowed by their near-copy.
    std::size_t copies() const noexcept { return copies_; }
    Candidate operator[](std::size_t index) const noexcept { return {vertices_[index], distances_[index]}; }

    void add(Candidate host) noexcept {
        distances_[size_] = host.distance;
        // Kernels read whole blocks, and repeats do no harm.
        for (std::size_t i = 0; i < slot_block; ++i) vertices_[size_ + i] = host.vertex;
        ++size_;
    }

    /// Whether a host that is the candidate's neighbour is strictly nearer to both it and the new vertex.
    bool shadow(Candidate candidate) noexcept {
        const Vertex* const cells = layer_.cells(candidate.vertex);
        const std::size_t length = round_up(size_, slot_block);
        for (std::size_t block = 0; block < layer_.width(); block += slot_block) {
            for (std::uint32_t shared = kernels_.common(cells + block, vertices_, length); shared != 0;
                 shared &= shared - 1) {
                const std::size_t cell = block + lowest_bit(shared);
                const float apart = layer_.weight(candidate.vertex, cell);
                if (apart < candidate.distance &&
                    distances_[kernels_.find(vertices_, length, cells[cell])] < candidate.distance) {
                    copies_ += are_near_copies(apart, candidate.distance, zero_) ? 1U : 0U;
                    return true;
                }
            }
        }
        return false;
    }

private:
    const Layer& layer_;
    const Kernels& kernels_;
    Vertex vertices_[Layer::max_degree + slot_block] = {};
    float distances_[Layer::max_degree] = {};
    float zero_;
    std::size_t size_ = 0, copies_ = 0;
};

/// Cuts the candidates of the base, which all have their edges, down to the degree - 1 that ExtendGraph links to. The
/// other schemes, and the paper's steps, choose as they go.
DEG_NOINLINE inline void select_neighbors(const Graph& graph, InsertCandidates& found) {
    List<Candidate>& candidates = found.candidates;
    const Layer& layer = graph.base();
    const std::size_t wanted = layer.degree() - 1;
    if (!graph.is_guided() || graph.options.insert_scheme != InsertScheme::extend || layer.size() <= layer.degree())
        return;

    constexpr std::size_t ahead = 10;
    SelectedNeighbors hosts(graph, found.zero);
    std::size_t shadowed = 0;
    for (std::size_t i = 0; i < lesser(ahead, candidates.size()); ++i) layer.prefetch_rows(candidates[i].vertex);
    for (std::size_t i = 0; i < candidates.size() && hosts.size() < wanted; ++i) {
        if (i + ahead < candidates.size()) layer.prefetch_rows(candidates[i + ahead].vertex);
        if (hosts.shadow(candidates[i])) {
            candidates[shadowed++] = candidates[i];
        } else {
            hosts.add(candidates[i]);
        }
    }
    for (std::size_t i = 0; hosts.size() < wanted; ++i) hosts.add(candidates[i]);
    candidates.resize(wanted);
    for (std::size_t i = 0; i < wanted; ++i) candidates[i] = hosts[i];
    found.chosen = true;
    found.among_copies = hosts.copies() >= 8 && 3 * hosts.copies() > shadowed;
}

}  // namespace deg::detail

// The vertices that a walk has met, in order, and their distances. All of a walk's distances are computed here.
#pragma once

#include "deg/detail/search/candidate_queue.hpp"
#include "deg/detail/search/visited_set.hpp"
#include "deg/detail/spaces/space.hpp"

namespace deg::detail {

/// Vertices and their distances, side by side.
struct Scored {
    Span<const Vertex> vertices;
    const float* distances;
};

/// The first scored() of the visited vertices have a distance. The vectors of the others are on their way from memory.
class ScoredLog {
public:
    /// Starts at `seeds`. `hub_discount_cap` is as in SearchParams.
    void reset(const Space& space, const Layer& layer, PreparedQuery& query, Span<const Vertex> seeds,
               float hub_discount_cap) {
        space_ = &space;
        layer_ = &layer;
        query_ = &query;
        hub_discount_cap_ = hub_discount_cap;
        scored_ = coarse_ = 0;
        visited.reset(layer.capacity());
        visited.add_new(space.kernels(), seeds.data(), seeds.size());
    }

    const Space& space() const noexcept { return *space_; }
    const Layer& layer() const noexcept { return *layer_; }
    PreparedQuery& query() const noexcept { return *query_; }

    std::size_t scored() const noexcept { return scored_; }
    Candidate operator[](std::size_t index) const noexcept { return {visited[index], distances_[index]}; }
    /// The distances of all walks so far.
    std::size_t spent() const noexcept { return spent_; }
    /// The same, where one that reads whole vectors in place of codes, or edge lengths too, counts twice.
    std::size_t work() const noexcept { return spent_ + dear_; }

    /// Starts fetching the vectors from `first` on. The kernels will have `queued` others to score before them.
    DEG_ALWAYS_INLINE void prefetch(std::size_t first, std::size_t queued) {
        space_->prefetch(query_->precision, layer_->slots(visited.between(first, visited.size()), slots_), queued);
    }

    /// Scores the next `count` vertices.
    Scored score_next(std::size_t count) {
        const Span<const Vertex> vertices = visited.between(scored_, scored_ + count);
        const Span<const Slot> slots = layer_->slots(vertices, slots_);
        // In the base layer vertices are slots, so the kernels can fetch the rest of the log as they go.
        const std::size_t following = (layer_->is_upper() ? 0 : visited.size() - scored_ - count) + worklist_padding;
        const float* const distances = score({slots.data(), count, following}, scored_);
        scored_ += count;
        return {vertices, distances};
    }

    /// Sorts a queue anew after the query's precision was raised. The log keeps its coarser distances.
    DEG_COLD void rescore(CandidateQueue& queue) {
        List<Vertex>& marked = requeued_;
        marked.clear();
        slots_.clear();
        for (std::size_t rank = 0; rank < queue.size(); ++rank) {
            marked.push_back(queue.marked_vertex(rank));
            slots_.push_back(layer_->slot(queue.vertex(rank)));
        }
        const float* const distances = score(slots_, coarse_ = scored_);
        queue.clear();
        queue.admit(space_->kernels(), marked, distances, unbounded);
    }

    // These two are for resuming a walk of the base layer. Each returns whether its queue may now be out of date.

    /// Forgets the vertices that were erased since, whose rows a writer may be reusing.
    bool drop_dead(FunctionRef<bool(Vertex)> is_live) {
        const std::size_t size = visited.size(), scored = std::exchange(scored_, 0);
        coarse_ = coarse_ > 0 ? scored : 0;
        visited.retain([&](std::size_t index) {
            if (!is_live(visited[index])) return false;
            if (index < scored) distances_[scored_++] = distances_[index];
            return true;
        });
        coarse_ = lesser(coarse_, scored_);
        return visited.size() < size;
    }

    /// Brings the distances up to the query's precision, if that keeps spent() within `budget`.
    bool refresh(std::size_t budget) {
        if (coarse_ == 0) return false;
        if (spent_ + coarse_ <= budget) score(visited.between(0, std::exchange(coarse_, 0)), 0);
        return true;
    }

    std::size_t bytes() const noexcept {
        return visited.bytes() + distances_.bytes() + slots_.bytes() + requeued_.bytes();
    }

    VisitedSet visited;

private:
    const float* score(Worklist slots, std::size_t index) {
        distances_.reserve_amply(index + slots.size() + float_block);
        float* const out = distances_.data() + index;
        space_->score(*query_, slots, out);
        spent_ += slots.size();
        if (hub_discount_cap_ > 0) discount_hubs(slots, out);
        if (hub_discount_cap_ > 0 || space_->row_bytes(query_->precision) > space_->row_bytes(Precision::codes))
            dear_ += slots.size();
        return out;
    }

    /// Takes from each distance the part that is due to the vertex alone. Only for the base layer.
    DEG_NOINLINE void discount_hubs(Worklist slots, float* distances) const noexcept {
        // A vertex's own part in the length of its edges is a half among its like, and more if its neighbours are hubs.
        constexpr float own_part = 0.55F;
        for (std::size_t i = 0; i < slots.size(); ++i) layer_->prefetch_weights(slots[i]);
        for (std::size_t i = 0; i < slots.size(); ++i)
            distances[i] -= own_part * lesser(layer_->mean_edge_length(slots[i]), hub_discount_cap_);
    }

    const Space* space_ = nullptr;
    const Layer* layer_ = nullptr;
    PreparedQuery* query_ = nullptr;
    float hub_discount_cap_ = 0;
    std::size_t scored_ = 0;
    std::size_t coarse_ = 0;  // so many were scored at a lower precision than the query has now
    std::size_t spent_ = 0, dear_ = 0;
    Array<float> distances_;
    List<Slot> slots_;
    List<Vertex> requeued_;
};

}  // namespace deg::detail

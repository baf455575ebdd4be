// RangeSearch: the one graph walk. Queries, exploration, filters, inserts and edge optimisation differ only in their
// SearchParams. The paper's loop is `gather` (expand the nearest queued vertex), `score` (queue its new neighbours that
// lie within the bound) and `tighten` (update the bound); memory is fetched between the first two.
#pragma once

#include "deg/detail/graph/graph.hpp"
#include "deg/detail/search/edge_filter.hpp"
#include "deg/detail/search/precision_rule.hpp"
#include "deg/detail/search/stop_rule.hpp"
#include "deg/detail/search/visited_set.hpp"

namespace deg::detail {

class RangeSearch {
public:
    /// `layer` is one of the graph's.
    DEG_NOINLINE void run(const Graph& graph, const Layer& layer, PreparedQuery& query, SearchParams params,
                          Span<const Vertex> seeds) {
        // All are equally near, so a wider bound would take in the whole graph.
        if (query.is_equidistant) params.epsilon = lesser(params.epsilon, 0.0F);
        layer_ = &layer;
        space_ = graph.space.get();
        query_ = &query;
        stop_ = StopRule(params, graph.is_guided());
        precision_ = PrecisionRule(*space_, query, params.epsilon);
        radius_ = unbounded;
        scored_ = 0;
        queue_.clear();
        accepted_.clear();
        visited_.reset(layer.capacity());
        visited_.add_new(space_->kernels(), seeds.data(), seeds.size());

        filter_ = params.gate;
        open_gates_ = 0;
        overlaps_ = graph.is_guided() && !layer.is_upper();

        for (bool moving = true; moving && !stop_.stopped();) {
            const std::size_t gathered = visited_.size();
            const bool hopped = gather();
            // Looking ahead picks the next vertices before the last ones' neighbours are scored, which costs a few more
            // distances and hides the wait for memory. In the upper layers nearly every hop changes course, and few
            // neighbours pass a gate.
            const std::size_t end = overlaps_ && filter_ == nullptr ? gathered : visited_.size();
            const bool had_work = scored_ < end;
            if (had_work) score(end);
            moving = hopped || had_work;
            prefetch_next_hops();
        }
    }

    /// Nearest first, by the query's precision. It may hold more than the results.
    const CandidateQueue& found() const noexcept { return params().accepts ? accepted_ : queue_; }
    Candidate nearest() const noexcept { return {found().vertex(0), found().distance(0)}; }
    /// How many of found() are results, or so close behind that exact distances could make them so.
    std::size_t contenders() const noexcept {
        return greater(lesser(params().k, found().size()), found().count_below(precision_.rerank_bound()));
    }
    /// Vertices nearer than `distance`, accepted or not.
    std::size_t count_nearer(float distance) const noexcept { return queue_.count_below(distance); }
    /// A visit proves a path from a seed.
    bool visited(Vertex vertex) const noexcept { return visited_.contains(vertex); }
    bool gave_up() const noexcept { return stop_.gave_up(); }
    /// How many vertices it scored, and each in its order with the distance that it had then.
    std::size_t scored() const noexcept { return scored_; }
    Candidate scored(std::size_t index) const noexcept {
        return {visited_.between(index, scored_)[0], distances_[index]};
    }
    /// The distances of all walks so far.
    std::size_t spent() const noexcept { return spent_; }
    /// The same, with the time of their hops and queues counted as distances too.
    std::size_t work() const noexcept { return spent_ + overhead_; }

    std::size_t bytes() const noexcept {
        return visited_.bytes() + queue_.bytes() + accepted_.bytes() + distances_.bytes() + slots_.bytes() +
               vertices_.bytes();
    }

private:
    /// In distances: what testing a vertex's neighbours costs, and the queue length at which a newcomer costs one.
    static constexpr std::size_t hop_work = 2, queue_length_per_work = 160;

    /// Whether a distance costs about double, since it reads whole vectors in place of codes, or edge lengths too.
    bool reads_more() const noexcept {
        return params().hub_discount_cap > 0 ||
               space_->row_bytes(query_->precision) > space_->row_bytes(Precision::codes);
    }

    const SearchParams& params() const noexcept { return stop_.params(); }
    /// Of one gather. More would bring no more from memory at a time.
    std::size_t most_hops() const noexcept { return filter_ != nullptr ? 10 : overlaps_ ? 6 : 1; }
    /// The farther down the queue a walk is, the less likely a hop is to change its course. A gated hop costs so
    /// little that a wasted one hardly counts.
    bool may_hop_again(std::size_t rank, std::size_t hops) const noexcept {
        return filter_ != nullptr ? rank > 0 : rank + 1 >= 4 * hops;
    }
    float queue_bound() const noexcept { return greater(stop_.bound(), precision_.rerank_bound()); }

    /// Expands the nearest queued vertex. Once the walk has settled it takes several, so that more is on its way from
    /// memory at a time. False if none is left.
    bool gather() {
        for (std::size_t hops = 0; hops < most_hops(); ++hops) {
            const std::size_t rank = queue_.first_unexpanded();
            if (rank >= queue_.size() || !stop_.expands(rank, queue_.distance(rank))) return hops > 0;
            hop(rank);
            if (!may_hop_again(rank, hops + 1)) break;
        }
        return true;
    }

    /// Notes the new neighbours of the vertex at `rank`, and starts fetching their vectors.
    void hop(std::size_t rank) {
        const std::size_t first = visited_.size();
        const Vertex vertex = queue_.expand_first();
        overhead_ += hop_work;
        if (filter_ != nullptr && radius_ != unbounded) {
            visit_through_gate(vertex, queue_.distance(rank));
        } else {
            visited_.add_new(space_->kernels(), cells_of(vertex), layer_->degree());
            if (visited_.size() > first) stop_.count_hop();
        }
        const std::size_t queued = filter_ != nullptr ? 0 : first - scored_;
        space_->prefetch(query_->precision, slots_of(visited_.between(first, visited_.size())), queued);
        if (params().target != no_slot && visited(params().target)) stop_.meet_target();
    }

    /// Drops a gate that keeps letting all pass, as one does whose codes are too coarse for this query.
    void visit_through_gate(Vertex vertex, float distance) {
        const Vertex* const cells = cells_of(vertex);
        bool all_pass = true;
        for (std::size_t first = 0, degree = layer_->degree(); first < degree; first += edge_block) {
            const std::uint32_t in_use = ~0U >> (edge_block - lesser(degree - first, edge_block));
            const std::uint32_t passing = in_use & filter_->passing(vertex, first, distance, precision_.rerank_bound());
            visited_.add_some(cells + first, passing);
            all_pass = all_pass && passing == in_use;
        }
        stop_.count_hop();
        if (all_pass && ++open_gates_ > 6 + params().k / 4) filter_ = nullptr;
    }

    DEG_ALWAYS_INLINE void prefetch_hop(Vertex vertex) const noexcept {
        layer_->prefetch_cells(vertex);
        if (filter_ != nullptr) filter_->prefetch(vertex);
    }

    /// Without a gate a row is short, and is fetched a round earlier.
    void prefetch_next_hops() noexcept {
        std::size_t rank = queue_.first_unexpanded();
        std::size_t count = overlaps_ && filter_ == nullptr ? most_hops() + 2 : most_hops();
        for (; count > 0 && rank < queue_.size() && queue_.distance(rank) <= stop_.bound(); --count) {
            prefetch_hop(queue_.vertex(rank));
            rank = queue_.unexpanded_from(rank + 1);
        }
    }

    /// Scores the gathered vertices up to `end`, and queues those within the bound.
    void score(std::size_t end) {
        end = scored_ + stop_.allow(end - scored_, spent_, found().size());
        const Span<const Vertex> vertices = visited_.between(scored_, end);
        const Span<const Slot> slots = slots_of(vertices);
        // Only the base looks ahead, and there vertices are slots.
        const std::size_t following = (layer_->is_upper() ? 0 : visited_.size() - end) + worklist_padding;
        const float* const distances = distances_to({slots.data(), slots.size(), following});
        scored_ = end;
        const std::size_t size_before = queue_.size();
        const std::size_t first_change = queue_.admit(space_->kernels(), vertices, distances, queue_bound());
        overhead_ += (queue_.size() - size_before) * size_before / queue_length_per_work;
        stop_.count_work(work());
        if (queue_.size() == size_before) return;
        if (queue_.distance(first_change) < radius_) stop_.count_gain();
        if (params().accepts) accept(vertices, slots, distances);
        while (!tighten()) raise_precision();
    }

    DEG_NOINLINE void accept(Span<const Vertex> vertices, Span<const Slot> slots, const float* distances) {
        for (std::size_t i = 0; i < vertices.size(); ++i) {
            if (distances[i] < precision_.rerank_bound() && params().accepts(slots[i])) {
                accepted_.admit(space_->kernels(), vertices.subspan(i, 1), distances + i, unbounded);
            }
        }
    }

    /// Updates the bounds and drops what lies beyond them. False if the walk should go on with finer distances.
    DEG_NOINLINE bool tighten() {
        const CandidateQueue& best = found();
        const std::size_t k = params().k;
        const float radius = best.size() < k ? unbounded : greater(best.distance(k - 1), params().radius);
        if (radius < radius_) {
            stop_.set_radius(radius_ = radius);
            precision_.set_radius(radius, layer_->slot(best.vertex(k - 1)));
        }
        const bool plain = !params().accepts && params().radius == -unbounded;
        const std::size_t within = plain ? k : greater(k, queue_.count_below(radius_));
        stop_.count_crowd(within);
        queue_.trim(within, within + stop_.backlog(), queue_bound());
        if (queue_.size() == within + stop_.backlog()) stop_.set_horizon(queue_.distance(queue_.size() - 1));
        if (params().accepts) accepted_.trim(k, SIZE_MAX, precision_.rerank_bound());

        const bool can_rescore = !stop_.stopped() && spent_ + queue_.size() + accepted_.size() <= params().budget;
        return !can_rescore || !precision_.is_too_coarse(best, params().accepts ? k : within, radius_);
    }

    /// Scores the queues again, one step finer.
    DEG_COLD void raise_precision() {
        precision_.raise_precision();
        // Edges are coded from the byte codes.
        if (query_->precision > Precision::codes) filter_ = nullptr;
        stop_.forget_bound();
        for (CandidateQueue* queue : {&queue_, &accepted_}) {
            vertices_.clear();
            slots_.clear();
            for (std::size_t rank = 0; rank < queue->size(); ++rank) {
                vertices_.push_back(queue->marked_vertex(rank));
                slots_.push_back(layer_->slot(queue->vertex(rank)));
            }
            const float* const distances = distances_to(slots_);
            overhead_ += queue->size() * queue->size() / queue_length_per_work / 2;
            queue->clear();
            queue->admit(space_->kernels(), vertices_, distances, unbounded);
        }
        radius_ = unbounded;
    }

    /// They follow those of the vertices that are scored.
    const float* distances_to(Worklist slots) {
        distances_.reserve_amply(scored_ + slots.size() + float_block);
        float* const out = distances_.data() + scored_;
        space_->score(*query_, slots, out);
        spent_ += slots.size();
        if (reads_more()) overhead_ += slots.size();
        if (params().hub_discount_cap > 0) discount_hubs(slots, out);
        return out;
    }

    /// Only in the base, where slots are vertices. A vertex's own part in its edges' length is a half among its like,
    /// and more where its neighbours are hubs.
    DEG_NOINLINE void discount_hubs(Worklist slots, float* distances) const noexcept {
        for (std::size_t i = 0; i < slots.size(); ++i) layer_->prefetch_weights(slots[i]);
        for (std::size_t i = 0; i < slots.size(); ++i)
            distances[i] -= 0.55F * lesser(layer_->mean_edge_length(slots[i]), params().hub_discount_cap);
    }

    const Vertex* cells_of(Vertex vertex) const noexcept {
        return params().draft == nullptr ? layer_->safe_cells(vertex) : params().draft->cells(vertex);
    }

    Span<const Slot> slots_of(Span<const Vertex> vertices) { return layer_->slots(vertices, slots_); }

    const Layer* layer_ = nullptr;
    const Space* space_ = nullptr;
    PreparedQuery* query_ = nullptr;
    const EdgeFilter* filter_ = nullptr;
    std::size_t open_gates_ = 0;  // hops in which every neighbour passed
    bool overlaps_ = false;       // whether hops may overlap, which the paper's do not
    StopRule stop_;
    PrecisionRule precision_;
    float radius_ = unbounded;  // r
    std::size_t scored_ = 0;    // of the visited, in their order
    std::size_t spent_ = 0, overhead_ = 0;

    VisitedSet visited_;
    CandidateQueue queue_, accepted_;
    Array<float> distances_;
    List<Slot> slots_;
    List<Vertex> vertices_;
};

}  // namespace deg::detail

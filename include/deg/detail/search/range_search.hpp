// The paper's RangeSearch, which is the only graph walk. Queries, filters, cursors, inserts and edge optimisation
// differ only in their SearchParams. tests/search/range_search.cpp holds the paper's plain form, and compares the two.
#pragma once

#include "deg/detail/search/expander.hpp"
#include "deg/detail/search/precision_rule.hpp"
#include "deg/detail/search/stop_rule.hpp"

namespace deg::detail {

/// The paper keeps its results and its queue apart. Here both are in `queue_`, which marks the expanded vertices, and
/// only a walk with a filter has its results in `accepted_`.
class RangeSearch {
public:
    /// `layer` is one of the graph's. The query must stay where it is for as long as the walk may be resumed.
    DEG_NOINLINE void run(const Graph& graph, const Layer& layer, PreparedQuery& query, const SearchParams& params,
                          Span<const Vertex> seeds) {
        start(graph, layer, query, params, seeds);
        walk();
    }

    /// Goes on with an unfiltered walk of the base layer, as one for the greater k of `params` would have.
    /// `is_live` is given if vertices may have been erased meanwhile.
    DEG_NOINLINE void resume(const Graph& graph, const SearchParams& params, FunctionRef<bool(Vertex)> is_live) {
        const bool has_dropped = is_live && log_.drop_dead(is_live);
        const bool is_outdated = log_.refresh(params.budget) || has_dropped;
        const float first_missing = is_outdated ? -unbounded : complete_below_;
        set_params(graph, params);
        requeue_from(first_missing);
        // A wider walk would have been idle since it met its last result.
        std::size_t idle = 0;
        while (idle < log_.scored() && log_[log_.scored() - 1 - idle].distance > radius_) ++idle;
        stop_.count_hops(idle * hops_ / greater<std::size_t>(log_.scored(), 1));
        walk();
    }

    /// Goes on with `factor` times the patience. It has results already, so it ends before a scan would be cheaper.
    DEG_NOINLINE void extend(float factor) {
        stop_.extend(factor, spent() + (params().work_limit - lesser(work(), params().work_limit)) / 2);
        walk();
    }

    /// Nearest first, by the query's precision. It may hold more than the results.
    const CandidateQueue& found() const noexcept { return params().accepts ? accepted_ : queue_; }
    Candidate nearest() const noexcept { return found()[0]; }
    /// Exact distances could make a result of any vertex that is nearer than this.
    float rerank_bound() const noexcept { return precision_.rerank_bound(); }
    /// How many of found() are results or within that bound.
    std::size_t contenders() const noexcept {
        return greater(lesser(params().k, found().size()), found().count_below(rerank_bound()));
    }
    /// Vertices nearer than `distance`, accepted or not.
    std::size_t count_nearer(float distance) const noexcept { return queue_.count_below(distance); }
    bool gave_up() const noexcept { return stop_.gave_up(); }
    const SearchParams& params() const noexcept { return stop_.params(); }
    const ScoredLog& log() const noexcept { return log_; }
    /// A visit proves a path from a seed.
    VisitedSet& visited() noexcept { return log_.visited; }
    /// The distances of all walks so far.
    std::size_t spent() const noexcept { return log_.spent(); }
    /// Their whole cost, counted in distances.
    std::size_t work() const noexcept { return log_.work() + overhead_; }
    std::size_t bytes() const noexcept { return log_.bytes() + queue_.bytes() + accepted_.bytes() + near_.bytes(); }

private:
    /// In distances: what a hop costs by itself, and the length of the queue at which an insertion costs one. With
    /// these, the longest walks and the scan that follows them take under three scans' time on all the test shapes.
    static constexpr std::size_t hop_work = 2, queue_length_per_work = 160;

    void start(const Graph& graph, const Layer& layer, PreparedQuery& query, const SearchParams& params,
               Span<const Vertex> seeds) {
        log_.reset(*graph.space, layer, query, seeds, params.hub_discount_cap);
        queue_.clear();
        accepted_.clear();
        hops_ = 0;
        set_params(graph, params);
    }

    void set_params(const Graph& graph, SearchParams params) noexcept {
        // All vertices are equally near to such a query, so a wider bound would take in the whole graph.
        if (log_.query().is_equidistant) params.epsilon = lesser(params.epsilon, 0.0F);
        graph_ = &graph;
        precision_ = PrecisionRule(log_.space(), log_.query(), params.epsilon);
        params.patience *= precision_.patience_factor();
        stop_ = StopRule(params, graph.is_guided());
        expander_ = Expander(graph, log_.layer(), params);
        expander_.follow_precision(log_.query().precision);
        radius_ = complete_below_ = unbounded;
    }

    /// The paper's loop: expand the nearest queued vertex, and visit its neighbours.
    DEG_NOINLINE void walk() {
        for (bool moving = true; moving && !stop_.stopped();) {
            const std::size_t met_before = log_.visited.size();
            moving = expand_nearest();
            const std::size_t due = (expander_.scores_late() ? met_before : log_.visited.size()) - log_.scored();
            if (due > 0) visit(log_.score_next(stop_.allow(due, spent(), found().size())));
            moving = moving || due > 0;
            expander_.prefetch_next(queue_, stop_.bound());
        }
    }

    /// False if no queued vertex lies within the bound.
    bool expand_nearest() {
        for (std::size_t hops = 1;; ++hops) {
            const std::size_t rank = queue_.first_unexpanded();
            if (rank >= queue_.size() || !stop_.expands(rank, queue_.distance(rank))) return hops > 1;
            const Candidate nearest{queue_.expand_first(), queue_.distance(rank)};
            const std::size_t counted =
                expander_.expand(nearest, radius_ == unbounded ? unbounded : rerank_bound(), log_);
            stop_.count_hops(counted);
            hops_ += counted;
            overhead_ += hop_work;
            if (params().target != no_slot && log_.visited.contains(params().target)) stop_.meet_target();
            if (!expander_.hops_again(rank, hops)) return true;
        }
    }

    /// Queues the vertices that lie within the bound, and updates the results.
    void visit(Scored met) {
        const std::size_t size_before = queue_.size();
        const std::size_t first_change = queue_.admit(kernels(), met.vertices, met.distances, queue_bound());
        overhead_ += (queue_.size() - size_before) * size_before / queue_length_per_work;
        stop_.count_work(work());
        if (queue_.size() == size_before) return;
        if (queue_.distance(first_change) < radius_) stop_.count_new_result();
        if (params().accepts) apply_filter(met);
        while (is_too_coarse(update_bound())) raise_precision();
    }

    DEG_NOINLINE void apply_filter(Scored met) {
        near_.clear();
        for (std::size_t i = 0; params().prefetches && i < met.vertices.size(); ++i) {
            if (met.distances[i] < rerank_bound()) near_.push_back(met.vertices[i]);
        }
        if (!near_.empty()) params().prefetches(near_);
        for (std::size_t i = 0; i < met.vertices.size(); ++i) {
            const Candidate candidate{met.vertices[i], met.distances[i]};
            if (candidate.distance >= rerank_bound() || !params().accepts(log_.layer().slot(candidate.vertex)))
                continue;
            if (!params().displaces || params().displaces(accepted_, candidate)) accepted_.admit(kernels(), candidate);
        }
    }

    /// Updates r and the bound, and drops what lies beyond them. Returns the number of results.
    DEG_NOINLINE std::size_t update_bound() {
        const CandidateQueue& best = found();
        const std::size_t k = params().k;
        const float radius = best.size() < k ? unbounded : greater(best.distance(k - 1), params().radius);
        if (radius < radius_) {
            stop_.set_radius(radius_ = radius);
            precision_.set_radius(best, k, radius, log_.layer().slot(best.vertex(k - 1)));
        }
        const bool is_plain = !params().accepts && params().radius == -unbounded;
        // The k-th result lies at r itself, and must stay in the queue to be expanded.
        const std::size_t within = is_plain ? k : greater(k, queue_.count_below(radius_) + 1);
        stop_.count_crowd(within);
        const std::size_t longest = greater(within + stop_.backlog(), precision_.least_length(queue_, within));
        queue_.trim(within, longest, queue_bound());
        complete_below_ = lesser(complete_below_, queue_bound());
        if (queue_.size() == longest) {
            stop_.lower_bound_to(queue_.distance(queue_.size() - 1));
            complete_below_ = lesser(complete_below_, queue_.distance(queue_.size() - 1));
        }
        if (!params().accepts) return within;
        accepted_.trim(k, SIZE_MAX, rerank_bound());
        return k;
    }

    bool is_too_coarse(std::size_t results) const {
        const bool can_rescore = !stop_.stopped() && spent() + queue_.size() + accepted_.size() <= params().budget;
        // Behind a filter r says little of how near the walk has come. The k-th of all vertices tells that.
        const bool has_filtered_results = params().accepts && radius_ != unbounded && queue_.size() >= params().k;
        const float reached = has_filtered_results ? queue_.distance(params().k - 1) : radius_;
        return can_rescore && precision_.is_too_coarse(found(), results, radius_, reached);
    }

    DEG_COLD void raise_precision() {
        precision_.raise();
        if (precision_.is_from_disk()) return start_again();
        expander_.follow_precision(log_.query().precision);
        for (CandidateQueue* queue : {&queue_, &accepted_}) {
            overhead_ += queue->size() * queue->size() / queue_length_per_work / 2;
            log_.rescore(*queue);
        }
        stop_.forget_bound();
        radius_ = unbounded;
    }

    /// From the best vertices so far. A code that is far too coarse has dropped results, and marked them as visited.
    void start_again() {
        constexpr std::size_t most_seeds = 16;
        near_.clear();
        for (std::size_t rank = 0; rank < lesser(queue_.size(), most_seeds); ++rank)
            near_.push_back(queue_.vertex(rank));
        start(*graph_, log_.layer(), log_.query(), SearchParams(params()), near_);
    }

    /// Offers the queue again all scored vertices from this distance on.
    void requeue_from(float least) {
        queue_.trim(0, SIZE_MAX, least);
        update_bound();
        Vertex vertices[float_block];
        float distances[float_block] = {};
        for (std::size_t next = 0; next < log_.scored();) {
            std::size_t count = 0;
            for (const float bound = queue_bound(); next < log_.scored() && count < float_block; ++next) {
                vertices[count] = log_[next].vertex;
                distances[count] = log_[next].distance;
                count += static_cast<std::size_t>(distances[count] >= least) & (distances[count] < bound);
            }
            queue_.admit(kernels(), {vertices, count}, distances, unbounded);
            update_bound();
        }
        while (is_too_coarse(update_bound())) raise_precision();
    }

    const Kernels& kernels() const noexcept { return log_.space().kernels(); }
    float queue_bound() const noexcept { return greater(stop_.bound(), rerank_bound()); }

    const Graph* graph_ = nullptr;
    ScoredLog log_;
    CandidateQueue queue_, accepted_;
    List<Slot> near_;  // the slots that the filter is asked for next
    StopRule stop_;
    PrecisionRule precision_;
    Expander expander_;
    float radius_ = unbounded;          // r
    float complete_below_ = unbounded;  // every scored vertex that is nearer is in the queue
    std::size_t hops_ = 0, overhead_ = 0;
};

}  // namespace deg::detail

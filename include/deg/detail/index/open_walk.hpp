// The walk behind a cursor. It takes over from an ordinary one, and forgets no vertex that it has scored, so it can go
// on as a walk for more results would have.
#pragma once

#include "deg/detail/index/query.hpp"
#include "deg/detail/index/trail.hpp"

namespace deg::detail {

class OpenWalk {
public:
    /// Walks for `k` results. False if that gave up, as a scan is cheaper. `vector` outlasts the walk.
    DEG_NOINLINE bool start(const ReadGuard& read, const void* vector, std::size_t k, const SearchOptions& options,
                            std::uint64_t identity) {
        ReaderScratch& scratch = read.scratch();
        const RangeSearch& first = scratch.walk;
        const std::size_t before = first.spent();
        const Request request{k, options, {}, {}, {}};
        read.space().prepare(scratch.query, vector);
        params_ = Query(read.contents(), read.snapshot(), scratch, request).walk_only();
        std::swap(query_, scratch.query);
        spent_ = first.spent() - before;
        if (first.gave_up() || first.found().size() == 0) return false;

        read_ = &read;
        identity_ = identity;
        numbering_ = read.numbering();
        started_ = read.snapshot().version;
        // However short the first page, later ones are as patient as a search for many.
        if (params_.patience != 0)
            params_.patience = patience_for(least_results, read.snapshot().size, options.patience);
        const Vertex nearest = first.nearest().vertex;
        params_ = fitted_to_start(params_, read.contents().graph, {&nearest, 1});
        if (query_.is_equidistant) params_.epsilon = lesser(params_.epsilon, 0.0F);
        take_over(first);
        set_width(k);
        return true;
    }

    /// Readies it for a later call. False if the graph has changed so much that it should start anew.
    bool resume(const ReadGuard& read) {
        const Snapshot now = read.snapshot();
        if (read.numbering() != numbering_ || now.version - started_ > now.size / 4) return false;
        read_ = &read;
        restore_visited();
        if (!trail_.queue_has_dead(read)) return true;
        // Where items are erased as they are given, a new walk is soon cheaper than sifting this one again and again.
        if (trail_.size() > 4096 + 128 * width()) return false;
        trail_.rebuild_queue(read);
        return true;
    }

    /// Goes on until the nearest `k` vertices are settled, or they are held and it has spent `budget` in all.
    DEG_NOINLINE void widen(std::size_t k, std::size_t budget) {
        const std::size_t settled = newest_gain_ == 0 ? 0 : params_.k;
        budget_ = budget;
        set_width(k);
        for (std::size_t hop = hops_since_gain(settled); hop > 0; --hop) stop_.count_hop();
        do {
            // As in RangeSearch, the next vertices are gathered before the last ones' neighbours are scored.
            for (bool moving = true; moving;) {
                const std::size_t gathered = visited().size();
                moving = gather() || trail_.size() < gathered;
                if (trail_.size() < gathered) score(gathered);
                prefetch_next_hops();
            }
        } while (deepen_if_needed());
    }

    /// Appends the vertices that may be among the nearest width(), unless an earlier call has.
    void take_contenders(List<Slot>& slots) {
        trail_.take(greater(lesser(params_.k, queue().size()), queue().count_below(precision_.rerank_bound())), slots);
    }

    std::size_t width() const noexcept { return asked_ - lesser(asked_, trail_.dropped_after_taking()); }
    /// Whether it has met fewer vertices than its width, and can reach no more.
    bool has_run_dry() const noexcept { return queue().size() < width(); }
    /// No contender lies beyond this, unless its slot has got another vector.
    float limit() const noexcept { return precision_.rerank_bound() + (precision_.rerank_bound() - radius_); }
    std::size_t spent() const noexcept { return spent_; }
    PreparedQuery& query() noexcept { return query_; }

private:
    /// With fewer to bound it, a walk stops at the first hollow.
    static constexpr std::size_t least_results = 10;
    /// Of one gather, as in RangeSearch.
    static constexpr std::size_t most_hops = 2;

    const Space& space() const noexcept { return read_->space(); }
    const Layer& base() const noexcept { return read_->base(); }
    const CandidateQueue& queue() const noexcept { return trail_.queue(); }
    VisitedSet& visited() const noexcept { return read_->scratch().browsed.vertices; }

    void take_over(const RangeSearch& first) {
        trail_.take_over(*read_, first);
        restore_visited();
        // It does not say where its hops ended, so they are taken as equally long.
        std::size_t hops = 0;
        for (std::size_t rank = 0; rank < first.found().size(); ++rank)
            hops += first.found().marked_vertex(rank) != first.found().vertex(rank) ? 1U : 0U;
        hop_ends_.reserve(hops + 256);
        for (std::size_t hop = 1; hop <= hops; ++hop) hop_ends_.push_back(trail_.size() / hops * hop);
        // Nor whether it went on to a finer code half way.
        Candidate again = first.scored(0);
        space().score(query_, {&again.vertex, 1}, &again.distance);
        spent_ += 1 + (again.distance == first.scored(0).distance ? 0 : trail_.score_again(*read_, query_));
    }

    /// The bitset has a bit for every slot, so it stays with the seat. Mostly that still holds this walk's.
    void restore_visited() {
        ReaderScratch::Browsed& browsed = read_->scratch().browsed;
        const std::size_t capacity = base().capacity();
        if (browsed.walk == identity_ && browsed.capacity == capacity && visited().size() == trail_.size()) return;
        browsed.walk = 0;
        visited().reset(capacity);
        visited().add_new(space().kernels(), trail_.vertices().data(), trail_.size());
        browsed.walk = identity_;
        browsed.capacity = capacity;
    }

    void set_width(std::size_t k) {
        asked_ = k + trail_.dropped_after_taking();
        params_.k = greater(k, least_results);
        // A long queue is slow to join, but one that proves too short is built again.
        const bool expands_only_results = params_.patience == 0 && params_.epsilon <= 0;
        trail_.keep_at_least(*read_, greater<std::size_t>(params_.k + 1, expands_only_results ? 0 : 128));
        stop_ = StopRule(params_, true);
        precision_ = PrecisionRule(space(), query_, params_.epsilon);
        radius_ = unbounded;
        tighten();
    }

    /// The precision rule looks this far down the queue, which is deepened if it leaves out any that are in
    /// rerank_bound.
    std::size_t precision_depth() const noexcept { return 2 * params_.k + 17; }

    /// As a walk for the present width would have counted them. The ranks below `settled` were looked at before.
    std::size_t hops_since_gain(std::size_t settled) {
        for (std::size_t rank = settled; rank < lesser(params_.k, queue().size()); ++rank)
            newest_gain_ = greater<std::size_t>(newest_gain_, queue().vertex(rank));
        const auto gainful = std::upper_bound(hop_ends_.begin(), hop_ends_.end(), newest_gain_);
        return gainful == hop_ends_.end() ? 0 : static_cast<std::size_t>(hop_ends_.end() - gainful) - 1;
    }

    bool expands(std::size_t rank, float distance) const noexcept {
        if (has_run_dry()) return true;
        const std::size_t owed = visited().size() - trail_.size() + base().degree();
        return spent_ + owed <= budget_ && rank < params_.k + stop_.backlog() && stop_.expands(rank, distance);
    }

    /// False if no vertex is left to expand. A hop that meets nothing new, as the first walk's do, is not counted.
    bool gather() {
        bool hopped = false;
        for (std::size_t hops = 0; hops < most_hops; hopped = true) {
            const std::size_t rank = trail_.first_unexpanded();
            if (rank >= queue().size() || !expands(rank, queue().distance(rank))) break;
            const std::size_t first = visited().size();
            visited().add_new(space().kernels(), base().safe_cells(trail_.expand_first()), base().degree());
            if (visited().size() == first) continue;
            ++hops;
            stop_.count_hop();
            hop_ends_.push_back(visited().size());
            space().prefetch(query_.precision, visited().between(first, visited().size()), first - trail_.size());
        }
        return hopped;
    }

    /// Also those beyond the bound, since the next page starts with them.
    void prefetch_next_hops() noexcept {
        std::size_t rank = trail_.first_unexpanded();
        for (std::size_t count = 2 * most_hops; count > 0 && rank < queue().size(); --count) {
            base().prefetch_cells(trail_.vertex_at(rank));
            rank = queue().unexpanded_from(rank + 1);
        }
    }

    void score(std::size_t end) {
        const std::size_t first = trail_.size();
        const Span<const Vertex> met = visited().between(first, end);
        // Kernels read the padding's rows, and the visited set pads with its oldest vertex, which may have been freed.
        const Span<const Vertex> gathered = visited().between(first, visited().size());
        List<Slot>& padded = read_->scratch().slots;
        padded.resize(gathered.size() + worklist_padding);
        pad_worklist(std::copy(gathered.begin(), gathered.end(), padded.data()), met[0]);
        space().score(query_, {padded.data(), met.size(), padded.size() - met.size()}, trail_.append(met));
        spent_ += met.size();
        const std::size_t changed = trail_.enqueue(*read_, first, end);
        if (changed < params_.k) {
            stop_.count_gain();
            newest_gain_ = first;
        }
        if (changed < precision_depth()) tighten();
    }

    /// Updates the bounds, on finer distances if these hide the order.
    DEG_NOINLINE void tighten() {
        while (queue().size() >= params_.k) {
            if (const float radius = queue().distance(params_.k - 1); radius != radius_) {
                stop_.set_radius(radius_ = radius);
                precision_.set_radius(radius, trail_.vertex_at(params_.k - 1));
            }
            if (spent_ + trail_.size() > budget_ || !precision_.is_too_coarse(queue(), params_.k, radius_)) return;
            precision_.raise_precision();
            spent_ += trail_.score_again(*read_, query_);
            trail_.rebuild_queue(*read_);
            radius_ = unbounded;
        }
    }

    /// Whether the queue had left out vertices that the walk may want.
    bool deepen_if_needed() {
        const float horizon = trail_.horizon();
        const bool wants_hops = trail_.first_unexpanded() >= queue().size() && expands(queue().size(), horizon);
        if (horizon == unbounded || (!wants_hops && horizon >= precision_.rerank_bound())) return false;
        trail_.deepen(*read_);
        tighten();
        return true;
    }

    const ReadGuard* read_ = nullptr;  // of the call under way
    std::uint64_t identity_ = 0, numbering_ = 0;
    Version started_ = 0;

    PreparedQuery query_;
    SearchParams params_;
    StopRule stop_;
    PrecisionRule precision_;
    float radius_ = unbounded;
    std::size_t asked_ = 0, spent_ = 0, budget_ = 0;

    Trail trail_;
    std::vector<std::size_t> hop_ends_;  // the trail's size after each
    std::size_t newest_gain_ = 0;        // the last entry to have come among the results
};

}  // namespace deg::detail

// The walk behind a cursor. It takes over from an ordinary one, and forgets no vertex that it has scored, so it can go
// on as a walk for more results would have.
//
// Between two calls a writer may free its slots and reuse them. So before it reads the rows of a vertex from an earlier
// version, it checks that the slot is in use.
#pragma once

#include "deg/detail/index/reading.hpp"

namespace deg::detail {

class OpenWalk {
public:
    /// Walks for `k` results. False if that gave up, as a scan is cheaper. `vector` outlasts the walk.
    DEG_NOINLINE bool start(const Reading& reading, const void* vector, std::size_t k, const SearchOptions& options) {
        ReaderScratch& scratch = reading.scratch();
        const RangeSearch& first = scratch.walk;
        const std::size_t before = first.spent();
        const Request request{k, options, {}, {}, {}};
        reading.space().aim(scratch.probe, vector);
        goal_ = Query(reading.contents(), reading.snapshot(), scratch, request).walk_only();
        std::swap(probe_, scratch.probe);
        spent_ = first.spent() - before;
        if (first.gave_up() || first.found().size() == 0) return false;

        reading_ = &reading;
        identity_ = reading.unique_number();
        numbering_ = reading.numbering();
        started_ = checked_ = reading.snapshot().version;
        const Vertex nearest = first.nearest().vertex;
        goal_ = fitted_to_start(goal_, reading.contents().graph, {&nearest, 1});
        if (probe_.equidistant) goal_.epsilon = lesser(goal_.epsilon, 0.0F);
        width_ = k;
        depth_ = greater(depth_, 2 * least_depth());
        take_over(first);
        restore_visited();
        // That walk went on to a finer code half way.
        if (!is_estimate_of(first.scored(0))) score_again();
        rebuild_queue();
        set_rules();
        return true;
    }

    /// Readies it for a later call. False if the graph has changed so much that it should start anew.
    bool resume(const Reading& reading) {
        const Snapshot now = reading.snapshot();
        if (reading.numbering() != numbering_ || now.version - started_ > now.size / 4) return false;
        reading_ = &reading;
        restore_visited();
        if (now.version == checked_ || !queue_has_dead()) return true;
        // Where items are erased as they are given, a new walk is soon cheaper than sifting this one again and again.
        if (vertices_.size() > 4096 + 128 * width_) return false;
        rebuild_queue();
        return true;
    }

    /// Goes on until the nearest `k` vertices are settled, or they are held and it has spent `budget` in all.
    DEG_NOINLINE void widen(std::size_t k, std::size_t budget) {
        const std::size_t settled = goal_.k;
        width_ = k;
        goal_.k = greater(k, least_results);
        budget_ = budget;
        if (depth_ < least_depth() || is_shallow()) deepen();
        set_rules();
        for (std::size_t hop = hops_since_gain(settled); hop > 0; --hop) stop_.count_hop();
        do {
            // As in RangeSearch, the next vertex is gathered before the last one's neighbours are scored.
            for (bool moving = true; moving;) {
                const std::size_t gathered = visited().size();
                moving = gather() || vertices_.size() < gathered;
                if (vertices_.size() < gathered) score(gathered);
            }
        } while (deepen_if_needed());
    }

    /// Appends the vertices that may be among the nearest width(), unless an earlier call has.
    void take_contenders(List<Slot>& slots) {
        const std::size_t end = greater(lesser(goal_.k, queue_.size()), queue_.count_below(precision_.doubt()));
        for (; taken_to_ < end; ++taken_to_) {
            const std::size_t entry = queue_.vertex(taken_to_);
            if (std::exchange(taken_[entry], 1) == 0) slots.push_back(vertices_[entry]);
        }
    }

    std::size_t width() const noexcept { return width_; }
    /// Whether it has met fewer vertices than its width, and can reach no more.
    bool has_run_dry() const noexcept { return queue_.size() < width_; }
    /// No contender lies beyond this, unless its slot has got another vector.
    float limit() const noexcept { return precision_.doubt() + (precision_.doubt() - radius_); }
    std::size_t spent() const noexcept { return spent_; }
    Probe& probe() noexcept { return probe_; }

private:
    /// With fewer to bound it, a walk stops at the first hollow.
    static constexpr std::size_t least_results = 10;

    const Space& space() const noexcept { return reading_->space(); }
    const Layer& base() const noexcept { return reading_->base(); }
    VisitedSet& visited() const noexcept { return reading_->scratch().browsed.vertices; }

    void take_over(const RangeSearch& first) {
        vertices_.reserve(4 * first.scored());
        vertices_.resize(first.scored());
        extend_entries();
        for (std::size_t entry = 0; entry < vertices_.size(); ++entry) {
            vertices_[entry] = first.scored(entry).vertex;
            distances_[entry] = first.scored(entry).distance;
        }
        // It does not say where its hops ended, so they are taken as equally long.
        std::size_t hops = 0;
        for (std::size_t rank = 0; rank < first.found().size(); ++rank)
            hops += first.found().marked_vertex(rank) != first.found().vertex(rank) ? 1U : 0U;
        for (std::size_t hop = 1; hop <= hops; ++hop) hop_ends_.push_back(vertices_.size() / hops * hop);
    }

    void extend_entries() {
        const std::size_t old_size = marks_.size();
        if (vertices_.size() + float_block <= old_size) return;
        const std::size_t size = vertices_.size() * 3 / 2 + 1024;
        distances_.resize(size);
        taken_.resize(size);
        marks_.resize(size);
        for (std::size_t entry = old_size; entry < size; ++entry) marks_[entry] = static_cast<Vertex>(entry);
    }

    bool is_estimate_of(Candidate candidate) {
        float distance = 0;
        space().score(probe_, {&candidate.vertex, 1}, &distance);
        ++spent_;
        return distance == candidate.distance;
    }

    /// The bitset has a bit for every slot, so it stays with the seat. Mostly that still holds this walk's.
    void restore_visited() {
        ReaderScratch::Browsed& browsed = reading_->scratch().browsed;
        const std::size_t capacity = base().capacity();
        if (browsed.walk == identity_ && browsed.capacity == capacity && visited().size() == vertices_.size()) return;
        browsed.walk = 0;
        visited().reset(capacity);
        visited().add_new(space().kernels(), vertices_.data(), vertices_.size());
        browsed.walk = identity_;
        browsed.capacity = capacity;
    }

    bool queue_has_dead() const {
        List<Slot>& slots = reading_->scratch().slots;
        slots.resize(queue_.size());
        for (std::size_t rank = 0; rank < slots.size(); ++rank) slots[rank] = vertices_[queue_.vertex(rank)];
        reading_->catalog().prefetch(slots);
        return std::any_of(slots.begin(), slots.end(), [this](Slot slot) { return !reading_->is_live(slot); });
    }

    /// The dead get a distance that no queue admits.
    void drop_dead() {
        if (checked_ == reading_->snapshot().version) return;
        for (std::size_t entry = 0; entry < vertices_.size(); ++entry) {
            if (distances_[entry] == unbounded || reading_->is_live(vertices_[entry])) continue;
            distances_[entry] = unbounded;
            if (taken_[entry] != 0 && width_ > 0) --width_;
        }
        checked_ = reading_->snapshot().version;
    }

    DEG_COLD void score_again() {
        drop_dead();
        const auto is_dead = [](float distance) { return distance == unbounded; };
        const float* const all = distances_.data();
        for (std::size_t first = 0, end = 0; first < vertices_.size(); first = end + 1) {
            end = static_cast<std::size_t>(std::find_if(all + first, all + vertices_.size(), is_dead) - all);
            if (end > first) space().score(probe_, {vertices_.data() + first, end - first}, &distances_[first]);
            spent_ += end - first;
        }
    }

    /// Returns the first rank that changed.
    std::size_t enqueue(std::size_t first, std::size_t end) {
        const std::size_t first_change =
            queue_.admit(space().kernels(), {&marks_[first], end - first}, &distances_[first], horizon_);
        queue_.trim(depth_, depth_, unbounded);
        if (queue_.size() == depth_) horizon_ = queue_.distance(depth_ - 1);
        taken_to_ = lesser(taken_to_, first_change);
        return first_change;
    }

    /// About `count` entries are nearer than this, judged by a sample.
    float horizon_for(std::size_t count) const {
        constexpr std::size_t samples = 64;
        const std::size_t step = vertices_.size() / samples;
        if (count >= step * samples) return unbounded;
        float sample[samples];
        for (std::size_t i = 0; i < samples; ++i) sample[i] = distances_[i * step];
        std::nth_element(sample, sample + count / step, sample + samples);
        return std::nextafter(sample[count / step], unbounded);
    }

    /// A guess at the horizon spares the queue most of the entries that it would only push out again.
    DEG_NOINLINE void rebuild_queue() {
        drop_dead();
        for (std::size_t count = depth_;; count *= 2) {
            queue_.clear();
            horizon_ = horizon_for(count);
            for (std::size_t first = 0; first < vertices_.size(); first += 64)
                enqueue(first, lesser(first + 64, vertices_.size()));
            if (!is_shallow()) return;
        }
    }

    /// The precision rule looks this far down the queue.
    std::size_t least_depth() const noexcept { return 2 * goal_.k + 20; }
    bool is_shallow() const noexcept { return queue_.size() < least_depth() && horizon_ < unbounded; }

    void deepen() {
        depth_ = 2 * greater(depth_, least_depth());
        rebuild_queue();
    }

    /// Whether the queue had left out vertices that the walk may want.
    bool deepen_if_needed() {
        if (horizon_ == unbounded) return false;
        const bool wants_hops = queue_.first_unexpanded() >= queue_.size() && expands(queue_.size(), horizon_);
        if (!wants_hops && horizon_ >= precision_.doubt()) return false;
        deepen();
        tighten();
        return true;
    }

    void set_rules() {
        stop_ = StopRule(goal_, true);
        precision_ = PrecisionRule(space(), probe_, goal_.epsilon);
        radius_ = unbounded;
        tighten();
    }

    /// As a walk for the present width would have counted them. The ranks below `settled` were looked at before.
    std::size_t hops_since_gain(std::size_t settled) {
        for (std::size_t rank = newest_gain_ == 0 ? 0 : settled; rank < lesser(goal_.k, queue_.size()); ++rank)
            newest_gain_ = greater<std::size_t>(newest_gain_, queue_.vertex(rank));
        const auto gainful = std::upper_bound(hop_ends_.begin(), hop_ends_.end(), newest_gain_);
        return gainful == hop_ends_.end() ? 0 : static_cast<std::size_t>(hop_ends_.end() - gainful) - 1;
    }

    bool expands(std::size_t rank, float distance) const noexcept {
        if (queue_.size() < width_) return true;
        const std::size_t owed = visited().size() - vertices_.size() + base().degree();
        return spent_ + owed <= budget_ && rank < goal_.k + stop_.backlog() && stop_.expands(rank, distance);
    }

    bool gather() {
        const std::size_t rank = queue_.first_unexpanded();
        if (rank >= queue_.size() || !expands(rank, queue_.distance(rank))) return false;
        const Vertex entry = queue_.expand_first();
        marks_[entry] = queue_.marked_vertex(rank);
        const std::size_t first = visited().size();
        visited().add_new(space().kernels(), base().safe_cells(vertices_[entry]), base().degree());
        const std::size_t runner_up = queue_.unexpanded_from(rank + 1);
        if (runner_up < queue_.size()) base().prefetch_cells(vertices_[queue_.vertex(runner_up)]);
        if (visited().size() == first) return true;
        stop_.count_hop();
        hop_ends_.push_back(visited().size());
        space().prefetch(probe_.precision, visited().between(first, visited().size()), first - vertices_.size());
        return true;
    }

    void score(std::size_t end) {
        const std::size_t first = vertices_.size();
        const Span<const Vertex> met = visited().between(first, end);
        vertices_.insert(vertices_.end(), met.begin(), met.end());
        extend_entries();
        space().score(probe_, {met.data(), met.size(), visited().size() - end + worklist_padding}, &distances_[first]);
        spent_ += met.size();
        const std::size_t next = queue_.first_unexpanded();
        const std::size_t changed = enqueue(first, end);
        if (changed <= next && changed < queue_.size()) base().prefetch_cells(vertices_[queue_.vertex(changed)]);
        if (changed < goal_.k) {
            stop_.count_gain();
            newest_gain_ = first;
        }
        if (changed <= 2 * goal_.k + 16) tighten();
    }

    /// Updates the bounds, on finer distances if these hide the order.
    DEG_NOINLINE void tighten() {
        while (queue_.size() >= goal_.k) {
            if (const float radius = queue_.distance(goal_.k - 1); radius != radius_) {
                stop_.set_radius(radius_ = radius);
                precision_.set_radius(radius, vertices_[queue_.vertex(goal_.k - 1)]);
            }
            if (spent_ + vertices_.size() > budget_ || !precision_.is_too_coarse(queue_, goal_.k, radius_)) return;
            precision_.sharpen();
            score_again();
            rebuild_queue();
            radius_ = unbounded;
        }
    }

    const Reading* reading_ = nullptr;  // of the call under way
    std::uint64_t identity_ = 0, numbering_ = 0;
    Version started_ = 0, checked_ = 0;  // in the latter, all that are not dropped were in use

    Probe probe_;
    Goal goal_;
    StopRule stop_;
    PrecisionRule precision_;
    float radius_ = unbounded;
    std::size_t width_ = 0;
    std::size_t spent_ = 0, budget_ = 0;

    // An entry for each scored vertex, in order of arrival.
    std::vector<Vertex> vertices_;
    std::vector<float> distances_;
    std::vector<Vertex> marks_;  // the entry's number, with the queue's mark once it is expanded
    std::vector<std::uint8_t> taken_;
    std::vector<std::size_t> hop_ends_;
    std::size_t newest_gain_ = 0;  // the last entry to have come among the results

    CandidateQueue queue_;  // the entries that are nearer than the horizon, up to `depth_` of them
    float horizon_ = unbounded;
    std::size_t depth_ = 256;
    std::size_t taken_to_ = 0;  // all ranks before it are taken
};

}  // namespace deg::detail

// Every vertex that a cursor's walk has scored, with the nearest of them in a queue.
//
// Between two calls a writer may free their slots and reuse them. So no vertex from an earlier version stays in the
// queue, or is scored again, unless its slot is in use.
#pragma once

#include "deg/detail/index/read_guard.hpp"

namespace deg::detail {

/// Entries are numbered in their order of arrival, and the queue holds those numbers.
class Trail {
public:
    std::size_t size() const noexcept { return vertices_.size(); }
    Span<const Vertex> vertices() const noexcept { return vertices_; }
    const CandidateQueue& queue() const noexcept { return queue_; }
    Vertex vertex_at(std::size_t rank) const noexcept { return vertices_[queue_.vertex(rank)]; }
    /// All that the queue has left out lie at least this far away.
    float horizon() const noexcept { return horizon_; }
    std::size_t dropped_after_taking() const noexcept { return dropped_after_taking_; }

    /// Begins with the vertices of a walk that has just run. The queue is empty until `deepen`.
    void take_over(const ReadGuard& read, const RangeSearch& walk) {
        checked_ = read.snapshot().version;
        vertices_.reserve(4 * walk.scored());
        vertices_.resize(walk.scored());
        extend_entries();
        for (std::size_t entry = 0; entry < size(); ++entry) {
            vertices_[entry] = walk.scored(entry).vertex;
            distances_[entry] = walk.scored(entry).distance;
        }
    }

    /// Returns where their distances go before `enqueue`.
    float* append(Span<const Vertex> vertices) {
        vertices_.insert(vertices_.end(), vertices.begin(), vertices.end());
        extend_entries();
        return &distances_[size() - vertices.size()];
    }

    /// Returns the first rank that changed.
    std::size_t enqueue(const ReadGuard& read, std::size_t first, std::size_t end) {
        const std::size_t first_change =
            queue_.admit(read.space().kernels(), {&marks_[first], end - first}, &distances_[first], horizon_);
        queue_.trim(depth_, depth_, unbounded);
        if (queue_.size() == depth_) horizon_ = queue_.distance(depth_ - 1);
        taken_to_ = lesser(taken_to_, first_change);
        return first_change;
    }

    std::size_t first_unexpanded() noexcept { return queue_.first_unexpanded(); }

    Vertex expand_first() noexcept {
        const std::size_t rank = queue_.first_unexpanded();
        const Vertex entry = queue_.expand_first();
        marks_[entry] = queue_.marked_vertex(rank);
        return vertices_[entry];
    }

    /// Appends the vertices before rank `end`, unless an earlier call has.
    void take(std::size_t end, List<Slot>& slots) {
        for (; taken_to_ < end; ++taken_to_) {
            if (std::exchange(taken_[queue_.vertex(taken_to_)], 1) == 0) slots.push_back(vertex_at(taken_to_));
        }
    }

    /// Sees that the queue holds so many entries, or all.
    void keep_at_least(const ReadGuard& read, std::size_t count) {
        least_depth_ = count;
        if (depth_ < count || is_shallow()) deepen(read);
    }

    void deepen(const ReadGuard& read) {
        depth_ = 2 * greater(greater<std::size_t>(depth_, 64), least_depth_);
        rebuild_queue(read);
    }

    /// A guess at the horizon spares the queue most of the entries that it would only push out again.
    DEG_NOINLINE void rebuild_queue(const ReadGuard& read) {
        drop_dead(read);
        for (std::size_t count = depth_;; count *= 2) {
            queue_.clear();
            horizon_ = horizon_for(count);
            for (std::size_t first = 0; first < size(); first += 64) enqueue(read, first, lesser(first + 64, size()));
            if (!is_shallow()) return;
        }
    }

    bool queue_has_dead(const ReadGuard& read) const {
        if (checked_ == read.snapshot().version) return false;
        List<Slot>& slots = read.scratch().slots;
        slots.resize(queue_.size());
        for (std::size_t rank = 0; rank < slots.size(); ++rank) slots[rank] = vertex_at(rank);
        read.label_map().prefetch(slots);
        return std::any_of(slots.begin(), slots.end(), [&](Slot slot) { return !read.is_live(slot); });
    }

    /// At the query's present precision, before the queue is rebuilt. Returns the number of distances.
    DEG_COLD std::size_t score_again(const ReadGuard& read, PreparedQuery& query) {
        drop_dead(read);
        const float* const all = distances_.data();
        std::size_t spent = 0;
        for (std::size_t first = 0, end = 0; first < size(); first = end + 1) {
            end = static_cast<std::size_t>(std::find(all + first, all + size(), dropped) - all);
            if (end > first) read.space().score(query, {&vertices_[first], end - first}, &distances_[first]);
            spent += end - first;
        }
        return spent;
    }

private:
    /// No queue admits this distance.
    static constexpr float dropped = unbounded;

    bool is_shallow() const noexcept { return queue_.size() < least_depth_ && horizon_ < unbounded; }

    void extend_entries() {
        const std::size_t old_room = marks_.size();
        if (size() + float_block <= old_room) return;
        const std::size_t room = size() * 3 / 2 + 1024;
        distances_.resize(room);
        taken_.resize(room);
        marks_.resize(room);
        for (std::size_t entry = old_room; entry < room; ++entry) marks_[entry] = static_cast<Vertex>(entry);
    }

    void drop_dead(const ReadGuard& read) {
        if (checked_ == read.snapshot().version) return;
        for (std::size_t entry = 0; entry < size(); ++entry) {
            if (distances_[entry] == dropped || read.is_live(vertices_[entry])) continue;
            distances_[entry] = dropped;
            dropped_after_taking_ += taken_[entry];
        }
        checked_ = read.snapshot().version;
    }

    /// About `count` entries are nearer than this, judged by a sample.
    float horizon_for(std::size_t count) const {
        constexpr std::size_t samples = 64;
        const std::size_t step = size() / samples;
        if (count >= step * samples) return unbounded;
        float sample[samples];
        for (std::size_t i = 0; i < samples; ++i) sample[i] = distances_[i * step];
        std::nth_element(sample, sample + count / step, sample + samples);
        return std::nextafter(sample[count / step], unbounded);
    }

    std::vector<Vertex> vertices_;
    std::vector<float> distances_;
    std::vector<Vertex> marks_;  // the entry's number, with the queue's mark once it is expanded
    std::vector<std::uint8_t> taken_;
    Version checked_ = 0;  // in it, all that are not dropped were in use
    std::size_t dropped_after_taking_ = 0;

    CandidateQueue queue_;
    float horizon_ = unbounded;
    std::size_t least_depth_ = 0, depth_ = 0;
    std::size_t taken_to_ = 0;  // all ranks before it are taken
};

}  // namespace deg::detail

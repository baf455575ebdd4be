// The exact scan: it measures every item that it is given, and keeps the nearest in the scratch's `neighbors`.
#pragma once

#include "deg/detail/index/read_guard.hpp"

namespace deg::detail {

/// A read that looks labels up must fit between two transactions. After so many tries it passes over all items
/// instead, which no write disturbs.
inline constexpr std::size_t tries_between_commits = 3;

class Scan {
public:
    /// It keeps `k` items, which is above 0, and none beyond `radius`, which is in the user's units.
    Scan(const ReadGuard& read, PreparedQuery& query, std::size_t k, float radius = largest_finite) noexcept
        : read_(read), query_(query), kept_(read.scratch().neighbors), k_(k), radius_(radius) {
        kept_.clear();
        read.scratch().ranked.clear();
    }

    std::size_t count() const noexcept { return measured_ + waiting_; }

    void add(Label label, Slot slot) {
        labels_[waiting_] = label;
        slots_[waiting_] = slot;
        if (++waiting_ == group) measure_group();
    }

    /// Adds every item of `version` whose label passes.
    template <class Passes>
    void add_all(Version version, const Passes& passes) {
        const FullPass pass(read_.contents());
        read_.label_map().for_each_item(version, [&](Item item, Slot slot) {
            if (passes(item)) add(item.label, slot);
        });
    }

    /// Leaves the nearest k items, in no order.
    void finish() {
        measure_group();
        keep_nearest();
    }

private:
    /// Long enough for the kernels to fetch scattered rows ahead.
    static constexpr std::size_t group = 128;

    DEG_NOINLINE void measure_group() {
        const Span<const Slot> slots(slots_, std::exchange(waiting_, 0));
        if (slots.empty()) return;
        float distances[group + float_block] = {};
        // The processor fetches rows that follow each other by itself.
        if (slots[slots.size() - 1] - slots[0] != slots.size() - 1) read_.space().prefetch(Precision::exact, slots);
        read_.space().measure(query_, slots, distances);
        measured_ += slots.size();
        if (k_ <= CandidateQueue::longest_quick) lower_cutoff(slots, distances);
        for (std::size_t i = 0; i < slots.size(); ++i) {
            if (distances[i] <= cutoff_ && read_.space().reported(distances[i]) <= radius_)
                kept_.push_back({labels_[i], distances[i]});
        }
        if (kept_.size() / 2 > k_ && kept_.size() > group) keep_nearest();
    }

    /// The queue finds the k-th distance with vector instructions, but knows nothing of labels, which break ties.
    void lower_cutoff(Span<const Slot> slots, const float* distances) {
        CandidateQueue& ranked = read_.scratch().ranked;
        for (std::size_t first = 0; first < slots.size(); first += float_block) {
            const Span<const Slot> block = slots.subspan(first, lesser(float_block, slots.size() - first));
            ranked.admit(read_.space().kernels(), block, distances + first, cutoff_);
            ranked.trim(k_, k_, unbounded);
            if (ranked.size() == k_) cutoff_ = ranked.distance(k_ - 1);
        }
    }

    DEG_NOINLINE void keep_nearest() {
        if (kept_.size() <= k_) return;
        sort_nearest_first(kept_);
        kept_.resize(k_);
        cutoff_ = kept_.back().distance;
    }

    const ReadGuard& read_;
    PreparedQuery& query_;
    List<Neighbor>& kept_;
    std::size_t k_;
    float radius_;
    float cutoff_ = unbounded;  // nothing beyond it can be kept
    std::size_t measured_ = 0, waiting_ = 0;
    Label labels_[group];
    Slot slots_[group + float_block];
};

}  // namespace deg::detail

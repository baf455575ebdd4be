// A scan of listed items on their codes. Only those that may be results are checked against the filter, and only the
// last contenders are scored exactly.
#pragma once

#include "deg/detail/index/read_guard.hpp"
#include "deg/detail/index/request.hpp"

namespace deg::detail {

class CodeScan {
public:
    /// As SearchParams::displaces, for an item and its slot. Its number in the queue is in `candidate`.
    using Displaces = FunctionRef<bool(CandidateQueue& found, Candidate candidate, Item item, Slot slot)>;

    /// The scratch's query is prepared, and `k` is above 0.
    CodeScan(const ReadGuard& read, const Request& request, std::size_t k, Displaces displaces = {}) noexcept
        : read_(read),
          scratch_(read.scratch()),
          request_(request),
          k_(k),
          displaces_(displaces),
          precision_(read.space(), scratch_.query, request.options.patience > 0 ? 0 : request.options.epsilon) {}

    /// Leaves at least the nearest k that the request admits in the scratch's `neighbors`, and returns the number of
    /// distances.
    DEG_NOINLINE std::size_t run(Span<const ItemId> items) {
        scratch_.neighbors.clear();
        if (items.empty()) return 0;
        items_ = items;
        List<Slot>& slots = scratch_.seeds;
        slots.resize(items.size() + worklist_padding);
        read_.label_map().slots_of_items(items, slots.data());
        pad_worklist(slots.data() + items.size(), slots[0]);
        while (!score_all()) precision_.raise();

        const CandidateQueue& found = scratch_.ranked;
        scratch_.slots.resize(found.size());
        for (std::size_t rank = 0; rank < found.size(); ++rank) scratch_.slots[rank] = slots[found.vertex(rank)];
        scratch_.distances.reserve_amply(found.size() + float_block);
        read_.measure_with_labels(scratch_.query, scratch_.slots, 0, scratch_.distances.data());
        for (std::size_t rank = 0; rank < found.size(); ++rank) {
            // The item was visible when it was offered, and a version does not change.
            scratch_.neighbors.push_back(
                {item_at(found.vertex(rank)).value_or(Item{}).label, scratch_.distances[rank]});
        }
        return spent_;
    }

private:
    /// Longer groups save calls, but compare with an older bound.
    static constexpr std::size_t group = 256;

    std::optional<Item> item_at(Vertex place) const {
        return read_.label_map().item_at(items_[place], read_.snapshot().version);
    }

    /// The queue holds places in the list. False if the code proves too coarse.
    bool score_all() {
        const Space& space = read_.space();
        const Slot* const slots = scratch_.seeds.data();
        CandidateQueue& found = scratch_.ranked;
        found.clear();
        bound_ = unbounded;
        space.prefetch(scratch_.query.precision, {slots, items_.size()});
        // The first groups are short, since nearly all of their items are within the bound.
        for (std::size_t first = 0, count = 0; first < items_.size(); first += count) {
            count = lesser(lesser(group, first + float_block), items_.size() - first);
            float distances[group + float_block];
            space.score(scratch_.query, {slots + first, count, items_.size() - first - count + worklist_padding},
                        distances);
            spent_ += count;
            Candidate within[group];
            std::size_t within_count = 0;
            for (std::size_t i = 0; i < count; ++i) {
                if (distances[i] < bound_) within[within_count++] = {static_cast<Vertex>(first + i), distances[i]};
            }
            Slot within_slots[group];
            for (std::size_t i = 0; i < within_count; ++i) within_slots[i] = slots[within[i].vertex];
            if (within_count > 0) request_.prefetches({within_slots, within_count});
            for (std::size_t i = 0; i < within_count; ++i) offer(within[i], within_slots[i]);
            if (found.size() < k_) continue;
            if (precision_.is_too_coarse(found, k_, found.distance(k_ - 1), found.distance(k_ - 1))) return false;
        }
        return true;
    }

    void offer(Candidate candidate, Slot slot) {
        CandidateQueue& found = scratch_.ranked;
        if (candidate.distance >= bound_ || is_repeat(candidate)) return;
        const std::optional<Item> item = item_at(candidate.vertex);
        if (!item || !request_.admits(*item) || (displaces_ && !displaces_(found, candidate, *item, slot))) return;
        found.admit(read_.space().kernels(), candidate);
        if (found.size() < k_) return;
        precision_.set_radius(found, k_, found.distance(k_ - 1), scratch_.seeds[found.vertex(k_ - 1)]);
        bound_ = precision_.rerank_bound();
        found.trim(k_, SIZE_MAX, bound_);
    }

    bool is_repeat(Candidate candidate) const noexcept {
        const CandidateQueue& found = scratch_.ranked;
        for (std::size_t rank = found.count_below(candidate.distance);
             rank < found.size() && found.distance(rank) == candidate.distance; ++rank) {
            if (items_[found.vertex(rank)] == items_[candidate.vertex]) return true;
        }
        return false;
    }

    const ReadGuard& read_;
    ReaderScratch& scratch_;
    const Request& request_;
    std::size_t k_;
    Displaces displaces_;
    PrecisionRule precision_;
    Span<const ItemId> items_;
    float bound_ = unbounded;
    std::size_t spent_ = 0;
};

}  // namespace deg::detail

// Many explorations at once, in an order in which each finds most of its rows in cache.
#pragma once

#include "deg/detail/index/read_guard.hpp"
#include "deg/detail/index/search_batch.hpp"

namespace deg::detail {

/// Throws for the first label that is not there.
inline void check_labels(const Index& index, Span<const Label> labels) {
    constexpr std::size_t group = LabelMap::look_up_group;
    for (std::size_t first = 0; first < labels.size(); first += group) {
        const ReadGuard read = index.begin_read();
        const Span<const Label> part = labels.subspan(first, lesser(group, labels.size() - first));
        Slot slots[group];
        read.slots_of(part, read.snapshot().version, slots);
        for (std::size_t i = 0; i < part.size(); ++i) {
            if (slots[i] == no_slot) refuse_label(part[i]);
        }
    }
}

/// Orders positions in `labels` along paths in the graph: after each item comes its nearest unlisted neighbour.
class PathOrder {
public:
    static void arrange(const Index& index, Span<const Label> labels, Span<std::size_t> positions) {
        // Items ordered in one read. More gives longer paths, but a long read makes growth copy the graph.
        constexpr std::size_t most = std::size_t{1} << 21;
        for (std::size_t first = 0; first < positions.size(); first += most) {
            const ReadGuard read = index.begin_read();
            const Span<std::size_t> part = positions.subspan(first, lesser(most, positions.size() - first));
            // Fewer than size / degree items are seldom neighbours of each other, so they keep their order.
            if (part.size() > read.snapshot().size / read.base().degree()) PathOrder(read, labels, part).write(part);
        }
    }

private:
    struct Entry {
        std::size_t position;
        Slot slot;
        Slot next;  // the next entry with the same slot
    };

    PathOrder(const ReadGuard& read, Span<const Label> labels, Span<const std::size_t> positions) : base_(read.base()) {
        waiting_.reserve(base_.capacity());
        for (const std::size_t position : positions) {
            const Slot slot = read.slot_of(labels[position]);
            entries_.push_back({position, slot, slot == no_slot ? no_slot : waiting_[slot].get()});
            if (slot != no_slot) waiting_[slot].set(static_cast<Slot>(entries_.size() - 1));
        }
    }

    void write(Span<std::size_t> positions) noexcept {
        std::size_t* out = positions.data();
        for (const Entry& start : entries_) {
            if (start.slot == no_slot) *out++ = start.position;
            for (Slot slot = start.slot; slot != no_slot && is_waiting(slot); slot = nearest_waiting(slot)) {
                for (Slot entry = waiting_[slot].get(); entry != no_slot; entry = entries_[entry].next)
                    *out++ = entries_[entry].position;
                waiting_[slot].set(no_slot);
            }
        }
    }

    bool is_waiting(Slot slot) const noexcept { return waiting_[slot].get() != no_slot; }

    Slot nearest_waiting(Slot slot) const noexcept {
        base_.prefetch_weights(slot);
        const Vertex* const cells = base_.safe_cells(slot);
        Candidate nearest{no_slot, unbounded};
        for (std::size_t cell = 0; cell < base_.degree(); ++cell) {
            const Vertex end = load_shared(cells[cell]);
            const float length = is_waiting(end) ? base_.weight(slot, cell) : unbounded;
            if (length < nearest.distance) nearest = {end, length};
        }
        return nearest.vertex;
    }

    const Layer& base_;
    List<Entry> entries_;
    Array<Link> waiting_;  // each slot's last entry
};

DEG_API std::vector<std::size_t> explore_order(const Index& index, Span<const Label> labels) {
    check_labels(index, labels);
    std::vector<std::size_t> positions(labels.size());
    for (std::size_t i = 0; i < positions.size(); ++i) positions[i] = i;
    PathOrder::arrange(index, labels, positions);
    return positions;
}

/// A label that is not there gets an empty result.
inline std::vector<Result> explore_each(const Index& index, Span<const Label> labels, const Request& request,
                                        const BatchOptions& options, Arrange arrange) {
    const auto answer = [&](std::size_t position, Request& own) {
        own.origin = labels[position];
        return explore_if_there(index, own).value_or(Result());
    };
    constexpr std::size_t stretch = 64;  // longer shares more rows in cache, but balances worse (`bench_queries`)
    return answer_batch(index, labels.size(), request, options, arrange, answer, stretch);
}

DEG_API std::vector<Result> explore_present(const Index& index, Span<const Label> labels, const Request& request,
                                            const BatchOptions& options) {
    return explore_each(index, labels, request, options, {});
}

DEG_API std::vector<Result> explore_batch(const Index& index, Span<const Label> labels, const Request& request,
                                          const BatchOptions& options) {
    check_labels(index, labels);
    return explore_each(index, labels, request, options, [&](Span<std::size_t> positions, std::size_t threads) {
        constexpr std::size_t most_threads = 16;  // ordering is serial, so with more it costs more than it saves
        if (threads <= most_threads) PathOrder::arrange(index, labels, positions);
    });
}

}  // namespace deg::detail

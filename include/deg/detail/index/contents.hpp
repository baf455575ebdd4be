// All that an index holds, and making a dense copy of it.
#pragma once

#include "deg/detail/graph/graph.hpp"
#include "deg/detail/index/handles.hpp"
#include "deg/detail/storage/live_label_map.hpp"

namespace deg::detail {

struct Snapshot {
    Version version;
    std::size_t size;  // labels
};

/// The rows that there is room for.
struct Capacity {
    std::size_t items = 0;
    std::size_t vertices[Graph::max_layers] = {};
};

/// Spare rows for a graph of this size, to stand in for erased ones that readers may still know. So replacing items
/// seldom needs growth.
constexpr std::size_t slack_for(std::size_t size) noexcept { return lesser(size / 64, SlotPool::max_capacity - size); }

/// Owns the memory that read-only contents borrow.
class Backing {
public:
    Backing() = default;
    Backing(const Backing&) = delete;
    Backing& operator=(const Backing&) = delete;
    virtual ~Backing() = default;

    /// Empty if the memory is intact.
    virtual std::string first_fault() const = 0;
    /// Brings all of it into memory.
    virtual void warm() const noexcept = 0;
    /// Counts the passes over all items that are under way: only they gain from reading ahead.
    virtual void count_pass(int change) const noexcept = 0;
};

struct Contents {
    Graph graph;
    std::unique_ptr<LabelMap> label_map;
    /// Where `refine` goes on, for LiveLabelMap::next_in_round.
    std::uint32_t refine_cursor = 0;
    GraphInfo info;
    /// Null unless a file is mapped.
    std::unique_ptr<Backing> backing;

    DEG_COLD Contents(std::unique_ptr<Space> space, GraphInfo chosen)
        : graph(std::move(space), chosen.type.degree, chosen.options),
          label_map(new LiveLabelMap),
          info(std::move(chosen)) {}
    DEG_COLD ~Contents() = default;
    Contents(const Contents&) = delete;
    Contents& operator=(const Contents&) = delete;

    /// `type` is the blueprint's, or that of a file which the blueprint allows.
    DEG_COLD static std::unique_ptr<Contents> make(const Blueprint& blueprint, const GraphType& type,
                                                   std::size_t dimension, const Options& options) {
        check(dimension, options, type.metric == MetricKind::custom);
        return std::make_unique<Contents>(blueprint.make_space(blueprint.metric, type, dimension, options),
                                          GraphInfo{type, dimension, options});
    }

    std::unique_ptr<Contents> empty_copy() const { return std::make_unique<Contents>(graph.space->empty_copy(), info); }

    /// Only for contents that take writes.
    LiveLabelMap& live_label_map() const noexcept { return static_cast<LiveLabelMap&>(*label_map); }

    bool is_live(Slot slot, Version version) const {
        return label_map->any_label(slot, version, [](Label) { return true; });
    }

    std::size_t bytes() const noexcept { return sizeof *this + graph.bytes() + label_map->bytes(); }

    Capacity capacity() const noexcept {
        Capacity room{live_label_map().pool().capacity()};
        for (std::size_t level = 0; level < Graph::max_layers; ++level)
            room.vertices[level] = graph.layers[level].capacity();
        return room;
    }

    /// Room for `items` and a few more on layers that were just loaded, so that the first writes need no growth.
    DEG_COLD void reserve_loaded(std::size_t items) {
        Capacity room = capacity();
        room.items = items + slack_for(items);
        for (std::size_t level = 0; level < Graph::max_layers; ++level)
            room.vertices[level] +=
                level == 0 ? slack_for(room.vertices[0]) : upper_room(graph, level, slack_for(items));
        reserve(room);
    }

    /// No reader may be inside.
    DEG_COLD void reserve(const Capacity& room) {
        // The vectors come first, since they are what the system is likeliest to refuse.
        graph.space->reserve(room.vertices[0]);
        graph.edge_codes.rows().reserve(room.vertices[0]);
        live_label_map().reserve_slots(room.vertices[0]);
        live_label_map().reserve_items(room.items);
        // The layers come last, since their capacity stands for all.
        for (std::size_t level = 0; level < Graph::max_layers; ++level)
            graph.layers[level].reserve(room.vertices[level]);
    }
};

/// Tells a mapped file, while it lasts, that it is being read in order.
class FullPass {
public:
    explicit FullPass(const Contents& contents) noexcept : backing_(contents.backing.get()) {
        if (backing_ != nullptr) backing_->count_pass(1);
    }
    FullPass(const FullPass&) = delete;
    FullPass& operator=(const FullPass&) = delete;
    ~FullPass() {
        if (backing_ != nullptr) backing_->count_pass(-1);
    }

private:
    const Backing* backing_;
};

/// Numbers the live vertices of each layer densely, in their present order. Dead ones get no_slot.
struct Numbering {
    Array<Slot> layers[Graph::max_layers];

    DEG_COLD Numbering(const Contents& contents, Version version) {
        for (std::size_t level = 0; level < Graph::max_layers; ++level) {
            const Layer& layer = contents.graph.layers[level];
            layers[level].reserve(layer.pool().extent());
            for (Vertex vertex = 0, next = 0; vertex < layer.pool().extent(); ++vertex) {
                const bool live = level == 0 ? contents.is_live(vertex, version)
                                             : contents.graph.layers[level - 1].above(layer.below(vertex)) == vertex;
                layers[level][vertex] = live ? next++ : no_slot;
            }
        }
    }
};

/// The same graph without dead rows, and with no more spare capacity than `room` asks for. Its labels are there in
/// every version. No write may be under way.
DEG_COLD inline std::unique_ptr<Contents> dense_copy(const Contents& source, Snapshot snapshot, Capacity room = {}) {
    const Version version = snapshot.version;
    const Numbering numbers(source, version);
    const Array<Slot>& slots = numbers.layers[0];
    std::unique_ptr<Contents> copy = source.empty_copy();
    copy->refine_cursor = source.refine_cursor;
    room.items = greater(room.items, snapshot.size);
    for (std::size_t level = 0; level < Graph::max_layers; ++level)
        room.vertices[level] = greater(room.vertices[level], source.graph.layers[level].size());
    copy->reserve(room);
    for (std::size_t level = 0; level < Graph::max_layers; ++level) {
        const Layer& layer = source.graph.layers[level];
        const std::size_t lower = level > 0 ? level - 1 : 0;
        copy->graph.layers[level].copy_renumbered(layer, numbers.layers[level], slots, &copy->graph.layers[lower],
                                                  numbers.layers[lower]);
    }
    List<Label> labels;
    for (Slot slot = 0; slot < source.graph.base().pool().extent(); ++slot) {
        if (slots[slot] == no_slot) continue;
        copy->graph.space->copy_vector(slots[slot], *source.graph.space, slot);
        copy->graph.edge_codes.rows().copy_row(slots[slot], source.graph.edge_codes.rows(), slot);
        source.label_map->any_label(slot, version, [&](Label label) {
            labels.push_back(label);
            return false;
        });
        const std::uint32_t hash = source.live_label_map().vector_hash(slot);
        while (!labels.empty()) copy->live_label_map().add(labels.pop_back(), slots[slot], hash, 0);
    }
    return copy;
}

}  // namespace deg::detail

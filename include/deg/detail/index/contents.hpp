// All that an index holds, and making a dense copy of it.
#pragma once

#include "deg/detail/algorithms/graph.hpp"
#include "deg/detail/storage/live_catalog.hpp"

namespace deg::detail {

/// Owns the memory that read-only contents borrow.
class Backing {
public:
    Backing() = default;
    Backing(const Backing&) = delete;
    Backing& operator=(const Backing&) = delete;
    virtual ~Backing() = default;

    /// Empty if the memory is intact.
    virtual std::string first_fault() const = 0;
};

struct Contents {
    Graph graph;
    std::unique_ptr<Catalog> catalog;
    /// Where `refine` goes on, for LiveCatalog::next_in_round.
    std::uint32_t refine_cursor = 0;
    /// What files record.
    std::string metric_name;
    /// Null unless a file is mapped.
    std::unique_ptr<Backing> backing;

    DEG_COLD Contents(std::unique_ptr<Space> space, std::size_t degree, const Options& options)
        : graph(std::move(space), degree, options), catalog(new LiveCatalog) {}
    DEG_COLD ~Contents() = default;
    Contents(const Contents&) = delete;
    Contents& operator=(const Contents&) = delete;

    std::unique_ptr<Contents> empty_copy() const {
        auto copy = std::make_unique<Contents>(graph.space->empty_copy(), graph.base().degree(), graph.options);
        copy->metric_name = metric_name;
        return copy;
    }

    /// Only for contents that take writes.
    LiveCatalog& live_catalog() const noexcept { return static_cast<LiveCatalog&>(*catalog); }

    bool is_live(Slot slot, Version version) const {
        return catalog->any_label(slot, version, [](Label) { return true; });
    }

    /// Room for this many distinct vectors. No reader may be inside.
    DEG_COLD void reserve_slots(std::size_t capacity) {
        graph.space->reserve(capacity);
        graph.edge_codes.rows().reserve(capacity);
        live_catalog().reserve_slots(capacity);
        // Last, since its capacity stands for all.
        graph.base().reserve(capacity);
    }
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

/// The same graph without dead rows or spare capacity. Its labels are there in every version. No write may be under
/// way.
DEG_COLD inline std::unique_ptr<Contents> dense_copy(const Contents& source, Version version, std::size_t size) {
    const Numbering numbers(source, version);
    const Array<Slot>& slots = numbers.layers[0];
    std::unique_ptr<Contents> copy = source.empty_copy();
    copy->refine_cursor = source.refine_cursor;
    copy->reserve_slots(source.graph.base().size());
    copy->live_catalog().reserve_items(size);
    for (std::size_t level = 0; level < Graph::max_layers; ++level) {
        const Layer& layer = source.graph.layers[level];
        const std::size_t lower = level > 0 ? level - 1 : 0;
        copy->graph.layers[level].reserve(layer.size());
        copy->graph.layers[level].copy_renumbered(layer, numbers.layers[level], slots, &copy->graph.layers[lower],
                                                  numbers.layers[lower]);
    }
    List<Label> labels;
    for (Slot slot = 0; slot < source.graph.base().pool().extent(); ++slot) {
        if (slots[slot] == no_slot) continue;
        copy->graph.space->copy_vector(slots[slot], *source.graph.space, slot);
        copy->graph.edge_codes.rows().copy_row(slots[slot], source.graph.edge_codes.rows(), slot);
        source.catalog->any_label(slot, version, [&](Label label) {
            labels.push_back(label);
            return false;
        });
        const std::uint32_t hash = source.live_catalog().vector_hash(slot);
        while (!labels.empty()) copy->live_catalog().add(labels.pop_back(), slots[slot], hash, 0);
    }
    return copy;
}

}  // namespace deg::detail

// All that an index holds, and making a dense copy of it.
#pragma once

#include "deg/detail/attributes/item_attributes.hpp"
#include "deg/detail/graph/graph.hpp"
#include "deg/detail/index/handles.hpp"
#include "deg/detail/storage/live_label_map.hpp"

namespace deg::detail {

struct Snapshot {
    Version version;
    std::size_t size;  // labels
};

/// How many items, and vertices in each layer, there is room for.
struct Capacity {
    std::size_t items = 0;
    std::size_t vertices[Graph::max_layers] = {};
};

/// Spare rows for a graph of this size, to stand in for erased ones that readers may still use.
constexpr std::size_t slack_for(std::size_t size) noexcept {
    constexpr std::size_t rows_per_spare = 64;  // fewer cost memory; with more, replacing items needs growth sooner
    return lesser(size / rows_per_spare, SlotPool::max_capacity - size);
}

/// Owns the memory that read-only contents borrow.
class Backing {
public:
    Backing() = default;
    Backing(const Backing&) = delete;
    Backing& operator=(const Backing&) = delete;
    virtual ~Backing() = default;

    /// Describes the first damage in the memory; empty if there is none.
    virtual std::string first_fault() const = 0;
    /// Brings all of it into memory.
    virtual void warm() const noexcept = 0;
    /// Counts the passes over all items that are under way: only they gain from reading ahead.
    virtual void count_pass(int change) const noexcept = 0;
};

/// Shorter vectors need more bits a value for the same recall; see the `on_disk` benchmark.
constexpr std::size_t usual_disk_bits(std::size_t dimension) noexcept {
    constexpr std::size_t least_for_two = 256, least_for_four = 96;
    return dimension >= least_for_two ? 2 : dimension >= least_for_four ? 4 : 8;
}

struct Contents {
    Graph graph;
    std::unique_ptr<LabelMap> label_map;
    /// Where the next `refine` resumes: the cursor of LiveLabelMap::next_in_round.
    std::uint32_t refine_cursor = 0;
    /// The vertices without a label: a transaction's new ones until it is published, and then its old ones.
    List<Slot> unlabelled;
    GraphInfo info;
    /// Null unless a file is mapped.
    std::unique_ptr<Backing> backing;

    DEG_COLD Contents(std::unique_ptr<Space> space, GraphInfo chosen)
        : graph(std::move(space), chosen.type.degree, chosen.options),
          label_map(new LiveLabelMap),
          info(std::move(chosen)) {}
    DEG_COLD ~Contents() { delete attributes(); }
    Contents(const Contents&) = delete;
    Contents& operator=(const Contents&) = delete;

    /// `type` is the blueprint's, or that of a file which the blueprint allows. They have no vector file yet.
    DEG_COLD static std::unique_ptr<Contents> make(const Blueprint& blueprint, const GraphType& type,
                                                   std::size_t dimension, Options options, bool is_settled = false) {
        check(dimension, options, type.metric == MetricKind::custom);
        if (options.storage == Storage::on_disk && options.code_bits == 0)
            options.code_bits = usual_disk_bits(dimension);
        std::unique_ptr<Space> space = blueprint.make_space(blueprint.metric, type, dimension, options);
        if (is_settled) space = space->empty_copy(true);
        return std::make_unique<Contents>(std::move(space), GraphInfo{type, dimension, options});
    }

    /// For a new plain graph.
    DEG_COLD static std::unique_ptr<Contents> make_plain(const Blueprint& blueprint, const GraphType& type,
                                                         std::size_t dimension, const Options& options) {
        std::unique_ptr<Contents> contents = make(blueprint, type, dimension, options);
        if (!contents->graph.space->spec().wants_file()) return contents;
        if (options.vector_folder.empty()) refuse("%s", "Storage::on_disk needs a folder in Options::vector_folder");
        DiskVectors::require(contents->make_vector_file(options.vector_folder.string()));
        return contents;
    }

    DEG_COLD Status make_vector_file(const FilePath& folder) {
        VectorFile::Ptr file;
        DEG_RETURN_IF_FAILED(VectorFile::make_own(folder, graph.space->spec().file_row_bytes(), file));
        graph.space->attach(file);
        info.options.vector_folder = folder;
        return {};
    }

    /// Those of a graph that was cleared. It finds a centre anew.
    std::unique_ptr<Contents> empty_copy() const {
        return std::make_unique<Contents>(graph.space->empty_copy(false), info);
    }

    /// Only for contents that take writes.
    LiveLabelMap& live_label_map() const noexcept { return static_cast<LiveLabelMap&>(*label_map); }

    /// Null until an item has had any.
    ItemAttributes* attributes() const noexcept { return attributes_.load(std::memory_order_acquire); }

    /// Readers may be active.
    ItemAttributes& keep_attributes(std::unique_ptr<ItemAttributes> empty) {
        empty->reserve(label_map->item_capacity());
        attributes_.store(empty.release(), std::memory_order_release);
        return *attributes();
    }

    std::uint64_t encoded_attribute_bytes() const noexcept {
        return attributes() != nullptr ? attributes()->encoded_bytes() : 0;
    }
    std::size_t attribute_bytes() const noexcept { return attributes() != nullptr ? attributes()->bytes() : 0; }

    /// The slot that holds the same vector as `query`, or no_slot.
    Slot find_vector(const PreparedQuery& query) const {
        return live_label_map().find_vector(query.hash, [&](Slot slot) { return graph.space->holds(slot, query); });
    }

    bool is_live(Slot slot, Version version) const {
        return label_map->any_label(slot, version, [](Label) { return true; });
    }

    std::size_t bytes() const noexcept {
        return sizeof *this + graph.bytes() + label_map->bytes() + unlabelled.bytes() + attribute_bytes();
    }

    Capacity capacity() const noexcept {
        Capacity wanted{live_label_map().pool().capacity()};
        for (std::size_t level = 0; level < Graph::max_layers; ++level)
            wanted.vertices[level] = graph.layers[level].capacity();
        return wanted;
    }

    /// Room for `items` and a few more on layers that were just loaded, so that the first writes need no growth.
    DEG_COLD void reserve_loaded(std::size_t items) {
        Capacity wanted = capacity();
        wanted.items = items + slack_for(items);
        for (std::size_t level = 0; level < Graph::max_layers; ++level)
            wanted.vertices[level] +=
                level == 0 ? slack_for(wanted.vertices[0]) : upper_room(graph, level, slack_for(items));
        reserve(wanted);
    }

    /// Grows every array in place. No reader may be active.
    DEG_COLD void reserve(const Capacity& wanted) {
        // The vectors come first, since they are what the system is likeliest to refuse.
        graph.space->reserve(wanted.vertices[0]);
        graph.edge_codes.rows().reserve(wanted.vertices[0]);
        if (attributes() != nullptr) attributes()->reserve(greater(wanted.items, wanted.vertices[0]));
        live_label_map().reserve_slots(wanted.vertices[0]);
        live_label_map().reserve_items(wanted.items);
        // The layers come last, since `capacity` reports theirs, which must not rise if another array fails to grow.
        for (std::size_t level = 0; level < Graph::max_layers; ++level)
            graph.layers[level].reserve(wanted.vertices[level]);
    }

private:
    std::atomic<ItemAttributes*> attributes_{nullptr};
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
            // They are part of the graph too.
            for (std::size_t i = 0; level == 0 && i < contents.unlabelled.size(); ++i)
                layers[0][contents.unlabelled[i]] = 1;
            for (Vertex vertex = 0, next = 0; vertex < layer.pool().extent(); ++vertex) {
                const bool live = level == 0 ? layers[0][vertex] != 0 || contents.is_live(vertex, version)
                                             : contents.graph.layers[level - 1].above(layer.below(vertex)) == vertex;
                layers[level][vertex] = live ? next++ : no_slot;
            }
        }
    }
};

/// The same graph without dead rows, and with no more spare capacity than `wanted`. Its labels are there in
/// every version. No update may be under way. An empty `space` may give it another form or vector file.
DEG_COLD inline std::unique_ptr<Contents> dense_copy(const Contents& source, Snapshot snapshot, Capacity wanted = {},
                                                     std::unique_ptr<Space> space = nullptr) {
    const Version version = snapshot.version;
    const Numbering numbers(source, version);
    const Array<Slot>& slots = numbers.layers[0];
    if (!space) space = source.graph.space->empty_copy(source.graph.space->spec().is_settled);
    auto copy = std::make_unique<Contents>(std::move(space), source.info);
    copy->refine_cursor = source.refine_cursor;
    wanted.items = greater(wanted.items, snapshot.size);
    for (std::size_t level = 0; level < Graph::max_layers; ++level)
        wanted.vertices[level] = greater(wanted.vertices[level], source.graph.layers[level].size());
    copy->reserve(wanted);
    for (std::size_t level = 0; level < Graph::max_layers; ++level) {
        const Layer& layer = source.graph.layers[level];
        const std::size_t lower = level > 0 ? level - 1 : 0;
        copy->graph.layers[level].copy_renumbered(layer, numbers.layers[level], slots, &copy->graph.layers[lower],
                                                  numbers.layers[lower]);
    }
    for (const Slot slot : source.unlabelled) copy->unlabelled.push_back(slots[slot]);
    ItemAttributes* const attributes =
        source.encoded_attribute_bytes() > 0 ? &copy->keep_attributes(source.attributes()->empty_copy()) : nullptr;
    List<Item> items;
    std::string entries;
    for (Slot slot = 0; slot < source.graph.base().pool().extent(); ++slot) {
        if (slots[slot] == no_slot) continue;
        copy->graph.space->copy_vector(slots[slot], *source.graph.space, slot);
        copy->graph.edge_codes.rows().copy_row(slots[slot], source.graph.edge_codes.rows(), slot);
        source.label_map->any_label(slot, version, [&](Item item) {
            items.push_back(item);
            return false;
        });
        const std::uint32_t hash = source.live_label_map().vector_hash(slot);
        while (!items.empty()) {
            const Item item = items.pop_back();
            const ItemId id = copy->live_label_map().add(item.label, slots[slot], hash, 0);
            if (attributes == nullptr) continue;
            entries.clear();
            source.attributes()->encode(item.id, entries);
            attributes->add_unread(id, entries);
        }
    }
    return copy;
}

}  // namespace deg::detail

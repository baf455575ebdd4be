// Checks every invariant, without trusting what the updates proved.
#pragma once

#include "deg/detail/index/index.hpp"

namespace deg::detail {

/// The first fault of one vertex's edges, or null. `numbers` is no_slot for dead vertices.
DEG_COLD inline const char* edge_fault(const Layer& layer, const Array<Slot>& numbers, Vertex vertex) {
    std::size_t edges = 0;
    for (std::size_t cell = 0; cell < layer.degree(); ++cell) {
        const Vertex other = layer.cells(vertex)[cell];
        if (other == vertex) continue;
        if (other >= layer.pool().extent() || numbers[other] == no_slot) return "has an edge to a dead vertex";
        if (layer.cell_of(vertex, other) != cell) return "has a double edge";
        const std::size_t back = layer.cell_of(other, vertex);
        if (back >= layer.degree()) return "has a one-way edge";
        if (!is_finite(layer.weight(vertex, cell))) return "has an edge whose weight is not finite";
        if (layer.weight(other, back) != layer.weight(vertex, cell)) return "has an edge with two different weights";
        ++edges;
    }
    return edges == lesser(layer.degree(), layer.size() - 1) ? nullptr : "has the wrong number of edges";
}

DEG_COLD inline std::size_t count_reachable(const Layer& layer) {
    VisitedSet seen;
    seen.reset(layer.capacity());
    const Vertex entry = layer.entry();
    seen.add_new(layer.kernels(), &entry, 1);
    for (std::size_t next = 0; next < seen.size(); ++next) {
        seen.add_new(layer.kernels(), layer.cells(seen[next]), layer.degree());
    }
    return seen.size();
}

/// Describes the layer's first broken invariant; empty if there is none.
DEG_COLD inline std::string layer_fault(const Graph& graph, const Numbering& numbering, std::size_t level) {
    const Layer& layer = graph.layers[level];
    const Array<Slot>& numbers = numbering.layers[level];
    std::size_t live = 0;
    for (Vertex vertex = 0; vertex < layer.pool().extent(); ++vertex) {
        if (numbers[vertex] == no_slot) continue;
        ++live;
        const char* fault = edge_fault(layer, numbers, vertex);
        if (level > 0 && (numbering.layers[level - 1][layer.below(vertex)] == no_slot ||
                          graph.layers[level - 1].slot(layer.below(vertex)) != layer.slot(vertex))) {
            fault = "does not match the vertex below it";
        }
        if (fault == nullptr && level == 0 && graph.edge_codes.are_kept() && !graph.edge_codes.fit(vertex)) {
            fault = "has an edge whose code is not its own";
        }
        if (fault != nullptr) return describe("vertex %u of layer %zu %s", vertex, level, fault);
    }
    if (live != layer.size()) return describe("layer %zu has %zu vertices but counts %zu", level, live, layer.size());
    if (live == 0 && layer.entry() == no_slot) return {};
    if (layer.entry() >= layer.pool().extent() || numbers[layer.entry()] == no_slot) {
        return describe("the entry vertex of layer %zu is dead", level);
    }
    return count_reachable(layer) == live ? std::string() : describe("layer %zu is not connected", level);
}

/// Describes the first broken invariant of the file, the layers or the labels; empty if there is none.
DEG_API std::string first_fault(const Index& index) {
    const Index::QuiescentRead read(index);
    const Contents& contents = read.contents();
    const Snapshot snapshot = read.snapshot();
    const FullPass pass(contents);
    if (contents.backing) {
        if (std::string fault = contents.backing->first_fault(); !fault.empty()) return fault;
    }
    const Numbering numbering(contents, snapshot.version);
    for (std::size_t level = 0; level < Graph::max_layers; ++level) {
        std::string fault = layer_fault(contents.graph, numbering, level);
        if (!fault.empty()) return fault;
    }
    if (const DiskVectors* const disk = contents.graph.space->disk()) {
        Array<char> row;
        row.reserve(contents.graph.space->spec().file_row_bytes());
        for (Slot slot = 0; slot < contents.graph.base().pool().extent(); ++slot) {
            if (numbering.layers[0][slot] == no_slot) continue;
            if (const Status status = disk->read({&slot, 1}, row.data()); status.failed()) return status.cause();
        }
    }
    if (contents.attributes() != nullptr) {
        std::string fault = contents.attributes()->first_fault(*contents.label_map, snapshot.version);
        if (!fault.empty()) return fault;
    }
    std::size_t listed = 0, on_vertices = 0, findable = 0;
    contents.label_map->for_each_item(snapshot.version, [&](Label, Slot) { ++listed; });
    for (Slot slot = 0; slot < contents.graph.base().pool().extent(); ++slot) {
        contents.label_map->any_label(slot, snapshot.version, [&](Label label) {
            ++on_vertices;
            if (contents.label_map->slot_of(label, snapshot.version) == slot) ++findable;
            return false;
        });
    }
    if (listed == snapshot.size && on_vertices == listed && findable == listed) return {};
    return describe("the size is %zu, but %zu labels are listed, %zu are on vertices and %zu lead to their vertex",
                    snapshot.size, listed, on_vertices, findable);
}

}  // namespace deg::detail

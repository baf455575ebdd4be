// The size of a graph's saved file, computed without saving it.
#pragma once

#include "deg/detail/index/index.hpp"
#include "deg/detail/saved/layout.hpp"

namespace deg::detail {

/// Equal vectors share a vertex. `upper` counts the vertices of all layers above the base.
struct GraphSize {
    std::uint64_t items = 0, vertices = 0, upper = 0, attribute_bytes = 0;
    bool is_provisional = false;
};

inline GraphSize graph_size(const Index& index) {
    const Index::WriteLock lock(index);
    const Graph& graph = index.contents(lock).graph;
    GraphSize size{index.size(), graph.base().size(), 0, index.contents(lock).encoded_attribute_bytes()};
    size.is_provisional = graph.space->spec().is_provisional();
    for (std::size_t level = 1; level < Graph::max_layers; ++level) size.upper += graph.layers[level].size();
    return size;
}

/// The size leaves out the fixed header and the padding of sections, which come to a few KiB at most. For a
/// graph that has not settled it is a little too high.
class SavedSize {
public:
    DEG_COLD explicit SavedSize(const GraphInfo& graph) : fixed_bytes_(graph.type.metric_name.size()) {
        FileHeader header;
        header.type = graph.type;
        header.dimension = graph.dimension;
        header.options = graph.options;
        const ColumnFormats at_first = header.columns();
        header.is_settled = header.spec().is_provisional();
        header.vectors_are_apart = header.has_disk_vectors();
        for (std::size_t i = 0; header.is_settled && i < at_first.size; ++i)
            provisional_bytes_ += at_first.items[i].row_bytes;
        std::uint64_t before = 0;
        const auto growth = [&] {
            std::uint64_t bytes = 0;
            for (const Section& section : required_sections(header)) bytes += section.payload();
            return bytes - std::exchange(before, bytes);
        };
        fixed_bytes_ += growth();
        header.items = 1;
        item_bytes_ = growth();
        header.layers[0].vertices = 1;
        vertex_bytes_ = growth();
        header.layers[1].vertices = 1;
        upper_bytes_ = growth();
    }

    std::uint64_t of(GraphSize size) const noexcept {
        const std::uint64_t kept_whole = size.is_provisional ? lesser<std::uint64_t>(size.vertices, centre_sample) : 0;
        return fixed_bytes_ + kept_whole * provisional_bytes_ + size.items * item_bytes_ +
               size.vertices * vertex_bytes_ + size.upper * upper_bytes_ +
               attribute_section_bytes(size.items, size.attribute_bytes);
    }

private:
    std::uint64_t fixed_bytes_, provisional_bytes_ = 0, item_bytes_ = 0, vertex_bytes_ = 0, upper_bytes_ = 0;
};

}  // namespace deg::detail

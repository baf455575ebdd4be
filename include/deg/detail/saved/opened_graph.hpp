// What loading and mapping share: making an empty graph from a header, and finding each section's array.
#pragma once

#include "deg/detail/index/index.hpp"
#include "deg/detail/saved/header_codec.hpp"

namespace deg::detail {

/// The sections that make up the label map.
struct LabelRows {
    Rows labels{sizeof(Label)}, owners{sizeof(Vertex)};
    Rows vector_chain{sizeof(VectorLink)}, vector_buckets{4}, label_chain{4}, label_buckets{4};
};

struct OpenedGraph {
    FileHeader header;
    std::unique_ptr<Contents> contents;
    LabelRows label_map;
    Rows below[Graph::max_layers];
    Rows attributes{attribute_word_bytes}, vector_rows{sizeof(FileRow)};

    DEG_COLD Status open(ByteReader& reader, const Blueprint& blueprint) {
        DEG_RETURN_IF_FAILED(read_header(reader, header));
        DEG_RETURN_IF_FAILED(header.type.expect(blueprint.type));
        if (static_cast<std::size_t>(header.file_bytes) != header.file_bytes) {
            return system_failure("it does not fit this machine's addresses", std::errc::file_too_large);
        }
        contents = Contents::make(blueprint, header.type, header.dimension, header.options, header.is_settled);
        contents->refine_cursor = header.refine_cursor;
        for (Rows& rows : below) rows = Rows(sizeof(Vertex), Paging::normal);
        return {};
    }

    Opened finish(Status status) {
        IndexPtr index = status.failed() ? nullptr : make_index(std::move(contents), header.items);
        return {std::move(status), std::move(index)};
    }

    bool stays_on_disk(const Section& section) const noexcept {
        return section.kind == SectionKind::vectors && header.has_disk_vectors();
    }

    /// For `load` and `map`.
    Status check_whole() const {
        if (!header.vectors_are_apart) return {};
        return {FileErrc::unsupported_format, "it is a checkpoint without its vectors; open the folder that holds it"};
    }

    /// The array that a section of a known kind is read or mapped into.
    DEG_COLD Rows& rows_of(const Section& section) noexcept {
        Layer& layer = contents->graph.layers[section.level];
        Columns& columns = contents->graph.space->columns();
        if (columns.has(section.kind)) return columns[section.kind];
        if (section.kind == SectionKind::edge_codes) return contents->graph.edge_codes.rows();
        if (section.kind == SectionKind::attributes) return attributes;
        if (section.kind == SectionKind::vector_rows) return vector_rows;
        if (section.kind == SectionKind::centre) return contents->graph.space->centre().row;
        Rows* const from_edges_on[] = {&layer.edge_rows(),        &layer.weight_rows(),   &below[section.level],
                                       &label_map.labels,         &label_map.owners,      &label_map.vector_chain,
                                       &label_map.vector_buckets, &label_map.label_chain, &label_map.label_buckets};
        return *from_edges_on[static_cast<std::size_t>(section.kind) - static_cast<std::size_t>(SectionKind::edges)];
    }

    /// After all sections are read: sets each layer's size and entry, and links its vertices to the layer below.
    Status stack_layers() {
        Layer* const layers = contents->graph.layers;
        for (std::size_t level = 0; level < Graph::max_layers; ++level) {
            const auto [vertices, entry] = header.layers[level];
            layers[level].adopt_rows(vertices, entry);
            for (Vertex vertex = 0; level > 0 && vertex < vertices; ++vertex) {
                Layer& lower = layers[level - 1];
                const Vertex origin = *below[level].row<Vertex>(vertex);
                if (origin >= lower.size() || lower.above(origin) != no_slot) {
                    return {FileErrc::corrupt,
                            describe("the file is corrupt: layer %zu is not a subset of layer %zu", level, level - 1)};
                }
                layers[level].adopt_origin(vertex, lower, origin);
            }
        }
        return {};
    }
};

}  // namespace deg::detail

// Reads a file straight into a graph's arrays, and checks all that searches and updates rely on.
#pragma once

#include "deg/detail/saved/attribute_section.hpp"
#include "deg/detail/saved/edge_audit.hpp"
#include "deg/detail/saved/vector_section.hpp"
#include "deg/file_info.hpp"

namespace deg::detail {

/// Bytes read at a time. More would save system calls, but leave the cache before they are summed and checked.
inline constexpr std::size_t load_chunk = std::size_t{256} << 10;

/// Reads a section into `rows`, or if that is null only checks it. With a `file`, the rows only pass through on their
/// way there.
inline Status read_section(ByteReader& reader, const FileHeader& header, const Section& section, Rows* rows,
                           const VectorFile* file = nullptr) {
    Checksum sum;
    bool sound = true;
    std::uint64_t left = section.bytes() - checksum_bytes;
    if (rows != nullptr) {
        assert(rows->stride() == section.row_bytes);
        const auto total = static_cast<std::size_t>(section.rows);
        for (std::size_t done = 0, reserved = 0, count = 0; done < total; done += count) {
            count = lesser(load_chunk / section.row_bytes, total - done);
            if (file != nullptr) {
                rows->reserve(count);
            } else if (done + count > reserved) {
                // A stream of unknown length cannot confirm the header's sizes, so grow only as its bytes arrive.
                reserved = reader.length == unknown_length ? lesser(2 * done + count, total) : total;
                rows->reserve(reserved);
            }
            char* const chunk = rows->row<char>(file != nullptr ? 0 : static_cast<Slot>(done));
            DEG_RETURN_IF_FAILED(reader.read(chunk, count * section.row_bytes));
            sum.add(chunk, count * section.row_bytes);
            if (file != nullptr) DEG_RETURN_IF_FAILED(file->write(static_cast<FileRow>(done), count, chunk));
            swap_if_big_endian(header, section, chunk, count);
            sound = sound && header.format_of(section).accepts(chunk, count);
        }
        left -= section.payload();
    }
    char passing[8192];
    for (std::size_t count = 0; left > 0; left -= count) {
        count = static_cast<std::size_t>(lesser<std::uint64_t>(left, sizeof passing));
        DEG_RETURN_IF_FAILED(reader.read(passing, count));
        sum.add(passing, count);
    }
    DEG_RETURN_IF_FAILED(reader.read(passing, checksum_bytes));
    return section.verdict(sum.value() == load_little_endian<std::uint64_t>(passing), sound);
}

inline Status audit_layers(Graph& graph) {
    for (std::size_t level = 0; level < Graph::max_layers && graph.layers[level].size() > 0; ++level) {
        Layer& layer = graph.layers[level];
        EdgeAudit audit(layer.edge_rows().table(), layer.weight_rows().table(), layer.degree(), layer.size());
        if (const char* const fault = audit.first_fault()) {
            return {FileErrc::corrupt, describe("the file is corrupt: layer %zu has %s", level, fault)};
        }
    }
    return {};
}

inline Status fill_label_map(const FileHeader& header, const LabelRows& rows, LiveLabelMap& label_map) {
    const Vertex vertices = header.layers[0].vertices;
    const std::size_t further = header.items - vertices;
    bool distinct = true;
    Slot end = 0;
    for (Vertex vertex = 0; vertex < vertices && distinct; ++vertex) {
        const auto add = [&](Slot item) {
            const Label label = *rows.labels.row<Label>(item);
            distinct = distinct && label_map.find(label, 0) == no_slot;
            label_map.add(label, vertex, rows.vector_chain.row<VectorLink>(vertex)->hash, 0);
        };
        const Slot first = end;
        while (end < further && *rows.owners.row<Vertex>(end) == vertex) ++end;
        // The label map lists the newest label first, so add them in reverse.
        for (Slot after = end; after > first; --after) add(vertices + after - 1);
        add(vertex);
    }
    if (!distinct) return {FileErrc::corrupt, "the file is corrupt: it holds a label twice"};
    if (end < further) return {FileErrc::corrupt, "the file is corrupt: it holds a label without a vertex"};
    return {};
}

/// Reads all that follows the header.
inline Status load_sections(ByteReader& reader, OpenedGraph& graph) {
    for (const Section& section : graph.header.sections) {
        if (graph.stays_on_disk(section)) {
            const Space& space = *graph.contents->graph.space;
            Rows passing(section.row_bytes, Paging::normal);
            DEG_RETURN_IF_FAILED(read_section(reader, graph.header, section, &passing, space.vector_file().get()));
            adopt_in_order(*space.disk(), static_cast<Vertex>(section.rows));
            continue;
        }
        // A live label map builds its own hash tables.
        const bool is_table = section.kind >= SectionKind::vector_buckets && section.kind <= SectionKind::label_buckets;
        const bool kept = section.is_known() && !is_table;
        DEG_RETURN_IF_FAILED(read_section(reader, graph.header, section, kept ? &graph.rows_of(section) : nullptr));
    }
    DEG_RETURN_IF_FAILED(graph.stack_layers());
    DEG_RETURN_IF_FAILED(audit_layers(graph.contents->graph));
    graph.contents->reserve_loaded(graph.header.items);
    DEG_RETURN_IF_FAILED(fill_label_map(graph.header, graph.label_map, graph.contents->live_label_map()));
    const auto item_of = [&](Slot row) {
        return graph.contents->label_map->item_of(*graph.label_map.labels.row<Label>(row), 0);
    };
    return adopt_attributes(graph, item_of);
}

/// Reads past all sections, and checks only their checksums.
inline Status skip_sections(ByteReader& reader, const FileHeader& header) {
    for (const Section& section : header.sections) DEG_RETURN_IF_FAILED(read_section(reader, header, section, nullptr));
    return {};
}

DEG_API Opened load_graph(const LoadSource& source, const Blueprint& blueprint) {
    OpenedGraph graph;
    return graph.finish(source.read([&](ByteReader& reader) {
        DEG_RETURN_IF_FAILED(graph.open(reader, blueprint));
        DEG_RETURN_IF_FAILED(graph.check_whole());
        const FilePath beside = source.path().native().empty() ? FilePath() : folder_of(source.path());
        DEG_RETURN_IF_FAILED(give_own_file(*graph.contents, source.vector_folder(), beside));
        return load_sections(reader, graph);
    }));
}

DEG_API Status inspect(const LoadSource& source, FileInfo& info) {
    return source.read([&](ByteReader& reader) {
        FileHeader header;
        DEG_RETURN_IF_FAILED(read_header(reader, header));
        info.version = header.version();
        info.metric = header.type.metric_name;
        info.custom_metric = header.type.metric == MetricKind::custom;
        info.scalar = name_of(header.type.scalar);
        info.degree = header.type.degree;
        info.dimension = header.dimension;
        info.size = header.items;
        info.vertices = header.layers[0].vertices;
        info.options = header.options;
        info.bytes = header.file_bytes;
        return Status();
    });
}

}  // namespace deg::detail

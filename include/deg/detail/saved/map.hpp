// Opens a graph whose arrays point into a mapped file. Opening reads only the header, the `below` sections
// and any attributes.
#pragma once

#include "deg/detail/saved/attribute_section.hpp"
#include "deg/detail/saved/mapped_label_map.hpp"
#include "deg/detail/saved/vector_section.hpp"

namespace deg::detail {

struct MappedFile final : Backing {
    Mapping mapping;
    FileHeader header;
    mutable std::atomic<int> passes{0};

    void warm() const noexcept override { mapping.warm(); }

    void count_pass(int change) const noexcept override {
        // madvise costs a system call, and a file up to this size is read whole in a few milliseconds.
        constexpr std::uint64_t small_file = 2 << 20;
        if (header.file_bytes <= small_file) return;
        (passes += change) == 0 ? mapping.advise_random() : mapping.advise_normal();
    }

    /// Checks the checksums and values of all sections, which opening skips.
    std::string first_fault() const override {
        const char* start = mapping.data() + header.header_bytes;
        for (const Section& section : header.sections) {
            const auto summed = static_cast<std::size_t>(section.bytes()) - checksum_bytes;
            const Status status =
                section.verdict(Checksum::of(start, summed) == load_little_endian<std::uint64_t>(start + summed),
                                header.format_of(section).accepts(start, static_cast<std::size_t>(section.rows)));
            if (status.failed()) return status.cause();
            start += section.bytes();
        }
        return {};
    }
};

DEG_COLD inline Status map_sections(const FilePath& path, const Blueprint& blueprint, OpenedGraph& graph) {
    ReadableFile file;
    DEG_RETURN_IF_FAILED(file.open(path));
    if (file.length() == unknown_length)
        return system_failure("only a regular file can be mapped", std::errc::not_supported);
    if (native_byte_order() != ByteOrder::little) {
        return system_failure("a big-endian machine can load it, but not map it", std::errc::not_supported);
    }
    DEG_RETURN_IF_FAILED(read_file(file, [&](ByteReader& reader) { return graph.open(reader, blueprint); }));
    DEG_RETURN_IF_FAILED(graph.check_whole());

    Contents& contents = *graph.contents;
    auto* const mapped = new MappedFile;
    contents.backing.reset(mapped);
    DEG_RETURN_IF_FAILED(mapped->mapping.open(file, static_cast<std::size_t>(graph.header.file_bytes)));
    const char* start = mapped->mapping.data() + graph.header.header_bytes;
    for (const Section& section : graph.header.sections) {
        if (section.kind == SectionKind::centre)
            DEG_RETURN_IF_FAILED(section.verdict(true, graph.header.format_of(section).accepts(start, 1)));
        if (graph.stays_on_disk(section)) {
            // The vectors are read and not mapped, so they take none of the process's memory.
            const auto offset = static_cast<std::uint64_t>(start - mapped->mapping.data());
            const auto vectors = std::make_shared<VectorFile>(path.name(), section.row_bytes, offset);
            DEG_RETURN_IF_FAILED(vectors->file.share(file));
            contents.graph.space->attach(vectors, true);
            adopt_in_order(*contents.graph.space->disk(), static_cast<Vertex>(section.rows));
        } else if (section.is_known()) {
            graph.rows_of(section).borrow(start, static_cast<std::size_t>(section.rows));
        }
        start += section.bytes();
    }
    DEG_RETURN_IF_FAILED(graph.stack_layers());

    const Vertex vertices = graph.header.layers[0].vertices;
    contents.graph.space->distrust_rows();
    contents.label_map.reset(
        new MappedLabelMap(std::move(graph.label_map), vertices, static_cast<Slot>(graph.header.items)));
    DEG_RETURN_IF_FAILED(adopt_attributes(graph, [](Slot row) { return row; }));
    mapped->header = std::move(graph.header);
    mapped->count_pass(0);
    return {};
}

DEG_API Opened map_graph(const FilePath& path, const Blueprint& blueprint) {
    OpenedGraph graph;
    return graph.finish(map_sections(path, blueprint, graph));
}

}  // namespace deg::detail

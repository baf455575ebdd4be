// The vectors of a graph with Storage::on_disk, as it is opened. A saved file holds them in its section `vectors`. A
// durable graph's checkpoint only names their rows in the folder's vector file.
#pragma once

#include "deg/detail/saved/opened_graph.hpp"

namespace deg::detail {

/// Gives the graph a vector file of its own. Without a `chosen` folder it tries `usual`, and then the system's.
DEG_COLD inline Status give_own_file(Contents& contents, const FolderName& chosen, const FilePath& usual) {
    if (!contents.graph.space->spec().wants_file()) return {};
    if (!chosen.empty()) return contents.make_vector_file(chosen.string());
    const Status status = usual.native().empty() ? Status() : contents.make_vector_file(usual);
    return usual.native().empty() || status.failed() ? contents.make_vector_file(temporary_folder()) : status;
}

/// Slot i gets row i of the space's file.
DEG_COLD inline void adopt_in_order(DiskVectors& disk, Vertex vertices) {
    disk.reserve(vertices);
    for (Slot slot = 0; slot < vertices; ++slot) disk.adopt(slot, slot);
}

/// The rows that a checkpoint names lie within the folder's file, and none twice.
DEG_COLD inline Status check_rows(const OpenedGraph& graph, const VectorFile& kept) {
    std::uint64_t length = 0;
    DEG_RETURN_IF_FAILED(kept.about(kept.file.measure(length)));
    const auto rows = static_cast<std::size_t>(lesser<std::uint64_t>(length / kept.row_bytes(), no_slot));
    std::vector<bool> is_named(rows);
    for (Slot slot = 0; slot < graph.header.layers[0].vertices; ++slot) {
        const FileRow row = *graph.vector_rows.row<FileRow>(slot);
        if (row >= rows) return kept.about({FileErrc::truncated, "the file is cut short"});
        if (is_named[row]) return {FileErrc::corrupt, "the file is corrupt: two of its vectors share a row"};
        is_named[row] = true;
    }
    return {};
}

/// For a checkpoint whose sections have been read. If `kept` is not the graph's own file, the vectors are copied.
DEG_COLD inline Status adopt_kept_vectors(OpenedGraph& graph, const VectorFile& kept) {
    Space& space = *graph.contents->graph.space;
    if (!graph.header.vectors_are_apart) return {};
    DEG_RETURN_IF_FAILED(check_rows(graph, kept));
    const Vertex vertices = graph.header.layers[0].vertices;
    const auto row_of = [&](Slot slot) { return *graph.vector_rows.row<FileRow>(slot); };
    if (space.vector_file().get() == &kept) {
        for (Slot slot = 0; slot < vertices; ++slot) space.disk()->adopt(slot, row_of(slot));
        return {};
    }
    Array<char> row;
    row.reserve(kept.row_bytes());
    for (Slot slot = 0; slot < vertices; ++slot) {
        DEG_RETURN_IF_FAILED(kept.read(row_of(slot), 1, row.data()));
        DEG_RETURN_IF_FAILED(space.vector_file()->write(slot, 1, row.data()));
        if (!space.disk()->is_intact(slot, row.data())) return kept.damaged();
    }
    adopt_in_order(*space.disk(), vertices);
    return {};
}

}  // namespace deg::detail

// The calls that describe a graph's edges, codes and memory.
#pragma once

#include "deg/detail/index/reads.hpp"
#include "deg/stats.hpp"

namespace deg::detail {

/// The true lengths of a vertex's edges. Their far ends are left in the scratch's slots.
DEG_NOINLINE inline Span<const float> measure_edges(const ReadGuard& read, Slot slot) {
    ReaderScratch& scratch = read.scratch();
    List<Slot>& ends = scratch.slots;
    ends.clear();
    for (std::size_t cell = 0; cell < read.base().degree(); ++cell) {
        // A writer may move an edge to another cell meanwhile.
        const Vertex end = read.base().neighbor(slot, cell);
        if (end != slot && ends.index_of(end) == ends.size()) ends.push_back(end);
    }
    scratch.distances.reserve_amply(ends.size() + float_block);
    read.space().prefetch(Precision::exact, ends);
    read.space().prepare_stored(scratch.query, slot);
    read.space().measure(scratch.query, ends, scratch.distances.data());
    return {scratch.distances.data(), ends.size()};
}

DEG_API Result neighbors(const Index& index, Label label) {
    const ReadGuard read = index.begin_read();
    const ReadGuard::Place place = read.locate(label);
    if (place.slot == no_slot) refuse_label(label);
    const Span<const float> distances = measure_edges(read, place.slot);
    CandidateQueue& ranked = read.scratch().ranked;
    ranked.clear();
    ranked.admit(read.space().kernels(), read.scratch().slots, distances.data(), unbounded);
    Result result;
    for (std::size_t rank = 0; rank < ranked.size(); ++rank) {
        read.label_map().any_label(ranked.vertex(rank), place.snapshot.version, [&](Label other) {
            result.push_back({other, read.space().reported(ranked.distance(rank))});
            return true;
        });
    }
    return result;
}

DEG_API double average_neighbor_distance(const Index& index) {
    const Index::QuiescentRead read(index);
    const FullPass pass(read.contents());
    double sum = 0;
    std::size_t count = 0;
    for (Slot slot = 0; slot < read.base().pool().extent(); ++slot) {
        if (!read.is_live(slot)) continue;
        for (const float distance : measure_edges(read, slot)) sum += distance;
        count += read.scratch().slots.size();
    }
    return count == 0 ? 0 : sum / static_cast<double>(count) + read.space().reported(0);
}

/// Searches from a spread of the stored vectors, and counts the walks that had to go on to exact distances.
DEG_API bool codes_too_coarse(const Index& index) {
    constexpr std::size_t trials = 64, trials_per_coarse_one = 10;
    const Index::QuiescentRead read(index);
    // Real queries may be far harder than the stored vectors, as under inner product.
    if (const DiskVectors* const disk = read.space().disk(); disk && disk->coarse_share() * trials_per_coarse_one > 1)
        return true;
    const FullPass pass(read.contents());
    PreparedQuery& query = read.scratch().query;
    std::size_t seen = 0, tried = 0, coarse = 0;
    for (Slot slot = 0; slot < read.base().pool().extent(); ++slot) {
        if (!read.is_live(slot) || seen++ % (read.base().size() / trials + 1) != 0) continue;
        read.space().prepare_stored(query, slot);
        if (query.precision == Precision::exact || query.is_equidistant) continue;
        read.scratch().walk.run(read.graph(), read.base(), query, {Planner::least_k}, {&slot, 1});
        ++tried;
        if (query.precision == Precision::exact) ++coarse;
    }
    return trials_per_coarse_one * coarse > tried;
}

DEG_API std::size_t memory_usage(const Index& index) { return index.bytes(Index::QuiescentRead(index)); }

DEG_API Stats stats_of(const Index& index) {
    const Index::QuiescentRead read(index);
    Stats stats{read.snapshot().size, read.base().size(), read.base().capacity(), index.bytes(read)};
    const Columns& columns = read.space().columns();
    // Vectors of bytes serve as their own codes.
    const bool are_bytes = size_of(index.info().type.scalar) == 1;
    stats.vector_bytes =
        are_bytes ? read.space().bytes() : columns[SectionKind::vectors].bytes() + columns[SectionKind::scales].bytes();
    stats.code_bytes = read.space().bytes() - stats.vector_bytes + read.graph().edge_codes.bytes();
    for (const Layer& layer : read.graph().layers) stats.edge_bytes += layer.bytes();
    if (read.space().vector_file()) stats.disk_bytes = read.space().vector_file()->disk_bytes();
    stats.label_bytes = read.label_map().bytes();
    stats.attribute_bytes = read.contents().attribute_bytes();
    stats.other_bytes = stats.total_bytes - read.graph().bytes() - stats.label_bytes - stats.attribute_bytes;
    return stats;
}

}  // namespace deg::detail

// Saving the shards together, and reading one back.
#pragma once

#include "deg/detail/mpi/checkpoint_folder.hpp"
#include "deg/detail/mpi/placement.hpp"

namespace deg::detail::mpi {

/// Collective.
template <class Graph>
void save_shards(const Communicator& group, std::size_t piece_bytes, const Graph& shard,
                 const CheckpointFolder& folder) {
    const bool leads = group.rank() == 0;
    const std::uint64_t size = shard.size();
    const auto size_to_leader = [&](std::size_t rank) { return Span<const std::uint64_t>(&size, rank == 0 ? 1 : 0); };
    Manifest manifest{0, shard.dimension(), exchange<std::uint64_t>(group, piece_bytes, size_to_leader).values};

    all_or_none(group, [&] {
        if (leads) manifest.generation = folder.begin_generation();
    });
    group.broadcast(manifest.generation, 0);

    Outcome written([&] { shard.save(folder.shard(manifest.generation, group.rank())); });
    const bool all_written = group.largest(written.failed() ? 1 : 0) == 0;
    all_or_none(group, [&] {
        if (leads && all_written) folder.commit(manifest);
        if (leads && !all_written) folder.discard(manifest.generation);
    });
    written.share(group);
}

/// Refuses a sound graph file that is not this shard of this checkpoint.
template <class Graph, class Metric>
Graph load_shard(const CheckpointFolder& folder, const Manifest& manifest, std::size_t index, const Metric& metric) {
    const std::filesystem::path path = folder.shard(manifest.generation, index);
    Graph shard = Graph::load(path, metric);
    const std::vector<Label> labels = shard.labels();
    const auto belongs = [&](Label label) { return owner_of(label, manifest.sizes.size()) == index; };
    if (shard.dimension() != manifest.dimension || labels.size() != manifest.sizes[index] ||
        !std::all_of(labels.begin(), labels.end(), belongs)) {
        Status(FileErrc::mismatch, "it is not the shard that the manifest describes").raise(InputSource(path).name());
    }
    return shard;
}

}  // namespace deg::detail::mpi

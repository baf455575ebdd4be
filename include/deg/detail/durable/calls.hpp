// The calls of a durable graph, as engine/durable_calls.hpp declares them.
#pragma once

#include "deg/detail/durable/durable_writer.hpp"
#include "deg/detail/durable/follower.hpp"
#include "deg/detail/durable/follower_handle.hpp"

namespace deg::detail {

inline Opened open_for_writing(const FilePath& path, const FolderRequest& request) {
    OpenedFolder opened;
    if (Status status = opened.open(path, request); status.failed()) return {std::move(status), nullptr};
    opened.index->log = std::make_unique<DurableWriter>(*opened.index, opened, path, request.durable);
    return {{}, std::move(opened.index)};
}

DEG_API Opened open_folder(const FilePath& folder, const Blueprint& blueprint, std::size_t dimension,
                           const Options& options, const DurableOptions& durable) {
    check(dimension, options, blueprint.type.metric == MetricKind::custom);
    return open_for_writing(folder, {blueprint, dimension, options, durable});
}

DEG_API Opened reopen_folder(const FilePath& folder, const Blueprint& blueprint, const DurableOptions& durable) {
    return open_for_writing(folder, {blueprint, 0, {}, durable});
}

DEG_API Opened read_folder(const FilePath& folder, const Blueprint& blueprint, unsigned threads) {
    OpenedFolder opened;
    Status status = opened.look(folder, {blueprint, 0, {}, {true, threads}});
    return {std::move(status), std::move(opened.index)};
}

DEG_API Opened create_folder(const FilePath& folder, IndexPtr& graph, const DurableOptions& durable) {
    graph->refuse_in_callback();
    OpenedFolder opened;
    if (Status status = opened.create_for(folder, *graph, durable); status.failed())
        return {std::move(status), nullptr};
    Index& kept = opened.index ? *opened.index : *graph;
    kept.log = std::make_unique<DurableWriter>(kept, opened, folder, durable);
    if (opened.index) graph = std::move(opened.index);
    return {{}, std::move(graph)};
}

inline DurableWriter& writer_of(const Index& index) noexcept { return static_cast<DurableWriter&>(*index.log); }

DEG_API std::uint64_t sequence_of(const Index& index) noexcept { return writer_of(index).sequence(); }

DEG_API DurableStats durable_stats_of(const Index& index) {
    DurableStats stats;
    static_cast<Stats&>(stats) = stats_of(index);
    writer_of(index).report(stats);
    return stats;
}

inline void call_writer(Index& index, Status (DurableWriter::*call)(), std::error_code* error) {
    DurableWriter& writer = writer_of(index);
    const Status status = (writer.*call)();
    if (error == nullptr) return writer.require(status);
    *error = status.code();
}

DEG_API void sync_log(Index& index, std::error_code* error) { call_writer(index, &DurableWriter::sync, error); }
DEG_API void make_checkpoint(Index& index, std::error_code* error) {
    call_writer(index, &DurableWriter::checkpoint, error);
}
DEG_API void close_folder(Index& index, std::error_code* error) { call_writer(index, &DurableWriter::close, error); }

DEG_API void DestroyFollower::operator()(Follower* follower) const noexcept { delete follower; }

DEG_API Followed follow_folder(const FilePath& folder, const Blueprint& blueprint, std::shared_ptr<const void> metric,
                               unsigned threads) {
    Followed followed;
    followed.follower.reset(new Follower(folder, blueprint, std::move(metric), threads));
    followed.status = followed.follower->start(folder, followed.index);
    return followed;
}

DEG_API bool refresh(Follower& follower, std::error_code* error) {
    const std::uint64_t before = follower.sequence();
    const Status status = follower.refresh();
    if (error != nullptr) *error = status.code();
    if (error == nullptr && status.failed()) status.raise(follower.name());
    return follower.sequence() != before;
}

DEG_API std::uint64_t sequence_of(const Follower& follower) noexcept { return follower.sequence(); }

}  // namespace deg::detail

// The calls of a durable graph, as engine/durable_calls.hpp declares them.
#pragma once

#include "deg/detail/durable/durable_writer.hpp"

namespace deg::detail {

inline Opened open_for_writing(const FilePath& path, const FolderRequest& request) {
    OpenedFolder opened;
    if (Status status = opened.open(path, request); status.failed()) return {std::move(status), nullptr};
    opened.index->log = std::make_unique<DurableWriter>(opened, path);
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

inline void call_writer(Index& index, Status (DurableWriter::*call)(), std::error_code* error) {
    auto& writer = static_cast<DurableWriter&>(*index.log);
    const Status status = (writer.*call)();
    if (error == nullptr) return writer.require(status);
    *error = status.code();
}

DEG_API void sync_log(Index& index, std::error_code* error) { call_writer(index, &DurableWriter::sync, error); }
DEG_API void make_checkpoint(Index& index, std::error_code* error) {
    call_writer(index, &DurableWriter::checkpoint, error);
}
DEG_API void close_folder(Index& index, std::error_code* error) { call_writer(index, &DurableWriter::close, error); }

}  // namespace deg::detail

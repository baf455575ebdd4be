// From a folder to a graph in memory. Nothing in the folder changes until all of it has been read and found sound.
#pragma once

#include "deg/detail/durable/folder.hpp"
#include "deg/detail/durable/replay.hpp"
#include "deg/detail/saved/load.hpp"
#include "deg/durable_options.hpp"

namespace deg::detail {

/// What a caller asks of a folder.
struct FolderRequest {
    GraphType type;
    /// 0 takes the folder's graph at any dimension, and makes none.
    std::size_t dimension;
    /// For a new graph.
    Options options;
    DurableOptions durable;
    FunctionRef<std::unique_ptr<Contents>(const GraphType&, std::size_t dimension, const Options&)> make_contents;
};

inline GraphSize graph_size(const Index& index) {
    const Index::Turn turn(index);
    return {index.size(), index.contents(turn).graph.base().size()};
}

struct OpenedFolder {
    std::unique_ptr<Folder> folder = std::make_unique<Folder>();
    std::unique_ptr<Index> index;
    GraphType type;
    CheckpointRule rule;

    DEG_COLD Status open(const FilePath& path, const FolderRequest& request) {
        bool has_graph = false;
        DEG_RETURN_IF_FAILED(folder->open(path, request.dimension != 0, has_graph));
        return has_graph ? recover(request) : create(request);
    }

    /// Reads the folder without its lock. A writer's append may make the log look damaged, and its checkpoint may take
    /// the saved graph away, so a failure counts only if the log has stayed the same.
    DEG_COLD Status look(const FilePath& path, const FolderRequest& request) {
        constexpr int most_tries = 20;
        DEG_RETURN_IF_FAILED(folder->locate(path));
        for (int tries = 1;; ++tries) {
            LogCopy log, later;
            DEG_RETURN_IF_FAILED(read(log));
            Status status = rebuild(request, log);
            if (!status.failed() || tries == most_tries || read(later).failed()) return status;
            if (std::equal(log.bytes.begin(), log.bytes.end(), later.bytes.begin(), later.bytes.end())) return status;
        }
    }

private:
    struct LogCopy {
        Array<char> memory;
        Span<const char> bytes;
        LogHeader header;
        LogContents contents;
    };

    Status create(const FolderRequest& request) {
        type = request.type;
        index = std::make_unique<Index>(request.make_contents(type, request.dimension, request.options), 0);
        DEG_RETURN_IF_FAILED(folder->create(*index, type.scalar, request.durable.sync_each_write));
        rule = CheckpointRule(folder->log().header().graph_bytes, {});
        return {};
    }

    Status recover(const FolderRequest& request) {
        LogCopy log;
        DEG_RETURN_IF_FAILED(read(log));
        DEG_RETURN_IF_FAILED(rebuild(request, log));
        auto writer = std::make_unique<LogWriter>(log.header, row_shape(), request.durable.sync_each_write);
        return folder->resume(std::move(writer), log.bytes, log.contents);
    }

    RowShape row_shape() const noexcept { return {index->dimension(), size_of(type.scalar)}; }
    static Status about_log(const Status& status) { return Folder::about(Folder::log_name, status); }

    Status read(LogCopy& log) const {
        return about_log(LoadSource(folder->file(Folder::log_name)).read([&](ByteReader& reader) {
            if (reader.length > SIZE_MAX / 2) return system_failure("cannot read it", std::errc::file_too_large);
            const auto length = static_cast<std::size_t>(reader.length);
            log.memory.reserve(length);
            Status status = reader.read_up_to(log.memory.data(), length);
            log.bytes = {log.memory.data(), static_cast<std::size_t>(reader.position)};
            return status;
        }));
    }

    Status rebuild(const FolderRequest& request, LogCopy& log) {
        DEG_RETURN_IF_FAILED(about_log(log.header.decode(log.bytes)));
        DEG_RETURN_IF_FAILED(Folder::about(Folder::graph_name(log.header.generation), load(request, log.header)));
        rule = CheckpointRule(log.header.graph_bytes, graph_size(*index));
        DEG_RETURN_IF_FAILED(about_log(LogReader(log.bytes, log.header.generation, row_shape()).read(log.contents)));
        Replay replay(*index, type, request.durable.threads);
        DEG_RETURN_IF_FAILED(about_log(replay.run(log.contents.writes)));
        rule.add_iterations(replay.iterations());
        return {};
    }

    Status load(const FolderRequest& request, const LogHeader& header) {
        OpenedGraph graph;
        // By this call the file's header has been read.
        const auto make_contents = [&](std::size_t dimension, const Options& options) {
            return request.make_contents(graph.header.type, dimension, options);
        };
        const LoadSource source(folder->file(Folder::graph_name(header.generation)));
        DEG_RETURN_IF_FAILED(load_graph(source, request.type, make_contents, graph));
        if (request.dimension != 0 && request.dimension != graph.header.dimension) {
            return {FileErrc::mismatch, describe("the dimension differs: it holds vectors of %zu values, not %zu",
                                                 graph.header.dimension, request.dimension)};
        }
        if (graph.header.file_bytes != header.graph_bytes || graph.header.items != header.graph_items) {
            return {FileErrc::corrupt, "it is not the graph that the log follows"};
        }
        type = graph.header.type;
        index = std::make_unique<Index>(std::move(graph.contents), graph.header.items);
        return {};
    }
};

}  // namespace deg::detail

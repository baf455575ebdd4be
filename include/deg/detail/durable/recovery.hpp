// From a folder to a graph in memory. Nothing in the folder changes until all of it has been read and found sound.
#pragma once

#include "deg/detail/durable/folder.hpp"
#include "deg/detail/durable/open_log.hpp"
#include "deg/detail/durable/replay.hpp"
#include "deg/detail/saved/load.hpp"
#include "deg/durable_options.hpp"

namespace deg::detail {

/// What a caller asks of a folder.
struct FolderRequest {
    const Blueprint& blueprint;
    /// 0 takes the folder's graph at any dimension, and makes none.
    std::size_t dimension;
    /// For a new graph.
    Options options;
    DurableOptions durable;
};

/// Reads the header of the saved graph that `log` follows into `graph`, and calls `read_rest`. A `dimension` of 0
/// allows any.
DEG_COLD inline Status read_saved_graph(const Folder& folder, const LogHeader& log, const Blueprint& blueprint,
                                        std::size_t dimension, OpenedGraph& graph,
                                        FunctionRef<Status(ByteReader&)> read_rest) {
    const std::string name = Folder::graph_name(log.generation);
    ReadableFile file;
    DEG_RETURN_IF_FAILED(Folder::about(name, file.open(folder.file(name))));
    return Folder::about(name, read_file(file, [&](ByteReader& reader) -> Status {
                             DEG_RETURN_IF_FAILED(graph.open(reader, blueprint));
                             if (dimension != 0 && dimension != graph.header.dimension) {
                                 return {FileErrc::mismatch,
                                         describe("the dimension differs: it holds vectors of %zu values, not %zu",
                                                  graph.header.dimension, dimension)};
                             }
                             if (graph.header.file_bytes != log.graph_bytes || graph.header.items != log.graph_items) {
                                 return {FileErrc::corrupt, "it is not the graph that the log follows"};
                             }
                             return read_rest(reader);
                         }));
}

struct OpenedFolder {
    std::unique_ptr<Folder> folder = std::make_unique<Folder>();
    IndexPtr index;
    /// Of refinement, since the checkpoint.
    std::uint64_t iterations = 0;

    DEG_COLD Status open(const FilePath& path, const FolderRequest& request) {
        bool has_graph = false;
        DEG_RETURN_IF_FAILED(folder->open(path, request.dimension != 0, has_graph));
        return has_graph ? recover(request) : create(request);
    }

    /// Makes a folder for a graph that exists, which stays the caller's.
    DEG_COLD Status create_for(const FilePath& path, Index& graph, const DurableOptions& durable) const {
        bool has_graph = false;
        DEG_RETURN_IF_FAILED(folder->open(path, true, has_graph));
        if (has_graph) return {std::make_error_code(std::errc::file_exists), "it holds a durable graph already"};
        return folder->create(graph, durable.sync_each_write);
    }

    /// Reads the folder without its lock. A writer's append may make the log look damaged, and its checkpoint may take
    /// the saved graph away, so a failure counts only if it comes again with the same records.
    DEG_COLD Status look(const FilePath& path, const FolderRequest& request) {
        constexpr int most_tries = 20;
        DEG_RETURN_IF_FAILED(folder->locate(path));
        std::pair<std::string, std::uint64_t> last_failure;
        for (int tries = 1;; ++tries) {
            ScannedLog log;
            Status status = rebuild(request, log);
            if (!status.failed()) status = about_log(check_unchanged(log));
            if (!status.failed() || tries == most_tries) return status;
            const std::pair failure(status.cause(), log.contents.digest);
            if (std::exchange(last_failure, failure) == failure) return status;
            index.reset();
        }
    }

private:
    struct ScannedLog : OpenLog {
        LogContents contents;
        /// Set if a clear was cut short that had no room for its record. The log then counts for nothing.
        bool is_void = false;
    };

    Status create(const FolderRequest& request) {
        index = create_index(request.blueprint, request.dimension, request.options);
        return folder->create(*index, request.durable.sync_each_write);
    }

    Status recover(const FolderRequest& request) {
        ScannedLog log;
        DEG_RETURN_IF_FAILED(rebuild(request, log));
        auto writer = std::make_unique<LogWriter>(log.header, shape_, request.durable.sync_each_write);
        return folder->resume(std::move(writer), log.source(), log.contents, log.is_void);
    }

    static Status about_log(const Status& status) { return Folder::about(Folder::log_name, status); }

    Status rebuild(const FolderRequest& request, ScannedLog& log) {
        DEG_RETURN_IF_FAILED(about_log(log.open(folder->file(Folder::log_name))));
        DEG_RETURN_IF_FAILED(load(request, log));
        LogReader reader(log.source(), log.header, shape_);
        Replay replay(*index, request.durable.threads);
        const std::uint64_t start = greater<std::uint64_t>(log.contents.last_clear, log.header.bytes());
        DEG_RETURN_IF_FAILED(about_log(replay.run(reader, start, log.contents.end)));
        iterations = replay.iterations();
        return {};
    }

    /// The log is scanned between the saved graph's header, which tells the size of a row, and its sections, which
    /// need no memory if the log clears them.
    Status load(const FolderRequest& request, ScannedLog& log) {
        folder->watch_graph(log.header.generation);
        OpenedGraph graph;
        Status scanned;
        const auto read_rest = [&](ByteReader& reader) {
            shape_ = RowShape::of(graph.contents->info);
            scanned = scan(log);
            if (scanned.failed()) return Status();
            const bool is_cleared = log.is_void || log.contents.last_clear != 0;
            DEG_RETURN_IF_FAILED(is_cleared ? skip_sections(reader, graph.header) : load_sections(reader, graph));
            index = make_index(std::move(graph.contents), is_cleared ? 0 : graph.header.items);
            return Status();
        };
        const Status status =
            read_saved_graph(*folder, log.header, request.blueprint, request.dimension, graph, read_rest);
        return scanned.failed() ? scanned : status;
    }

    Status scan(ScannedLog& log) const {
        LogReader reader(log.source(), log.header, shape_);
        log.contents = LogContents(LogPlace::start_of(log.header));
        Status status = reader.scan(log.contents);
        if (!status.failed()) status = reader.check_end(log.contents.end);
        // After the scan, since a writer may begin such a clear meanwhile.
        DEG_RETURN_IF_FAILED(folder->find_clear_marker(log.is_void));
        if (!log.is_void) return about_log(status);
        log.contents = LogContents({log.header.bytes(), log.contents.sequence});
        return {};
    }

    /// Replay reads the records again, and a writer may have put others in their place since the scan.
    Status check_unchanged(const ScannedLog& log) const {
        LogContents again(LogPlace::start_of(log.header));
        DEG_RETURN_IF_FAILED(LogReader({log, log.contents.end}, log.header, shape_).scan(again));
        return again.digest == log.contents.digest ? Status() : LogReader::has_changed();
    }

    RowShape shape_;
};

}  // namespace deg::detail

// From a folder to a graph in memory. Nothing in the folder changes until all of it has been read and found sound.
#pragma once

#include "deg/detail/durable/folder.hpp"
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

    /// Reads the folder without its lock. A writer's append may make the log look damaged, and its checkpoint may take
    /// the saved graph away, so a failure counts only if it comes again with the same records.
    DEG_COLD Status look(const FilePath& path, const FolderRequest& request) {
        constexpr int most_tries = 20;
        DEG_RETURN_IF_FAILED(folder->locate(path));
        std::pair<std::string, std::uint64_t> last_failure;
        for (int tries = 1;; ++tries) {
            OpenLog log;
            Status status = rebuild(request, log);
            if (!status.failed()) status = about_log(check_unchanged(log));
            if (!status.failed() || tries == most_tries) return status;
            const std::pair failure(status.cause(), log.contents.digest);
            if (std::exchange(last_failure, failure) == failure) return status;
            index.reset();
        }
    }

private:
    struct OpenLog {
        ReadableFile file;
        LogHeader header;
        LogContents contents;
        /// Set if a clear was cut short that had no room for its record. The log then counts for nothing.
        bool is_void = false;

        Status open(const FilePath& path) {
            DEG_RETURN_IF_FAILED(file.open(path));
            LogWindow window(source());
            const char* const bytes = window.at(0, LogHeader::bytes);
            DEG_RETURN_IF_FAILED(window.status());
            return header.decode({bytes, bytes != nullptr ? LogHeader::bytes : 0});
        }

        LogSource source() const noexcept { return {*this, file.length()}; }

        Status operator()(std::uint64_t offset, char* out, std::size_t most, std::size_t& got) const {
            return file.read_some_at(offset, out, most, got);
        }
    };

    Status create(const FolderRequest& request) {
        index = create_index(request.blueprint, request.dimension, request.options);
        return folder->create(*index, request.durable.sync_each_write);
    }

    Status recover(const FolderRequest& request) {
        OpenLog log;
        DEG_RETURN_IF_FAILED(rebuild(request, log));
        auto writer = std::make_unique<LogWriter>(log.header, shape_, request.durable.sync_each_write);
        return folder->resume(std::move(writer), log.source(), log.contents, log.is_void);
    }

    static Status about_log(const Status& status) { return Folder::about(Folder::log_name, status); }

    Status rebuild(const FolderRequest& request, OpenLog& log) {
        DEG_RETURN_IF_FAILED(about_log(log.open(folder->file(Folder::log_name))));
        DEG_RETURN_IF_FAILED(load(request, log));
        LogReader reader(log.source(), log.header.generation, shape_);
        Replay replay(*index, request.durable.threads);
        const std::uint64_t start = greater<std::uint64_t>(log.contents.last_clear, LogHeader::bytes);
        DEG_RETURN_IF_FAILED(about_log(replay.run(reader, start, log.contents.end)));
        iterations = replay.iterations();
        return {};
    }

    /// The log is scanned between the saved graph's header, which tells the size of a row, and its sections, which
    /// need no memory if the log clears them.
    Status load(const FolderRequest& request, OpenLog& log) {
        const std::string name = Folder::graph_name(log.header.generation);
        folder->watch_graph(log.header.generation);
        ReadableFile file;
        DEG_RETURN_IF_FAILED(Folder::about(name, file.open(folder->file(name))));
        return read_file(file, [&](ByteReader& reader) {
            OpenedGraph graph;
            DEG_RETURN_IF_FAILED(Folder::about(name, open_graph(reader, request, log.header, graph)));
            DEG_RETURN_IF_FAILED(scan(log));
            const bool is_cleared = log.is_void || log.contents.last_clear != 0;
            DEG_RETURN_IF_FAILED(
                Folder::about(name, is_cleared ? skip_sections(reader, graph.header) : load_sections(reader, graph)));
            index = make_index(std::move(graph.contents), is_cleared ? 0 : graph.header.items);
            return Status();
        });
    }

    Status scan(OpenLog& log) const {
        const Status status = LogReader(log.source(), log.header.generation, shape_).scan(log.contents);
        // After the scan, since a writer may begin such a clear meanwhile.
        DEG_RETURN_IF_FAILED(folder->find_clear_marker(log.is_void));
        if (!log.is_void) return about_log(status);
        log.contents = {};
        return {};
    }

    Status open_graph(ByteReader& reader, const FolderRequest& request, const LogHeader& log, OpenedGraph& graph) {
        DEG_RETURN_IF_FAILED(graph.open(reader, request.blueprint));
        if (request.dimension != 0 && request.dimension != graph.header.dimension) {
            return {FileErrc::mismatch, describe("the dimension differs: it holds vectors of %zu values, not %zu",
                                                 graph.header.dimension, request.dimension)};
        }
        if (graph.header.file_bytes != log.graph_bytes || graph.header.items != log.graph_items) {
            return {FileErrc::corrupt, "it is not the graph that the log follows"};
        }
        shape_ = {graph.header.dimension, size_of(graph.header.type.scalar)};
        return {};
    }

    /// Replay reads the records again, and a writer may have put others in their place since the scan.
    Status check_unchanged(const OpenLog& log) const {
        LogContents again;
        DEG_RETURN_IF_FAILED(LogReader({log, log.contents.end}, log.header.generation, shape_).scan(again));
        return again.digest == log.contents.digest ? Status() : LogReader::has_changed();
    }

    RowShape shape_;
};

}  // namespace deg::detail

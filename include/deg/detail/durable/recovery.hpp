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

/// Reads the sections of a checkpoint, for a process that does not write to the folder. The writer will reuse the rows
/// of its vector file, so this graph gets a copy of its own.
DEG_COLD inline Status load_as_reader(const Folder& folder, ByteReader& reader, OpenedGraph& graph) {
    DEG_RETURN_IF_FAILED(give_own_file(*graph.contents, {}, folder.path()));
    DEG_RETURN_IF_FAILED(load_sections(reader, graph));
    KeptVectors kept;
    DEG_RETURN_IF_FAILED(kept.open(folder.file(KeptVectors::name), *graph.contents->graph.space, false));
    return kept.file() ? adopt_kept_vectors(graph, *kept.file()) : Status();
}

/// A write that meets a failing vector file throws. This gives that as a Status.
inline Status reporting_file_errors(FunctionRef<Status()> action) {
#if DEG_HAS_EXCEPTIONS
    try {
        return action();
    } catch (const FileError& error) {
        return {error.code(), error.what()};
    }
#else
    return action();
#endif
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

    /// Makes a folder for a graph that exists, which stays the caller's. If its vectors are on disk, the folder is for
    /// a copy in `index`.
    DEG_COLD Status create_for(const FilePath& path, Index& graph, const DurableOptions& durable) {
        bool has_graph = false;
        DEG_RETURN_IF_FAILED(folder->open(path, true, has_graph));
        if (has_graph) return {std::make_error_code(std::errc::file_exists), "it holds a durable graph already"};
        DEG_RETURN_IF_FAILED(reporting_file_errors([&] { return copy_to_own_vectors(graph); }));
        return folder->create(index ? *index : graph, durable.sync_each_write);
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
        std::unique_ptr<Contents> contents =
            Contents::make(request.blueprint, request.blueprint.type, request.dimension, request.options);
        contents->info.options.vector_folder = {};
        DEG_RETURN_IF_FAILED(folder->create_vectors(*contents->graph.space));
        contents->graph.space->attach(folder->vectors().file());
        index = make_index(std::move(contents), 0);
        return folder->create(*index, request.durable.sync_each_write);
    }

    Status copy_to_own_vectors(const Index& graph) {
        const Index::QuiescentRead read(graph);
        DEG_RETURN_IF_FAILED(folder->create_vectors(read.space()));
        if (!folder->vectors().file()) return {};
        std::unique_ptr<Space> space = read.space().empty_copy(read.space().spec().is_settled);
        space->attach(folder->vectors().file());
        std::unique_ptr<Contents> copy = dense_copy(read.contents(), read.snapshot(), {}, std::move(space));
        copy->info.options.vector_folder = {};
        index = make_index(std::move(copy), read.snapshot().size);
        return {};
    }

    Status recover(const FolderRequest& request) {
        is_writer_ = true;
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
        DEG_RETURN_IF_FAILED(
            reporting_file_errors([&] { return about_log(replay.run(reader, start, log.contents.end)); }));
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
            DEG_RETURN_IF_FAILED(is_cleared ? load_cleared(reader, graph) : load_whole(reader, graph));
            index = make_index(std::move(graph.contents), is_cleared ? 0 : graph.header.items);
            return Status();
        };
        const Status status =
            read_saved_graph(*folder, log.header, request.blueprint, request.dimension, graph, read_rest);
        return scanned.failed() ? scanned : status;
    }

    Status open_vectors(Space& space) const {
        DEG_RETURN_IF_FAILED(folder->vectors().open(folder->file(KeptVectors::name), space, true));
        space.attach(folder->vectors().file());
        return {};
    }

    Status load_whole(ByteReader& reader, OpenedGraph& graph) const {
        if (!is_writer_) return load_as_reader(*folder, reader, graph);
        // Loading would write its vectors into the folder's file.
        if (graph.header.has_disk_vectors() && !graph.header.vectors_are_apart)
            return {FileErrc::corrupt, "it is not a checkpoint of a durable graph"};
        DEG_RETURN_IF_FAILED(open_vectors(*graph.contents->graph.space));
        DEG_RETURN_IF_FAILED(load_sections(reader, graph));
        if (!folder->vectors().file()) return {};
        DEG_RETURN_IF_FAILED(adopt_kept_vectors(graph, *folder->vectors().file()));
        auto rows = std::make_unique<HeldRows>();
        rows->take(*graph.contents, 0);
        folder->vectors().follow(std::move(rows));
        return {};
    }

    /// A follower may still have to load the checkpoint, so a writer holds its rows although the log clears them.
    Status load_cleared(ByteReader& reader, OpenedGraph& graph) const {
        if (is_writer_ && graph.contents->graph.space->spec().wants_file()) {
            DEG_RETURN_IF_FAILED(load_whole(reader, graph));
        } else {
            DEG_RETURN_IF_FAILED(give_own_file(*graph.contents, {}, folder->path()));
            DEG_RETURN_IF_FAILED(skip_sections(reader, graph.header));
        }
        graph.contents = graph.contents->empty_copy();
        return {};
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
    bool is_writer_ = false;
};

}  // namespace deg::detail

// The files of a durable graph. The log's header names the saved graph that it follows, so the one step that commits a
// checkpoint is the rename of its new log.
#pragma once

#include <chrono>
#include <cstdlib>

#include "deg/detail/durable/kept_vectors.hpp"
#include "deg/detail/durable/log_writer.hpp"
#include "deg/detail/saved/save.hpp"
#include "deg/detail/scope_exit.hpp"

namespace deg::detail {

class Folder {
public:
    static constexpr const char *log_name = "graph.wal", *next_log_name = "graph.wal.new",
                                *clear_marker_name = "graph.cleared";

    static std::string graph_name(std::uint64_t generation) { return describe("graph-%llu.deg", wide(generation)); }

    /// Says which of the folder's files a failure is about.
    DEG_COLD static Status about(const std::string& name, const Status& status) {
        return status.failed() ? Status(status.code(), name + ": " + status.cause()) : Status();
    }

    FilePath file(const std::string& name) const { return path_ / name; }

    /// Enough for reading its files.
    Status locate(const FilePath& given) {
        DEG_RETURN_IF_FAILED(absolute_path(given, path_));
        log_path_ = file(log_name);
        clear_marker_ = file(clear_marker_name);
        return {};
    }

    const std::filesystem::path& path() const noexcept { return path_; }

    /// Whether `target` names a file that the graph in `folder` has, or may make or remove.
    DEG_COLD static bool owns(const std::filesystem::path& folder, const FilePath& target) {
        std::filesystem::path path;
        if (absolute_path(target, path).failed()) return false;
        path = without_links(path);
        const std::string name = FilePath(path.filename()).name();
        const bool is_ours = name == log_name || name == next_log_name || name == clear_marker_name ||
                             name == KeptVectors::name || generation_of(name) != 0;
        return is_ours && path.parent_path() == without_links(folder);
    }

    /// Writes to a log that was removed would be lost, and a checkpoint would overwrite the graph that took its place.
    Status check_in_place() const {
        if (!log_->file().has_left(log_path_) && !vectors_.has_left()) return {};
        return {std::make_error_code(std::errc::no_such_file_or_directory),
                "it was moved, removed or replaced while it was open"};
    }

    /// Notes which file the log follows.
    void watch_graph(std::uint64_t generation) { graph_ = watched(file(graph_name(generation))); }

    /// Whether that file is known to have been removed, replaced or written to since.
    bool has_lost_graph() const noexcept {
        FileStamp now{};
        return !read_stamp(graph_.path, now) && (now == FileStamp() || now != graph_.stamp);
    }

    Status find_clear_marker(bool& is_found) const {
        FileStamp stamp{};
        DEG_RETURN_IF_FAILED(
            about(clear_marker_name, status_of("cannot look for it", read_stamp(clear_marker_, stamp))));
        is_found = stamp != FileStamp();
        return {};
    }

    /// False only if nobody has it open for writing. It takes no lock.
    bool may_have_writer() const { return HeldFolder::may_be_held(path_); }

    /// Takes the lock, and tells whether there is a graph. It changes no file.
    DEG_COLD Status open(const FilePath& given, bool may_create, bool& has_graph) {
        DEG_RETURN_IF_FAILED(locate(given));
        if (may_create) DEG_RETURN_IF_FAILED(make_folders(path_));
        const std::error_code error = held_.take(path_);
        if (error == std::errc::device_or_resource_busy) return {error, "another writer has it open"};
        DEG_RETURN_IF_FAILED(status_of("cannot open it", error));

        std::vector<std::string> names;
        DEG_RETURN_IF_FAILED(list_folder(path_, names));
        const auto holds = [&](const char* name) { return std::find(names.begin(), names.end(), name) != names.end(); };
        has_graph = holds(log_name);
        for (const std::string& name : names) {
            const bool is_from_creation = name == graph_name(1) && holds(next_log_name);
            if (has_graph || is_from_creation || generation_of(name) == 0) continue;
            return {FileErrc::corrupt, "it holds " + name + ", but its log " + log_name + " is missing"};
        }
        if (has_graph || may_create) return {};
        return {std::make_error_code(std::errc::no_such_file_or_directory), "it holds no durable graph"};
    }

    KeptVectors& vectors() noexcept { return vectors_; }

    /// For a new graph: makes the vector file, if its space wants one.
    DEG_COLD Status create_vectors(const Space& space) {
        if (!space.spec().wants_file()) return {};
        const FilePath path = file(KeptVectors::name);
        DEG_RETURN_IF_FAILED(about(KeptVectors::name, WritableFile().create(path, log_path_)));
        return vectors_.open(path, space, true);
    }

    /// Saves the first generation. The new log comes first: it tells a creation that was cut short from a graph that
    /// has lost its log.
    DEG_COLD Status create(Index& index, bool syncs_each) {
        DEG_RETURN_IF_FAILED(sync_folder(path_.parent_path()));
        log_ = std::make_unique<LogWriter>(LogHeader(), RowShape::of(index.info()), syncs_each);
        DEG_RETURN_IF_FAILED(about(next_log_name, WritableFile().create(file(next_log_name), file(log_name))));
        DEG_RETURN_IF_FAILED(status_of("cannot sync it", held_.sync()));
        return checkpoint(index);
    }

    /// Makes sure that what was read is on the disk, and only then removes what a crash has left over.
    DEG_COLD Status resume(std::unique_ptr<LogWriter> log, LogSource bytes, const LogContents& found, bool is_void) {
        DEG_RETURN_IF_FAILED(about(log_name, log->file().open(log_path_)));
        if (!is_void) DEG_RETURN_IF_FAILED(about(log_name, log->resume(bytes, found)));
        DEG_RETURN_IF_FAILED(status_of("cannot sync it", held_.sync()));
        log_ = std::move(log);
        log_->file().pin(log_path_);
        if (is_void && !log_->restart(found.sequence)) remove_clear_marker();
        remove_leftovers();
        return {};
    }

    LogWriter& log() const noexcept { return *log_; }

    /// A clear for a disk without a free block, which also frees the log's. An empty file stands for the record while
    /// the log is rewritten. `apply` clears the memory; after that, a failure only stops the log.
    DEG_COLD Status clear_in_place(FunctionRef<void()> apply) {
        DEG_RETURN_IF_FAILED(check_in_place());
        DEG_RETURN_IF_FAILED(about(clear_marker_name, WritableFile().create(clear_marker_, {})));
        bool marker_stays = false;
        const ScopeExit end([&] {
            if (!marker_stays) remove_clear_marker();
        });
        DEG_RETURN_IF_FAILED(synced(held_.sync()));
        apply();
        marker_stays = static_cast<bool>(log_->restart(log_->sequence()));
        return {};
    }

    /// If it fails the old log goes on, unless a sync has failed or nobody can tell which log is in place.
    DEG_COLD Status checkpoint(Index& index) {
        LogHeader header;
        header.generation = log_->header().generation + 1;
        header.id = log_->header().id != 0 ? log_->header().id : new_id();
        header.sequence = log_->sequence();
        if (header.generation > 1) {
            DEG_RETURN_IF_FAILED(check_in_place());
            remove_leftovers();
            log_->release();
        }
        const std::string name = graph_name(header.generation);
        const FilePath next_log_path = file(next_log_name);
        Leftover new_graph{file(name)};
        const FilePath& model = has_lost_graph() ? log_path_ : graph_.path;
        auto rows = std::make_unique<HeldRows>();
        DEG_RETURN_IF_FAILED(about(KeptVectors::name, synced(vectors_.sync())));
        DEG_RETURN_IF_FAILED(about(name, save(index, new_graph.path, model, header, *rows)));
        WatchedFile other_graph = watched(new_graph.path);

        std::unique_ptr<LogWriter> next = log_->successor(header);
        DEG_RETURN_IF_FAILED(about(next_log_name, next->create(next_log_path, log_path_)));
        DEG_RETURN_IF_FAILED(about(next_log_name, synced(next->file().sync())));
        DEG_RETURN_IF_FAILED(synced(held_.sync()));
        if (const std::error_code error = log_->file().replace(log_path_, next_log_path)) {
            // A network file system may have done it all the same.
            new_graph.stays = !is_there(next_log_path);
            if (new_graph.stays) std::ignore = log_->stop_if(error);
            return about(log_name, system_failure("cannot replace it", error));
        }
        new_graph.stays = true;
        log_ = std::move(next);
        log_->file().pin(log_path_);
        std::swap(graph_, other_graph);
        DEG_RETURN_IF_FAILED(synced(held_.sync()));
        vectors_.follow(std::move(rows));
        vectors_.trim();
        if (header.generation > 1) std::ignore = remove_file(other_graph.path);
        return {};
    }

private:
    /// A half-written graph may be what fills the disk.
    struct Leftover {
        FilePath path;
        bool stays = false;

        ~Leftover() {
            if (!stays) std::ignore = remove_file(path);
        }
    };

    struct WatchedFile {
        FilePath path;
        FileStamp stamp{};
    };

    /// A file whose stamp cannot be read counts as lost, which costs one checkpoint.
    static WatchedFile watched(const FilePath& path) {
        WatchedFile noted{path};
        std::ignore = read_stamp(path, noted.stamp);
        return noted;
    }

    /// It only has to tell apart the graphs that take turns at one path.
    static std::uint64_t new_id() noexcept {
        const auto now = static_cast<std::uint64_t>(std::chrono::system_clock::now().time_since_epoch().count());
        return (mix(now) ^ static_cast<std::uint64_t>(this_process())) | 1;
    }

    /// A marker that came back would void later writes.
    void remove_clear_marker() const noexcept {
        if (!log_->stop_if(remove_file(clear_marker_))) std::ignore = log_->stop_if(held_.sync());
    }

    /// 0 for a name that is no saved graph's.
    static std::uint64_t generation_of(const std::string& name) {
        const std::size_t digits = lesser(name.find_first_of("0123456789"), name.size());
        const std::uint64_t generation = std::strtoull(name.c_str() + digits, nullptr, 10);
        return name == graph_name(generation) ? generation : 0;
    }

    /// Those of a crash, and old graphs that the system would not remove before.
    void remove_leftovers() const {
        const std::uint64_t current = log_->header().generation;
        std::vector<std::string> names;
        static_cast<void>(list_folder(path_, names));
        for (const std::string& name : names) {
            const std::uint64_t generation = generation_of(name);
            const bool is_old_or_next = generation != 0 && (generation < current || generation == current + 1);
            if (is_old_or_next || name == next_log_name) std::ignore = remove_file(file(name));
        }
    }

    Status synced(std::error_code error) const { return status_of("cannot sync it", log_->stop_if(error)); }

    Status save(Index& index, const FilePath& path, const FilePath& model, LogHeader& header, HeldRows& rows) {
        WritableFile out;
        DEG_RETURN_IF_FAILED(out.create(path, model));
        const auto write = [&](const char* bytes, std::size_t count) {
            return status_of("cannot write it", out.write(out.length(), bytes, count));
        };
        const Index::WriteLock lock(index);
        index.remove_unlabelled(lock);
        rows.take(index.contents(lock), index.snapshot(lock).version);
        DEG_RETURN_IF_FAILED(GraphWriter(index.contents(lock), index.snapshot(lock), true).write(write));
        header.graph_bytes = out.length();
        header.graph_items = index.size();
        return synced(out.sync());
    }

    std::filesystem::path path_;
    FilePath log_path_, clear_marker_;
    WatchedFile graph_;
    KeptVectors vectors_;
    HeldFolder held_;
    std::unique_ptr<LogWriter> log_;
};

}  // namespace deg::detail

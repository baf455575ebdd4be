// Keeps a graph in memory up with a folder that another process writes to.
//
// The writer logs a write before it knows whether it stands, and puts a mark behind it once it does. So a follower goes
// only as far as the last mark, unless no writer is left who could take the rest back. It applies the log in pieces of
// whole records, each as one transaction.
#pragma once

#include "deg/detail/durable/recovery.hpp"

namespace deg::detail {

class Follower {
public:
    /// `metric` owns what the blueprint points to.
    Follower(const FilePath& path, Blueprint blueprint, std::shared_ptr<const void> metric, unsigned threads)
        : name_(path.name()), blueprint_(std::move(blueprint)), metric_(std::move(metric)), batch_{threads} {}

    /// Leaves in `index` the graph that it will keep up.
    DEG_COLD Status start(const FilePath& path, IndexPtr& index) {
        DEG_RETURN_IF_FAILED(folder_.locate(path));
        OpenedGraph graph;
        std::unique_ptr<OpenLog> log;
        DEG_RETURN_IF_FAILED(load(graph, log));
        index = make_index(std::move(graph.contents), graph.header.items);
        index_ = index.get();
        blueprint_.type = index_->info().type;
        begin(std::move(log));
        DEG_RETURN_IF_FAILED(refresh());
        // Only a refresh that finds nothing new looks for damage behind the last intact record.
        return refresh();
    }

    Status refresh() {
        index_->refuse_in_callback();
        const std::lock_guard<FairLock> turn(turn_);
        const ScopeExit let_go([this] {
            if (!can_replace_open_files) log_.reset();
        });
        auto current = std::make_unique<OpenLog>();
        DEG_RETURN_IF_FAILED(open_log(*current));
        if (current->header.generation == header_.generation) {
            log_ = std::move(current);
        } else {
            DEG_RETURN_IF_FAILED(pass_checkpoint(std::move(current)));
        }
        return catch_up();
    }

    std::uint64_t sequence() const noexcept { return sequence_.load(); }
    const std::string& name() const noexcept { return name_; }

private:
    static Status about_log(const Status& status) { return Folder::about(Folder::log_name, status); }

    DEG_COLD static Status other_graph() {
        return {FileErrc::mismatch, "it no longer holds the graph that was followed; follow it anew"};
    }

    Status open_log(OpenLog& log) const {
        DEG_RETURN_IF_FAILED(about_log(log.open(folder_.file(Folder::log_name))));
        // A log of version 1 has no id, and gets one at its next checkpoint.
        const bool is_same =
            log.header.id == header_.id || (header_.id == 0 && log.header.generation > header_.generation);
        return is_same && log.header.generation >= header_.generation ? Status() : other_graph();
    }

    /// Reads the saved graph. A checkpoint may take that away meanwhile, and then there is a newer one.
    DEG_COLD Status load(OpenedGraph& graph, std::unique_ptr<OpenLog>& log) const {
        Status status;
        for (std::uint64_t tried = 0;; tried = log->header.generation) {
            log = std::make_unique<OpenLog>();
            DEG_RETURN_IF_FAILED(open_log(*log));
            if (status.failed() && log->header.generation == tried) return status;
            graph = OpenedGraph();
            const std::size_t dimension = index_ != nullptr ? index_->info().dimension : 0;
            status = read_saved_graph(folder_, log->header, blueprint_, dimension, graph,
                                      [&](ByteReader& reader) { return load_as_reader(folder_, reader, graph); });
            if (!status.failed()) return {};
        }
    }

    /// The index holds the saved graph of this log.
    void begin(std::unique_ptr<OpenLog> log) noexcept {
        header_ = log->header;
        log_ = std::move(log);
        move_to(LogPlace::start_of(header_));
    }

    void move_to(const LogPlace& place) noexcept {
        place_ = place;
        sequence_.store(greater(sequence_.load(), place.sequence));
    }

    /// The old log is still open, and whole. With the rest of it the index usually equals the new saved graph.
    DEG_COLD Status pass_checkpoint(std::unique_ptr<OpenLog> next) {
        const bool is_next = log_ && next->header.generation == header_.generation + 1;
        if (is_next) {
            LogContents found;
            DEG_RETURN_IF_FAILED(find_new_records(found));
            DEG_RETURN_IF_FAILED(apply_up_to(found));
        }
        if (!next->header.has_sequence() || next->header.sequence != place_.sequence) {
            OpenedGraph graph;
            DEG_RETURN_IF_FAILED(load(graph, next));
            index_->replace(Index::WriteLock(*index_), std::move(graph.contents), graph.header.items);
        }
        begin(std::move(next));
        return {};
    }

    Status catch_up() {
        bool is_void = false;
        DEG_RETURN_IF_FAILED(folder_.find_clear_marker(is_void));
        if (is_void) return finish_clear();

        LogContents found;
        DEG_RETURN_IF_FAILED(find_new_records(found));
        if (found.end == place_.end) return check_end();
        DEG_RETURN_IF_FAILED(apply_up_to(found.marked));
        if (found.marked.end == found.end || folder_.may_have_writer()) return {};
        // The writer may have taken them back between that scan and its end.
        LogContents again;
        DEG_RETURN_IF_FAILED(find_new_records(again));
        return again.end == found.end && again.last_word == found.last_word ? apply_up_to(again) : Status();
    }

    /// A clear on a full disk is rewriting the log. If its writer has died, the next one will finish it.
    DEG_COLD Status finish_clear() {
        bool is_void = false;
        if (!folder_.may_have_writer()) DEG_RETURN_IF_FAILED(folder_.find_clear_marker(is_void));
        if (is_void && index_->size() > 0) clear(*index_);
        return {};
    }

    LogReader reader() const noexcept { return {log_->growing_source(), header_, RowShape::of(index_->info())}; }

    /// Only a clear on a full disk puts other records in place of marked ones.
    Status find_new_records(LogContents& found) {
        const bool is_rewritten = !reader().reaches(place_);
        const LogPlace start = is_rewritten ? LogPlace::start_of(header_) : place_;
        found = LogContents(start);
        DEG_RETURN_IF_FAILED(about_log(reader().scan(found)));
        if (is_rewritten && found.last_clear == 0) return other_graph();
        place_ = start;
        return {};
    }

    /// Tells damage from the log's end. A record that the writer finishes meanwhile may look like damage, but is
    /// there at the second try.
    Status check_end() const {
        const Status status = reader().check_end(place_.end);
        if (!status.failed()) return {};
        LogContents again(place_);
        DEG_RETURN_IF_FAILED(about_log(reader().scan(again)));
        return again.end == place_.end && reader().reaches(place_) ? about_log(status) : Status();
    }

    Status apply_up_to(const LogPlace& limit) {
        const std::size_t piece_bytes = LogPiece::usual_bytes(*index_);
        LogPiece piece(*index_);
        while (place_.end < limit.end) {
            LogReader log({*log_, limit.end}, header_, RowShape::of(index_->info()));
            LogContents next(place_);
            std::uint64_t iterations = 0;
            piece.reset(0);
            Status status = log.scan(next, place_.end + piece_bytes);
            if (!status.failed()) {
                status = log.each_write(place_.end, next.end, [&](const LoggedWrite& write) {
                    write.kind == RecordKind::refine ? count_refinement(iterations, write) : piece.add(write);
                    return Status();
                });
            }
            // What was read counts only if no clear has begun to rewrite the log since the limit was found.
            bool is_void = false;
            DEG_RETURN_IF_FAILED(folder_.find_clear_marker(is_void));
            if (is_void || !reader().reaches(limit) || !reader().reaches(place_)) return {};
            DEG_RETURN_IF_FAILED(
                about_log(next.end > place_.end || status.failed() ? status : LogReader::has_changed()));

            Span<const Outcome> outcomes;
            DEG_RETURN_IF_FAILED(about_log(piece.finish(outcomes)));
            if (piece.clears()) clear(*index_);
            DEG_RETURN_IF_FAILED(reporting_file_errors([&] {
                commit_outcomes(*index_, outcomes, batch_);
                return Status();
            }));
            move_to(next);
            replay_refinement(*index_, iterations, batch_);
        }
        return {};
    }

    std::string name_;
    Blueprint blueprint_;
    std::shared_ptr<const void> metric_;
    BatchOptions batch_;
    Folder folder_;
    Index* index_ = nullptr;
    FairLock turn_;
    /// It stays open, so that its last records can be read after a checkpoint has replaced it.
    std::unique_ptr<OpenLog> log_;
    LogHeader header_;
    LogPlace place_;  // the index holds all before it
    std::atomic<std::uint64_t> sequence_{0};
};

}  // namespace deg::detail

// The log of a durable graph, as its index sees it.
//
// A write goes into the log before it goes into memory, so readers see nothing that the disk then refuses. What memory
// does not take, because the write is cancelled or throws, a second record takes back.
//
// The thread whose turn it is also logs and applies the writes that wait behind it, so that they share its sync.
#pragma once

#include <unordered_set>

#include "deg/detail/durable/upkeep.hpp"
#include "deg/detail/durable/write_queue.hpp"

namespace deg::detail {

class DurableWriter final : public WriteLog {
public:
    DurableWriter(Index& index, OpenedFolder& opened, const FilePath& path, const DurableOptions& options)
        : index_(index),
          name_(path.name()),
          place_(opened.folder->path()),
          syncs_each_(options.sync_each_write),
          folder_(std::move(opened.folder)),
          upkeep_(index_, *folder_, opened.iterations, options.max_log_bytes) {
        publish_figures();
    }

    ~DurableWriter() override {
        if (folder_ && process_ == this_process()) upkeep_.try_to_mend();
        std::ignore = close_folder();
    }

    void require(const Status& status) const {
        if (status.failed()) status.raise(name_);
    }

    Status check_save_path(const FilePath& path) const override {
        if (!Folder::owns(place_, path)) return {};
        return {std::make_error_code(std::errc::invalid_argument), "the durable graph needs that name for itself"};
    }

    void record(const Write& write, const std::size_t& done, FunctionRef<void()> apply) override {
        check_caller();
        PendingWrite own{Record::of(write), done, apply};
        const bool may_share = syncs_each_ && is_fit_for_group(write);
        if (may_share) waiting_.add(own);
        const Turn turn(*this);
        if (!own.is_finished) {
            if (may_share) waiting_.remove(own);
            require(check_usable());
            if (write.resolve) own.record.changes = write.resolve();
            if (changes_nothing(own.record)) return apply();
            if (!may_share || !write_with_others(own)) write_alone(own);
        }
#if DEG_HAS_EXCEPTIONS
        if (own.thrown) std::rethrow_exception(own.thrown);
#endif
        require(log_status("cannot write it", own.log_error));
    }

    // These two do not wait for a write.

    std::uint64_t sequence() const noexcept { return sequence_.load(); }

    void report(DurableStats& stats) const {
        stats.log_bytes = log_bytes_.load();
        stats.syncs = syncs_.load();
        upkeep_.report(stats);
    }

    Status sync() {
        check_caller();
        const Turn turn(*this);
        DEG_RETURN_IF_FAILED(check_usable());
        DEG_RETURN_IF_FAILED(log_status("cannot sync it", log().sync()));
        return upkeep_.check_files();
    }

    Status checkpoint() {
        check_caller();
        const Turn turn(*this);
        DEG_RETURN_IF_FAILED(check_usable());
        return upkeep_.checkpoint();
    }

    Status close() {
        check_caller();
        const Turn turn(*this);
        Status place = folder_ && !log().failure() ? upkeep_.check_files() : Status();
        DEG_RETURN_IF_FAILED(log_status("cannot sync it", close_folder()));
        return place;
    }

private:
    class Turn {
    public:
        explicit Turn(DurableWriter& writer) : writer_(writer), lock_(writer.turn_) {}
        Turn(const Turn&) = delete;
        Turn& operator=(const Turn&) = delete;
        ~Turn() { writer_.publish_figures(); }

    private:
        DurableWriter& writer_;
        std::lock_guard<FairLock> lock_;
    };

    LogWriter& log() const noexcept { return folder_->log(); }

    void publish_figures() noexcept {
        if (!folder_) return;
        sequence_.store(log().sequence(), std::memory_order_release);
        log_bytes_.store(log().bytes(), std::memory_order_release);
        syncs_.store(log().syncs(), std::memory_order_release);
    }

    /// A callback must run on its own thread, a filter must see the writes before it, a refinement may take long, and a
    /// clear has its own way on a full disk.
    static bool is_fit_for_group(const Write& write) noexcept {
        return !write.has_callback && !write.resolve && write.count > 0 && write.kind != WriteKind::refine &&
               write.kind != WriteKind::clear;
    }

    bool changes_nothing(const Record& record) const {
        if (record.kind == RecordKind::transaction) return record.changes.empty();
        if (record.count != 1 || record.labels == nullptr || record.kind == RecordKind::assign)
            return record.count == 0;
        return get(index_, *record.labels, nullptr) == (record.kind == RecordKind::insert);
    }

    static Status log_status(const char* action, std::error_code error) {
        return error ? Folder::about(Folder::log_name, system_failure(action, error)) : Status();
    }

    void check_caller() const {
        index_.refuse_in_callback();
        if (process_ != this_process())
            fail(ErrorKind::misuse, "a forked child may read a durable graph, but not write");
    }

    Status check_usable() const {
        if (!folder_) fail(ErrorKind::misuse, "the durable graph is closed");
        return status_of("it takes no writes until it is opened again, since the disk has failed", log().failure());
    }

    /// False, with nothing done, if no other write waits or the disk refuses the group. Each is then tried alone.
    bool write_with_others(PendingWrite& first) {
        if (!log().header().has_sequence()) return false;
        std::uint64_t bytes = log().bytes_of(first.record);
        first.next = waiting_.take_while([&](const PendingWrite& other) {
            return (bytes += log().bytes_of(other.record)) <= upkeep_.most_group_bytes();
        });
        if (first.next == nullptr) return false;
        Upkeep::Growth growth;
        for (const PendingWrite* write = &first; write != nullptr; write = write->next)
            upkeep_.add(write->record, growth);
        const bool has_room = admit(growth);
        const ScopeExit upkeep([&] { upkeep_.after_write(0); });
        if (has_room && !append(first)) {
            apply_group(first);
            return true;
        }
        first.next = nullptr;
        // The first to meet a failed sync reports it as such.
        require(log_status("cannot write it", log().failure()));
        return false;
    }

    void write_alone(PendingWrite& write) {
        // Older releases would take the record for damage.
        if (write.record.kind == RecordKind::transaction && !log().header().has_sequence())
            require(upkeep_.checkpoint());
        Upkeep::Growth growth;
        upkeep_.add(write.record, growth);
        if (admit(growth)) return log_and_apply(write);
        // Only a write that shrinks the graph may use up the reserve.
        if (write.record.only_shrinks()) return write_in_reserve(write);
        require(log_status("cannot write it", std::make_error_code(std::errc::no_space_on_device))
                    .with_advice("the next checkpoint needs what room there is, but erasing and clearing make more"));
    }

    /// Whether there is room beside the reserve.
    bool admit(const Upkeep::Growth& growth) {
        // Beside a sync this costs nothing. Other writes learn of it from `sync`.
        if (syncs_each_) require(upkeep_.check_files());
        const bool has_room = upkeep_.make_room(growth);
        require(check_usable());
        return has_room;
    }

    /// The reserve has room only for labels that erase something.
    DEG_COLD void write_in_reserve(PendingWrite& write) {
        const Record& whole = write.record;
        if (whole.kind == RecordKind::clear) return log_and_apply(write);
        const bool is_batch = whole.kind == RecordKind::erase;
        std::unordered_set<Label> seen;
        List<Label> present;
        List<std::size_t> places;
        for (std::size_t i = 0; i < (is_batch ? whole.count : whole.changes.size()); ++i) {
            const Label label = is_batch ? whole.labels[i] : whole.changes[i].label;
            if (!get(index_, label, nullptr) || !seen.insert(label).second) continue;
            present.push_back(label);
            // A transaction is done whole or not at all.
            places.push_back(is_batch ? i : 0);
        }
        if (present.empty()) return write.run();

        std::size_t erased = 0;
        const auto apply = [&] {
            const ScopeExit count([&] {
                erased = static_cast<std::size_t>(std::lower_bound(places.begin(), places.end(), write.done) -
                                                  places.begin());
            });
            write.apply();
        };
        PendingWrite shorter{{RecordKind::erase, present.size(), present.data()}, erased, apply};
        log_and_apply(shorter);
        write.thrown = shorter.thrown;
        write.log_error = shorter.log_error;
    }

    void log_and_apply(PendingWrite& write) {
        const bool refines = write.record.kind == RecordKind::refine;
        const ScopeExit upkeep([&] { upkeep_.after_write(refines ? write.done : 0); });
        const std::error_code error = append(write);
        if (!error) return apply_group(write);
        const bool clears_in_place = write.record.kind == RecordKind::clear && is_disk_full(error) && !log().failure();
        require(clears_in_place ? folder_->clear_in_place(write.apply) : log_status("cannot write it", error));
    }

    /// Logs the writes from `first` on. If it fails, the log is as it was.
    std::error_code append(PendingWrite& first) noexcept {
        std::error_code error;
        for (PendingWrite* write = &first; write != nullptr && !error; write = write->next) {
            write->offset = log().bytes();
            error = log().append(write->record);
        }
        if (!error) error = log().sync_appended();
        if (error) log().cut(first.offset);
        return error;
    }

    /// Only the last record can be shortened. So after a write that memory does not take whole, the later ones leave
    /// the log, and their own threads try them again.
    void apply_group(PendingWrite& first) noexcept {
        for (PendingWrite* write = &first; write != nullptr; write = write->next) {
            write->run();
            const bool is_whole = write->done >= write->record.count;
            if (!is_whole && write->next != nullptr) log().cut(write->next->offset);
            write->log_error = log().settle(write->record, write->offset, write->done);
            if (!is_whole) break;
        }
        log().mark();
        publish_figures();
    }

    std::error_code close_folder() noexcept {
        const std::unique_ptr<Folder> folder = std::move(folder_);
        if (!folder || process_ != this_process()) return {};
        if (folder->log().failure() || folder->log().sync()) return folder->log().failure();
        folder->log().trim();
        return {};
    }

    Index& index_;
    std::string name_;
    std::filesystem::path place_;
    ProcessId process_ = this_process();
    bool syncs_each_;
    WriteQueue waiting_;
    /// Keeps the log's order that of memory. It is taken before the index's own turn.
    FairLock turn_;
    std::unique_ptr<Folder> folder_;  // null once it is closed
    Upkeep upkeep_;                   // of use only for `report` by then
    std::atomic<std::uint64_t> sequence_{0}, log_bytes_{0}, syncs_{0};
};

}  // namespace deg::detail

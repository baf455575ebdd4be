// The log of a durable graph, as its index sees it.
//
// A write goes into the log before it goes into memory, so readers see nothing that the disk then refuses. What memory
// does not take, because the write is cancelled or throws, a second record takes back.
#pragma once

#include <unordered_set>

#include "deg/detail/durable/upkeep.hpp"

namespace deg::detail {

class DurableWriter final : public WriteLog {
public:
    DurableWriter(OpenedFolder& opened, const FilePath& path)
        : index_(*opened.index),
          name_(path.name()),
          place_(opened.folder->path()),
          folder_(std::move(opened.folder)),
          upkeep_(index_, *folder_, opened.iterations) {}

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
        const auto turn = wait_for_turn();
        require(check_usable());
        const Record whole{static_cast<RecordKind>(write.kind),
                           lesser<std::uint64_t>(write.count, RecordHead::largest_count), write.labels, write.rows};
        if (changes_nothing(write)) return apply();
        if (write.kind != WriteKind::erase || write.count == 1 || upkeep_.make_room(whole))
            return log_and_apply(whole, apply, [&] { return done; });

        // The reserve has room only for labels that erase something.
        std::unordered_set<Label> seen;
        List<Label> present;
        List<std::size_t> places;
        for (std::size_t i = 0; i < write.count; ++i) {
            if (!get(index_, write.labels[i], nullptr) || !seen.insert(write.labels[i]).second) continue;
            present.push_back(write.labels[i]);
            places.push_back(i);
        }
        log_and_apply({RecordKind::erase, present.size(), present.data()}, apply, [&] {
            return static_cast<std::size_t>(std::lower_bound(places.begin(), places.end(), done) - places.begin());
        });
    }

    Status sync() {
        const auto turn = wait_for_turn();
        DEG_RETURN_IF_FAILED(check_usable());
        DEG_RETURN_IF_FAILED(log_status("cannot sync it", folder_->log().sync()));
        return upkeep_.check_files();
    }

    Status checkpoint() {
        const auto turn = wait_for_turn();
        DEG_RETURN_IF_FAILED(check_usable());
        return upkeep_.checkpoint();
    }

    Status close() {
        const auto turn = wait_for_turn();
        Status place = folder_ && !folder_->log().failure() ? upkeep_.check_files() : Status();
        DEG_RETURN_IF_FAILED(log_status("cannot sync it", close_folder()));
        return place;
    }

private:
    bool changes_nothing(const Write& write) const {
        if (write.count != 1 || write.labels == nullptr || write.kind == WriteKind::assign) return write.count == 0;
        return get(index_, *write.labels, nullptr) == (write.kind == WriteKind::insert);
    }

    static Status log_status(const char* action, std::error_code error) {
        return error ? Folder::about(Folder::log_name, system_failure(action, error)) : Status();
    }

    std::unique_lock<FairLock> wait_for_turn() {
        index_.refuse_in_callback();
        if (process_ != this_process())
            fail(ErrorKind::misuse, "a forked child may read a durable graph, but not write");
        return std::unique_lock<FairLock>(turn_);
    }

    Status check_usable() const {
        if (!folder_) fail(ErrorKind::misuse, "the durable graph is closed");
        return status_of("it takes no writes until it is opened again, since the disk has failed",
                         folder_->log().failure());
    }

    /// `finished` tells how much of the record is in memory.
    void log_and_apply(const Record& record, FunctionRef<void()> apply, FunctionRef<std::uint64_t()> finished) {
        if (record.count == 0) return apply();
        admit(record);
        const ScopeExit upkeep([&] { upkeep_.after_write(record.kind == RecordKind::refine ? finished() : 0); });
        std::error_code error = folder_->log().append(record);
        if (record.kind == RecordKind::clear && is_disk_full(error) && !folder_->log().failure()) {
            return require(folder_->clear_in_place(apply));
        }
        if (!error) {
            const ScopeExit take_back([&] {
                if (finished() < record.count) error = folder_->log().shorten(finished());
            });
            apply();
        }
        require(log_status("cannot write it", error));
    }

    /// Only a write that shrinks the graph may use up the reserve.
    void admit(const Record& record) {
        // Beside a sync this costs nothing. Other writes learn of it from `sync`.
        if (folder_->log().syncs_each()) require(upkeep_.check_files());
        const bool has_room = upkeep_.make_room(record);
        require(check_usable());
        if (has_room || record.kind == RecordKind::erase || record.kind == RecordKind::clear) return;
        require(log_status("cannot write it", std::make_error_code(std::errc::no_space_on_device))
                    .with_advice("the next checkpoint needs what room there is, but erasing and clearing make more"));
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
    /// Keeps the log's order that of memory. It is taken before the index's own turn.
    FairLock turn_;
    std::unique_ptr<Folder> folder_;  // null once it is closed
    Upkeep upkeep_;                   // of no use by then
};

}  // namespace deg::detail

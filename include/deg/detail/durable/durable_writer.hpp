// The writes of a durable graph, for any metric and scalar type. Their arguments are already checked.
//
// A write goes into the log before it goes into memory, so readers see nothing that the disk then refuses. What memory
// does not take, because the write is cancelled or throws, a second record takes back.
#pragma once

#include <unordered_set>

#include "deg/detail/durable/upkeep.hpp"

namespace deg::detail {

class DurableWriter {
public:
    /// The index must outlast every call but the destructor.
    DurableWriter(Index& index, OpenedFolder& opened, const FilePath& path)
        : index_(index),
          scalar_(opened.type.scalar),
          name_(path.name()),
          place_(opened.folder->path()),
          folder_(std::move(opened.folder)),
          upkeep_(index, *folder_, opened.type, opened.iterations) {}
    DurableWriter(const DurableWriter&) = delete;
    DurableWriter& operator=(const DurableWriter&) = delete;
    ~DurableWriter() { std::ignore = close_folder(); }

    Index& index() const noexcept { return index_; }

    Status save(const SaveTarget& target) const {
        if (!Folder::owns(place_, target.path())) return save_graph(index_, scalar_, target);
        return {std::make_error_code(std::errc::invalid_argument), "the durable graph needs that name for itself"};
    }

    void require(const Status& status) const {
        if (status.failed()) status.raise(name_);
    }

    bool put(Label label, const void* vector, Index::IfPresent if_present) {
        const auto turn = take_turn();
        if (if_present == Index::IfPresent::keep && index_.get(label, nullptr)) return false;
        return write_whole({kind_of(if_present), 1, &label, vector}, [&](const Index::WriteLock& held) {
            return index_.insert(held, label, vector, if_present);
        });
    }

    bool erase(Label label) {
        const auto turn = take_turn();
        if (!index_.get(label, nullptr)) return false;
        return write_whole({RecordKind::erase, 1, &label},
                           [&](const Index::WriteLock& held) { return index_.erase(held, label); });
    }

    std::size_t put_batch(Span<const Label> labels, RowTable rows, std::size_t count, Index::IfPresent if_present,
                          const BatchOptions& batch) {
        if (count != labels.size()) refuse("there are %zu labels for %zu rows", labels.size(), count);
        const auto turn = take_turn();
        return write_items({kind_of(if_present), labels.size(), labels.data(), rows.first},
                           [&] { return insert_batch(index_, labels, rows, if_present, batch); });
    }

    std::size_t erase_batch(Span<const Label> labels, const BatchOptions& batch) {
        const auto turn = take_turn();
        const auto apply = [&] { return detail::erase_batch(index_, labels, batch); };
        const Record whole{RecordKind::erase, labels.size(), labels.data()};
        if (labels.empty() || upkeep_.make_room(whole)) return write_items(whole, apply);

        // The reserve has room only for labels that erase something.
        std::unordered_set<Label> seen;
        List<Label> present;
        List<std::size_t> places;
        for (std::size_t i = 0; i < labels.size(); ++i) {
            if (!index_.get(labels[i], nullptr) || !seen.insert(labels[i]).second) continue;
            present.push_back(labels[i]);
            places.push_back(i);
        }
        return write_items({RecordKind::erase, present.size(), present.data()}, apply, [&](std::size_t done) {
            return static_cast<std::size_t>(std::lower_bound(places.begin(), places.end(), done) - places.begin());
        });
    }

    std::size_t refine(std::size_t iterations) {
        const auto turn = take_turn();
        return write_whole(refinement(iterations),
                           [&](const Index::WriteLock& held) { return index_.refine(held, iterations); });
    }

    std::size_t refine(std::size_t iterations, const BatchOptions& batch) {
        const auto turn = take_turn();
        std::size_t finished = 0, improved = 0;
        const BatchOptions counting{batch.threads, [&](std::size_t done, std::size_t total) {
                                        finished = done;
                                        return !batch.progress || batch.progress(done, total);
                                    }};
        write(
            refinement(iterations), [&] { improved = detail::refine(index_, iterations, counting); },
            [&] { return finished; });
        return improved;
    }

    void clear() {
        const auto turn = take_turn();
        write_whole({RecordKind::clear, 1}, [&](const Index::WriteLock& held) {
            index_.clear(held);
            return true;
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

    /// The destructor cannot do this, since the index may be gone by then.
    void before_destruction() {
        if (folder_ && process_ == this_process()) upkeep_.try_to_mend();
    }

private:
    static RecordKind kind_of(Index::IfPresent if_present) noexcept {
        return if_present == Index::IfPresent::keep ? RecordKind::insert : RecordKind::assign;
    }

    static Record refinement(std::uint64_t iterations) noexcept {
        return {RecordKind::refine, lesser(iterations, RecordHead::largest_count)};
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

    std::unique_lock<FairLock> take_turn() {
        std::unique_lock<FairLock> turn = wait_for_turn();
        require(check_usable());
        return turn;
    }

    /// For a write that is all or nothing.
    template <class Apply>
    std::invoke_result_t<Apply, const Index::WriteLock&> write_whole(const Record& record, const Apply& apply) {
        std::optional<std::invoke_result_t<Apply, const Index::WriteLock&>> result;
        write(
            record, [&] { result = apply(Index::WriteLock(index_)); }, [&] { return result ? record.count : 0; });
        return result.value_or(0);
    }

    /// If the record leaves out items of the batch, `logged` tells how many of the first `done` it has.
    std::size_t write_items(const Record& record, FunctionRef<std::size_t()> apply,
                            FunctionRef<std::size_t(std::size_t done)> logged = {}) {
        const std::size_t before = index_.batched_items();
        std::optional<std::size_t> done;
        const auto finished = [&] {
            const std::size_t count = done.value_or(index_.batched_items() - before);
            return logged ? logged(count) : count;
        };
        write(
            record, [&] { done = apply(); }, finished);
        return done.value_or(0);
    }

    /// `finished` tells how much of the record is in memory.
    void write(const Record& record, FunctionRef<void()> apply, FunctionRef<std::uint64_t()> finished) {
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
    ScalarKind scalar_;
    std::string name_;
    std::filesystem::path place_;
    ProcessId process_ = this_process();
    /// Keeps the log's order that of memory. It is taken before the index's own turn.
    FairLock turn_;
    std::unique_ptr<Folder> folder_;  // null once it is closed
    Upkeep upkeep_;                   // of no use by then
};

}  // namespace deg::detail

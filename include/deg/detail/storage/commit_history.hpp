// The items that recent transactions have removed. A reader that began before a commit cannot see its new items, and
// may no longer reach the old ones by their edges, so it gets those from here.
#pragma once

#include <atomic>
#include <memory>

#include "deg/detail/storage/slot_pool.hpp"

namespace deg::detail {

class CommitHistory {
public:
    struct Entry {
        List<Slot> items;
        Version version = 0;
        /// A reader follows `older` only if it needs that version, for otherwise the entry may have been freed.
        Version older_version = 0;
        const Entry* older = nullptr;
        std::unique_ptr<Entry> newer;
    };

    CommitHistory() = default;
    CommitHistory(const CommitHistory&) = delete;
    CommitHistory& operator=(const CommitHistory&) = delete;
    ~CommitHistory() { forget_through(UINT64_MAX); }

    bool has_any_after(Version version) const noexcept { return newest_version_.load() > version; }

    template <class Take>
    void for_each_removed_after(Version version, const Take& take) const {
        if (!has_any_after(version)) return;
        for (const Entry* entry = newest_.load();; entry = entry->older) {
            for (const Slot item : entry->items) take(item);
            if (entry->older_version <= version) return;
        }
    }

    // The rest is for the writer.

    /// Just before `version` is published.
    void add(std::unique_ptr<Entry> entry, Version version) noexcept {
        Entry* const added = entry.get();
        added->version = version;
        added->older_version = newest_version_.load();
        added->older = newest_.load();
        bytes_ += bytes_of(*added);
        (oldest_ ? newest_.load()->newer : oldest_) = std::move(entry);
        newest_.store(added);
        newest_version_.store(version);
    }

    /// Frees what no reader of this version or a later one needs.
    void forget_through(Version version) noexcept {
        while (oldest_ && oldest_->version <= version) {
            bytes_ -= bytes_of(*oldest_);
            oldest_ = std::move(oldest_->newer);
        }
    }

    std::size_t bytes() const noexcept { return bytes_; }

private:
    static std::size_t bytes_of(const Entry& entry) noexcept { return sizeof entry + entry.items.bytes(); }

    std::atomic<Version> newest_version_{0};
    std::atomic<Entry*> newest_{nullptr};
    std::unique_ptr<Entry> oldest_;
    std::size_t bytes_ = 0;
};

}  // namespace deg::detail

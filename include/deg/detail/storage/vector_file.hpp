// The file that holds the vectors of Storage::on_disk, in equal rows, and which of those are free.
//
// A row is written once, and then only read for as long as anyone holds it. So copies of a graph, slow readers and a
// durable graph's checkpoint share one file, and none sees another's writes.
#pragma once

#include <memory>
#include <mutex>

#include "deg/detail/storage/array.hpp"
#include "deg/detail/system/posix_row_file.hpp"
#include "deg/detail/system/process.hpp"
#include "deg/detail/system/windows_row_file.hpp"

namespace deg::detail {

using FileRow = std::uint32_t;

/// Any thread may call it.
class VectorFile {
public:
    using Ptr = std::shared_ptr<VectorFile>;

    /// `name` is for messages. Row 0 begins at `start`.
    VectorFile(std::string name, std::size_t row_bytes, std::uint64_t start = 0)
        : name_(std::move(name)), row_bytes_(row_bytes), start_(start) {}

    /// A new file in `folder`, which goes with its last holder.
    DEG_COLD static Status make_own(const FilePath& folder, std::size_t row_bytes, Ptr& made) {
        made = std::make_shared<VectorFile>("the vector file in " + folder.name(), row_bytes);
        made->own_folder_ = folder;
        return made->about(made->file.create_in(folder));
    }

    /// Empty unless it is from `make_own`.
    const FilePath& own_folder() const noexcept { return own_folder_; }
    bool is_own() const noexcept { return !own_folder_.native().empty(); }
    std::size_t row_bytes() const noexcept { return row_bytes_; }
    std::uint64_t offset_of(std::uint64_t row) const noexcept { return start_ + row * row_bytes_; }

    /// Says that a failure is this file's.
    Status about(const Status& status) const {
        return status.failed() ? Status(status.code(), name_ + ": " + status.cause()) : Status();
    }

    DEG_COLD Status damaged() const { return about({FileErrc::corrupt, "a vector in it is damaged"}); }

    Status read(FileRow first, std::size_t count, char* out) const {
        const std::size_t bytes = count * row_bytes_;
        for (std::size_t done = 0, got = 0; done < bytes; done += got) {
            DEG_RETURN_IF_FAILED(about(file.read_some_at(offset_of(first) + done, out + done, bytes - done, got)));
            if (got == 0) return about({FileErrc::truncated, "the file is cut short"});
        }
        return {};
    }

    Status write(FileRow first, std::size_t count, const char* rows) const {
        return about(file.write(offset_of(first), rows, count * row_bytes_));
    }

    /// Holds the lowest free row, so that the file's end empties first.
    FileRow take() {
        if (process_ != this_process())
            fail(ErrorKind::misuse, "a forked child may not add to a graph whose vectors are on disk");
        const std::lock_guard<std::mutex> lock(mutex_);
        if (free_count_ == 0) {
            none_free_below_ = holders_.size();
            extend_to(holders_.size() + 1);
        }
        const auto* const free = std::memchr(&holders_[none_free_below_], 0, holders_.size() - none_free_below_);
        const auto row = static_cast<FileRow>(static_cast<const std::uint8_t*>(free) - holders_.data());
        none_free_below_ = row + std::size_t{1};
        holders_[row] = 1;
        --free_count_;
        return row;
    }

    /// For a row that has been written.
    void hold(FileRow row) {
        const std::lock_guard<std::mutex> lock(mutex_);
        extend_to(row + std::size_t{1});
        if (holders_[row] == 0) --free_count_;
        if (holders_[row] != most_holders) ++holders_[row];
    }

    void release(FileRow row) noexcept {
        const std::lock_guard<std::mutex> lock(mutex_);
        if (holders_[row] == most_holders) return;
        if (--holders_[row] > 0) return;
        ++free_count_;
        none_free_below_ = lesser<std::size_t>(none_free_below_, row);
    }

    /// Gives the free rows at the file's end back to the disk.
    DEG_COLD void trim() noexcept {
        const std::lock_guard<std::mutex> lock(mutex_);
        for (; !holders_.empty() && holders_.back() == 0; --free_count_) holders_.pop_back();
        if (process_ == this_process()) file.cut(offset_of(holders_.size()));
    }

    std::uint64_t disk_bytes() const {
        const std::lock_guard<std::mutex> lock(mutex_);
        return std::uint64_t{holders_.size()} * row_bytes_;
    }

    RowFile file;

private:
    /// A row that has had so many is never freed, which spares every row three bytes of memory.
    static constexpr std::uint8_t most_holders = 255;

    void extend_to(std::size_t rows) {
        if (rows > no_slot) fail(ErrorKind::too_large, "a vector file holds fewer than 2^32 rows");
        holders_.reserve(rows);
        for (; holders_.size() < rows; ++free_count_) holders_.push_back(0);
    }

    std::string name_;
    std::size_t row_bytes_;
    std::uint64_t start_;
    FilePath own_folder_;
    ProcessId process_ = this_process();

    mutable std::mutex mutex_;  // guards the rest
    List<std::uint8_t> holders_;
    std::size_t free_count_ = 0, none_free_below_ = 0;
};

}  // namespace deg::detail

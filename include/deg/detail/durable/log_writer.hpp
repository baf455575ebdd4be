// Appends records to a log, and takes them back. Once it is open it allocates nothing and never throws.
#pragma once

#include <memory>
#include <tuple>

#include "deg/detail/durable/log_reader.hpp"
#include "deg/detail/durable/record.hpp"
#include "deg/detail/system/writable.hpp"

namespace deg::detail {

class LogWriter {
public:
    LogWriter(const LogHeader& header, RowShape shape, bool syncs_each)
        : header_(header), shape_(shape), syncs_each_(syncs_each) {
        buffer_.reserve(buffer_bytes);
    }

    std::unique_ptr<LogWriter> successor(const LogHeader& header) const {
        auto next = std::make_unique<LogWriter>(header, shape_, syncs_each_);
        next->syncs_ = syncs_;
        return next;
    }

    /// The caller syncs it.
    DEG_COLD Status create(const FilePath& path, const FilePath& model) {
        DEG_RETURN_IF_FAILED(file_.create(path, model));
        header_.encode(buffer_.data());
        return status_of("cannot write it", file_.write(0, buffer_.data(), header_.bytes()));
    }

    /// Once its file is open: goes on behind the records that were found in `log`, and drops the torn end.
    DEG_COLD Status resume(LogSource log, const LogContents& found) {
        end_ = synced_ = found.end;
        sequence_ = found.sequence;
        is_sealed_ = found.is_sealed;
        // After a failed sync, Linux keeps pages that the disk lacks and never tries them again unless they are
        // written. A disk too full even for this must not keep readers out.
        LogWindow window(log);
        for (std::uint64_t next = found.synced; next < end_; next += buffer_bytes) {
            const auto count = static_cast<std::size_t>(lesser<std::uint64_t>(end_ - next, buffer_bytes));
            const char* const bytes = window.at(next, count);
            if (bytes == nullptr || file_.write(next, bytes, count)) break;
        }
        DEG_RETURN_IF_FAILED(window.status());
        if (file_.length() > end_) DEG_RETURN_IF_FAILED(status_of("cannot cut its end", file_.truncate(end_)));
        DEG_RETURN_IF_FAILED(status_of("cannot sync it", file_.sync()));
        if (found.marked.end < end_) mark();
        return {};
    }

    const LogHeader& header() const noexcept { return header_; }
    bool syncs_each() const noexcept { return syncs_each_; }
    WritableFile& file() noexcept { return file_; }
    std::uint64_t bytes() const noexcept { return end_; }
    std::uint64_t sequence() const noexcept { return sequence_; }
    /// With those of the logs before it.
    std::uint64_t syncs() const noexcept { return syncs_; }

    /// With its mark.
    std::uint64_t bytes_of(const Record& record) const noexcept {
        return record.head(shape_, synced_).record_bytes(shape_) + RecordHead::least_record_bytes;
    }

    /// Set once nobody can tell what is on the disk. No record may follow.
    const std::error_code& failure() const noexcept { return failure_; }

    std::error_code stop_if(std::error_code error) noexcept {
        if (!failure_) failure_ = error;
        return error;
    }

    // Writes go into the log in four steps, alone or as a group: `append` each, `sync_appended`, `settle` each once it
    // has been applied, and `mark`. If one of the first two fails, the caller must `cut`.

    /// It leaves room for a `shorten` and a mark, which a full disk must not refuse.
    std::error_code append(const Record& record) noexcept { return put_record(record, spare_bytes); }

    std::error_code sync_appended() noexcept { return syncs_each_ ? sync_file() : std::error_code(); }

    /// Counts the write whose record begins at `start`. If only a part of it was `done`, it must be the last, and the
    /// rest is taken back. That is always synced, or a power cut could undo it. If it fails, none is left and the log
    /// stops.
    std::error_code settle(const Record& record, std::uint64_t start, std::uint64_t done) noexcept {
        std::error_code error = failure_;
        if (done < record.count && !error) error = stop_if(put_record({RecordKind::shorten, done}, 0));
        if (done < record.count && !error) error = sync_file();
        if (error) cut(start);
        if (!error && done > 0) ++sequence_;
        return error;
    }

    /// Tells followers that the writes so far stand. After a sync it also keeps damage to them from passing for a torn
    /// end. They are safe without it.
    void mark() noexcept {
        if (!failure_) std::ignore = put_record({RecordKind::mark, sequence_}, 0);
    }

    /// Removes the records from `start` on. The last may be whole although its write failed.
    DEG_COLD void cut(std::uint64_t start) noexcept {
        end_ = start;
        synced_ = lesser(synced_, start);
        constexpr char no_head[RecordHead::bytes] = {};
        if (truncate_keeping_reserve()) std::ignore = stop_if(file_.write(start, no_head, sizeof no_head));
        std::ignore = sync_file();
    }

    std::error_code sync() noexcept {
        if (is_sealed_) return {};
        if (synced_ < end_ && sync_file()) return failure_;
        mark();
        return {};
    }

    /// Puts one clear in place of all records, which needs no room. `sequence` is that of the write before it. If it
    /// fails, the log stops.
    DEG_COLD std::error_code restart(std::uint64_t sequence) noexcept {
        sequence_ = sequence + 1;
        synced_ = end_ = header_.bytes();
        // In one write, since only the mark keeps the sequence number.
        char both[2 * RecordHead::least_record_bytes];
        for (const RecordHead head :
             {RecordHead{RecordKind::clear, 1, synced_}, {RecordKind::mark, sequence_, synced_}}) {
            char* const out = both + (end_ - synced_);
            set_word(out, RecordHead::bytes / word_bytes, head.encode(out, header_.generation, end_).value());
            end_ += RecordHead::least_record_bytes;
        }
        is_sealed_ = false;
        // In this order neither a snapshot nor a power cut finds a log without any record, which would bring back the
        // saved graph and its sequence number.
        if (stop_if(file_.write(synced_, both, sizeof both)) || sync_file() || stop_if(file_.truncate(end_)))
            return failure_;
        return sync_file();
    }

    /// Drops the zeros that were written ahead.
    void trim() noexcept {
        if (file_.length() > end_) std::ignore = truncate_keeping_reserve();
    }

    /// Gives back all the room behind the records.
    void release() noexcept { std::ignore = file_.truncate(end_); }

private:
    static constexpr std::size_t buffer_bytes = std::size_t{64} << 10;
    /// Beyond a page, a system call costs less than the faults of a mapping.
    static constexpr std::size_t largest_overwrite = 4096;
    static constexpr std::size_t spare_bytes = 2 * RecordHead::least_record_bytes;

    std::error_code sync_file() noexcept {
        ++syncs_;
        const std::error_code error = stop_if(file_.sync());
        if (!error) synced_ = end_;
        return error;
    }

    std::error_code truncate_keeping_reserve() noexcept {
        const std::uint64_t reserved = file_.reserved();
        const std::error_code error = file_.truncate(end_);
        file_.reserve(reserved);
        return error;
    }

    /// Lengthens the file with zeros, so that the next records need no system call. A full disk shows here.
    DEG_NOINLINE void make_room(std::uint64_t needed) noexcept {
        const std::uint64_t wanted = needed + lesser<std::uint64_t>(needed / 16, 16 * buffer_bytes);
        std::memset(buffer_.data(), 0, static_cast<std::size_t>(lesser<std::uint64_t>(wanted, buffer_bytes)));
        while (file_.length() < wanted) {
            const auto count = static_cast<std::size_t>(lesser<std::uint64_t>(wanted - file_.length(), buffer_bytes));
            if (file_.write(file_.length(), buffer_.data(), count)) return;
        }
    }

    std::error_code put_record(const Record& record, std::size_t spare) noexcept {
        const RecordHead head = record.head(shape_, synced_);
        const std::uint64_t bytes = head.record_bytes(shape_), needed = end_ + bytes + spare;
        const bool is_quick = !syncs_each_ && bytes <= largest_overwrite;
        if (is_quick && file_.length() < needed) make_room(needed);
        passage_ = {end_, RecordHead::bytes, head.encode(buffer_.data(), header_.generation, end_), {}};

        const auto count = static_cast<std::size_t>(record.count);
        constexpr char zeros[spare_bytes] = {};
        if (head.has_labels()) put(record.labels, count, sizeof(Label));
        if (head.has_rows()) put(record.rows, count * shape_.dimension, shape_.value_bytes);
        for (const Change& change : record.changes) put_change(change);
        fill_word();
        if (passage_.error) return passage_.error;
        const std::uint64_t sum = passage_.sum.value();
        put(&sum, 1, sizeof sum);
        if (is_quick && file_.length() >= needed) {
            passage_.error = file_.overwrite(end_, buffer_.data(), passage_.used);
        } else {
            put(zeros, spare, 1);
            flush();
        }
        if (passage_.error) return passage_.error;
        is_sealed_ = record.kind == RecordKind::mark && synced_ == end_;
        end_ += bytes;
        return {};
    }

    void put_change(const Change& change) noexcept {
        const ChangeHead head = ChangeHead::of(change);
        put(&head, ChangeHead::bytes / word_bytes, word_bytes);
        if (change.has_row()) put(change.row, shape_.dimension, shape_.value_bytes);
        if (change.attributes) put(change.attributes->data(), change.attributes->size(), 1);
        fill_word();
    }

    void fill_word() noexcept {
        constexpr char zeros[word_bytes] = {};
        put(zeros, (word_bytes - passage_.used % word_bytes) % word_bytes, 1);
    }

    void put(const void* values, std::size_t count, std::size_t width) noexcept {
        const auto* next = static_cast<const char*>(values);
        for (std::size_t left = count * width; left > 0 && !passage_.error;) {
            if (passage_.used == buffer_bytes) flush();
            const std::size_t taken = lesser(left, buffer_bytes - passage_.used);
            char* const out = buffer_.data() + passage_.used;
            std::memcpy(out, next, taken);
            to_native_order(ByteOrder::little, out, taken / width, width);
            passage_.sum.add(out, taken);
            passage_.used += taken;
            next += taken;
            left -= taken;
        }
    }

    void flush() noexcept {
        if (!passage_.error) passage_.error = file_.write(passage_.offset, buffer_.data(), passage_.used);
        passage_.offset += std::exchange(passage_.used, 0);
    }

    /// The record that is passing through the buffer.
    struct Passage {
        std::uint64_t offset = 0;
        std::size_t used = 0;
        Checksum sum;
        std::error_code error;
    };

    LogHeader header_;
    RowShape shape_;
    bool syncs_each_;
    WritableFile file_;
    Array<char> buffer_;
    Passage passage_;
    std::uint64_t end_ = header_.bytes(), synced_ = end_;
    std::uint64_t sequence_ = header_.sequence, syncs_ = 0;
    bool is_sealed_ = true;  // as in LogContents
    std::error_code failure_;
};

}  // namespace deg::detail

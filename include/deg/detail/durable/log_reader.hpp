// Finds the writes in a log, from any record on, and tells a torn end from damage.
#pragma once

#include "deg/detail/durable/log_format.hpp"
#include "deg/detail/durable/log_window.hpp"
#include "deg/neighbor.hpp"

namespace deg::detail {

/// A clear, a refinement, or one item of another record.
struct LoggedWrite {
    RecordKind kind;
    std::uint64_t iterations = 0;
    /// Its row is little-endian.
    Change change = {};
};

/// The end of a record, or of the header.
struct LogPlace {
    std::uint64_t end = 0;
    /// Of the last write before it that was done, at least in part.
    std::uint64_t sequence = 0;
    /// The record's checksum, or 0. It tells whether the log still leads here.
    std::uint64_t last_word = 0;

    static LogPlace start_of(const LogHeader& header) noexcept { return {header.bytes(), header.sequence}; }
};

/// What a scan has found. Its place is the end of the last intact record.
struct LogContents : LogPlace {
    explicit LogContents(const LogPlace& start = {}) noexcept : LogPlace(start), marked(start), synced(start.end) {}

    /// The end of the last mark.
    LogPlace marked;
    /// How much is known to have been on the disk.
    std::uint64_t synced;
    /// Where the last clear that was done begins, or 0. Nothing before it counts.
    std::uint64_t last_clear = 0;
    /// Of the records' checksums. It tells whether two scans have met the same records.
    std::uint64_t digest = 0;
    /// Whether the last record is a mark that was written when all before it were on the disk.
    bool is_sealed = true;
};

class LogReader {
public:
    LogReader(LogSource log, const LogHeader& header, RowShape shape) noexcept
        : records_(log), rows_(log), length_(log.length), header_(header), shape_(shape) {}

    /// Checks the intact records from `found.end` on, and stops early after the first that reaches `enough`.
    Status scan(LogContents& found, std::uint64_t enough = UINT64_MAX) {
        for (RecordHead head; found.end < enough && is_intact(found.end, head, found);) {
            const std::uint64_t start = found.end;
            if (const char* const what = fault_of(head)) return fault(start, what);
            std::uint64_t done = head.count;
            pass(head, found);
            if (RecordHead next; is_shorten(found.end, head, next) && is_intact(found.end, next, found)) {
                done = next.count;
                pass(next, found);
            }
            if (head.is_write() && done > 0) ++found.sequence;
            if (head.kind == RecordKind::clear && done > 0) found.last_clear = start;
            if (head.kind != RecordKind::mark) continue;
            // A clear on a full disk drops the records that would have been counted.
            found.sequence = greater(found.sequence, head.count);
            found.marked = static_cast<const LogPlace&>(found);
        }
        return records_.status();
    }

    /// Fails if what follows the last intact record is damage, and not a torn end.
    Status check_end(std::uint64_t end) {
        return was_synced(end) ? fault(end, "has a wrong checksum") : records_.status();
    }

    /// Whether the log has the record that ended at `place`, or cannot be read.
    bool reaches(const LogPlace& place) {
        if (place.end == header_.bytes()) return true;
        const char* const word = records_.at(place.end - word_bytes, word_bytes);
        return word != nullptr ? word_at(word, 0) == place.last_word : records_.status().failed();
    }

    /// Gives what was done of the records from `offset` to `end`, which `scan` has checked.
    Status each_write(std::uint64_t offset, std::uint64_t end, FunctionRef<Status(const LoggedWrite&)> take) {
        for (RecordHead head, next; offset < end; offset += head.record_bytes(shape_)) {
            if (Checksum sum; !has_head(offset, head, sum)) return unreadable();
            const std::uint64_t body = offset + RecordHead::bytes, after = offset + head.record_bytes(shape_);
            const std::uint64_t done = after < end && is_shorten(after, head, next) ? next.count : head.count;
            if (!head.is_write() || done == 0) continue;
            if (head.has_labels()) {
                DEG_RETURN_IF_FAILED(each_item(body, head, done, take));
            } else if (head.kind == RecordKind::transaction) {
                DEG_RETURN_IF_FAILED(each_change(offset, head, take));
            } else {
                DEG_RETURN_IF_FAILED(take({head.kind, done}));
            }
        }
        return records_.status();
    }

    /// Only a reader beside a writer can meet this, when the writer takes a record back.
    DEG_COLD static Status has_changed() { return {FileErrc::corrupt, "the log has changed while it was read"}; }

private:
    void pass(const RecordHead& head, LogContents& found) const noexcept {
        found.is_sealed = head.kind == RecordKind::mark && head.synced == found.end;
        found.synced = greater(found.synced, head.synced);
        found.end += head.record_bytes(shape_);
    }

    /// What is wrong with an intact record, or null.
    const char* fault_of(const RecordHead& head) const noexcept {
        if (head.kind == RecordKind::shorten) return "takes back what was not written";
        if (head.kind != RecordKind::transaction)
            return head.is_write() || head.kind == RecordKind::mark ? nullptr : "is of no known kind";
        return header_.has_sequence() ? nullptr : "is of no known kind";
    }

    bool has_head(std::uint64_t offset, RecordHead& head, Checksum& sum) {
        const char* const bytes = records_.at(offset, RecordHead::bytes);
        return bytes != nullptr && head.decode(bytes, header_.generation, offset, sum);
    }

    /// Whether the record at `offset` takes back a part of the one `before` it.
    bool is_shorten(std::uint64_t offset, const RecordHead& before, RecordHead& head) {
        Checksum sum;
        return before.is_write() && has_head(offset, head, sum) && head.kind == RecordKind::shorten &&
               head.count <= (before.kind == RecordKind::transaction ? 0 : before.count);
    }

    bool is_intact(std::uint64_t offset, RecordHead& head, LogContents& found) {
        Checksum sum;
        if (!has_head(offset, head, sum)) return false;
        const std::size_t item_bytes = head.item_bytes(shape_);
        if (item_bytes > 0 && head.count > (length_ - offset) / item_bytes) return false;
        const std::uint64_t last_word = offset + head.record_bytes(shape_) - word_bytes;
        for (std::uint64_t next = offset + RecordHead::bytes; next < last_word; next += LogWindow::usual_bytes) {
            const auto count =
                static_cast<std::size_t>(lesser<std::uint64_t>(last_word - next, LogWindow::usual_bytes));
            const char* const bytes = records_.at(next, count);
            if (bytes == nullptr) return false;
            sum.add(bytes, count);
        }
        const char* const stored = records_.at(last_word, word_bytes);
        if (stored == nullptr || word_at(stored, 0) != sum.value()) return false;
        found.last_word = word_at(stored, 0);
        found.digest ^= found.last_word;
        return true;
    }

    /// A power cut may keep any part of what was not synced, so an intact record behind a broken one proves nothing by
    /// itself. One that was written after the broken one had been synced does.
    bool was_synced(std::uint64_t broken) {
        RecordHead head;
        Checksum sum;
        for (std::uint64_t offset = broken + word_bytes; records_.at(offset, RecordHead::bytes) != nullptr;
             offset += word_bytes) {
            if (has_head(offset, head, sum) && head.synced > broken) return true;
        }
        return false;
    }

    Status each_change(std::uint64_t offset, const RecordHead& head, FunctionRef<Status(const LoggedWrite&)> take) {
        const std::uint64_t end = offset + RecordHead::bytes + head.count * word_bytes;
        for (std::uint64_t next = offset + RecordHead::bytes; next < end;) {
            const char* const words = records_.at(next, ChangeHead::bytes);
            if (words == nullptr) return unreadable();
            const ChangeHead first{word_at(words, 0), word_at(words, 1)};
            if (!first.is_known() || first.words(shape_) > (end - next) / word_bytes)
                return fault(offset, "holds a change of no known form");
            const std::size_t row_bytes = first.row_bytes(shape_);
            const char* const all = records_.at(next, ChangeHead::bytes + row_bytes + first.attribute_bytes());
            if (all == nullptr) return unreadable();
            Change change = first.outline();
            if (change.has_row()) change.row = all + ChangeHead::bytes;
            if (change.attributes)
                change.attributes = Encoded(all + ChangeHead::bytes + row_bytes, first.attribute_bytes());
            if (change.attributes && !is_sound(*change.attributes))
                return fault(offset, "holds attributes that no graph takes");
            DEG_RETURN_IF_FAILED(take({head.kind, 0, change}));
            next += first.words(shape_) * word_bytes;
        }
        return {};
    }

    /// The first `count` of the items whose labels begin at the offset `labels`.
    Status each_item(std::uint64_t labels, const RecordHead& head, std::uint64_t count,
                     FunctionRef<Status(const LoggedWrite&)> take) {
        const std::uint64_t rows = labels + head.count * word_bytes;
        for (std::uint64_t i = 0; i < count; ++i) {
            const char* const label = records_.at(labels + i * word_bytes, word_bytes);
            const char* const row = head.has_rows() ? rows_.at(rows + i * shape_.bytes(), shape_.bytes()) : nullptr;
            if (label == nullptr || (head.has_rows() && row == nullptr)) return unreadable();
            DEG_RETURN_IF_FAILED(take({head.kind, 0, {static_cast<Change::Kind>(head.kind), word_at(label, 0), row}}));
        }
        return {};
    }

    DEG_COLD Status unreadable() const {
        DEG_RETURN_IF_FAILED(records_.status());
        DEG_RETURN_IF_FAILED(rows_.status());
        return has_changed();
    }

    DEG_COLD Status fault(std::uint64_t offset, const char* what) const {
        DEG_RETURN_IF_FAILED(records_.status());
        return {FileErrc::corrupt, describe("the log is corrupt: the record at byte %llu %s", wide(offset), what)};
    }

    /// A batch's rows lie far behind its labels, so they have a window of their own.
    LogWindow records_, rows_;
    std::uint64_t length_;
    LogHeader header_;
    RowShape shape_;
};

}  // namespace deg::detail

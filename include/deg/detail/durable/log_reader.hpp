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
    Label label = 0;
    const char* row = nullptr;  // little-endian
};

struct LogContents {
    /// Where the last intact record ends.
    std::uint64_t end = LogHeader::bytes;
    /// How much is known to have been on the disk.
    std::uint64_t synced = LogHeader::bytes;
    /// Where the last clear that was done begins, or 0. Nothing before it counts.
    std::uint64_t last_clear = 0;
    /// Of the records' checksums. It tells whether two scans have met the same records.
    std::uint64_t digest = 0;
    /// Whether a later record vouches for every write.
    bool is_marked = true;
};

class LogReader {
public:
    LogReader(LogSource log, std::uint64_t generation, RowShape shape) noexcept
        : records_(log), rows_(log), length_(log.length), generation_(generation), shape_(shape) {}

    /// Checks the records from `found.end` on.
    Status scan(LogContents& found) {
        for (RecordHead head; is_intact(found.end, head, found.digest);) {
            if (head.kind == RecordKind::shorten) return fault(found.end, "takes back what was not written");
            if (head.kind < RecordKind::insert || head.kind > RecordKind::mark) {
                return fault(found.end, "is of no known kind");
            }
            const std::uint64_t start = found.end;
            std::uint64_t done = head.count;
            pass(head, found);
            if (RecordHead next; is_shorten(found.end, head, next) && is_intact(found.end, next, found.digest)) {
                done = next.count;
                pass(next, found);
            }
            if (head.kind == RecordKind::clear && done > 0) found.last_clear = start;
        }
        const bool is_damaged = was_synced(found.end);
        DEG_RETURN_IF_FAILED(records_.status());
        return is_damaged ? fault(found.end, "has a wrong checksum") : Status();
    }

    /// Gives what was done of the records from `offset` to `end`, which `scan` has checked.
    Status each_write(std::uint64_t offset, std::uint64_t end, FunctionRef<Status(const LoggedWrite&)> take) {
        for (RecordHead head, next; offset < end; offset += head.record_bytes(shape_)) {
            if (Checksum sum; !has_head(offset, head, sum)) return unreadable();
            const std::uint64_t after = offset + head.record_bytes(shape_);
            const std::uint64_t done = after < end && is_shorten(after, head, next) ? next.count : head.count;
            if (head.has_labels()) {
                DEG_RETURN_IF_FAILED(each_item(offset, head, done, take));
            } else if (head.kind <= RecordKind::refine && done > 0) {
                DEG_RETURN_IF_FAILED(take({head.kind, done}));
            }
        }
        return records_.status();
    }

    /// Only a snapshot can meet this, when the writer takes a record back.
    DEG_COLD static Status has_changed() { return {FileErrc::corrupt, "the log has changed while it was read"}; }

private:
    void pass(const RecordHead& head, LogContents& found) const noexcept {
        found.is_marked = head.kind == RecordKind::mark;
        found.synced = greater(found.synced, head.synced);
        found.end += head.record_bytes(shape_);
    }

    bool has_head(std::uint64_t offset, RecordHead& head, Checksum& sum) {
        const char* const bytes = records_.at(offset, RecordHead::bytes);
        return bytes != nullptr && head.decode(bytes, generation_, offset, sum);
    }

    /// Whether the record at `offset` takes back a part of the one `before` it.
    bool is_shorten(std::uint64_t offset, const RecordHead& before, RecordHead& head) {
        Checksum sum;
        return before.kind <= RecordKind::refine && has_head(offset, head, sum) && head.kind == RecordKind::shorten &&
               head.count <= before.count;
    }

    bool is_intact(std::uint64_t offset, RecordHead& head, std::uint64_t& digest) {
        Checksum sum;
        if (!has_head(offset, head, sum)) return false;
        if (head.has_labels() && head.count > (length_ - offset) / head.item_bytes(shape_)) return false;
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
        digest ^= word_at(stored, 0);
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

    Status each_item(std::uint64_t offset, const RecordHead& head, std::uint64_t count,
                     FunctionRef<Status(const LoggedWrite&)> take) {
        const std::uint64_t labels = offset + RecordHead::bytes, rows = labels + head.count * word_bytes;
        for (std::uint64_t i = 0; i < count; ++i) {
            const char* const label = records_.at(labels + i * word_bytes, word_bytes);
            const char* const row = head.has_rows() ? rows_.at(rows + i * shape_.bytes(), shape_.bytes()) : nullptr;
            if (label == nullptr || (head.has_rows() && row == nullptr)) return unreadable();
            DEG_RETURN_IF_FAILED(take({head.kind, 0, word_at(label, 0), row}));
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
    std::uint64_t length_, generation_;
    RowShape shape_;
};

}  // namespace deg::detail

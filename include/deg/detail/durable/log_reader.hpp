// Finds the writes in the bytes of a log, and tells a torn end from damage.
#pragma once

#include "deg/detail/durable/log_format.hpp"
#include "deg/detail/storage/array.hpp"

namespace deg::detail {

/// It points into the log's bytes, so its labels and rows are little-endian.
struct LoggedWrite {
    RecordKind kind;
    std::uint64_t count;
    const char* labels;
    const char* rows;
};

struct LogContents {
    List<LoggedWrite> writes;
    /// Where the last intact record ends.
    std::size_t end = LogHeader::bytes;
    /// How much is known to have been on the disk.
    std::size_t synced = LogHeader::bytes;
    /// Whether a later record vouches for every write.
    bool is_marked = true;
};

class LogReader {
public:
    LogReader(Span<const char> log, std::uint64_t generation, RowShape shape) noexcept
        : log_(log), generation_(generation), shape_(shape) {}

    Status read(LogContents& found) const {
        bool follows_write = false;
        for (RecordHead head; is_intact(found.end, head);) {
            if (head.kind == RecordKind::shorten) {
                if (!follows_write || head.count > found.writes[found.writes.size() - 1].count) {
                    return fault(found.end, "takes back what was not written");
                }
                found.writes[found.writes.size() - 1].count = head.count;
            } else if (head.kind >= RecordKind::insert && head.kind <= RecordKind::refine) {
                const char* const labels = log_.data() + found.end + RecordHead::bytes;
                const char* const rows = head.has_rows() ? labels + head.count * word_bytes : nullptr;
                found.writes.push_back({head.kind, head.count, labels, rows});
            } else if (head.kind != RecordKind::mark) {
                return fault(found.end, "is of no known kind");
            }
            follows_write = head.kind <= RecordKind::refine;
            found.is_marked = head.kind == RecordKind::mark;
            found.synced = greater(found.synced, static_cast<std::size_t>(head.synced));
            found.end += static_cast<std::size_t>(head.record_bytes(shape_));
        }
        return was_synced(found.end) ? fault(found.end, "has a wrong checksum") : Status();
    }

private:
    bool has_head(std::size_t offset, RecordHead& head, Checksum& sum) const noexcept {
        return log_.size() - offset >= RecordHead::bytes && head.decode(log_.data() + offset, generation_, offset, sum);
    }

    bool is_intact(std::size_t offset, RecordHead& head) const noexcept {
        Checksum sum;
        if (!has_head(offset, head, sum)) return false;
        const std::size_t left = log_.size() - offset;
        if (head.has_labels() && head.count > left / head.item_bytes(shape_)) return false;
        if (head.record_bytes(shape_) > left) return false;
        const char* const body = log_.data() + offset + RecordHead::bytes;
        const auto body_bytes = static_cast<std::size_t>(head.record_bytes(shape_)) - RecordHead::least_record_bytes;
        sum.add(body, body_bytes);
        return sum.value() == word_at(body + body_bytes, 0);
    }

    /// A power cut may keep any part of what was not synced, so an intact record behind a broken one proves nothing by
    /// itself. One that was written after the broken one had been synced does.
    bool was_synced(std::size_t broken) const noexcept {
        RecordHead head;
        Checksum sum;
        for (std::size_t offset = broken + word_bytes; offset < log_.size(); offset += word_bytes) {
            if (has_head(offset, head, sum) && head.synced > broken) return true;
        }
        return false;
    }

    DEG_COLD static Status fault(std::size_t offset, const char* what) {
        return {FileErrc::corrupt, describe("the log is corrupt: the record at byte %zu %s", offset, what)};
    }

    Span<const char> log_;
    std::uint64_t generation_;
    RowShape shape_;
};

}  // namespace deg::detail

// A write as the log takes it.
#pragma once

#include <unordered_set>

#include "deg/detail/durable/log_format.hpp"
#include "deg/detail/index/write_log.hpp"

namespace deg::detail {

/// In this machine's byte order. The members are as in Write.
struct Record {
    RecordKind kind;
    std::uint64_t count;
    const Label* labels = nullptr;
    const void* rows = nullptr;
    Span<const Change> changes = {};

    static Record of(const Write& write) noexcept {
        return {static_cast<RecordKind>(write.kind), lesser<std::uint64_t>(write.count, RecordHead::largest_count),
                write.labels, write.rows, write.changes};
    }

    bool only_shrinks() const {
        // A transaction may write a label that it erases later.
        std::unordered_set<Label> written;
        for (const Change& change : changes) {
            if (change.kind == Change::Kind::erase) {
                written.erase(change.label);
            } else {
                written.insert(change.label);
            }
        }
        return kind != RecordKind::refine && rows == nullptr && written.empty();
    }

    RecordHead head(RowShape shape, std::uint64_t synced) const noexcept {
        std::uint64_t words = 0;
        for (const Change& change : changes) words += ChangeHead::of(change).words(shape);
        return {kind, kind == RecordKind::transaction ? words : count, synced};
    }
};

}  // namespace deg::detail

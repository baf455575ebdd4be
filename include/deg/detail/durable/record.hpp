// A write as the log takes it.
#pragma once

#include "deg/detail/durable/log_format.hpp"
#include "deg/detail/index/write_log.hpp"

namespace deg::detail {

/// In this machine's byte order. The members are as in Write.
struct Record {
    RecordKind kind;
    std::uint64_t count;
    const Label* labels = nullptr;
    const void* rows = nullptr;
    const Changes* changes = nullptr;

    static Record of(const Write& write) noexcept {
        return {static_cast<RecordKind>(write.kind), lesser<std::uint64_t>(write.count, RecordHead::largest_count),
                write.labels, write.rows, write.changes};
    }

    /// The labels that may be new.
    Span<const Label> assigned() const noexcept {
        if (changes != nullptr) return changes->assigned;
        return {labels, rows != nullptr ? static_cast<std::size_t>(count) : 0};
    }

    bool only_shrinks() const noexcept { return kind != RecordKind::refine && assigned().empty(); }

    RecordHead head(RowShape shape, std::uint64_t synced) const noexcept {
        if (changes == nullptr) return {kind, count, synced};
        return {kind, TransactionCounts{changes->erased.size(), changes->assigned.size()}.words(shape), synced};
    }
};

}  // namespace deg::detail

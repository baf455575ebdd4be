// Applies a log's writes to the graph that was saved before them. Only each label's last state counts, so any mix of
// single writes comes to batches of erases and then of inserts, which use all cores.
#pragma once

#include "deg/detail/durable/checkpoint_rule.hpp"
#include "deg/detail/durable/log_reader.hpp"
#include "deg/detail/index/write_batch.hpp"
#include "deg/detail/saved/graph_type.hpp"

namespace deg::detail {

class Replay {
public:
    Replay(Index& index, const GraphType& type, unsigned threads)
        : index_(index), type_(type), shape_{index.dimension(), size_of(type.scalar)}, batch_{threads} {}

    DEG_COLD Status run(const List<LoggedWrite>& all) {
        const Span<const LoggedWrite> writes = since_last_clear(all);
        std::size_t items = 0;
        for (const LoggedWrite& write : writes) {
            if (write.kind == RecordKind::refine) iterations_ = lesser(iterations_ + write.count, UINT64_MAX / 2);
            if (write.kind <= RecordKind::erase) items += static_cast<std::size_t>(write.count);
        }
        by_label_.clear(items);
        for (const LoggedWrite& write : writes) {
            for (std::size_t i = 0; write.kind <= RecordKind::erase && i < write.count; ++i) note(write, i);
        }
        erase_old_items();
        DEG_RETURN_IF_FAILED(insert_new_items());
        // More than that are in the log only if a checkpoint failed, and opening should not take as long as they did.
        iterations_ = lesser(iterations_, CheckpointRule::most_iterations(index_.size()));
        if (iterations_ > 0) refine(index_, static_cast<std::size_t>(iterations_), batch_);
        return {};
    }

    /// Of refinement.
    std::uint64_t iterations() const noexcept { return iterations_; }

private:
    struct Outcome {
        Label label;
        const char* row;  // null if it is erased
    };

    static constexpr std::size_t chunk_bytes = std::size_t{32} << 20;

    Span<const LoggedWrite> since_last_clear(const List<LoggedWrite>& writes) {
        std::size_t first = writes.size();
        while (first > 0 && !(writes[first - 1].kind == RecordKind::clear && writes[first - 1].count > 0)) --first;
        if (first > 0) index_.clear(Index::Turn(index_));
        return {writes.data() + first, writes.size() - first};
    }

    void note(const LoggedWrite& write, std::size_t i) {
        const Label label = word_at(write.labels, i);
        const char* const row = write.kind == RecordKind::erase ? nullptr : write.rows + i * shape_.bytes();
        const auto hash = static_cast<std::uint32_t>(mix(label));
        const Slot known = by_label_.find(hash, [&](Slot other) { return outcomes_[other].label == label; });
        if (write.kind == RecordKind::insert) {
            if (known != no_slot ? outcomes_[known].row != nullptr : index_.get(label, nullptr)) return;
        }
        if (known != no_slot) {
            outcomes_[known].row = row;
        } else {
            outcomes_.push_back({label, row});
            by_label_.insert(static_cast<Slot>(outcomes_.size() - 1), hash);
        }
    }

    void erase_old_items() {
        for (const Outcome& outcome : outcomes_) {
            if (index_.get(outcome.label, nullptr)) labels_.push_back(outcome.label);
        }
        erase_batch(index_, labels_, batch_);
    }

    Status insert_new_items() {
        const std::size_t row_bytes = shape_.bytes(), most = lesser(outcomes_.size(), chunk_bytes / row_bytes);
        Array<char> rows;
        rows.reserve(most * row_bytes);
        for (std::size_t next = 0; next < outcomes_.size();) {
            for (labels_.clear(); next < outcomes_.size() && labels_.size() < most; ++next) {
                if (outcomes_[next].row == nullptr) continue;
                std::memcpy(rows.data() + labels_.size() * row_bytes, outcomes_[next].row, row_bytes);
                labels_.push_back(outcomes_[next].label);
            }
            const std::size_t values = labels_.size() * shape_.dimension;
            to_native_order(ByteOrder::little, rows.data(), values, shape_.value_bytes);
            if (!are_sound(rows.data(), values)) {
                return {FileErrc::corrupt, "the log is corrupt: it holds a value that no graph takes"};
            }
            const RowTable table{reinterpret_cast<const unsigned char*>(rows.data()), row_bytes};
            insert_batch(index_, labels_, table, Index::IfPresent::keep, batch_);
        }
        return {};
    }

    bool are_sound(const void* values, std::size_t count) const noexcept {
        return with_scalar(type_.scalar, [&](auto scalar) {
            const auto* const typed = static_cast<const decltype(scalar)*>(values);
            return first_bad_value(typed, count, value_limit_of(type_.metric)) == count;
        });
    }

    Index& index_;
    const GraphType& type_;
    RowShape shape_;
    BatchOptions batch_;
    HashIndex<HashNode> by_label_;
    List<Outcome> outcomes_;  // in the order in which the log first names them
    List<Label> labels_;
    std::uint64_t iterations_ = 0;
};

}  // namespace deg::detail

// What a stretch of the log comes to. Only each label's last state counts, so any mix of single writes becomes one list
// of erases and one of assignments, which can use all cores.
#pragma once

#include "deg/detail/durable/log_reader.hpp"
#include "deg/detail/index/statistics.hpp"

namespace deg::detail {

/// The writes are those that follow the index's present state.
class LogPiece {
public:
    explicit LogPiece(const Index& index) noexcept : index_(index), shape_(RowShape::of(index.info())) {}

    /// The bytes that a piece should hold at most.
    static std::size_t usual_bytes(const Index& index) {
        // A piece takes this share of the graph's memory, so that opening needs little more than the graph.
        constexpr std::size_t pieces_in_graph = 32;
        // Shorter pieces would be mostly the cost of starting a batch.
        constexpr std::size_t least_bytes = std::size_t{256} << 10;
        return greater(least_bytes, memory_usage(index) / pieces_in_graph);
    }

    /// The memory of one label. Lists may hold twice their size.
    std::size_t item_bytes() const noexcept {
        return shape_.bytes() + 2 * (sizeof(Outcome) + sizeof(Label) + sizeof(void*) + sizeof(HashNode));
    }
    /// The labels that it names.
    std::size_t size() const noexcept { return outcomes_.size(); }
    /// Whether it begins with a clear.
    bool clears() const noexcept { return clears_; }

    /// Empties it, and makes room for `count` labels.
    void reset(std::size_t count) {
        clears_ = false;
        outcomes_.clear();
        by_label_.clear(count);
        rows_.reserve(count * shape_.bytes());
    }

    /// For any write but a refinement.
    void add(const LoggedWrite& write) {
        if (write.kind == RecordKind::clear) {
            reset(0);
            clears_ = true;
            return;
        }
        const auto hash = static_cast<std::uint32_t>(mix(write.label));
        Slot known = by_label_.find(hash, [&](Slot other) { return outcomes_[other].label == write.label; });
        if (write.kind == RecordKind::insert) {
            if (known != no_slot ? outcomes_[known].is_present : !clears_ && get(index_, write.label, nullptr)) return;
        }
        if (known == no_slot) {
            known = static_cast<Slot>(outcomes_.size());
            outcomes_.push_back({write.label, false});
            by_label_.reserve(outcomes_.size());
            by_label_.insert(known, hash);
            rows_.reserve_amply(outcomes_.size() * shape_.bytes());
        }
        outcomes_[known].is_present = write.row != nullptr;
        if (write.row != nullptr) std::memcpy(row(known), write.row, shape_.bytes());
    }

    /// Ends the piece. The rows of `changes` lie end to end, and last until the next `reset`.
    Status finish(Changes& changes) {
        changes = {};
        for (std::size_t i = 0; i < outcomes_.size(); ++i) {
            char* const next = row(changes.rows.size());
            if (outcomes_[i].is_present) std::memmove(next, row(i), shape_.bytes());
            changes.add(outcomes_[i].label, outcomes_[i].is_present ? next : nullptr);
        }
        const std::size_t values = changes.rows.size() * shape_.dimension;
        to_native_order(ByteOrder::little, rows_.data(), values, shape_.value_bytes);
        if (are_sound(rows_.data(), values)) return {};
        return {FileErrc::corrupt, "the log is corrupt: it holds a value that no graph takes"};
    }

    RowTable rows() const noexcept { return {reinterpret_cast<const unsigned char*>(rows_.data()), shape_.bytes()}; }

private:
    struct Outcome {
        Label label;
        bool is_present;
    };

    char* row(std::size_t number) const noexcept { return rows_.data() + number * shape_.bytes(); }

    bool are_sound(const void* values, std::size_t count) const noexcept {
        const GraphType& type = index_.info().type;
        return with_scalar(type.scalar, [&](auto scalar) {
            const auto* const typed = static_cast<const decltype(scalar)*>(values);
            return first_bad_value(typed, count, value_limit_of(type.metric)) == count;
        });
    }

    const Index& index_;
    RowShape shape_;
    bool clears_ = false;
    HashIndex<HashNode> by_label_;
    List<Outcome> outcomes_;  // in the order in which the piece first names them
    Array<char> rows_;        // one for each outcome
};

}  // namespace deg::detail

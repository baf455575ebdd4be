// Applies a log's writes to the graph that was saved before them, a piece at a time. Within a piece only each label's
// last state counts, so any mix of single writes comes to a batch of erases and one of inserts, which use all cores.
#pragma once

#include "deg/detail/durable/checkpoint_rule.hpp"
#include "deg/detail/durable/log_reader.hpp"
#include "deg/detail/index/graph_type.hpp"
#include "deg/detail/index/statistics.hpp"
#include "deg/detail/index/writes.hpp"

namespace deg::detail {

class Replay {
public:
    Replay(Index& index, unsigned threads)
        : index_(index),
          type_(index.info().type),
          shape_{index.info().dimension, size_of(type_.scalar)},
          batch_{threads} {}

    /// For the records from `start` to `end`, which `log` has scanned.
    DEG_COLD Status run(LogReader& log, std::uint64_t start, std::uint64_t end) {
        begin_piece();
        DEG_RETURN_IF_FAILED(log.each_write(start, end, [this](const LoggedWrite& write) { return take(write); }));
        DEG_RETURN_IF_FAILED(apply_piece());
        // More than that are in the log only if a checkpoint failed, and opening should not take as long as they did.
        iterations_ = lesser(iterations_, CheckpointRule::most_iterations(index_.size()));
        if (iterations_ > 0) refine_batch(index_, static_cast<std::size_t>(iterations_), batch_);
        return {};
    }

    /// Of refinement.
    std::uint64_t iterations() const noexcept { return iterations_; }

private:
    struct Outcome {
        Label label;
        bool is_present;
    };

    /// A piece takes this share of the graph's memory, so that opening needs little more than the graph.
    static constexpr std::size_t pieces_in_graph = 32;
    /// Shorter pieces would be mostly the cost of starting a batch.
    static constexpr std::size_t least_piece_bytes = std::size_t{256} << 10;

    Status take(const LoggedWrite& write) {
        if (write.kind == RecordKind::refine) {
            iterations_ = lesser(iterations_ + write.iterations, UINT64_MAX / 2);
        } else if (write.kind == RecordKind::clear) {
            clear(index_);
            begin_piece();
        } else {
            note(write);
            if (outcomes_.size() < piece_items_) return {};
            DEG_RETURN_IF_FAILED(apply_piece());
            begin_piece();
        }
        return {};
    }

    void begin_piece() {
        // Lists may hold twice their size.
        const std::size_t item_bytes = shape_.bytes() + 2 * (sizeof(Outcome) + sizeof(Label) + sizeof(HashNode));
        piece_items_ = greater(least_piece_bytes, memory_usage(index_) / pieces_in_graph) / item_bytes + 1;
        outcomes_.clear();
        by_label_.clear(piece_items_);
        rows_.reserve(piece_items_ * shape_.bytes());
    }

    char* row(std::size_t number) const noexcept { return rows_.data() + number * shape_.bytes(); }

    void note(const LoggedWrite& write) {
        const auto hash = static_cast<std::uint32_t>(mix(write.label));
        Slot known = by_label_.find(hash, [&](Slot other) { return outcomes_[other].label == write.label; });
        if (write.kind == RecordKind::insert) {
            if (known != no_slot ? outcomes_[known].is_present : get(index_, write.label, nullptr)) return;
        }
        if (known == no_slot) {
            known = static_cast<Slot>(outcomes_.size());
            outcomes_.push_back({write.label, false});
            by_label_.insert(known, hash);
        }
        outcomes_[known].is_present = write.row != nullptr;
        if (write.row != nullptr) std::memcpy(row(known), write.row, shape_.bytes());
    }

    /// The erases come first, so that the graph gets no larger than it was when the log was written.
    Status apply_piece() {
        labels_.clear();
        for (const Outcome& outcome : outcomes_) {
            if (get(index_, outcome.label, nullptr)) labels_.push_back(outcome.label);
        }
        write_batch(index_, WriteKind::erase, labels_, {}, batch_);

        labels_.clear();
        for (std::size_t i = 0; i < outcomes_.size(); ++i) {
            if (!outcomes_[i].is_present) continue;
            std::memmove(row(labels_.size()), row(i), shape_.bytes());
            labels_.push_back(outcomes_[i].label);
        }
        const std::size_t values = labels_.size() * shape_.dimension;
        to_native_order(ByteOrder::little, rows_.data(), values, shape_.value_bytes);
        if (!are_sound(rows_.data(), values)) {
            return {FileErrc::corrupt, "the log is corrupt: it holds a value that no graph takes"};
        }
        const RowTable table{reinterpret_cast<const unsigned char*>(rows_.data()), shape_.bytes()};
        write_batch(index_, WriteKind::insert, labels_, table, batch_);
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
    std::size_t piece_items_ = 0;
    HashIndex<HashNode> by_label_;
    List<Outcome> outcomes_;  // in the order in which the piece first names them
    Array<char> rows_;        // one for each outcome
    List<Label> labels_;
    std::uint64_t iterations_ = 0;
};

}  // namespace deg::detail

// What a stretch of the log comes to. Only each label's last state counts, so any mix of single writes becomes one
// transaction, which can use all cores.
#pragma once

#include "deg/detail/durable/log_reader.hpp"
#include "deg/detail/index/commit.hpp"
#include "deg/detail/index/statistics.hpp"

namespace deg::detail {

/// The writes are those that follow the index's present state.
class LogPiece {
public:
    explicit LogPiece(const Index& index) noexcept
        : index_(index), shape_(RowShape::of(index.info())), outcomes_(index) {}

    /// The bytes that a piece should hold at most.
    static std::size_t usual_bytes(const Index& index) {
        // A piece takes this share of the graph's memory, so that opening needs little more than the graph.
        constexpr std::size_t pieces_in_graph = 32;
        // Shorter pieces would be mostly the cost of starting a batch.
        constexpr std::size_t least_bytes = std::size_t{256} << 10;
        return greater(least_bytes, memory_usage(index) / pieces_in_graph);
    }

    /// Its memory. Lists may hold twice their size.
    std::size_t bytes() const noexcept {
        return outcomes_.all().size() * (shape_.bytes() + 2 * (sizeof(Outcome) + sizeof(HashNode))) + attribute_bytes_;
    }

    /// Whether it begins with a clear.
    bool clears() const noexcept { return outcomes_.clears(); }

    /// Empties it, and makes room for about so many bytes.
    void reset(std::size_t bytes) {
        outcomes_.reset(false);
        attribute_bytes_ = 0;
        rows_.reserve(bytes + shape_.bytes());
    }

    /// For any write but a refinement.
    void add(const LoggedWrite& write) {
        if (write.kind == RecordKind::clear) return outcomes_.reset(true);
        const Outcome* const outcome = outcomes_.add(write.change);
        if (outcome == nullptr) return;
        if (outcome->attributes) attribute_bytes_ += outcome->attributes->size();
        if (!write.change.has_row()) return;
        const auto number = static_cast<std::size_t>(outcome - outcomes_.all().data());
        rows_.reserve_amply((number + 1) * shape_.bytes());
        std::memcpy(row(number), write.change.row, shape_.bytes());
    }

    /// Ends the piece. The outcomes last until the next `reset`.
    Status finish(Span<const Outcome>& outcomes) {
        const Span<Outcome> all = outcomes_.all();
        for (std::size_t number = 0; number < all.size(); ++number) {
            if (all[number].row == nullptr) continue;
            all[number].row = row(number);
            to_native_order(ByteOrder::little, row(number), shape_.dimension, shape_.value_bytes);
            if (!is_sound_row(row(number)))
                return {FileErrc::corrupt, "the log is corrupt: it holds a value that no graph takes"};
        }
        outcomes = all;
        return {};
    }

private:
    char* row(std::size_t number) const noexcept { return rows_.data() + number * shape_.bytes(); }

    bool is_sound_row(const void* values) const noexcept {
        const GraphType& type = index_.info().type;
        return with_scalar(type.scalar, [&](auto scalar) {
            const auto* const typed = static_cast<const decltype(scalar)*>(values);
            return first_bad_value(typed, shape_.dimension, value_limit_of(type.metric)) == shape_.dimension;
        });
    }

    const Index& index_;
    RowShape shape_;
    Outcomes outcomes_;
    Array<char> rows_;  // one for each outcome
    std::size_t attribute_bytes_ = 0;
};

}  // namespace deg::detail

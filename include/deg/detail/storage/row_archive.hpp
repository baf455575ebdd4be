// The rows of edges that a writer has changed, as they were before. Through it, walks on other threads see a graph that
// stands still, so what they find does not depend on timing.
#pragma once

#include "deg/detail/storage/array.hpp"

namespace deg::detail {

class RowArchive {
public:
    /// Forgets all rows, and makes room for `most_rows` of `degree` cells. No reader may be inside.
    DEG_COLD void reset(std::size_t most_rows, std::size_t degree) {
        for (const std::uint32_t position : filled_) table_[position] = 0;
        filled_.clear();
        while (table_size_ < 2 * most_rows) table_size_ *= 2;
        table_.reserve(table_size_);
        filled_.reserve(most_rows);
        rows_.reserve(most_rows * degree);
        degree_ = degree;
    }

    /// For the writer, before it changes the `cells` of `vertex`.
    DEG_NOINLINE void keep(Slot vertex, const Slot* cells) {
        const auto [position, entry] = find(vertex);
        if (entry != 0) return;
        const std::size_t row = filled_.size();
        DEG_ASSERT((row + 1) * degree_ <= rows_.capacity());
        std::memcpy(&rows_[row * degree_], cells, degree_ * sizeof(Slot));
        filled_.push_back(position);
        store_shared(table_[position], std::uint64_t{row + 1} << 32 | vertex);
    }

    /// What the `cells` of `vertex` were at the reset. `scratch` has room for a row.
    DEG_NOINLINE const Slot* original(Slot vertex, const Slot* cells, Slot* scratch) const noexcept {
        // In this order: if the copy catches any change, the row was kept before it.
        for (std::size_t cell = 0, end = degree_; cell < end; ++cell) scratch[cell] = load_shared(cells[cell]);
        const auto row_after = static_cast<std::size_t>(find(vertex).entry >> 32);
        return row_after == 0 ? scratch : &rows_[(row_after - 1) * degree_];
    }

private:
    struct Place {
        std::uint32_t position;
        std::uint64_t entry;
    };

    /// Where the vertex is in the table, or the empty place where it belongs.
    Place find(Slot vertex) const noexcept {
        for (auto position = static_cast<std::uint32_t>(mix(vertex));; ++position) {
            position &= table_size_ - 1;
            const std::uint64_t entry = load_shared(table_[position]);
            if (entry == 0 || static_cast<Slot>(entry) == vertex) return {position, entry};
        }
    }

    Array<std::uint64_t> table_;  // the row's number plus 1, above the vertex
    Array<Slot> rows_;
    std::uint32_t table_size_ = 1;
    std::size_t degree_ = 0;
    alignas(cache_line) List<std::uint32_t> filled_;  // only the writer needs it
};

}  // namespace deg::detail

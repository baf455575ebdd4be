// A layer as one update sees it. The update's changes go into private copies of the rows that it touches, so the layer
// is only read until the finished Plan is applied, and many updates can be worked out at once.
#pragma once

#include "deg/detail/storage/layer.hpp"

namespace deg::detail {

class Draft {
public:
    /// Forgets all changes.
    DEG_NOINLINE void open(const Layer& layer) {
        for (const Row& row : rows_) places_[row.place] = {};
        rows_.clear();
        log_.clear();
        layer_ = &layer;
        width_ = layer.width();
        added_ = removed_ = no_slot;
        if (place_count_ == 0) grow_places();
    }

    const Layer& original() const noexcept { return *layer_; }
    std::size_t degree() const noexcept { return layer_->degree(); }
    std::size_t width() const noexcept { return width_; }
    std::size_t size() const noexcept {
        return layer_->size() + (added_ != no_slot ? 1 : 0) - (removed_ != no_slot ? 1 : 0);
    }
    bool is_complete() const noexcept { return size() <= degree() + 1; }

    /// The results of `cells` and `weights` are valid until the next change.
    const Vertex* cells(Vertex vertex) const noexcept {
        const Place& place = place_of(vertex);
        return place.row_after == 0 ? layer_->cells(vertex) : cells_in(place.row_after - 1);
    }
    Weights weights(Vertex vertex) const noexcept {
        const Place& place = place_of(vertex);
        return place.row_after == 0 ? layer_->weights(vertex) : Weights{cells_in(place.row_after - 1) + width_};
    }

    /// The cell of `from` that leads to `to`, or width().
    std::size_t cell_of(Vertex from, Vertex to) const noexcept {
        return layer_->kernels().find(cells(from), width_, to);
    }
    bool adjacent(Vertex a, Vertex b) const noexcept { return a != b && cell_of(a, b) < width_; }
    /// Whether this update has left the vertex with fewer edges than it had, or than a new one needs.
    bool is_deficient(Vertex vertex) const noexcept {
        const Place& place = place_of(vertex);
        return place.row_after != 0 && rows_[place.row_after - 1].lacking > 0;
    }

    /// Adds a vertex that Layer::clear_row has readied.
    void add(Vertex vertex) { rows_[own_row(added_ = vertex)].lacking = static_cast<int>(degree()); }

    /// Removes a vertex and its edges.
    DEG_NOINLINE void remove(Vertex vertex) {
        DEG_ASSERT(rows_.empty());
        removed_ = vertex;
        for (const Vertex neighbor : Span<const Vertex>(layer_->cells(vertex), degree())) {
            if (neighbor != vertex) empty_cell(neighbor, vertex);
        }
    }

    DEG_NOINLINE void link(Vertex a, Vertex b, float length) {
        DEG_ASSERT(a != b && !adjacent(a, b));
        const float weight = layer_->as_weight(length);
        fill_cell(a, b, weight);
        fill_cell(b, a, weight);
    }

    /// Returns the weight that the edge had.
    DEG_NOINLINE float cut(Vertex a, Vertex b) {
        DEG_ASSERT(adjacent(a, b));
        empty_cell(a, b);
        return empty_cell(b, a);
    }

    /// A point in the history of changes, for `undo_to`.
    std::size_t mark() const noexcept { return log_.size(); }
    DEG_NOINLINE void undo_to(std::size_t mark) noexcept {
        while (log_.size() > mark) {
            const Step step = log_.pop_back();
            Row& row = rows_[step.row];
            row.lacking += step.old_end == row.vertex ? 1 : -1;
            cells_in(step.row)[step.cell] = step.old_end;
            cells_in(step.row)[width_ + step.cell] = step.old_weight;
        }
    }

    /// Lists the changed cells in `plan`. A cell that was written and not undone counts, even if it has its old value.
    DEG_NOINLINE void finish(Plan& plan) {
        plan.added = added_;
        plan.removed = removed_;
        plan.changes.resize(log_.size());
        std::size_t count = 0;
        for (const Step& step : log_) {
            Row& row = rows_[step.row];
            const std::uint64_t bit = std::uint64_t{1} << step.cell % 64;
            const Vertex* const cells = cells_in(step.row);
            plan.changes[count] = {row.vertex, step.cell, step.old_end, cells[step.cell],
                                   Weights{cells + width_}[step.cell]};
            count += (row.listed[step.cell / 64] & bit) == 0 ? 1 : 0;
            row.listed[step.cell / 64] |= bit;
        }
        plan.changes.resize(count);
    }

    std::size_t bytes() const noexcept { return places_.bytes() + rows_.bytes() + words_.bytes() + log_.bytes(); }

private:
    /// Places per copied row: a sparse hash table costs memory, but a collision costs a mispredicted branch.
    static constexpr std::uint32_t places_per_row = 16, least_places = 128;
    struct Place {
        Vertex vertex;
        std::uint32_t row_after;  // the row's number plus 1, or 0 for a free place
    };
    struct Row {
        Vertex vertex;
        std::uint32_t place;
        int lacking;                                   // edges cut minus edges linked
        std::uint32_t likely_empty;                    // the cell that `fill_cell` tries first
        std::uint64_t listed[Layer::max_degree / 64];  // a bit for each cell that `finish` has listed
    };
    /// An entry of the undo log: one cell was emptied or filled.
    struct Step {
        std::uint32_t row, cell;
        Vertex old_end;
        std::uint32_t old_weight;
    };

    /// A row's weights follow its cells, as floats.
    std::uint32_t* cells_in(std::size_t row) const noexcept { return words_.data() + 2 * width_ * row; }

    /// Where the vertex is in the table, or the free place where it belongs.
    DEG_ALWAYS_INLINE Place& place_of(Vertex vertex) const noexcept {
        for (std::uint32_t at = vertex * 0x9E3779B1U >> 12;; ++at) {
            Place& place = places_[at & (place_count_ - 1)];
            if (place.row_after == 0 || place.vertex == vertex) return place;
        }
    }

    void enter(std::uint32_t row) noexcept {
        Place& place = place_of(rows_[row].vertex);
        place = {rows_[row].vertex, row + 1};
        rows_[row].place = static_cast<std::uint32_t>(&place - places_.data());
    }

    DEG_COLD void grow_places() {
        const std::uint32_t count = greater(2 * place_count_, least_places);
        places_.reserve(count);
        place_count_ = count;
        for (const Row& row : rows_) places_[row.place] = {};
        for (std::uint32_t row = 0; row < rows_.size(); ++row) enter(row);
    }

    DEG_ALWAYS_INLINE std::uint32_t own_row(Vertex vertex) {
        const std::uint32_t row_after = place_of(vertex).row_after;
        return row_after != 0 ? row_after - 1 : copy_row(vertex);
    }

    DEG_NOINLINE std::uint32_t copy_row(Vertex vertex) {
        const auto row = static_cast<std::uint32_t>(rows_.size());
        if (places_per_row * row >= place_count_) grow_places();
        words_.reserve_amply(2 * width_ * (row + 1));
        rows_.push_back({vertex, 0, 0, 0, {}});
        enter(row);
        std::memcpy(cells_in(row), layer_->cells(vertex), width_ * sizeof(Vertex));
        layer_->weights(vertex).unpack(width_, cells_in(row) + width_);
        return row;
    }

    std::uint32_t find(std::uint32_t row, Vertex end) const noexcept {
        return static_cast<std::uint32_t>(layer_->kernels().find(cells_in(row), width_, end));
    }

    float empty_cell(Vertex from, Vertex to) {
        const std::uint32_t row = own_row(from), cell = find(row, to);
        std::uint32_t* const cells = cells_in(row);
        log_.push_back({row, cell, to, cells[width_ + cell]});
        cells[cell] = from;
        rows_[row].likely_empty = cell;
        ++rows_[row].lacking;
        return Weights{cells + width_}[cell];
    }

    void fill_cell(Vertex from, Vertex to, float weight) {
        const std::uint32_t row = own_row(from), guess = rows_[row].likely_empty;
        std::uint32_t* const cells = cells_in(row);
        const std::uint32_t cell = guess < width_ && cells[guess] == from ? guess : find(row, from);
        DEG_ASSERT(cell < degree());
        log_.push_back({row, cell, from, cells[width_ + cell]});
        cells[cell] = to;
        cells[width_ + cell] = bit_cast<std::uint32_t>(weight);
        rows_[row].likely_empty = cell + 1;
        --rows_[row].lacking;
    }

    const Layer* layer_ = nullptr;
    std::size_t width_ = 0;
    Array<Place> places_;
    std::uint32_t place_count_ = 0;
    List<Row> rows_;
    Array<std::uint32_t> words_;
    List<Step> log_;
    Vertex added_ = no_slot, removed_ = no_slot;
};

}  // namespace deg::detail

// One undirected graph: the base, which holds every vector, or an upper layer over a subset of the layer below.
#pragma once

#include <optional>

#include "deg/detail/storage/journal.hpp"
#include "deg/detail/storage/plan.hpp"
#include "deg/detail/storage/weights.hpp"

namespace deg::detail {

/// A vertex has `degree` cells, in no order. An empty cell names the vertex itself, so that a walk passes over it as
/// visited, without a test. Readers use the calls marked so; the others belong to the writer.
class Layer {
public:
    enum class Kind { base, upper };
    struct Cell {
        Vertex vertex;
        std::size_t index;
    };
    static constexpr std::size_t max_degree = 128;

    Layer() = default;
    Layer(Kind kind, std::size_t degree, bool short_weights, const Kernels& kernels) noexcept
        : kernels_(&kernels),
          degree_(degree),
          width_(round_up(degree, slot_block)),
          edges_(width_ * sizeof(Vertex)),
          weights_(width_ * (short_weights ? sizeof(ShortWeight) : sizeof(float)),
                   kind == Kind::base ? Paging::huge : Paging::normal),
          kind_(kind),
          short_weights_(short_weights) {}

    DEG_COLD void reserve(std::size_t capacity) {
        edges_.reserve(capacity);
        weights_.reserve(capacity);
        above_.reserve(capacity);
        if (is_upper()) origins_.reserve(capacity);
        pool_.reserve(capacity);
    }

    // For readers too.

    bool is_upper() const noexcept { return kind_ == Kind::upper; }
    std::size_t degree() const noexcept { return degree_; }
    std::size_t capacity() const noexcept { return pool_.capacity(); }
    /// A live vertex, or no_slot if the layer is empty.
    Vertex entry() const noexcept { return entry_.get(); }
    /// Readers load each cell with load_shared.
    const Vertex* cells(Vertex vertex) const noexcept { return edges_.row<Vertex>(vertex); }
    /// `cells` for readers that follow the edges. It checks the rows of a mapped file, which may be damaged.
    const Vertex* safe_cells(Vertex vertex) const noexcept {
        return edges_.is_borrowed() ? checked_cells(vertex) : cells(vertex);
    }
    Vertex neighbor(Vertex vertex, std::size_t cell) const noexcept { return load_shared(safe_cells(vertex)[cell]); }
    Weights weights(Vertex vertex) const noexcept { return {weights_.row(vertex), short_weights_}; }
    float weight(Vertex vertex, std::size_t cell) const noexcept { return weights(vertex)[cell]; }
    /// The mean weight of the vertex's edges, in whole groups of four cells.
    float mean_edge_length(Vertex vertex) const noexcept {
        const Weights row = weights(vertex);
        const std::size_t cells = degree_ / 4 * 4;
        float sums[4] = {};
        for (std::size_t cell = 0; cell < cells; cell += 4) {
            DEG_UNROLL for (std::size_t i = 0; i < 4; ++i) sums[i] += row[cell + i];
        }
        const float mean = ((sums[0] + sums[1]) + (sums[2] + sums[3])) / static_cast<float>(cells);
        // The sum may overflow, and the weights of a mapped file may be damaged.
        return within(mean, largest_distance) ? mean : 0;
    }
    float shortest_edge(Vertex vertex) const noexcept {
        const Weights row = weights(vertex);
        float least = unbounded;
        for (std::size_t cell = 0, end = degree_; cell < end; ++cell) least = lesser(least, row[cell]);
        return least;
    }
    std::size_t edges_below(Vertex vertex, float length) const noexcept {
        const Weights row = weights(vertex);
        std::size_t count = 0;
        for (std::size_t cell = 0, end = degree_; cell < end; ++cell) count += row[cell] < length ? 1U : 0U;
        return count;
    }
    /// Where the vertex's vector is stored.
    Slot slot(Vertex vertex) const noexcept { return is_upper() ? origins_[vertex].slot : vertex; }
    /// The slots of a list of vertices: in the base the list itself, otherwise a padded copy in `scratch`.
    Span<const Slot> slots(Span<const Vertex> vertices, List<Slot>& scratch) const {
        return is_upper() ? upper_slots(vertices, scratch) : vertices;
    }
    /// The same vector's vertex in the layer below this upper layer.
    Vertex below(Vertex vertex) const noexcept { return origins_[vertex].below; }
    DEG_ALWAYS_INLINE void prefetch_cells(Vertex vertex) const noexcept { edges_.prefetch(vertex); }
    DEG_ALWAYS_INLINE void prefetch_weights(Vertex vertex) const noexcept { weights_.prefetch(vertex); }
    DEG_NOINLINE void prefetch_rows(Vertex vertex) const noexcept {
        edges_.prefetch(vertex);
        weights_.prefetch(vertex);
    }

    // For the writer.

    std::size_t size() const noexcept { return size_; }
    bool is_complete() const noexcept { return size_ <= degree_ + 1; }
    /// Cells in a row, with its padding of no_slot.
    std::size_t width() const noexcept { return width_; }
    /// `length`, rounded as this layer stores it.
    float as_weight(float length) const noexcept {
        return short_weights_ ? bit_cast<float>(float_bits(shorten(length))) : length;
    }
    const Kernels& kernels() const noexcept { return *kernels_; }
    SlotPool& pool() noexcept { return pool_; }
    const SlotPool& pool() const noexcept { return pool_; }
    /// The same vector's vertex in the layer above, or no_slot.
    Vertex above(Vertex vertex) const noexcept { return above_[vertex].get(); }

    /// The cell of `from` that leads to `to`, or width().
    std::size_t cell_of(Vertex from, Vertex to) const noexcept { return kernels_->find(cells(from), width_, to); }
    /// The cell at this address, if it is one of this layer's.
    std::optional<Cell> cell_at(const void* address) const noexcept {
        const std::size_t offset =
            reinterpret_cast<std::uintptr_t>(address) - reinterpret_cast<std::uintptr_t>(edges_.table().first);
        if (offset >= edges_.bytes()) return std::nullopt;
        return Cell{static_cast<Vertex>(offset / edges_.stride()), offset % edges_.stride() / sizeof(Vertex)};
    }
    /// Prefetches what removing the vertex reads first.
    void prefetch_vertex(Vertex vertex) const noexcept {
        prefetch_cells(vertex);
        prefetch(&above_[vertex]);
    }

    /// Empties the row of a new vertex from pool(). In an upper layer, pass its slot and its vertex in the layer below.
    void clear_row(Vertex vertex, Slot slot = no_slot, Vertex below = no_slot) noexcept {
        for (std::size_t cell = 0; cell < width_; ++cell) edge(vertex, cell) = cell < degree_ ? vertex : no_slot;
        // Walks read the weights of empty cells too, and must not depend on the row's previous owner.
        std::memset(weights_.row(vertex), 0, weights_.stride());
        if (is_upper()) origins_[vertex] = {slot, below};
    }

    void set_above(Journal& journal, Vertex vertex, Vertex upper) { journal.set(above_[vertex], upper); }

    // A plan is applied by `count` and then `write`. Plans with no edge in common may be written concurrently.

    /// Counts the vertex that the plan adds or removes, and keeps the entry alive.
    DEG_NOINLINE void count(Journal& journal, const Plan& plan) {
        if (plan.added != no_slot) {
            journal.set(size_, size_ + 1);
            if (size_ == 1) journal.set(entry_, plan.added);
        }
        if (plan.removed == no_slot) return;
        if (entry() == plan.removed) journal.set(entry_, plan.changes.empty() ? no_slot : plan.changes[0].vertex);
        journal.set(size_, size_ - 1);
        journal.drop(pool_, plan.removed);
    }

    static std::size_t journal_entries(const Plan& plan) noexcept { return 2 * plan.changes.size(); }

    DEG_NOINLINE void write(const Plan& plan, Journal::Entry* journal) noexcept {
        for (const Plan::Change& change : plan.changes) {
            prefetch_for_writing(weights_.row(change.vertex) + change.cell * (short_weights_ ? 2 : 4));
            prefetch_for_writing(&edge(change.vertex, change.cell));
        }
        for (const Plan::Change& change : plan.changes) {
            *journal++ = short_weights_ ? Journal::replace(weights_.row<ShortWeight>(change.vertex)[change.cell],
                                                           shorten(change.weight))
                                        : Journal::replace(weights_.row<std::uint32_t>(change.vertex)[change.cell],
                                                           bit_cast<std::uint32_t>(change.weight));
            *journal++ = Journal::replace(edge(change.vertex, change.cell), change.new_end);
        }
    }

    /// Fills this empty layer with a copy of `source`, renumbered densely from 0. `numbers`, `slots` and
    /// `lower_numbers` map old numbers to new ones (no_slot if dead) for this layer, the base and the layer below.
    DEG_COLD void copy_renumbered(const Layer& source, const Array<Slot>& numbers, const Array<Slot>& slots,
                                  Layer* lower, const Array<Slot>& lower_numbers) {
        for (Vertex old = 0; old < source.pool_.extent(); ++old) {
            const Vertex vertex = numbers[old];
            if (vertex == no_slot) continue;
            pool_.take();
            for (std::size_t cell = 0; cell < width_; ++cell) {
                edge(vertex, cell) = cell < degree_ ? numbers[source.cells(old)[cell]] : no_slot;
            }
            std::memcpy(weights_.row(vertex), source.weights_.row(old), weights_.stride());
            if (!is_upper()) continue;
            origins_[vertex] = {slots[source.slot(old)], lower_numbers[source.below(old)]};
            lower->above_[below(vertex)].set(vertex);
        }
        size_ = source.size_;
        if (size_ > 0) entry_.set(numbers[source.entry()]);
    }

    // Loading a file: fill or borrow an empty layer's rows, call `adopt_rows`, and in an upper layer `adopt_origin`.

    Rows& edge_rows() noexcept { return edges_; }
    Rows& weight_rows() noexcept { return weights_; }

    void adopt_rows(Vertex size, Vertex entry) {
        reserve(size);
        pool_.take_first(size_ = size);
        entry_.set(entry);
    }

    void adopt_origin(Vertex vertex, Layer& lower, Vertex below) noexcept {
        origins_[vertex] = {lower.slot(below), below};
        lower.above_[below].set(vertex);
    }

    std::size_t bytes() const noexcept {
        return edges_.bytes() + weights_.bytes() + above_.bytes() + origins_.bytes() + pool_.bytes();
    }

private:
    struct Origin {
        Slot slot;
        Vertex below;
    };

    Vertex& edge(Vertex vertex, std::size_t cell) noexcept { return edges_.row<Vertex>(vertex)[cell]; }

    /// A row that names a vertex beyond the last is replaced by one that leads to vertex 0.
    DEG_NOINLINE const Vertex* checked_cells(Vertex vertex) const noexcept {
        static constexpr Vertex harmless[max_degree] = {};
        // Two cells at a time: a top bit is set in one that is 2^31 or more, or in the sum for one beyond the last.
        constexpr std::uint64_t both = 0x100000001ULL;
        const std::uint64_t slack = (0x80000000ULL - size_) * both;
        std::uint64_t beyond = 0;
        for (std::size_t cell = 0; cell < degree_; cell += 2) {
            std::uint64_t pair = 0;
            std::memcpy(&pair, cells(vertex) + cell, sizeof pair);
            beyond |= pair | (pair + slack);
        }
        return (beyond & both << 31) == 0 ? cells(vertex) : harmless;
    }

    DEG_NOINLINE Span<const Slot> upper_slots(Span<const Vertex> vertices, List<Slot>& scratch) const {
        scratch.resize(vertices.size() + worklist_padding);
        Slot* const slots = scratch.data();
        const Origin* const origins = origins_.data();
        for (std::size_t i = 0; i < vertices.size(); ++i) slots[i] = origins[vertices[i]].slot;
        pad_worklist(slots + vertices.size(), slots[0]);
        return {slots, vertices.size()};
    }

    const Kernels* kernels_ = nullptr;
    std::size_t degree_ = 0;
    std::size_t width_ = 0;
    Rows edges_, weights_;
    Array<Link> above_;
    Array<Origin> origins_;
    Kind kind_ = Kind::base;
    bool short_weights_ = false;
    Link entry_{};
    // Members that every write changes get their own cache line, away from those that readers need.
    alignas(cache_line) SlotPool pool_;
    std::uint32_t size_ = 0;
};

}  // namespace deg::detail

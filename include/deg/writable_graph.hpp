// The writes, which the plain and the durable graphs of both kinds share.
#pragma once

#include "deg/basic_searchable_graph.hpp"
#include "deg/transaction.hpp"

namespace deg {

/// Adds the writes to a SearchableGraph or an AnySearchableGraph.
///
/// Every call may come from any thread. Writes take turns, and searches run beside them. A write that throws leaves
/// the graph as it was; one made from a filter or progress callback throws `std::logic_error`. Those of a durable graph
/// also throw FileError, as on a full disk, and each of its batches is one record, which a crash keeps whole or not at
/// all.
template <class Searchable>
class WritableGraph : public Searchable {
    using Kind = detail::WriteKind;
    using ChangeKind = detail::Change::Kind;
    using Values = typename Searchable::Values;

public:
    using Transaction = BasicTransaction<Values>;

    /// Adds an item. Returns false, and changes nothing, if the label is there.
    /// @throws std::invalid_argument for a wrong length, NaN, infinity or a value out of range.
    /// Cost: about one search for `Options::k_ext` items.
    bool insert(Label label, Values vector) {
        return detail::write_one(this->index(), Kind::insert, label, this->vector_of(vector).data());
    }

    /// Adds an item, or gives its label another vector and leaves it its attributes. Returns true if the label is new.
    /// Errors as for `insert`.
    bool insert_or_assign(Label label, Values vector) {
        return detail::write_one(this->index(), Kind::assign, label, this->vector_of(vector).data());
    }

    /// Removes an item and repairs the graph. Returns false if the label is not there. Cost: a fraction of an insert.
    bool erase(Label label) { return detail::write_one(this->index(), Kind::erase, label, nullptr); }

    /// Adds `rows`, laid end to end, skipping labels that are there. All input is checked first.
    /// Returns the length of the prefix that it processed, which stays in the graph if it is cancelled or throws.
    std::size_t insert_batch(Span<const Label> labels, Values rows, const BatchOptions& batch = {}) {
        return put_batch(Kind::insert, labels, rows, batch);
    }

    /// As `insert_batch`, but labels that are there get their new vector. Of a repeated label the last row counts.
    std::size_t insert_or_assign_batch(Span<const Label> labels, Values rows, const BatchOptions& batch = {}) {
        return put_batch(Kind::assign, labels, rows, batch);
    }

    /// Erases the labels that are there. Returns as `insert_batch` does.
    std::size_t erase_batch(Span<const Label> labels, const BatchOptions& batch = {}) {
        return detail::write_batch(this->index(), Kind::erase, labels, {}, batch);
    }

    /// Applies all of a transaction's writes or none, for readers, the log and followers alike. Returns false if the
    /// progress callback cancelled it; its last call comes just before the writes take effect.
    /// @throws std::invalid_argument that names the first bad write. Cost: that of its writes, on all cores.
    bool commit(const Transaction& transaction, const BatchOptions& batch = {}) {
        std::vector<detail::CheckedRows> converted;
        const auto changes = transaction.changes([this](Values vector) { return this->vector_of(vector); }, converted);
        return detail::commit(this->index(), changes, batch).is_done;
    }

    // The writes with attributes. Each is a transaction, so a batch of them is applied whole or not at all. They throw
    // `std::invalid_argument`, which names the field, for NaN, invalid UTF-8, or more than the limits of Attributes.

    bool insert(Label label, Values vector, const Attributes& attributes) {
        return is_new(
            commit_one({ChangeKind::insert, label, this->vector_of(vector).data(), detail::encode(attributes)}));
    }

    /// The attributes take the place of all that the item has.
    bool insert_or_assign(Label label, Values vector, const Attributes& attributes) {
        return is_new(
            commit_one({ChangeKind::assign, label, this->vector_of(vector).data(), detail::encode(attributes)}));
    }

    /// `attributes` is a contiguous container with one Attributes for each row.
    template <class List, class = decltype(Span<const Attributes>(std::declval<const List&>()))>
    std::size_t insert_batch(Span<const Label> labels, Values rows, const List& attributes,
                             const BatchOptions& batch = {}) {
        return put_batch(ChangeKind::insert, labels, rows, attributes, batch);
    }

    template <class List, class = decltype(Span<const Attributes>(std::declval<const List&>()))>
    std::size_t insert_or_assign_batch(Span<const Label> labels, Values rows, const List& attributes,
                                       const BatchOptions& batch = {}) {
        return put_batch(ChangeKind::assign, labels, rows, attributes, batch);
    }

    /// Changes the named attributes, and no edge. A `Value()` removes one. Returns false if the label is not there.
    bool set_attributes(Label label, const Attributes& attributes) {
        return commit_one({ChangeKind::set_attributes, label, nullptr, detail::encode(attributes)}).has_applied;
    }

    /// Erases the items that pass, and returns how many.
    std::size_t erase_where(const Filter& filter, const BatchOptions& batch = {}) {
        const detail::Committed result =
            commit_one({ChangeKind::erase_where, 0, nullptr, std::nullopt, detail::condition_of(filter).get()}, batch);
        return result.size_before - result.size_after;
    }

    /// Tries to shorten the worst edges of `iterations` vertices, and returns how many edges it improved. Each call
    /// goes on where the last one stopped. Cost: several small searches for each iteration.
    std::size_t refine(std::size_t iterations) { return detail::refine(this->index(), iterations); }

    /// The same on all cores. Progress counts iterations; if it is cancelled or throws, the finished ones stay.
    std::size_t refine(std::size_t iterations, const BatchOptions& batch) {
        return detail::refine_batch(this->index(), iterations, batch);
    }

    /// Makes room in memory for `count` items, so that the graph need not grow until then.
    void reserve(std::size_t count) { detail::reserve(this->index(), count); }

    /// Returns the memory of erased items and spare capacity to the system. It briefly needs room for a copy of the
    /// live items.
    void shrink_to_fit() { detail::shrink_to_fit(this->index()); }

    /// Removes all items and frees their memory.
    void clear() { detail::clear(this->index()); }

    // Each file call has an overload for builds without exceptions, which reports in `error` what the first would throw
    // as a FileError, and clears it on success. See docs/persistence.md.

    /// Writes one consistent state to a path or a `std::ostream`. A path's old file stays whole until the new one is on
    /// the disk. Searches go on meanwhile; writers wait, but not for the sync. A durable graph's folder is not touched.
    /// @throws FileError, and `std::logic_error` from a filter or progress callback. Cost: one pass over the items.
    void save(const SaveTarget& target) const {
        const detail::Status status = detail::save_graph(this->index(), target);
        if (status.failed()) status.raise(target.name());
    }

    void save(const SaveTarget& target, std::error_code& error) const {
        error = detail::save_graph(this->index(), target).code();
    }

protected:
    explicit WritableGraph(detail::IndexPtr index) noexcept : Searchable(std::move(index)) {}

private:
    detail::CheckedRows rows_for(Span<const Label> labels, Values values) const {
        detail::CheckedRows rows = this->rows_of(values);
        if (rows.count != labels.size()) detail::refuse("there are %zu labels for %zu rows", labels.size(), rows.count);
        return rows;
    }

    std::size_t put_batch(Kind kind, Span<const Label> labels, Values values, const BatchOptions& batch) {
        return detail::write_batch(this->index(), kind, labels, rows_for(labels, values).table, batch);
    }

    std::size_t put_batch(ChangeKind kind, Span<const Label> labels, Values values, Span<const Attributes> attributes,
                          const BatchOptions& batch) {
        const detail::CheckedRows rows = rows_for(labels, values);
        if (attributes.size() != rows.count)
            detail::refuse("there are attributes for %zu of %zu rows", attributes.size(), rows.count);
        std::vector<std::string> encoded(rows.count);
        std::vector<detail::Change> changes(rows.count);
        for (std::size_t i = 0; i < rows.count; ++i)
            changes[i] = {kind, labels[i], rows[i], encoded[i] = detail::encode(attributes[i])};
        return detail::commit(this->index(), changes, batch).is_done ? rows.count : 0;
    }

    detail::Committed commit_one(const detail::Change& change, const BatchOptions& batch = {}) {
        return detail::commit(this->index(), {&change, 1}, batch);
    }

    static bool is_new(const detail::Committed& result) noexcept { return result.size_after > result.size_before; }
};

}  // namespace deg

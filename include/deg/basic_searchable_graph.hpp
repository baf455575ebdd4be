// The const calls of every graph: typed or not, and plain, mapped or durable.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "deg/any_type.hpp"
#include "deg/filtered_graph.hpp"
#include "deg/label_span.hpp"

namespace deg {

/// Every call here may come from any thread, also beside a write, and sees each label appear, move or go in one step.
/// A vector or option that is not valid throws `std::invalid_argument`. Distances are true ones, in the metric's units.
template <class Input>
class BasicSearchableGraph {
public:
    /// One vector, or several end to end: a `Span<const Scalar>`, or for a graph of any type an AnySpan.
    using Values = typename Input::Values;

    /// Finds min(k, size()) items near `query`, nearest first.
    /// Cost: a few hundred to a few thousand distances, growing with the effort and slowly with the size.
    Result search(Values query, std::size_t k, const SearchOptions& options = SearchOptions::automatic()) const {
        return detail::search(index(), vector_of(query).data(), detail::request_for(k, options));
    }

    /// As `search`, among the items for which `allowed(label)` is true; always min(k, allowed items) of them.
    /// `allowed` runs on this thread, perhaps twice for a label, and may read the graph.
    /// Cost: as `search` while many are allowed, and at worst little more than a scan.
    template <class Allowed>
    Result search_if(Values query, std::size_t k, Allowed&& allowed,
                     const SearchOptions& options = SearchOptions::automatic()) const {
        const auto passes = [&allowed](Label label) { return static_cast<bool>(allowed(label)); };
        return detail::search(index(), vector_of(query).data(), detail::request_for(k, options, {}, passes));
    }

    /// As `search`, among the listed labels; always min(k, listed items) of them. Unknown and repeated ones are
    /// ignored. Cost: at most about a distance a label. A short list is measured exactly, and a long one filters a
    /// walk.
    Result search_among(Values query, std::size_t k, LabelSpan labels,
                        const SearchOptions& options = SearchOptions::automatic()) const {
        return detail::search_among(index(), vector_of(query).data(), labels, detail::request_for(k, options));
    }

    /// The same reads among the items whose attributes pass: `graph.where(field("year") >= 2020).search(query, 10)`.
    FilteredGraph<Input> where(Filter filter) const { return {index(), std::move(filter)}; }

    /// `search_batch` with a filter for each query.
    std::vector<Result> search_where_batch(Values rows, std::size_t k, Span<const Filter> filters,
                                           const SearchOptions& options = SearchOptions::automatic(),
                                           const BatchOptions& batch = {}) const {
        const detail::CheckedRows queries = rows_of(rows);
        if (queries.count != filters.size())
            detail::refuse("there are %zu filters for %zu rows", filters.size(), queries.count);
        return detail::search_where_batch(index(), queries, filters, detail::request_for(k, options), batch);
    }

    /// As FilteredGraph::search_groups, among all items.
    std::vector<Group> search_groups(Values query, std::size_t groups, const std::string& name,
                                     std::size_t per_group = 1,
                                     const SearchOptions& options = SearchOptions::automatic()) const {
        return where({}).search_groups(query, groups, name, per_group, options);
    }

    /// A cursor that gives all items page by page, nearest first. `max_distances` holds for each page, and
    /// `distance_count` must last as long as the cursor is used.
    Cursor browse(Values query, const SearchOptions& options = SearchOptions::automatic()) const {
        return Cursor(detail::browse(index(), vector_of(query).data(), detail::request_for(0, options)));
    }

    /// `browse` from a stored item, which is left out. @throws std::out_of_range if the label is not there.
    Cursor browse_from(Label label, const SearchOptions& options = SearchOptions::automatic()) const {
        return Cursor(detail::browse(index(), nullptr, detail::request_for(0, options, label)));
    }

    /// Finds items at a distance of at most `radius`, nearest first. For L2 that is a squared distance.
    /// Cost: grows with the number found, up to little more than a scan.
    Result search_within(Values query, float radius, const SearchOptions& options = SearchOptions::automatic()) const {
        return detail::search(index(), vector_of(query).data(), detail::request_within(radius, options));
    }

    /// The true min(k, size()) nearest items. Cost: one distance for each item.
    Result search_exact(Values query, std::size_t k) const {
        return detail::search(index(), vector_of(query).data(), detail::request_exact(k));
    }

    /// The answers of `search` for queries laid end to end; only the first of them if it is cancelled.
    std::vector<Result> search_batch(Values rows, std::size_t k,
                                     const SearchOptions& options = SearchOptions::automatic(),
                                     const BatchOptions& batch = {}) const {
        return detail::search_batch(index(), rows_of(rows), detail::request_for(k, options), batch,
                                    Input::row_order(index()));
    }

    /// The same for `search_within`.
    std::vector<Result> search_within_batch(Values rows, float radius,
                                            const SearchOptions& options = SearchOptions::automatic(),
                                            const BatchOptions& batch = {}) const {
        return detail::search_batch(index(), rows_of(rows), detail::request_within(radius, options), batch,
                                    Input::row_order(index()));
    }

    /// The same for `search_exact`.
    std::vector<Result> search_exact_batch(Values rows, std::size_t k, const BatchOptions& batch = {}) const {
        return detail::search_batch(index(), rows_of(rows), detail::request_exact(k), batch, nullptr);
    }

    /// The same for `search_among`, with one list for all queries.
    std::vector<Result> search_among_batch(Values rows, std::size_t k, LabelSpan labels,
                                           const SearchOptions& options = SearchOptions::automatic(),
                                           const BatchOptions& batch = {}) const {
        return detail::search_among_batch(index(), rows_of(rows), labels, detail::request_for(k, options), batch);
    }

    /// Finds min(k, size() - 1) items near a stored one, starting from it and leaving it out.
    /// @throws std::out_of_range if the label is not there.
    Result explore(Label label, std::size_t k, const SearchOptions& options = SearchOptions::automatic()) const {
        return detail::explore(index(), detail::request_for(k, options, label));
    }

    /// `explore` with the filter of `search_if`. The stored item itself need not be allowed.
    template <class Allowed>
    Result explore_if(Label label, std::size_t k, Allowed&& allowed,
                      const SearchOptions& options = SearchOptions::automatic()) const {
        const auto passes = [&allowed](Label other) { return static_cast<bool>(allowed(other)); };
        return detail::explore(index(), detail::request_for(k, options, label, passes));
    }

    /// The answers of `explore` for each label; only the first of them if it is cancelled. Over `labels()` it is the
    /// k-nearest-neighbour graph. A label that is erased while it runs may get an empty result.
    /// @throws std::out_of_range, before any work, if a label is not there.
    std::vector<Result> explore_batch(LabelSpan labels, std::size_t k,
                                      const SearchOptions& options = SearchOptions::automatic(),
                                      const BatchOptions& batch = {}) const {
        return detail::explore_batch(index(), labels, detail::request_for(k, options), batch);
    }

    /// Throws what `explore_batch` would for these labels, or gives their positions in the order that it would take
    /// them in, in which neighbours follow each other. For work that is done in several calls.
    std::vector<std::size_t> explore_order(LabelSpan labels) const { return detail::explore_order(index(), labels); }

    /// One of those calls. It takes the labels in their order, and one that is not there gets an empty result.
    std::vector<Result> explore_present(LabelSpan labels, std::size_t k,
                                        const SearchOptions& options = SearchOptions::automatic(),
                                        const BatchOptions& batch = {}) const {
        return detail::explore_present(index(), labels, detail::request_for(k, options), batch);
    }

    /// Throws what a batch call would for these rows, or gives their number. For work that is done in several calls.
    std::size_t check_rows(Values rows) const { return rows_of(rows).count; }

    /// The stop rule and least effort with which searches for `k` reach `recall` on these queries. A few hundred
    /// typical ones suffice.
    /// @throws std::invalid_argument if no effort does. Cost: a scan and about two dozen searches a query, on all
    /// cores.
    SearchOptions calibrate(Values rows, std::size_t k, double recall) const {
        return detail::calibrate(index(), rows_of(rows), k, recall);
    }

    /// Cost: a hash lookup.
    bool contains(Label label) const { return detail::get(index(), label, nullptr); }

    /// The vector as it was inserted (approximately, with `Storage::compact`), or nothing.
    std::optional<std::vector<typename Input::Stored>> get(Label label) const {
        std::vector<typename Input::Stored> vector(dimension());
        if (!Input::get(index(), label, vector.data())) return std::nullopt;
        return vector;
    }

    /// The item's attributes, or nothing if the label is not there.
    std::optional<Attributes> attributes(Label label) const { return detail::attributes_of(index(), label); }

    /// All labels, in no set order.
    std::vector<Label> labels() const { return detail::labels_of(index()); }

    /// The items at the far ends of the label's edges, nearest first, with one label for each vertex.
    /// @throws std::out_of_range if the label is not there.
    Result neighbors(Label label) const { return detail::neighbors(index(), label); }

    /// The number of labels.
    std::size_t size() const noexcept { return index_ ? detail::size_of(*index_) : 0; }
    bool empty() const noexcept { return size() == 0; }
    std::size_t dimension() const { return detail::info_of(index()).dimension; }
    /// What the graph was built with.
    const Options& options() const { return detail::info_of(index()).options; }

    /// The metric, scalar type and degree as values. A user's metric goes by its `name`.
    AnyType type() const {
        const detail::GraphType& own = detail::info_of(index()).type;
        return {own.metric_name, detail::name_of(own.scalar), own.degree};
    }

    // The next five look at the graph between two updates: they wait for the one under way, and writers wait for them.

    /// The mean length of all edges, or 0 without any. Lower is better. Cost: Degree distances for each vertex.
    double average_neighbor_distance() const { return detail::average_neighbor_distance(index()); }

    /// Whether the codes cannot tell neighbours apart for more than a tenth of the vectors. With `Storage::exact`
    /// searches then fall back on exact distances; with `Storage::compact` they lose recall. Cost: 64 searches.
    bool codes_too_coarse() const { return detail::codes_too_coarse(index()); }

    /// The bytes allocated, spare capacity and search buffers included.
    std::size_t memory_usage() const { return detail::memory_usage(index()); }

    /// Its counts, and its memory by part.
    Stats stats() const { return detail::stats_of(index()); }

    /// The first broken invariant, or nothing. Cost: a pass over all edges.
    std::optional<std::string> verify() const {
        std::string fault = detail::first_fault(index());
        if (fault.empty()) return std::nullopt;
        return fault;
    }

protected:
    explicit BasicSearchableGraph(detail::IndexPtr index) noexcept : index_(std::move(index)) {}
    /// No other thread may use a graph while it is moved, assigned to or destroyed.
    BasicSearchableGraph(BasicSearchableGraph&&) noexcept = default;
    BasicSearchableGraph& operator=(BasicSearchableGraph&&) noexcept = default;
    ~BasicSearchableGraph() = default;

    detail::Index& index() const {
        if (!index_) detail::fail(ErrorKind::misuse, "the graph was moved from; assign to it before using it");
        return *index_;
    }

    detail::CheckedRows vector_of(Values values) const {
        return Input::check(index(), values, detail::CheckedRows::Shape::one_vector);
    }

    detail::CheckedRows rows_of(Values values) const {
        return Input::check(index(), values, detail::CheckedRows::Shape::rows);
    }

private:
    friend struct detail::Adoption;

    detail::IndexPtr index_;
};

}  // namespace deg

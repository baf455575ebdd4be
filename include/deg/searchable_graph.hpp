// The const calls, which a DynamicExplorationGraph and its memory-mapped View share.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "deg/cursor.hpp"
#include "deg/detail/index/calibrate.hpp"
#include "deg/detail/index/explore_batch.hpp"
#include "deg/detail/index/search_among.hpp"
#include "deg/detail/spaces/make_space.hpp"
#include "deg/label_span.hpp"

namespace deg {

/// Every call here may come from any thread, also beside a write, and sees each label appear, move or go in one step.
/// A vector or option that is not valid throws `std::invalid_argument`. Distances are true ones, in the metric's units.
template <class Metric, class Scalar>
class SearchableGraph {
public:
    /// Finds min(k, size()) items near `query`, nearest first.
    /// Cost: a few hundred to a few thousand distances, growing with the effort and slowly with the size.
    Result search(Span<const Scalar> query, std::size_t k,
                  const SearchOptions& options = SearchOptions::automatic()) const {
        return index().search(checked(query), request(k, options));
    }

    /// As `search`, among the items for which `allowed(label)` is true; always min(k, allowed items) of them.
    /// `allowed` runs on this thread, perhaps twice for a label, and may read the graph.
    /// Cost: as `search` while many are allowed, and at worst little more than a scan.
    template <class Filter>
    Result search_if(Span<const Scalar> query, std::size_t k, Filter&& allowed,
                     const SearchOptions& options = SearchOptions::automatic()) const {
        const auto filter = [&allowed](Label label) { return static_cast<bool>(allowed(label)); };
        detail::Request filtered = request(k, options);
        filtered.allowed = filter;
        return index().search(checked(query), filtered);
    }

    /// As `search`, among the listed labels; always min(k, listed items) of them. Unknown and repeated ones are
    /// ignored. Cost: at most about a distance a label. A short list is measured exactly, and a long one filters a
    /// walk.
    Result search_among(Span<const Scalar> query, std::size_t k, LabelSpan labels,
                        const SearchOptions& options = SearchOptions::automatic()) const {
        return detail::search_among(index(), checked(query), labels, request(k, options));
    }

    /// A cursor that gives all items page by page, nearest first. `max_distances` holds for each page, and
    /// `distance_count` must last as long as the cursor is used.
    Cursor browse(Span<const Scalar> query, const SearchOptions& options = SearchOptions::automatic()) const {
        return Cursor(detail::Browser::from_vector(index(), checked(query), dimension() * sizeof(Scalar), options));
    }

    /// `browse` from a stored item, which is left out. @throws std::out_of_range if the label is not there.
    Cursor browse_from(Label label, const SearchOptions& options = SearchOptions::automatic()) const {
        return Cursor(detail::Browser::from_item(index(), label, dimension() * sizeof(Scalar), options));
    }

    /// Finds items at a distance of at most `radius`, nearest first. For L2 that is a squared distance.
    /// Cost: grows with the number found, up to little more than a scan.
    Result search_within(Span<const Scalar> query, float radius,
                         const SearchOptions& options = SearchOptions::automatic()) const {
        if (!detail::is_finite(radius))
            detail::refuse("the radius is %s; it must be finite", detail::spell(radius).c_str());
        detail::Request bounded = request(SIZE_MAX, options);
        bounded.radius = radius;
        return index().search(checked(query), bounded);
    }

    /// The true min(k, size()) nearest items. Cost: one distance for each item.
    Result search_exact(Span<const Scalar> query, std::size_t k) const {
        return index().search(checked(query), {k, {}, {}, {}, {}, true});
    }

    /// The answers of `search` for queries laid end to end; only the first of them if it is cancelled.
    std::vector<Result> search_batch(Span<const Scalar> rows, std::size_t k,
                                     const SearchOptions& options = SearchOptions::automatic(),
                                     const BatchOptions& batch = {}) const {
        // A user's metric may throw, and the first query that does must not depend on the number of threads.
        detail::RowOrder order = nullptr;
        if constexpr (detail::metric_kind<Metric> != detail::MetricKind::custom)
            order = detail::order_by_nearness<Scalar>;
        return detail::search_batch(index(), table(rows), count_checked(rows), request(k, options), batch, order);
    }

    /// The same for `search_among`, with one list for all queries.
    std::vector<Result> search_among_batch(Span<const Scalar> rows, std::size_t k, LabelSpan labels,
                                           const SearchOptions& options = SearchOptions::automatic(),
                                           const BatchOptions& batch = {}) const {
        return detail::search_among_batch(index(), table(rows), count_checked(rows), labels, request(k, options),
                                          batch);
    }

    /// Finds min(k, size() - 1) items near a stored one, starting from it and leaving it out.
    /// @throws std::out_of_range if the label is not there.
    Result explore(Label label, std::size_t k, const SearchOptions& options = SearchOptions::automatic()) const {
        return index().explore(request(k, options, label));
    }

    /// `explore` with the filter of `search_if`. The stored item itself need not be allowed.
    template <class Filter>
    Result explore_if(Label label, std::size_t k, Filter&& allowed,
                      const SearchOptions& options = SearchOptions::automatic()) const {
        const auto filter = [&allowed](Label other) { return static_cast<bool>(allowed(other)); };
        detail::Request filtered = request(k, options, label);
        filtered.allowed = filter;
        return index().explore(filtered);
    }

    /// The answers of `explore` for each label; only the first of them if it is cancelled. Over `labels()` it is the
    /// k-nearest-neighbour graph. A label that is erased while it runs may get an empty result.
    /// @throws std::out_of_range, before any work, if a label is not there.
    std::vector<Result> explore_batch(LabelSpan labels, std::size_t k,
                                      const SearchOptions& options = SearchOptions::automatic(),
                                      const BatchOptions& batch = {}) const {
        return detail::explore_batch(index(), labels, request(k, options), batch);
    }

    /// The stop rule and least effort with which searches for `k` reach `recall` on these queries. A few hundred
    /// typical ones suffice.
    /// @throws std::invalid_argument if no effort does. Cost: a scan and about two dozen searches a query, on all
    /// cores.
    SearchOptions calibrate(Span<const Scalar> rows, std::size_t k, double recall) const {
        return detail::calibrate(index(), table(rows), count_checked(rows), k, recall);
    }

    /// Cost: a hash lookup.
    bool contains(Label label) const { return index().get(label, nullptr); }

    /// The vector as it was inserted (approximately, with `Storage::compact`), or nothing.
    std::optional<std::vector<Scalar>> get(Label label) const {
        std::vector<Scalar> vector(dimension());
        if (!index().get(label, vector.data())) return std::nullopt;
        return vector;
    }

    /// All labels, in no set order.
    std::vector<Label> labels() const { return index().labels(); }

    /// The items at the far ends of the label's edges, nearest first, with one label for each vertex.
    /// @throws std::out_of_range if the label is not there.
    Result neighbors(Label label) const { return index().neighbors(label); }

    /// The number of labels.
    std::size_t size() const noexcept { return index_ ? index_->size() : 0; }
    bool empty() const noexcept { return size() == 0; }
    std::size_t dimension() const { return index().dimension(); }
    /// What the graph was built with.
    const Options& options() const { return index().options(); }

    // The next four look at the graph between two updates: they wait for the one under way, and writers wait for them.

    /// The mean length of all edges, or 0 without any. Lower is better. Cost: Degree distances for each vertex.
    double average_neighbor_distance() const { return index().average_neighbor_distance(); }

    /// Whether the codes cannot tell neighbours apart for more than a tenth of the vectors. With `Storage::exact`
    /// searches then fall back on exact distances; with `Storage::compact` they lose recall. Cost: 64 searches.
    bool codes_too_coarse() const { return index().codes_too_coarse(); }

    /// The bytes allocated, spare capacity and search buffers included.
    std::size_t memory_usage() const { return index().memory_usage(); }

    /// The first broken invariant, or nothing. Cost: a pass over all edges.
    std::optional<std::string> verify() const {
        std::string fault = index().first_fault();
        if (fault.empty()) return std::nullopt;
        return fault;
    }

protected:
    explicit SearchableGraph(std::unique_ptr<detail::ReadIndex> index) noexcept : index_(std::move(index)) {}
    SearchableGraph(SearchableGraph&&) noexcept = default;
    SearchableGraph& operator=(SearchableGraph&&) noexcept = default;
    ~SearchableGraph() = default;

    detail::ReadIndex& index() const {
        if (!index_) detail::fail(ErrorKind::misuse, "the graph was moved from; assign to it before using it");
        return *index_;
    }

    const Scalar* checked(Span<const Scalar> vector) const {
        detail::check_vector(vector, dimension(), detail::value_limit<Metric>);
        return vector.data();
    }

    std::size_t count_checked(Span<const Scalar> rows) const {
        return detail::check_rows(rows, dimension(), detail::value_limit<Metric>);
    }

    detail::RowTable table(Span<const Scalar> rows) const {
        return {reinterpret_cast<const unsigned char*>(rows.data()), dimension() * sizeof(Scalar)};
    }

private:
    static detail::Request request(std::size_t k, const SearchOptions& options, std::optional<Label> origin = {}) {
        detail::check(options);
        return {k, options, origin, {}, {}};
    }

    std::unique_ptr<detail::ReadIndex> index_;
};

}  // namespace deg

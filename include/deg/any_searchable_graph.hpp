// The const calls, which an AnyGraph and its memory-mapped View share.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "deg/cursor.hpp"
#include "deg/detail/any/built_in_types.hpp"
#include "deg/detail/any/checked_rows.hpp"
#include "deg/detail/index/calibrate.hpp"
#include "deg/detail/index/explore_batch.hpp"
#include "deg/detail/index/search_among.hpp"
#include "deg/label_span.hpp"

namespace deg {

/// The calls of SearchableGraph, with its answers, errors, costs and thread safety.
///
/// Vectors of the graph's scalar type are used where they lie. Others are converted: to `float` and Half by rounding,
/// and to bytes only if every value is a whole number in range. Otherwise the call throws `std::invalid_argument`.
class AnySearchableGraph {
public:
    Result search(AnySpan query, std::size_t k, const SearchOptions& options = SearchOptions::automatic()) const {
        return index().search(vector_of(query).data(), request(k, options));
    }

    template <class Filter>
    Result search_if(AnySpan query, std::size_t k, Filter&& allowed,
                     const SearchOptions& options = SearchOptions::automatic()) const {
        const auto passes = [&allowed](Label label) { return static_cast<bool>(allowed(label)); };
        return index().search(vector_of(query).data(), request(k, options, std::nullopt, passes));
    }

    Result search_among(AnySpan query, std::size_t k, LabelSpan labels,
                        const SearchOptions& options = SearchOptions::automatic()) const {
        return detail::search_among(index(), vector_of(query).data(), labels, request(k, options));
    }

    Cursor browse(AnySpan query, const SearchOptions& options = SearchOptions::automatic()) const {
        return Cursor(detail::Browser::from_vector(index(), vector_of(query).data(), vector_bytes(), options));
    }

    Cursor browse_from(Label label, const SearchOptions& options = SearchOptions::automatic()) const {
        return Cursor(detail::Browser::from_item(index(), label, vector_bytes(), options));
    }

    Result search_within(AnySpan query, float radius, const SearchOptions& options = SearchOptions::automatic()) const {
        return index().search(vector_of(query).data(), request_within(radius, options));
    }

    Result search_exact(AnySpan query, std::size_t k) const {
        return index().search(vector_of(query).data(), {k, {}, {}, {}, {}, true});
    }

    std::vector<Result> search_batch(AnySpan rows, std::size_t k,
                                     const SearchOptions& options = SearchOptions::automatic(),
                                     const BatchOptions& batch = {}) const {
        return search_each(rows, request(k, options), batch);
    }

    /// The answers of `search_within` for queries laid end to end, as `search_batch` gives those of `search`.
    std::vector<Result> search_within_batch(AnySpan rows, float radius,
                                            const SearchOptions& options = SearchOptions::automatic(),
                                            const BatchOptions& batch = {}) const {
        return search_each(rows, request_within(radius, options), batch);
    }

    /// The same for `search_among`, with one list for all queries.
    std::vector<Result> search_among_batch(AnySpan rows, std::size_t k, LabelSpan labels,
                                           const SearchOptions& options = SearchOptions::automatic(),
                                           const BatchOptions& batch = {}) const {
        const detail::CheckedRows queries = rows_of(rows);
        return detail::search_among_batch(index(), queries.table(), queries.count(), labels, request(k, options),
                                          batch);
    }

    /// The same for `search_exact`.
    std::vector<Result> search_exact_batch(AnySpan rows, std::size_t k, const BatchOptions& batch = {}) const {
        const detail::CheckedRows queries = rows_of(rows);
        return detail::search_batch(index(), queries.table(), queries.count(), {k, {}, {}, {}, {}, true}, batch);
    }

    Result explore(Label label, std::size_t k, const SearchOptions& options = SearchOptions::automatic()) const {
        return index().explore(request(k, options, label));
    }

    template <class Filter>
    Result explore_if(Label label, std::size_t k, Filter&& allowed,
                      const SearchOptions& options = SearchOptions::automatic()) const {
        const auto passes = [&allowed](Label other) { return static_cast<bool>(allowed(other)); };
        return index().explore(request(k, options, label, passes));
    }

    std::vector<Result> explore_batch(LabelSpan labels, std::size_t k,
                                      const SearchOptions& options = SearchOptions::automatic(),
                                      const BatchOptions& batch = {}) const {
        return detail::explore_batch(index(), labels, request(k, options), batch);
    }

    /// Throws what `explore_batch` would for these labels, or gives their positions in the order that it would take
    /// them in, in which neighbours follow each other. For work that is done in several calls.
    std::vector<std::size_t> explore_order(LabelSpan labels) const { return detail::explore_order(index(), labels); }

    /// One of those calls. It takes the labels in their order, and one that is not there gets an empty result.
    std::vector<Result> explore_present(LabelSpan labels, std::size_t k,
                                        const SearchOptions& options = SearchOptions::automatic(),
                                        const BatchOptions& batch = {}) const {
        return detail::explore_each(index(), labels, request(k, options), batch, {});
    }

    SearchOptions calibrate(AnySpan rows, std::size_t k, double recall) const {
        const detail::CheckedRows queries = rows_of(rows);
        return detail::calibrate(index(), queries.table(), queries.count(), k, recall);
    }

    /// Throws what a batch call would for these rows, or gives their number. For work that is done in several calls.
    std::size_t check_rows(AnySpan rows) const { return rows_of(rows).count(); }

    bool contains(Label label) const { return index().get(label, nullptr); }

    /// As `float`, which holds the values of every scalar type exactly.
    std::optional<std::vector<float>> get(Label label) const {
        return detail::with_scalar(type_.scalar, [&](auto scalar) -> std::optional<std::vector<float>> {
            std::vector<decltype(scalar)> stored(dimension());
            if (!index().get(label, stored.data())) return std::nullopt;
            return std::vector<float>(stored.begin(), stored.end());
        });
    }

    std::vector<Label> labels() const { return index().labels(); }
    Result neighbors(Label label) const { return index().neighbors(label); }

    std::size_t size() const noexcept { return index_ ? index_->size() : 0; }
    bool empty() const noexcept { return size() == 0; }
    std::size_t dimension() const { return index().dimension(); }
    const Options& options() const { return index().options(); }
    AnyType type() const { return {detail::name_of(type_.metric), detail::name_of(type_.scalar), type_.degree}; }

    double average_neighbor_distance() const { return index().average_neighbor_distance(); }
    bool codes_too_coarse() const { return index().codes_too_coarse(); }
    std::size_t memory_usage() const { return index().memory_usage(); }

    std::optional<std::string> verify() const {
        if (std::string fault = index().first_fault(); !fault.empty()) return fault;
        return std::nullopt;
    }

protected:
    AnySearchableGraph(detail::GraphType type, std::unique_ptr<detail::ReadIndex> index) noexcept
        : type_(std::move(type)), index_(std::move(index)) {}
    AnySearchableGraph(AnySearchableGraph&&) noexcept = default;
    AnySearchableGraph& operator=(AnySearchableGraph&&) noexcept = default;
    ~AnySearchableGraph() = default;

    const detail::GraphType& graph_type() const noexcept { return type_; }

    detail::ReadIndex& index() const {
        if (!index_) detail::fail(ErrorKind::misuse, "the graph was moved from; assign to it before using it");
        return *index_;
    }

    detail::CheckedRows vector_of(AnySpan values) const {
        return {values, detail::CheckedRows::Shape::one_vector, dimension(), type_};
    }

    detail::CheckedRows rows_of(AnySpan values) const {
        return {values, detail::CheckedRows::Shape::rows, dimension(), type_};
    }

private:
    static detail::Request request(std::size_t k, const SearchOptions& options, std::optional<Label> origin = {},
                                   detail::FunctionRef<bool(Label)> allowed = {}) {
        detail::check(options);
        return {k, options, origin, allowed, {}};
    }

    std::size_t vector_bytes() const { return dimension() * detail::size_of(type_.scalar); }

    static detail::Request request_within(float radius, const SearchOptions& options) {
        if (!detail::is_finite(radius))
            detail::refuse("the radius is %s; it must be finite", detail::spell(radius).c_str());
        detail::Request bounded = request(SIZE_MAX, options);
        bounded.radius = radius;
        return bounded;
    }

    std::vector<Result> search_each(AnySpan rows, const detail::Request& each, const BatchOptions& batch) const {
        const detail::CheckedRows queries = rows_of(rows);
        const detail::RowOrder order = detail::with_scalar(
            type_.scalar, [](auto scalar) -> detail::RowOrder { return detail::order_by_nearness<decltype(scalar)>; });
        return detail::search_batch(index(), queries.table(), queries.count(), each, batch, order);
    }

    detail::GraphType type_;
    std::unique_ptr<detail::ReadIndex> index_;
};

/// A saved graph of any built-in type, searched where it lies, as a GraphView is. `AnyGraph::map` makes one.
class AnyGraphView : public AnySearchableGraph {
public:
    void warm() const { index().warm(); }

private:
    friend class AnyGraph;

    AnyGraphView(detail::GraphType type, std::unique_ptr<detail::Contents> contents, std::size_t size)
        : AnySearchableGraph(std::move(type), std::make_unique<detail::ReadIndex>(std::move(contents), size)) {}
};

}  // namespace deg

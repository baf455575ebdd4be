// The reads of a graph among the items that pass a filter.
#pragma once

#include "deg/cursor.hpp"

namespace deg {

/// What `where(filter)` gives. It copies nothing of the graph, and each call sees the graph as it is then. Any thread
/// may use it. It follows a graph that is moved, and throws `std::logic_error` once that is destroyed or assigned to.
///
/// The calls are those of BasicSearchableGraph. A search gives min(k, items that pass) of them. It counts those from
/// the attributes' indexes, and then either scans them or walks the graph, whichever costs less.
/// @throws std::invalid_argument, which names the field, for a comparison that none of the field's values can take.
template <class Input>
class FilteredGraph {
    using Shape = detail::CheckedRows::Shape;

public:
    using Values = typename Input::Values;

    Result search(Values query, std::size_t k, const SearchOptions& options = SearchOptions::automatic()) const {
        return search_one(query, detail::request_for(k, options));
    }

    Result search_within(Values query, float radius, const SearchOptions& options = SearchOptions::automatic()) const {
        return search_one(query, detail::request_within(radius, options));
    }

    Result search_exact(Values query, std::size_t k) const { return search_one(query, detail::request_exact(k)); }

    std::vector<Result> search_batch(Values rows, std::size_t k,
                                     const SearchOptions& options = SearchOptions::automatic(),
                                     const BatchOptions& batch = {}) const {
        return detail::search_where_batch(index(), Input::check(index(), rows, Shape::rows), {&filter_, 1},
                                          detail::request_for(k, options), batch);
    }

    /// The stored item itself need not pass.
    Result explore(Label label, std::size_t k, const SearchOptions& options = SearchOptions::automatic()) const {
        return detail::search_where(index(), nullptr, filter_, detail::request_for(k, options, label));
    }

    Cursor browse(Values query, const SearchOptions& options = SearchOptions::automatic()) const {
        return Cursor(detail::browse_where(index(), vector_of(query).data(), filter_, detail::request_for(0, options)));
    }

    /// The `groups` nearest distinct values of an attribute, nearest first, each with its `per_group` nearest items.
    /// Items that lack the attribute are left out. @throws std::invalid_argument if the attribute holds lists.
    std::vector<Group> search_groups(Values query, std::size_t groups, const std::string& name,
                                     std::size_t per_group = 1,
                                     const SearchOptions& options = SearchOptions::automatic()) const {
        return detail::search_groups(index(), vector_of(query).data(), filter_, name, per_group,
                                     detail::request_for(groups, options));
    }

    /// These two cost a look at each item that may pass.
    std::vector<Label> labels() const { return detail::labels_where(index(), filter_); }
    std::size_t size() const { return labels().size(); }

private:
    template <class>
    friend class BasicSearchableGraph;

    FilteredGraph(const detail::Index& index, Filter filter) noexcept
        : index_(&index), life_(detail::life_of(index)), filter_(std::move(filter)) {}

    const detail::Index& index() const {
        if (life_.expired()) detail::fail(ErrorKind::misuse, "the view's graph was destroyed or assigned to");
        return *index_;
    }

    detail::CheckedRows vector_of(Values values) const { return Input::check(index(), values, Shape::one_vector); }

    Result search_one(Values query, const detail::Request& request) const {
        return detail::search_where(index(), vector_of(query).data(), filter_, request);
    }

    const detail::Index* index_;
    std::weak_ptr<const void> life_;
    Filter filter_;
};

}  // namespace deg

#pragma once

#include "deg/detail/engine/graph_calls.hpp"

namespace deg {

/// Gives a graph's items page by page, from a query outwards. `browse` makes one, which keeps its own copy of the
/// query.
///
/// Between calls it holds nothing of the graph, so any write may go ahead. It follows a graph that is moved.
/// Thread safety: one thread at a time for each cursor; `next` counts as a search of the graph.
class Cursor {
public:
    /// The `count` nearest items that it has not given yet, nearest first. They are fewer only once it has given every
    /// item that is there. No label comes twice, and none that was erased before the call. An item that the walk
    /// missed, or that was written meanwhile, comes on a later page than its distance says.
    /// @throws std::logic_error if the graph was destroyed or assigned to. No exception loses an item.
    /// Cost: all pages together cost about one search for as many items.
    Result next(std::size_t count) {
        if (!browser_) detail::fail(ErrorKind::misuse, "the cursor was moved from; assign to it before using it");
        return detail::next_page(*browser_, count);
    }

private:
    template <class>
    friend class BasicSearchableGraph;
    template <class>
    friend class FilteredGraph;

    explicit Cursor(detail::BrowserPtr browser) noexcept : browser_(std::move(browser)) {}

    detail::BrowserPtr browser_;
};

}  // namespace deg

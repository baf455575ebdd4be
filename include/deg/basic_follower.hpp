#pragma once

#include "deg/detail/engine/durable_calls.hpp"

namespace deg {

/// `DurableGraph::Follower`: a read-only graph that keeps up with a durable graph's folder, usually from another
/// process. It has the const calls of a graph. It changes no file, takes no lock, and never shows a write that the
/// writer may still take back. It can be moved but not copied.
template <class Searchable>
class BasicFollower : public Searchable {
public:
    /// Applies what was logged since the last call, and returns whether there was anything. Searches go on meanwhile,
    /// and see each transaction whole. Any thread may call it.
    /// @throws FileError if the folder is damaged, is gone, or holds another graph by now. What it shows stays valid.
    /// Cost: that of the new writes. It loads the graph again if it has missed more than one checkpoint.
    bool refresh() { return detail::refresh(follower(), nullptr); }
    bool refresh(std::error_code& error) { return detail::refresh(follower(), &error); }

    /// The writer's `sequence()` after the last write that it shows.
    std::uint64_t sequence() const { return detail::sequence_of(follower()); }

private:
    friend struct detail::Followed;
    BasicFollower(detail::IndexPtr index, detail::FollowerPtr follower) noexcept
        : Searchable(std::move(index)), follower_(std::move(follower)) {}

    detail::Follower& follower() const {
        static_cast<void>(this->index());  // which refuses a graph that was moved from
        return *follower_;
    }

    detail::FollowerPtr follower_;
};

}  // namespace deg

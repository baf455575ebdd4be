// How a public class owns a Follower without seeing its definition.
#pragma once

#include "deg/detail/index/handles.hpp"

namespace deg::detail {

class Follower;
struct DestroyFollower {
    DEG_API void operator()(Follower* follower) const noexcept;
};
using FollowerPtr = std::unique_ptr<Follower, DestroyFollower>;

/// As Opened, with what keeps the index up with its folder.
struct Followed {
    Status status;
    IndexPtr index;
    FollowerPtr follower;

    template <class Graph>
    Graph or_fail(const FilePath& folder) && {
        if (status.failed()) status.raise(folder.name());
        return Graph(std::move(index), std::move(follower));
    }

    template <class Graph>
    std::optional<Graph> or_report(std::error_code& error) && {
        error = status.code();
        return error ? std::nullopt : std::optional<Graph>(Graph(std::move(index), std::move(follower)));
    }
};

}  // namespace deg::detail

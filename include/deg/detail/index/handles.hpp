// What the public classes hold and pass on, without knowing what is inside.
#pragma once

#include <memory>
#include <optional>

#include "deg/detail/index/graph_type.hpp"
#include "deg/detail/spaces/space.hpp"

namespace deg::detail {

class Index;
class Browser;
struct Adoption;

struct Destroy {
    DEG_API void operator()(Index* index) const noexcept;
    DEG_API void operator()(Browser* browser) const noexcept;
};
using IndexPtr = std::unique_ptr<Index, Destroy>;
using BrowserPtr = std::unique_ptr<Browser, Destroy>;

/// The kind of graph that the caller wants, and how to make its vectors' space.
struct Blueprint {
    GraphType type;
    /// Its `type` is a file's if the wanted one is `any_built_in`.
    std::unique_ptr<Space> (*make_space)(const void* metric, const GraphType& type, std::size_t dimension,
                                         const Options& options);
    /// The user's own, which must outlast the call that takes the blueprint.
    const void* metric = nullptr;
};

/// An index from a file or a folder, or why there is none. Each public call has an overload for either way out.
struct Opened {
    Status status;
    IndexPtr index;

    template <class Graph, class Source>
    Graph or_fail(const Source& source) && {
        if (status.failed()) status.raise(source.name());
        return Graph(std::move(index));
    }

    template <class Graph>
    std::optional<Graph> or_report(std::error_code& error) && {
        error = status.code();
        return error ? std::nullopt : std::optional<Graph>(Graph(std::move(index)));
    }
};

/// The user's vectors, checked and in the graph's scalar type. They are copied only if they came in another.
struct CheckedRows {
    enum class Shape { one_vector, rows };

    RowTable table;
    std::size_t count;
    std::unique_ptr<unsigned char[]> converted = nullptr;

    const void* data() const noexcept { return table.first; }
    const void* operator[](std::size_t row) const noexcept { return table.first + row * table.stride; }
};

/// The log of a durable graph holds these numbers.
enum class WriteKind : std::uint8_t { insert = 1, assign, erase, clear, refine, transaction = 8 };

}  // namespace deg::detail

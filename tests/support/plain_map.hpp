// Batches of writes, and what they would do to a plain map.
#pragma once

#include <map>
#include <vector>

#include "support/quality.hpp"

namespace deg::test {

using PlainMap = std::map<Label, std::vector<float>>;

template <class Graph>
PlainMap items_of(const Graph& graph) {
    PlainMap items;
    for (const Label label : graph.labels()) items[label] = graph.get(label).value();
    return items;
}

struct Writes {
    enum Kind { insert, assign, erase };

    /// Draws `count` labels below `labels`, and rows from `points`, so both may repeat.
    static Writes drawn(Kind kind, std::size_t count, std::size_t labels, const Vectors<>& points, Random& random) {
        Writes writes{kind, {}, {points.dimension}};
        for (; count > 0; --count) {
            writes.labels.push_back(random.below(labels));
            writes.rows.add(points[random.below(points.size())]);
        }
        return writes;
    }

    template <class Graph>
    std::size_t run(Graph& graph, const BatchOptions& options) const {
        if (kind == erase) return graph.erase_batch(labels, options);
        return kind == insert ? graph.insert_batch(labels, rows.values, options)
                              : graph.insert_or_assign_batch(labels, rows.values, options);
    }

    /// The map after the first `count` of them.
    PlainMap after(PlainMap items, std::size_t count = SIZE_MAX) const {
        for (std::size_t i = 0; i < count && i < labels.size(); ++i) apply(items, i);
        return items;
    }

    /// The longest prefix that turns `items` into `result`, or -1 if none does.
    long prefix_between(PlainMap items, const PlainMap& result) const {
        long longest = items == result ? 0 : -1;
        for (std::size_t i = 0; i < labels.size(); ++i) {
            apply(items, i);
            if (items == result) longest = static_cast<long>(i) + 1;
        }
        return longest;
    }

    void apply(PlainMap& items, std::size_t i) const {
        if (kind != insert) items.erase(labels[i]);
        if (kind != erase) items.try_emplace(labels[i], rows[i].begin(), rows[i].end());
    }

    Kind kind;
    std::vector<Label> labels;
    Vectors<> rows;
};

inline constexpr Writes::Kind write_kinds[] = {Writes::insert, Writes::assign, Writes::erase};

/// A transaction of random writes, and the items that it leads to.
template <class Graph>
struct DrawnTransaction {
    /// A third of the writes are erases. Labels are below `labels`, and both they and the rows may repeat.
    DrawnTransaction(PlainMap before, std::size_t count, std::size_t labels, const Vectors<>& points, Random& random)
        : after(std::move(before)) {
        for (; count > 0; --count) {
            const Label label = random.below(labels);
            const Span<const float> row = points[random.below(points.size())];
            if (random.below(3) == 0) {
                writes.erase(label);
                after.erase(label);
            } else {
                writes.insert_or_assign(label, row);
                after[label].assign(row.begin(), row.end());
            }
        }
    }

    typename Graph::Transaction writes;
    PlainMap after;
};

}  // namespace deg::test

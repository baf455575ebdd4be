#pragma once

#include <algorithm>
#include <cmath>
#include <string>
#include <vector>

#include "deg/neighbor.hpp"

namespace deg::test {

/// All labels in order, each followed by its neighbours. Equal for equal graphs.
template <class Graph>
Result fingerprint(const Graph& graph) {
    std::vector<Label> labels = graph.labels();
    std::sort(labels.begin(), labels.end());
    Result all;
    for (const Label label : labels) {
        all.push_back({label, static_cast<float>(graph.get(label).value()[0])});
        for (const Neighbor& neighbor : graph.neighbors(label)) all.push_back(neighbor);
    }
    return all;
}

/// The first broken invariant, or "".
template <class Graph>
std::string fault(const Graph& graph) {
    return graph.verify().value_or("");
}

}  // namespace deg::test

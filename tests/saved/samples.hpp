// Graphs to save.
#pragma once

#include "saved/file_bytes.hpp"
#include "saved/outcomes.hpp"
#include "saved/version2.hpp"
#include "support/temp_directory.hpp"
#include "support/vectors.hpp"

namespace deg::test {

using Small = DynamicExplorationGraph<L2, float, 4>;

/// Inserts the rows from `first` to `end`, gives some a second and third label, and erases and reassigns others.
template <class Graph, class Scalar>
void churn(Graph& graph, const Vectors<Scalar>& rows, std::size_t first, std::size_t end) {
    for (std::size_t row = first; row < end; ++row) {
        graph.insert(row, rows[row]);
        if (row % 7 == 0) graph.insert(~Label{row}, rows[row]);
        if (row % 14 == 0) graph.insert(Label{row} << 32 | 1U << 31, rows[row]);
        if (row % 4 == 3) graph.erase(row / 2);
        if (row % 11 == 10) graph.insert_or_assign(row - 1, rows[row - 2]);
    }
    graph.refine(5);
}

inline Small small_graph(std::size_t rows, std::size_t dimension = 20, const Options& options = {}) {
    Small graph(dimension, options);
    churn(graph, cloud(rows, dimension, 1), 0, rows);
    return graph;
}

template <class Graph = Small>
Graph load_bytes(const std::string& bytes) {
    std::istringstream stream(bytes);
    return Graph::load(stream);
}

}  // namespace deg::test

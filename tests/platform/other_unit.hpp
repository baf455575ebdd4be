// Calls that are compiled with other -m flags than their caller.
#pragma once

#include "deg/deg.hpp"

namespace other_unit {

using Graph = deg::DynamicExplorationGraph<deg::Cosine>;

bool has_avx2_flag();
std::size_t graph_bytes();
Graph make_graph(std::size_t dimension);
bool insert(Graph& graph, deg::Label label, deg::Span<const float> vector);
deg::Result search(const Graph& graph, deg::Span<const float> query, std::size_t k);

}  // namespace other_unit

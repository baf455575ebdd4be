#include "other_unit.hpp"

namespace other_unit {

bool has_avx2_flag() {
#ifdef __AVX2__
    return true;
#else
    return false;
#endif
}

std::size_t graph_bytes() { return sizeof(Graph) + sizeof(deg::detail::Index); }
Graph make_graph(std::size_t dimension) { return Graph(dimension); }
bool insert(Graph& graph, deg::Label label, deg::Span<const float> vector) { return graph.insert(label, vector); }
deg::Result search(const Graph& graph, deg::Span<const float> query, std::size_t k) { return graph.search(query, k); }

}  // namespace other_unit

#include <stdexcept>

#include "systems/graph_adapter.hpp"

namespace bench {

constexpr std::size_t default_degree = 32;

std::unique_ptr<Graph> make_float_graph(const IndexShape& shape, const deg::Options& options) {
    return make_graph_of_floats<default_degree>(shape, options);
}

std::unique_ptr<Graph> make_byte_graph(const IndexShape& shape, const deg::Options& options) {
    if (shape.metric != Metric::l2) throw std::invalid_argument("bytes are measured with the metric l2 only");
    return std::make_unique<GraphAdapter<deg::L2, std::uint8_t, default_degree>>(shape.dimension, options);
}

std::string kernel_name() { return std::string(deg::kernel_name()); }

}  // namespace bench

#include "systems/graph_adapter.hpp"

namespace bench {

std::unique_ptr<Graph> make_paper_graph(const IndexShape& shape, const deg::Options& options) {
    return make_graph_of_floats<30>(shape, options);
}

}  // namespace bench

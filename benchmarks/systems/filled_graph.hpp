#pragma once

#include "common/progress.hpp"
#include "systems/graph.hpp"

namespace bench {

/// A default graph of the first `count` rows, inserted as one batch on all cores.
inline std::unique_ptr<Graph> filled_graph(const DataSet& data, std::size_t count) {
    auto graph = make_float_graph({data.metric, data.base.dimension});
    Progress progress("inserting", count);
    const auto show = [&progress](std::size_t done, std::size_t /*total*/) {
        progress.update(done);
        return true;
    };
    graph->insert_batch(data.base, 0, count, {0, show});
    return graph;
}

}  // namespace bench

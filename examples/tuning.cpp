// Finds the least effort for a recall, and then the neighbours of every item, as UMAP and clustering need them.
#include <deg/deg.hpp>
#include <numeric>

#include "support/embedding.hpp"
#include "support/expect.hpp"

using example::expect;

namespace {

std::vector<float> embeddings(deg::Label first, std::size_t count) {
    std::vector<float> rows;
    for (deg::Label item = first; item < first + count; ++item) {
        for (const float value : example::embedding(item)) rows.push_back(value);
    }
    return rows;
}

}  // namespace

int main() {
    std::vector<deg::Label> labels(3000);
    std::iota(labels.begin(), labels.end(), 0);
    const std::vector<float> rows = embeddings(0, labels.size()), queries = embeddings(5000, 200);
    const std::vector<float> query = example::embedding(9000);

    deg::DynamicExplorationGraph<deg::Cosine> graph(example::dimension);
    graph.insert_batch(labels, rows);  // the rows lie end to end; it uses all cores
    graph.insert_or_assign(7, query);
    graph.erase(8);
    const deg::Result nearest = graph.search(query, 10);  // {label, distance}, nearest first
    expect(nearest.size() == 10 && nearest[0].label == 7, "an item is found by its new vector");

    const deg::SearchOptions enough = graph.calibrate(queries, 10, 0.95);
    const deg::Result quick = graph.search(query, 10, enough);
    const deg::Result thorough = graph.search(query, 10, deg::SearchOptions::automatic().with_patience(4));
    expect(quick.size() == 10 && thorough == graph.search_exact(query, 10), "more effort finds the true nearest");

    const std::vector<deg::Label> items = graph.labels();
    const std::vector<deg::Result> neighbors = graph.explore_batch(items, 14);  // neighbors[i] is for items[i]
    expect(neighbors.size() == items.size() && neighbors[0].size() == 14, "every item has its neighbours");
    expect(neighbors[0][0].label != items[0], "no item is its own neighbour");
}

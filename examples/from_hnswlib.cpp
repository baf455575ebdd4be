// Moves over from an index file that hnswlib wrote. Only making that file needs hnswlib.
#include <hnswlib/hnswlib.h>

#include <deg/deg.hpp>
#include <deg/io.hpp>

#include "support/embedding.hpp"
#include "support/expect.hpp"

using example::dimension;
using example::embedding;
using example::expect;

int main(int argc, char** argv) try {
    if (argc != 2) throw std::invalid_argument("usage: from_hnswlib FILE_TO_WRITE");
    const std::string path = argv[1];
    const std::vector<float> query = embedding(123456);

    hnswlib::L2Space space(dimension);
    hnswlib::HierarchicalNSW<float> index(&space, 1000);
    for (std::size_t label = 0; label < 1000; ++label) index.addPoint(embedding(label).data(), label);
    index.markDelete(7);
    index.setEf(100);
    const auto before = index.searchKnnCloserFirst(query.data(), 10);
    index.saveIndex(path);

    using Graph = deg::DynamicExplorationGraph<deg::L2>;
    Graph graph = deg::import_hnswlib<Graph>(path, dimension);
    graph.insert(1000, embedding(1000));  // there is no capacity to raise
    graph.erase(8);                       // and no tombstone
    const deg::Result after = graph.search(query, 10);

    expect(graph.get(3) == embedding(3), "labels and vectors came over");
    expect(graph.size() == 999 && !graph.contains(7), "the item marked as deleted did not");
    expect(after.front().label == before.front().second, "both find the same nearest item");
} catch (const std::exception& error) {
    std::fprintf(stderr, "%s\n", error.what());
    return 1;
}

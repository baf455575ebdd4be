// Keeps only codes and edges in memory, and the vectors in a file. Usage: on_disk [FOLDER]
#include <deg/deg.hpp>

#include "support/embedding.hpp"
#include "support/expect.hpp"

using example::embedding;
using example::expect;

int main(int count, char** arguments) {
    const std::string folder = count > 1 ? arguments[1] : ".";

    deg::Options options;
    options.storage = deg::Storage::on_disk;
    options.vector_folder = folder;  // a durable graph uses its own folder
    deg::DynamicExplorationGraph<deg::Cosine> graph(example::dimension, options);

    for (deg::Label label = 0; label < 2000; ++label) graph.insert(label, embedding(label));
    expect(graph.stats().disk_bytes >= 2000 * example::dimension * sizeof(float), "the vectors are in the file");
    expect(graph.get(7) == embedding(7), "they come back as they were given");
    expect(graph.search(embedding(7), 1).at(0) == deg::Neighbor{7, 0}, "distances are exact");
}

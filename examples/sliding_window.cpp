// Keeps the newest items of an endless stream searchable, in memory that does not grow.
#include <deg/deg.hpp>

#include "support/embedding.hpp"
#include "support/expect.hpp"

using example::embedding;
using example::expect;

int main() {
    constexpr deg::Label window = 1000;
    constexpr deg::Label end = 5 * window;
    deg::DynamicExplorationGraph<deg::Cosine> graph(example::dimension);

    std::size_t early_memory = 0;
    for (deg::Label time = 0; time < end; ++time) {
        if (time >= window) graph.erase(time - window);
        graph.insert(time, embedding(time));
        if (time == 2 * window) early_memory = graph.memory_usage();
    }

    std::size_t found = 0;
    for (deg::Label time = end - window; time < end; ++time) {
        if (graph.search(embedding(time), 10).front().label == time) ++found;
    }
    expect(graph.size() == window && !graph.contains(end - window - 1), "only the window is left");
    expect(found >= window * 99 / 100, "searches find its items");
    expect(graph.memory_usage() <= early_memory * 11 / 10, "erased items' memory is reused");
    expect(!graph.verify(), "the graph is regular and connected");
}

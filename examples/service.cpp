// Readers, a writer and checkpoints share one graph, with no lock of their own.
#include <atomic>
#include <chrono>
#include <deg/deg.hpp>
#include <future>
#include <thread>

#include "support/embedding.hpp"
#include "support/expect.hpp"

using example::embedding;
using example::expect;
using Graph = deg::DynamicExplorationGraph<deg::L2>;

int main(int argc, char** argv) try {
    if (argc != 2) throw std::invalid_argument("usage: service CHECKPOINT_FILE");
    const char* const checkpoint = argv[1];
    constexpr deg::Label items = 500;
    Graph graph(example::dimension);
    for (deg::Label label = 0; label < items; ++label) graph.insert(label, embedding(label));

    std::atomic<deg::Label> oldest{0};
    const auto write = [&] {
        for (deg::Label label = 0; label < 3 * items; ++label) {
            graph.insert(label + items, embedding(label + items));
            graph.erase(label);
            oldest = label + 1;
        }
    };
    const auto read = [&] {
        bool fresh = true;
        for (int request = 0; request < 2000; ++request) {
            const deg::Label first_live = oldest;
            for (const deg::Neighbor& item : graph.search(embedding(first_live), 10)) fresh &= item.label >= first_live;
        }
        return fresh;
    };
    auto writer = std::async(std::launch::async, write);
    auto first_reader = std::async(std::launch::async, read);
    auto second_reader = std::async(std::launch::async, read);

    // Each save is one consistent state, and replaces the file in one step. Searches do not wait for it.
    do {
        graph.save(checkpoint);
    } while (writer.wait_for(std::chrono::milliseconds(50)) == std::future_status::timeout);
    writer.get();

    const Graph restarted = Graph::load(checkpoint);
    expect(first_reader.get() && second_reader.get(), "no search gave an item that had been erased");
    expect(!restarted.verify(), "a checkpoint made among the writes is a sound graph");
    expect(restarted.size() == items || restarted.size() == items + 1, "it holds the state between two writes");
} catch (const std::exception& error) {
    std::fprintf(stderr, "%s\n", error.what());
    return 1;
}

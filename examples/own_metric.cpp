// A metric of one's own, with state. It must be symmetric and thread-safe.
#include <cmath>
#include <deg/deg.hpp>
#include <sstream>

#include "support/embedding.hpp"
#include "support/expect.hpp"

using example::embedding;
using example::expect;

struct WeightedManhattan {
    static constexpr std::string_view name = "weighted_manhattan";  // files record it
    std::vector<float> weights;

    float operator()(const float* a, const float* b, std::size_t dimension) const {
        float sum = 0;
        for (std::size_t i = 0; i < dimension; ++i) sum += weights[i] * std::abs(a[i] - b[i]);
        return sum;
    }
};

int main() {
    using Graph = deg::DynamicExplorationGraph<WeightedManhattan>;
    WeightedManhattan metric{std::vector<float>(example::dimension, 1)};
    metric.weights[0] = 0;

    Graph graph(example::dimension, deg::Options(), metric);
    for (deg::Label label = 0; label < 1000; ++label) graph.insert(label, embedding(label));

    std::vector<float> query = embedding(7);
    query[0] += 100;
    const deg::Result nearest = graph.search(query, 10);
    expect(nearest.front() == deg::Neighbor{7, 0}, "a coordinate of weight 0 does not count");

    // A file does not hold the metric's state, so loading takes it again.
    std::stringstream file;
    graph.save(file);
    expect(Graph::load(file, metric).search(query, 10) == nearest, "the loaded graph gives the same answer");
}

// Whole graphs against brute force, and the parts of them that lean on the operating system.
#pragma once

#include <algorithm>
#include <atomic>
#include <numeric>
#include <thread>

#include "check.hpp"
#include "deg/deg.hpp"

namespace platform {

/// Random vectors, each labelled with its position.
template <class Scalar>
struct Items {
    Items(std::size_t count, std::size_t length, std::uint64_t seed)
        : dimension(length), values(random_values<Scalar>(count * length, seed)), labels(count) {
        std::iota(labels.begin(), labels.end(), deg::Label{0});
    }

    deg::Span<const Scalar> operator[](deg::Label label) const { return {&values[label * dimension], dimension}; }

    std::size_t dimension;
    std::vector<Scalar> values;
    std::vector<deg::Label> labels;
};

/// `distances` holds the true one for each label, and `unbounded` for those erased. Returns how many are true hits.
inline std::size_t count_hits(const deg::Result& found, std::vector<float> distances, std::size_t k) {
    CHECK(found.size() == k);
    for (const auto& [label, distance] : found) CHECK(label < distances.size() && close_to(distance, distances[label]));
    std::sort(distances.begin(), distances.end());
    std::size_t hits = 0;
    for (const auto& [label, distance] : found) {
        if (distance < distances[k - 1] || close_to(distance, distances[k - 1])) ++hits;
    }
    return hits;
}

template <class Metric, class Scalar>
void check_searches() {
    constexpr std::size_t count = 240, dimension = 19, k = 10;
    const Items<Scalar> items(count, dimension, 7), queries(10, dimension, 8);
    deg::DynamicExplorationGraph<Metric, Scalar, 16> graph(dimension);
    for (const deg::Label label : items.labels) CHECK(graph.insert(label, items[label]));
    for (deg::Label label = 0; label < count; label += 3) CHECK(graph.erase(label));
    CHECK(graph.size() == count / 3 * 2 && !graph.verify());

    std::size_t hits = 0;
    for (const deg::Label query : queries.labels) {
        std::vector<float> distances(count, deg::detail::unbounded);
        for (const deg::Label label : items.labels) {
            if (label % 3 != 0) distances[label] = Metric{}(queries[query].data(), items[label].data(), dimension);
        }
        CHECK(count_hits(graph.search_exact(queries[query], k), distances, k) == k);
        hits += count_hits(graph.search(queries[query], k), distances, k);
    }
    CHECK(hits >= 95);
}

template <class Scalar>
void check_metrics() {
    check_searches<deg::L2, Scalar>();
    check_searches<deg::InnerProduct, Scalar>();
    check_searches<deg::Cosine, Scalar>();
}

/// 9 MiB of vectors: their array leaves the heap, passes 2 MiB, and then grows by moving or committing pages.
inline void check_growth() {
    const Items<float> items(144, 16384, 9);
    deg::Options hasty;
    hasty.k_ext = 4;
    deg::DynamicExplorationGraph<deg::L2, float, 4> graph(items.dimension, hasty);
    const auto check_vectors = [&] {
        CHECK(!graph.verify());
        for (const deg::Label label : graph.labels()) {
            CHECK(std::equal(items[label].begin(), items[label].end(), graph.get(label)->begin()));
        }
    };
    for (const deg::Label label : items.labels) CHECK(graph.insert(label, items[label]));
    check_vectors();

    const std::size_t full = graph.memory_usage();
    CHECK(graph.erase_batch({items.labels.data(), 120}) == 120);
    graph.shrink_to_fit();
    CHECK(graph.size() == 24 && graph.memory_usage() < full / 2);
    check_vectors();
}

inline void check_threads() {
    using Graph = deg::DynamicExplorationGraph<deg::L2, float, 16>;
    const Items<float> items(600, 8, 10);
    Graph alone(items.dimension), shared(items.dimension);
    CHECK(alone.insert_batch(items.labels, items.values, {1}) == items.labels.size());
    CHECK(shared.insert_batch(items.labels, items.values, {3}) == items.labels.size());
    for (const deg::Label label : items.labels) CHECK(alone.neighbors(label) == shared.neighbors(label));
    CHECK(shared.search_batch({items.values.data(), 50 * items.dimension}, 5, {}, {3}).at(49) ==
          shared.search(items[49], 5));

    std::atomic<deg::Label> erased{0};
    std::thread writer([&] {
        for (deg::Label label = 0; label < 300; erased = ++label) CHECK(shared.erase(label));
    });
    for (deg::Label gone = 0; gone < 300;) {
        gone = erased;
        const deg::Result found = shared.search(items[gone], 5);
        CHECK(found.size() == 5);
        for (const deg::Neighbor& neighbor : found) CHECK(neighbor.label >= gone);
    }
    writer.join();
    CHECK(!shared.verify());
}

inline void check_graphs() {
    check_metrics<float>();
    check_metrics<deg::Half>();
    check_metrics<std::uint8_t>();
    check_metrics<std::int8_t>();
    check_searches<deg::Hamming, std::uint8_t>();
    check_growth();
    check_threads();
}

}  // namespace platform

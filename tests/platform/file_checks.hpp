// Saving, loading, mapping and reading, through the std::error_code overloads, which every build has.
#pragma once

#include <filesystem>
#include <fstream>

#include "../saved/version2.hpp"
#include "deg/io.hpp"
#include "graph_checks.hpp"

namespace platform {

template <class Opened, class Recipe>
void check_holds(const Opened& graph, const Recipe& recipe) {
    using Metric = typename Recipe::Graph::metric_type;
    const auto items = recipe.items();
    CHECK(graph && !graph->verify() && graph->size() == items.size());
    for (const auto& [label, vector] : items) {
        CHECK(graph->contains(label));
        const deg::Result found = graph->search(vector, 3);
        CHECK(found.size() == 3);
        if (recipe.options.storage == deg::Storage::compact) continue;
        CHECK(graph->get(label) == vector);
        for (const auto& [other, distance] : found) {
            CHECK(close_to(distance, Metric{}(vector.data(), items.at(other).data(), vector.size())));
        }
    }
}

/// These files were written on x86-64 Linux.
inline void check_published_files(const std::filesystem::path& version1) {
    std::filesystem::path folder = version1;
    const auto check_file = [&](const auto& recipe) {
        using Graph = typename std::decay_t<decltype(recipe)>::Graph;
        std::error_code error;
        check_holds(Graph::load(folder / recipe.name, error), recipe);
        check_holds(Graph::map(folder / recipe.name, error), recipe);
    };
    deg::test::for_each_version1_file(check_file);
    folder /= "../version2";
    deg::test::for_each_version2_file(check_file);
}

inline void check_round_trip() {
    using Graph = deg::DynamicExplorationGraph<deg::L2, float, 4>;
    // A name that no one Windows code page holds.
    const std::filesystem::path path = U"gr\u00E4ph-\u56FE.deg";
    const Items<float> items(100, 12, 11);
    Graph graph(items.dimension);
    std::error_code error;
    graph.save(path, error);
    CHECK(!error);
    graph.insert_batch(items.labels, items.values);
    // From the heap to a mapping, which then grows.
    graph.reserve(50'000);
    graph.reserve(200'000);
    graph.save(path, error);
    CHECK(!error);
    {
        const auto loaded = Graph::load(path, error);
        const auto view = Graph::map(path, error);
        CHECK(loaded && view && !error);
        for (const deg::Label label : items.labels) {
            CHECK(loaded->search(items[label], 5) == graph.search(items[label], 5));
            CHECK(view->search(items[label], 5) == graph.search(items[label], 5));
        }
        // Windows refuses to replace a file that is mapped.
        Graph(items.dimension).save(path, error);
        CHECK(deg::inspect(path).size == (error ? graph.size() : 0) && !view->verify());
        for (const auto& entry : std::filesystem::directory_iterator(".")) CHECK(entry.path().extension() != ".tmp");
    }
    graph.save(path, error);
    CHECK(!error);
    std::filesystem::resize_file(path, std::filesystem::file_size(path) / 2);
    CHECK(!Graph::load(path, error) && error == deg::FileErrc::truncated);
    CHECK(!Graph::map(path, error) && error == deg::FileErrc::truncated);

    CHECK(std::filesystem::remove(path));
    CHECK(!Graph::load(path, error) && error == std::errc::no_such_file_or_directory);
    graph.save(path / "beneath.deg", error);
    CHECK(error == std::errc::no_such_file_or_directory);
}

inline void check_vector_file() {
    std::ofstream("vectors.csv", std::ios::binary) << "1,-2.5\r\n3e2,4\r\n";
    std::error_code error;
    const auto matrix = deg::read_vectors<float>("vectors.csv", error);
    CHECK(!error && matrix.rows() == 2 && matrix.row(0)[1] == -2.5F && matrix.row(1)[0] == 300);
    CHECK(deg::read_vectors<std::uint8_t>("vectors.csv", error).empty() && error == deg::FileErrc::value_out_of_range);
    CHECK(std::filesystem::remove("vectors.csv"));
}

inline void check_files(const std::filesystem::path& published_files) {
    check_published_files(published_files);
    check_round_trip();
    check_vector_file();
}

}  // namespace platform

// The tool's commands. Each checks its arguments first, and saves the index only when all went well.
#pragma once

#include <algorithm>
#include <cinttypes>
#include <climits>
#include <cstdio>
#include <deg/deg.hpp>
#include <filesystem>
#include <numeric>

#include "support/progress_bar.hpp"
#include "tool/vector_file.hpp"

namespace tool {

inline deg::BatchOptions batch_options(Arguments& arguments, const char* title) {
    deg::BatchOptions batch;
    batch.threads = static_cast<unsigned>(std::min<std::uint64_t>(arguments.count("--threads").value_or(0), UINT_MAX));
    if (!arguments.flag("--quiet")) batch.progress = example::ProgressBar(title);
    return batch;
}

inline std::vector<deg::Label> labels_from(deg::Label first, std::size_t count) {
    if (count - 1 > UINT64_MAX - first) throw std::invalid_argument("the labels would pass 2^64; lower --first-label");
    std::vector<deg::Label> labels(count);
    std::iota(labels.begin(), labels.end(), first);
    return labels;
}

template <class Graph>
void build(const std::string& index, Arguments& arguments) {
    const VectorFile file(arguments);
    const deg::Label first = arguments.count("--first-label").value_or(0);
    const deg::BatchOptions batch = batch_options(arguments, "inserting");
    const bool replaces = arguments.flag("--replace");
    deg::Options options;
    if (arguments.flag("--compact")) options.storage = deg::Storage::compact;
    arguments.finish();
    if (!replaces && std::filesystem::exists(index)) {
        throw std::runtime_error(index + " exists; give --replace to overwrite it");
    }
    // Better to hear of this before a long build than after it.
    if (!std::filesystem::is_directory(std::filesystem::absolute(index).parent_path())) {
        throw std::runtime_error("the folder of " + index + " does not exist");
    }

    const deg::Matrix<float> vectors = file.read();
    Graph graph(vectors.dimension(), options);
    graph.insert_batch(labels_from(first, vectors.rows()), vectors.values(), batch);
    graph.save(index);
    std::printf("%s holds %zu items of %zu values\n", index.c_str(), graph.size(), graph.dimension());
    if (options.storage == deg::Storage::compact && graph.codes_too_coarse()) {
        std::fputs("warning: --compact is too coarse for these vectors, so searches will miss neighbours\n", stderr);
    }
}

template <class Graph>
void add(const std::string& index, Arguments& arguments) {
    const VectorFile file(arguments);
    const std::optional<deg::Label> first = arguments.count("--first-label");
    const deg::BatchOptions batch = batch_options(arguments, "inserting");
    const bool replaces = arguments.flag("--replace");
    arguments.finish();

    Graph graph = Graph::load(index);
    const deg::Matrix<float> vectors = file.read(graph.dimension());
    const std::vector<deg::Label> old = graph.labels();
    const deg::Label next = old.empty() ? 0 : *std::max_element(old.begin(), old.end()) + 1;
    if (!first && next == 0 && !old.empty())
        throw std::runtime_error("no label follows the largest; give --first-label");
    const std::vector<deg::Label> labels = labels_from(first.value_or(next), vectors.rows());
    for (const deg::Label label : labels) {
        if (graph.erase(label) && !replaces) {
            throw std::runtime_error("label " + std::to_string(label) + " is taken; give --replace to overwrite it");
        }
    }
    graph.insert_batch(labels, vectors.values(), batch);
    graph.save(index);
    std::printf("added labels %" PRIu64 " to %" PRIu64 "; %zu items\n", labels.front(), labels.back(), graph.size());
}

template <class Graph>
void erase(const std::string& index, Arguments& arguments) {
    std::vector<std::pair<deg::Label, deg::Label>> ranges;
    do {
        const std::string text = arguments.word("LABEL");
        const std::size_t dash = text.find('-');
        const deg::Label first = example::whole_number(text.substr(0, dash), "LABEL");
        ranges.emplace_back(first, dash == std::string::npos
                                       ? first
                                       : example::whole_number(text.substr(dash + 1), "the end of " + text, first));
    } while (arguments.has_word());
    const deg::BatchOptions batch = batch_options(arguments, "erasing");
    arguments.finish();

    Graph graph = Graph::load(index);
    std::vector<deg::Label> present = graph.labels();
    std::sort(present.begin(), present.end());
    std::vector<deg::Label> labels;
    for (const auto& [first, last] : ranges) {
        labels.insert(labels.end(), std::lower_bound(present.begin(), present.end(), first),
                      std::upper_bound(present.begin(), present.end(), last));
    }
    if (labels.empty()) throw std::runtime_error(index + " has none of these labels");
    graph.erase_batch(labels, batch);
    graph.save(index);
    std::printf("erased %zu; %zu items\n", present.size() - graph.size(), graph.size());
}

template <class Graph>
void query(const std::string& index, Arguments& arguments) {
    const VectorFile file(arguments);
    const std::size_t k = arguments.count("--k", 1).value_or(10);
    deg::SearchOptions options;
    options.epsilon = arguments.number("--epsilon").value_or(options.epsilon);
    const deg::BatchOptions batch = batch_options(arguments, "searching");
    arguments.finish();

    const Graph graph = Graph::load(index);
    const std::vector<deg::Result> results =
        graph.search_batch(file.read(graph.dimension()).values(), k, options, batch);
    std::puts("query\tlabel\tdistance");
    for (std::size_t row = 0; row < results.size(); ++row) {
        for (const auto [label, distance] : results[row]) {
            std::printf("%zu\t%" PRIu64 "\t%.9g\n", row, label, static_cast<double>(distance));
        }
    }
}

template <class Graph>
void inspect(const std::string& index, Arguments& arguments) {
    arguments.finish();
    const Graph graph = Graph::load(index);
    if (const auto fault = graph.verify()) throw std::runtime_error(index + " is broken: " + *fault);
    std::printf("items      %zu\ndimension  %zu\nmetric     %s\ndegree     %zu\nstorage    %s\n", graph.size(),
                graph.dimension(), std::string(Graph::metric_type::name).c_str(), Graph::degree,
                graph.options().storage == deg::Storage::compact ? "compact" : "exact");
    std::printf("memory     %zu bytes\nmean edge  %g\n", graph.memory_usage(), graph.average_neighbor_distance());
}

}  // namespace tool

// The commands that only read an index.
#pragma once

#include <array>
#include <cinttypes>
#include <cstdio>

#include "tool/attributes.hpp"
#include "tool/index_file.hpp"
#include "tool/label_ranges.hpp"
#include "tool/options.hpp"
#include "tool/vector_file.hpp"

namespace tool {

inline deg::SearchOptions search_options(Arguments& arguments) {
    const std::optional<float> epsilon = arguments.number("--epsilon");
    const std::optional<float> patience = arguments.number("--patience");
    if (epsilon && patience) throw std::invalid_argument("give only one of --epsilon and --patience");
    if (patience && !(*patience > 0)) throw std::invalid_argument("--patience must be above 0");
    const deg::SearchOptions automatic = deg::SearchOptions::automatic();
    if (epsilon) return automatic.with_epsilon(*epsilon);
    return patience ? automatic.with_patience(*patience) : automatic;
}

/// `queries` names each result; without them it is numbered. `labels` adds a column of names, and `shown` one for each
/// of those attributes.
inline void print_results(const std::vector<deg::Result>& results, const std::vector<std::string>& queries,
                          const LabelFile* labels, const deg::AnySearchableGraph& graph,
                          const std::vector<std::string>& shown) {
    std::fputs(labels != nullptr ? "query\tlabel\tdistance\tname" : "query\tlabel\tdistance", stdout);
    for (const std::string& name : shown) std::printf("\t%s", escaped(name).c_str());
    std::putchar('\n');
    for (std::size_t row = 0; row < results.size(); ++row) {
        const std::string query = queries.empty() ? std::to_string(row) : escaped(queries[row]);
        for (const auto [label, distance] : results[row]) {
            std::printf("%s\t%" PRIu64 "\t%.9g", query.c_str(), label, static_cast<double>(distance));
            if (labels != nullptr) {
                const auto name = labels->names.find(label);
                std::printf("\t%s", name == labels->names.end() ? "" : escaped(name->second).c_str());
            }
            const deg::Attributes attributes = shown.empty() ? deg::Attributes() : graph.attributes(label).value();
            for (const std::string& name : shown)
                std::printf("\t%s", attributes.find(name) == nullptr ? "" : cell_of(attributes.at(name)).c_str());
            std::putchar('\n');
        }
    }
}

/// A --label that is no number may be a name too.
inline std::vector<deg::Label> find_items(const OpenIndex& index, const std::vector<std::string>& keys,
                                          std::size_t label_count) {
    const auto known = index.labels.by_name();
    std::vector<deg::Label> labels;
    for (const std::string& key : keys) {
        const bool is_number = labels.size() < label_count && deg::detail::are_digits(key);
        if (!is_number && known.count(key) == 0) throw std::runtime_error("no item is named '" + key + "'");
        labels.push_back(is_number ? example::whole_number(key, "--label") : known.at(key));
        if (!index.graph().contains(labels.back())) throw std::runtime_error("no item has the label " + key);
    }
    return labels;
}

/// The items of --among that are there.
inline std::vector<deg::Label> listed_items(const deg::AnySearchableGraph& graph, std::vector<std::string> ranges) {
    read_ranges_for_dash(ranges);
    const std::vector<deg::Label> present = sorted_labels(graph);
    std::vector<deg::Label> listed;
    for (const std::string& text : ranges) select_range(text, present, listed);
    return listed;
}

inline void query(const std::string& path, Arguments& arguments) {
    std::vector<std::string> keys = arguments.texts("--label");
    const std::size_t label_count = keys.size();
    for (const std::string& name : arguments.texts("--name")) keys.push_back(name);
    const bool from_all = arguments.flag("--all");
    if (from_all && !keys.empty()) throw std::invalid_argument("--all cannot go with --label or --name");
    const std::optional<VectorFile> file =
        keys.empty() && !from_all ? std::optional(VectorFile(arguments)) : std::nullopt;
    const std::vector<std::string> among = arguments.texts("--among");
    if (!among.empty() && !file) throw std::invalid_argument("--among needs VECTORS");
    const std::optional<deg::Filter> filter = where(arguments);
    const std::vector<std::string> shown = arguments.texts("--show");
    const std::size_t k = arguments.count("--k", 1).value_or(10);
    const deg::SearchOptions options = search_options(arguments);
    const deg::BatchOptions batch = batch_options(arguments, "searching");
    const bool wants_names = arguments.flag("--names");
    arguments.finish();
    const bool pipes_vectors = file && file->is_standard_input();
    if (path == "-" && pipes_vectors) throw std::invalid_argument("only one of INDEX and VECTORS can be -");
    if (std::count(among.begin(), among.end(), "-") > 0 && (path == "-" || pipes_vectors))
        throw std::invalid_argument("--among can be - only if INDEX and VECTORS are not");

    const OpenIndex index(path);
    const deg::AnySearchableGraph& graph = index.graph();
    std::vector<deg::Result> results;
    if (file) {
        const Items items = file->read();
        file->check_dimension(items, graph.dimension());
        const deg::Span<const float> rows = items.vectors.values();
        if (filter) {
            const deg::Filter listed = among.empty() ? deg::Filter() : deg::Filter::labels(listed_items(graph, among));
            results = graph.where(*filter && listed).search_batch(rows, k, options, batch);
        } else {
            results = among.empty() ? graph.search_batch(rows, k, options, batch)
                                    : graph.search_among_batch(rows, k, listed_items(graph, among), options, batch);
        }
    } else {
        const std::vector<deg::Label> labels = from_all ? sorted_labels(graph) : find_items(index, keys, label_count);
        for (std::size_t i = 0; from_all && i < labels.size(); ++i) keys.push_back(std::to_string(labels[i]));
        if (!filter)
            results = graph.explore_batch(labels, k, options, from_all ? batch : deg::BatchOptions{batch.threads});
        for (std::size_t i = 0; filter && i < labels.size(); ++i)
            results.push_back(graph.where(*filter).explore(labels[i], k, options));
    }
    const bool shows_names = wants_names || (!file && !index.labels.names.empty());
    print_results(results, keys, shows_names ? &index.labels : nullptr, graph, shown);
}

inline void inspect(const std::string& path, Arguments& arguments) {
    arguments.finish();
    const OpenIndex index(path);
    const deg::AnySearchableGraph& graph = index.graph();
    if (const auto fault = graph.verify()) throw std::runtime_error(path + " is broken: " + *fault);
    const deg::AnyType type = graph.type();
    std::printf("items      %zu\ndimension  %zu\nmetric     %s\ndegree     %zu\nstorage    %s\n", graph.size(),
                graph.dimension(), type.metric.c_str(), type.degree,
                std::array{"exact", "compact", "on disk"}.at(static_cast<std::size_t>(graph.options().storage)));
    std::printf("memory     %zu bytes\nmean edge  %g\n", graph.memory_usage(), graph.average_neighbor_distance());
    std::printf("scalar     %s\nnames      %zu\n", type.scalar.c_str(), index.labels.names.size());
    std::printf("edge codes %s\n", graph.options().edge_codes ? "yes" : "no");
    if (graph.options().code_bits != 0) std::printf("code bits  %zu\n", graph.options().code_bits);
    const deg::Stats stats = graph.stats();
    std::printf("vertices   %zu\nbytes      %zu vectors, %zu codes, %zu edges, %zu labels, %zu attributes\n",
                stats.vertices, stats.vector_bytes, stats.code_bytes, stats.edge_bytes, stats.label_bytes,
                stats.attribute_bytes);
}

}  // namespace tool

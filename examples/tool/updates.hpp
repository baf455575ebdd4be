// The commands that write an index. Each checks its arguments first, and saves only when all went well.
#pragma once

#include <algorithm>
#include <cinttypes>
#include <cstdio>
#include <numeric>

#include "tool/attribute_table.hpp"
#include "tool/index_file.hpp"
#include "tool/label_ranges.hpp"
#include "tool/options.hpp"
#include "tool/vector_file.hpp"

namespace tool {

inline std::vector<deg::Label> labels_from(deg::Label first, std::size_t count) {
    if (count != 0 && count - 1 > UINT64_MAX - first)
        throw std::invalid_argument("the labels would pass 2^64; lower --first-label");
    std::vector<deg::Label> labels(count);
    std::iota(labels.begin(), labels.end(), first);
    return labels;
}

/// For when the labels come from elsewhere.
inline void turn_ids_into_names(Items& items) {
    if (!std::exchange(items.labels_are_ids, false)) return;
    for (const deg::Label id : items.labels) items.names.push_back(std::to_string(id));
}

inline void keep_names(const Items& items, std::map<deg::Label, std::string>& names) {
    for (std::size_t row = 0; row < items.names.size(); ++row) names[items.labels[row]] = items.names[row];
}

inline void report_new_index(const std::string& index, const deg::AnyGraph& graph) {
    std::printf("%s holds %zu items of %zu values\n", printable(index).c_str(), graph.size(), graph.dimension());
    if (graph.options().storage == deg::Storage::exact || !graph.codes_too_coarse()) return;
    warn(graph.options().storage == deg::Storage::compact
             ? "--compact is too coarse for these vectors, so searches will miss neighbours"
             : "the codes are too coarse for these vectors, so searches will read many from the disk; see --code-bits");
}

inline void build(const std::string& index, Arguments& arguments) {
    const VectorFile file(arguments);
    AttributeTable table(arguments, file);
    const GraphChoice choice(arguments, index);
    const std::optional<deg::Label> first = arguments.count("--first-label");
    const deg::BatchOptions batch = batch_options(arguments, "inserting");
    const bool replaces = arguments.flag("--replace");
    arguments.finish();

    NewIndex target(index, replaces);
    Items items = file.read(choice.options.vector_folder);
    const std::vector<deg::Attributes> attributes = table.read(items);
    if (first) turn_ids_into_names(items);
    if (!items.labels_are_ids) items.labels = labels_from(first.value_or(0), items.rows());
    std::map<deg::Label, std::string> names;
    keep_names(items, names);
    target.take_turn();
    deg::AnyGraph graph(items.vectors.dimension(), choice.type(), choice.options);
    items.put_into(graph, attributes, false, batch);
    items.file.reset();
    target.save(graph, std::move(names));
    report_new_index(index, graph);
    if (!batch.progress) return;
    if (items.labels_are_ids) std::fputs("the file's ids are the labels\n", stderr);
    if (!items.names.empty()) std::fputs("the file's ids are kept as names: see query --name and --names\n", stderr);
}

inline deg::Label next_label(IndexUpdate& update) {
    std::vector<deg::Label> used = update.graph().labels();
    if (update.labels().retired) used.push_back(*update.labels().retired);
    if (used.empty()) return 0;
    const deg::Label largest = *std::max_element(used.begin(), used.end());
    if (largest == UINT64_MAX) throw std::runtime_error("no label follows the largest; give --first-label");
    return largest + 1;
}

/// With `replaces`, a row whose name is known takes that item's label. The others get new ones.
inline void label_by_names(Items& items, IndexUpdate& update, bool replaces) {
    auto known = update.labels().by_name();
    items.labels = labels_from(next_label(update), items.rows());
    deg::Label next = items.labels.front();
    std::size_t repeats = 0;
    for (std::size_t row = 0; row < items.names.size(); ++row) {
        const auto item = known.extract(items.names[row]);
        items.labels[row] = item && replaces ? item.mapped() : next++;
        repeats += item && !replaces ? 1U : 0U;
    }
    if (repeats != 0)
        warn(std::to_string(repeats) +
             " of the names are taken, and get a second item; --replace would overwrite the first");
}

inline void add(const std::string& index, Arguments& arguments) {
    const VectorFile file(arguments);
    AttributeTable table(arguments, file);
    const std::optional<deg::Label> first = arguments.count("--first-label");
    const deg::BatchOptions batch = batch_options(arguments, "inserting");
    const bool replaces = arguments.flag("--replace");
    arguments.finish();

    IndexUpdate::checked(index);
    Items items = file.read(is_on_disk(index) ? deg::FolderName(resolved(index).parent_path()) : deg::FolderName());
    const std::vector<deg::Attributes> attributes = table.read(items);
    IndexUpdate update(index);
    deg::AnyGraph& graph = update.graph();
    file.check_dimension(items, graph.dimension());
    // Among words, the token 2024 is one more word.
    if (first || !update.labels().names.empty()) turn_ids_into_names(items);
    if (first) {
        items.labels = labels_from(*first, items.rows());
    } else if (!items.labels_are_ids) {
        label_by_names(items, update, replaces);
    }
    for (const deg::Label label : items.labels) {
        if (!replaces && graph.contains(label))
            throw std::runtime_error("label " + std::to_string(label) + " is taken; give --replace to overwrite it");
    }
    items.put_into(graph, attributes, true, batch);
    items.file.reset();
    keep_names(items, update.labels().names);
    update.save();
    const auto [least, most] = std::minmax_element(items.labels.begin(), items.labels.end());
    const std::string count =
        *most - *least + 1 == items.labels.size() ? "labels" : std::to_string(items.labels.size()) + " labels from";
    std::printf("added %s %" PRIu64 " to %" PRIu64 "; %zu items\n", count.c_str(), *least, *most, graph.size());
}

/// Else `add` would give an erased label to another vector.
inline void retire(deg::Label largest, LabelFile& labels) {
    if (!labels.is_writable())
        return warn("the largest label, " + std::to_string(largest) + ", is free again, and add may reuse it");
    labels.retired = std::max(largest, labels.retired.value_or(0));
}

inline void erase(const std::string& index, Arguments& arguments) {
    const std::vector<std::string> given_names = arguments.texts("--name");
    std::set<std::string> names(given_names.begin(), given_names.end());
    const std::optional<deg::Filter> filter = where(arguments);
    std::vector<std::string> ranges;
    for (bool needs_one = names.empty() && !filter; needs_one || arguments.has_word(); needs_one = false) {
        ranges.push_back(arguments.word("LABEL"));
    }
    const deg::BatchOptions batch = batch_options(arguments, "erasing");
    arguments.finish();
    read_ranges_for_dash(ranges);

    IndexUpdate update(index);
    deg::AnyGraph& graph = update.graph();
    const std::vector<deg::Label> present = sorted_labels(graph);
    std::vector<deg::Label> labels;
    const auto known = update.labels().by_name();
    for (const std::string& text : ranges) {
        if (text.find_first_not_of("0123456789-") != std::string::npos && known.count(text) != 0) {
            names.insert(text);
        } else {
            select_range(text, present, labels);
        }
    }
    for (const auto& [label, name] : update.labels().names) {
        if (names.count(name) != 0) labels.push_back(label);
    }
    if (filter)
        labels =
            graph.where(ranges.empty() && names.empty() ? *filter : *filter && deg::Filter::labels(labels)).labels();
    if (filter) std::sort(labels.begin(), labels.end());
    if (labels.empty()) throw std::runtime_error(index + (filter ? " has no such item" : " has none of these labels"));
    graph.erase_batch(labels, batch);
    if (!graph.contains(present.back())) retire(present.back(), update.labels());
    update.save();
    std::printf("erased %zu; %zu items\n", present.size() - graph.size(), graph.size());
}

}  // namespace tool

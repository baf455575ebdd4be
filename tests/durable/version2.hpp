// The sample folders in version2/, which every later release must open. They are never made again.
#pragma once

#include "version1.hpp"

namespace deg::test {

#ifdef DEG_TESTS_DIR
inline FileMap sample_files(int version, const char* name) {
    return files_in(std::filesystem::path(DEG_TESTS_DIR) / "durable" / ("version" + std::to_string(version)) / name);
}
#endif

/// Of label 500.
inline Attributes sample_attributes() {
    return {{"year", 2021}, {"price", 9.5}, {"new", true}, {"doc", "a"}, {"tags", {"x", "yz"}}};
}

/// Those of version 1, and then three transactions: a mixed one, one that is cancelled, and one that only erases.
template <class Graph>
void write_sample_with_transactions(Graph& graph) {
    const auto assign = [](typename Graph::Transaction& change, Label label, std::uint64_t number) {
        const std::vector<float> row = numbered_row(number, sample_dimension);
        change.insert_or_assign(label, std::vector<typename Graph::scalar_type>(row.begin(), row.end()));
    };
    write_sample(graph);
    typename Graph::Transaction mixed, cancelled, erasing;
    mixed.erase(0);
    assign(mixed, 3, 1003);
    assign(mixed, 500, 500);
    assign(mixed, 501, 501);
    mixed.erase(4);
    mixed.insert(502, std::vector<typename Graph::scalar_type>(sample_dimension), {{"year", 1999}});
    mixed.set_attributes(500, sample_attributes());
    graph.commit(mixed);
    assign(cancelled, 600, 600);
    cancelled.erase(5);
    graph.commit(cancelled, {1, [](std::size_t, std::size_t) { return false; }});
    erasing.erase(501);
    erasing.erase_where(field("year") < 2000);
    graph.commit(erasing);
}

inline ItemMap sample_items_after_transactions() {
    ItemMap items = sample_items();
    items.erase(0);
    items.erase(4);
    items[3] = numbered_row(1003, sample_dimension);
    items[500] = numbered_row(500, sample_dimension);
    return items;
}

/// A checkpoint with 20 of 256 items, and a log that replaces five of them.
inline void write_on_disk_sample(SmallDurable& graph) {
    const NumberedBatch first(0, 256, 20), second(0, 5, 20, 1);
    graph.insert_batch(first.labels, first.rows.values);
    graph.erase_batch(NumberedBatch(20, 236, 1).labels);
    graph.shrink_to_fit();
    graph.checkpoint();
    graph.insert_or_assign_batch(second.labels, second.rows.values);
}

inline ItemMap on_disk_sample_items() {
    ItemMap items;
    for (Label label = 0; label < 20; ++label) items[label] = numbered_row(label + (label < 5 ? 1ULL << 32 : 0), 20);
    return items;
}

}  // namespace deg::test

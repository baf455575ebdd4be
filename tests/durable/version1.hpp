// The sample folders in version1/, which every later release must open. They are never made again.
#pragma once

#include "folders.hpp"

namespace deg::test {

/// Of every sample. No row of an odd length ends on a whole word.
inline constexpr std::size_t sample_dimension = 3;

/// What the samples went through: every kind of record, with a checkpoint among them.
template <class Graph>
void write_sample(Graph& graph) {
    const auto rows_of = [](const NumberedBatch& batch) {
        return std::vector<typename Graph::scalar_type>(batch.rows.values.begin(), batch.rows.values.end());
    };
    const NumberedBatch first(0, 12, sample_dimension), second(10, 6, sample_dimension, 1),
        late(100, 140, sample_dimension);
    graph.insert(999, rows_of(NumberedBatch(999, 1, sample_dimension)));
    if constexpr (std::is_same_v<typename Graph::metric_type, L2>) graph.clear();
    graph.insert_batch(first.labels, rows_of(first));
    if constexpr (!std::is_same_v<typename Graph::metric_type, L2>) graph.checkpoint();
    graph.erase(999);
    graph.insert_or_assign_batch(second.labels, rows_of(second));
    graph.erase_batch(std::vector<Label>{1, 2, 50});
    graph.refine(3);
    graph.insert_batch(late.labels, rows_of(late), {1, [](std::size_t, std::size_t) { return false; }});
    graph.erase(100);
}

inline ItemMap sample_items() {
    ItemMap items;
    for (Label label = 0; label < 228; ++label) {
        if (label == 1 || label == 2 || (label >= 16 && label <= 100)) continue;
        items[label] = numbered_row(label >= 10 && label < 16 ? label + (Label{1} << 32) : label, sample_dimension);
    }
    return items;
}

}  // namespace deg::test

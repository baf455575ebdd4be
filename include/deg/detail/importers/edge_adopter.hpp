// Makes a graph around edges that were chosen elsewhere.
#pragma once

#include "deg/detail/algorithms/update.hpp"
#include "deg/detail/importers/imported_items.hpp"
#include "deg/detail/index/contents.hpp"

namespace deg::detail {

class EdgeAdopter {
public:
    /// The labels are distinct, and `edges` has passed an EdgeAudit at the target's degree.
    static void adopt(const ImportedItems& items, RowTable edges, const Options& options) {
        std::unique_ptr<Contents> contents = items.target.empty_contents(items.dimension, options);
        EdgeAdopter adopter(*contents);
        adopter.store(items);
        adopter.link(edges);
        adopter.remove_twins();
        adopter.choose_samples();
        items.target.adopt(std::move(contents), items.labels.size());
    }

private:
    explicit EdgeAdopter(Contents& contents) : contents_(contents), graph_(contents.graph) {}

    /// Row i becomes vertex i. Equal vectors share the first one's vertex, which leaves the others without a label.
    void store(const ImportedItems& items) {
        LiveCatalog& catalog = contents_.live_catalog();
        contents_.reserve({items.labels.size(), {items.labels.size()}});
        Probe& probe = bench_.probe;
        for (const Label label : items.labels) {
            const Slot slot = graph_.base().pool().take();
            graph_.space->aim(probe, items.row(slot));
            graph_.space->store(slot, probe);
            const Slot twin =
                catalog.find_vector(probe.hash, [&](Slot other) { return graph_.space->holds(other, probe); });
            catalog.add(label, twin == no_slot ? slot : twin, probe.hash, 0);
            graph_.base().clear_row(slot);
            graph_.apply(0, {{}, slot}, bench_.journal);
            bench_.journal.commit();
        }
    }

    void link(RowTable edges) {
        List<Vertex> later;
        for (Vertex vertex = 0; vertex < extent(); ++vertex) {
            later.clear();
            for (const Vertex other : Span<const Vertex>(edges.row<Vertex>(vertex), graph_.base().degree())) {
                if (other > vertex) later.push_back(other);
            }
            if (later.empty()) continue;
            Editor editor(graph_, 0, bench_);
            editor.precision = Precision::exact;
            const float* const weights = editor.distances(vertex, later);
            for (std::size_t i = 0; i < later.size(); ++i) editor.layer.link(vertex, later[i], weights[i]);
            apply_draft(graph_, 0, bench_);
            bench_.journal.commit();
        }
    }

    void remove_twins() {
        for (Vertex vertex = 0; vertex < extent(); ++vertex) {
            if (!contents_.is_live(vertex, 0)) remove_vertex(graph_, bench_, 0, vertex);
            bench_.journal.commit();
        }
    }

    void choose_samples() {
        for (Vertex vertex = 0; vertex < extent(); ++vertex) {
            if (!contents_.is_live(vertex, 0) || !belongs_in_sample(graph_, 0, vertex)) continue;
            for (std::size_t level = 1; level < Graph::max_layers; ++level) {
                Layer& sample = graph_.layers[level];
                if (sample.pool().spare() < sample_headroom)
                    sample.reserve(sample.capacity() * 3 / 2 + sample_headroom);
                if (sample.size() == 0) break;
            }
            promote(graph_, bench_, 0, vertex);
            bench_.journal.commit();
        }
    }

    Vertex extent() const noexcept { return graph_.base().pool().extent(); }

    Contents& contents_;
    Graph& graph_;
    Workbench bench_;
};

}  // namespace deg::detail

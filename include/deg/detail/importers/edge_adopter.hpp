// Builds a graph that keeps the edges of an imported one.
#pragma once

#include "deg/detail/importers/imported_items.hpp"
#include "deg/detail/index/contents.hpp"
#include "deg/detail/update/update.hpp"

namespace deg::detail {

class EdgeAdopter {
public:
    /// The labels are distinct, and `edges` has passed an EdgeAudit at the target's degree.
    static IndexPtr adopt(const ImportedItems& items, RowTable edges, const Options& options) {
        std::unique_ptr<Contents> contents = items.empty_contents(options);
        if (must_settle(contents->graph, items.labels.size())) {
            const auto row = [&](std::size_t i) { return items.row(i); };
            contents =
                std::make_unique<Contents>(settled_space(*contents, 0, items.labels.size(), row), contents->info);
        }
        EdgeAdopter adopter(*contents);
        adopter.store(items);
        adopter.link(edges);
        adopter.remove_duplicates();
        adopter.build_upper_layers();
        return make_index(std::move(contents), items.labels.size());
    }

private:
    explicit EdgeAdopter(Contents& contents) : contents_(contents), graph_(contents.graph) {}

    /// Row i becomes vertex i. Equal vectors share the first one's vertex, which leaves the others without a label.
    void store(const ImportedItems& items) {
        contents_.reserve({items.labels.size(), {items.labels.size()}});
        PreparedQuery& query = scratch_.query;
        for (const Label label : items.labels) {
            const Slot slot = graph_.base().pool().take();
            graph_.space->prepare(query, items.row(slot));
            graph_.space->store(slot, query);
            const Slot equal = contents_.find_vector(query);
            contents_.live_label_map().add(label, equal == no_slot ? slot : equal, query.hash, 0);
            graph_.base().clear_row(slot);
            graph_.apply(0, {{}, slot}, scratch_.journal);
            scratch_.journal.commit();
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
            Editor editor(graph_, 0, scratch_);
            editor.precision = Precision::exact;
            const float* const weights = editor.distances(vertex, later);
            for (std::size_t i = 0; i < later.size(); ++i) editor.layer.link(vertex, later[i], weights[i]);
            apply_draft(graph_, 0, scratch_);
            scratch_.journal.commit();
        }
    }

    void remove_duplicates() {
        for (Vertex vertex = 0; vertex < extent(); ++vertex) {
            if (!contents_.is_live(vertex, 0)) remove_vertex(graph_, scratch_, 0, vertex);
            scratch_.journal.commit();
        }
    }

    void build_upper_layers() {
        for (Vertex vertex = 0; vertex < extent(); ++vertex) {
            if (!contents_.is_live(vertex, 0) || !belongs_above(graph_, 0, vertex)) continue;
            for (std::size_t level = 1; level < Graph::max_layers; ++level) {
                Layer& upper_layer = graph_.layers[level];
                if (upper_layer.pool().spare() < upper_headroom)
                    upper_layer.reserve(upper_layer.capacity() * 3 / 2 + upper_headroom);
                if (upper_layer.size() == 0) break;
            }
            promote(graph_, scratch_, 0, vertex);
            scratch_.journal.commit();
        }
    }

    Vertex extent() const noexcept { return graph_.base().pool().extent(); }

    Contents& contents_;
    Graph& graph_;
    UpdateScratch scratch_;
};

}  // namespace deg::detail

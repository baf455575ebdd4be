// What update.hpp does for one vertex, for many at once and on all threads.
#pragma once

#include "deg/detail/update/batch/passes.hpp"
#include "deg/detail/update/update.hpp"

namespace deg::detail {

class ManyUpdates {
public:
    ManyUpdates(Graph& graph, Journal& journal, UpdateWorkers& workers) noexcept
        : passes(journal, workers), graph_(&graph), journal_(journal), workers_(workers) {}

    /// Starts a round of `count` items, which the upper layers have room for.
    /// Growth may have replaced the graph by a copy since the last round.
    void start_round(Graph& graph, std::size_t count) noexcept {
        graph_ = &graph;
        for (std::size_t level = 1; level < Graph::max_layers; ++level)
            room_[level] = upper_room(*graph_, level, count);
    }

    /// The first half of adding `vertices`, which changes nothing. Their vectors are stored and their rows are clear.
    /// Returns how many come before the first for which it threw.
    DEG_NOINLINE std::size_t search_candidates(std::size_t level, Span<const Vertex> vertices) {
        if (new_vertices_.size() < vertices.size()) new_vertices_ = std::vector<NewVertex>(vertices.size());
        const Span<const Slot> slots = graph_->layers[level].slots(vertices, slots_);
        return workers_.try_each(vertices.size(), [&](UpdateScratch& scratch, std::size_t i) {
            graph_->space->prepare_stored(scratch.query, slots[i]);
            find_candidates(*graph_, level, scratch.query, scratch.walk, scratch.seeds, scratch.found);
            meet_earlier_ones(scratch, level, vertices, slots.subspan(0, i), new_vertices_[i]);
        });
    }

    /// The second half, for a prefix of those vertices.
    DEG_NOINLINE void add(std::size_t level, Span<const Vertex> vertices) {
        const auto surroundings = [this](std::size_t i) { return Span<const Vertex>(new_vertices_[i].surroundings); };
        passes.run(*graph_, level, vertices, surroundings, [&](Editor& editor, std::size_t i) {
            link_new_vertex(editor, vertices[i], new_vertices_[i].found);
        });
        promote_some(level, vertices,
                     [&](Vertex vertex) { return belongs_above(*graph_, level, vertex) ? vertex : no_slot; });
    }

    /// Removes them from the top layer down. No two of `vertices` are the same.
    DEG_NOINLINE void remove(std::size_t level, Span<const Vertex> vertices) {
        Layer& layer = graph_->layers[level];
        List<Vertex> members, uppers;
        for (const Vertex vertex : vertices) {
            if (layer.above(vertex) == no_slot) continue;
            members.push_back(vertex);
            uppers.push_back(layer.above(vertex));
        }
        if (!uppers.empty()) remove(level + 1, uppers);
        for (const Vertex member : members) layer.set_above(journal_, member, no_slot);
        on_neighbors(level, vertices, [&](Editor& editor, std::size_t i) { unlink_vertex(editor, vertices[i]); });

        gone_.reset(layer.capacity());
        gone_.add_new(layer.kernels(), vertices.data(), vertices.size());
        const auto is_gone = [this](Vertex vertex) { return gone_.contains(vertex); };
        promote_some(level, members, [&](Vertex member) { return successor(*graph_, level, member, is_gone); });
    }

    /// Returns how many edges it improved.
    std::size_t refine(Span<const Vertex> vertices) {
        List<std::size_t> improved;
        improved.resize(vertices.size());
        on_neighbors(0, vertices,
                     [&](Editor& editor, std::size_t i) { improved[i] = refine_vertex(editor, vertices[i]); });
        std::size_t total = 0;
        for (const std::size_t count : improved) total += count;
        return total;
    }

    Passes passes;

private:
    struct alignas(cache_line) NewVertex {
        InsertCandidates found;
        List<Vertex> surroundings;  // see Passes
    };

    void on_neighbors(std::size_t level, Span<const Vertex> vertices, Passes::Planner planner) {
        const Layer& layer = graph_->layers[level];
        const auto neighbors = [&](std::size_t i) {
            return Span<const Vertex>(layer.cells(vertices[i]), layer.degree());
        };
        passes.run(*graph_, level, vertices, neighbors, planner);
    }

    /// Adds to a new vertex's candidates the earlier ones of its round, which its search could not meet, so that
    /// neighbours in sorted input find each other. Then it selects among them all.
    void meet_earlier_ones(UpdateScratch& scratch, std::size_t level, Span<const Vertex> vertices,
                           Span<const Slot> earlier, NewVertex& own) const {
        InsertCandidates& found = scratch.found;
        List<Vertex>& surroundings = own.surroundings;
        surroundings.clear();
        scratch.distances.reserve_amply(earlier.size());
        graph_->space->score(scratch.query, earlier, scratch.distances.data());
        for (std::size_t i = earlier.size(); i-- > 0;) {
            const float distance = as_edge_length(*graph_->space, scratch.query, earlier[i], scratch.distances[i]);
            if (distance >= found.limit) continue;
            surroundings.push_back(vertices[i]);
            insert_sorted(found.candidates, {vertices[i], distance});
            if (found.candidates.size() <= candidates_wanted(*graph_, level)) continue;
            found.limit = lesser(found.limit, found.candidates.pop_back().distance);
        }
        select_neighbors(*graph_, level, scratch, found);
        // It waits only for those that it links to, unless the layer needs the others to outgrow the complete graph.
        if (found.are_selected && graph_->layers[level].size() > graph_->layers[level].degree()) surroundings.clear();
        for (std::size_t i = 0; i < lesser(found.candidates.size(), graph_->layers[level].degree()); ++i) {
            surroundings.push_back(found.candidates[i].vertex);
        }
        std::swap(found, own.found);
    }

    /// Takes into the layer above the vertex that `nominate` gives for each of `vertices`, if it gives one and no
    /// neighbour of that has joined meanwhile.
    void promote_some(std::size_t level, Span<const Vertex> vertices, FunctionRef<Vertex(Vertex)> nominate) {
        List<Vertex> uppers;
        uppers.resize(vertices.size());
        constexpr std::size_t nominations_per_task = 16;
        const auto ask = [&](UpdateScratch&, std::size_t i) { uppers[i] = nominate(vertices[i]); };
        workers_.each(vertices.size(), ask, nominations_per_task);
        std::size_t count = 0;
        for (const Vertex vertex : uppers) {
            if (vertex == no_slot || room_[level + 1] == 0 || !belongs_above(*graph_, level, vertex)) continue;
            --room_[level + 1];
            uppers[count++] = add_to_upper_layer(*graph_, journal_, level, vertex);
        }
        if (count == 0) return;
        uppers.resize(count);
        if (search_candidates(level + 1, uppers) < count) workers_.rethrow();
        add(level + 1, uppers);
    }

    Graph* graph_;
    Journal& journal_;
    UpdateWorkers& workers_;
    std::vector<NewVertex> new_vertices_;
    List<Slot> slots_;
    VisitedSet gone_;
    std::size_t room_[Graph::max_layers] = {};
};

}  // namespace deg::detail

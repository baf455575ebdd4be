// What update.hpp does for one vertex, for many at once and on all threads.
#pragma once

#include "deg/detail/algorithms/bulk.hpp"
#include "deg/detail/algorithms/passes.hpp"
#include "deg/detail/algorithms/update.hpp"

namespace deg::detail {

class ManyUpdates {
public:
    ManyUpdates(Graph& graph, Journal& journal, Team& team) noexcept
        : passes(journal, team), graph_(&graph), journal_(journal), team_(team) {}

    /// Starts a round of `count` items, which the samples have room for. `coming` more vertices follow it.
    /// Growth may have replaced the graph by a copy since the last round.
    void start_round(Graph& graph, std::size_t count, std::size_t coming = 0) noexcept {
        graph_ = &graph;
        effort_ = bulk_.effort(*graph_, coming);
        for (std::size_t level = 1; level < Graph::max_layers; ++level)
            room_[level] = sample_room(*graph_, level, count);
    }

    /// The first half of adding `vertices`, which changes nothing. Their vectors are stored and their rows are clear.
    /// Returns how many come before the first for which it threw.
    DEG_NOINLINE std::size_t find_sites(std::size_t level, Span<const Vertex> vertices) {
        if (newcomers_.size() < vertices.size()) newcomers_ = std::vector<Newcomer>(vertices.size());
        const Span<const Slot> slots = graph_->layers[level].slots(vertices, slots_);
        return team_.try_each(vertices.size(), [&](Workbench& bench, std::size_t i) {
            graph_->space->aim_at(bench.probe, slots[i]);
            find_site(*graph_, level, slots[i], bench.probe, bench.walk, bench.seeds, bench.site, effort_);
            meet_earlier_ones(bench, level, vertices, slots.subspan(0, i), newcomers_[i]);
        });
    }

    /// The second half, for some first ones of those vertices.
    DEG_NOINLINE void add(std::size_t level, Span<const Vertex> vertices) {
        const auto surroundings = [this](std::size_t i) { return Span<const Vertex>(newcomers_[i].surroundings); };
        passes.run(*graph_, level, vertices, surroundings, [&](Editor& editor, std::size_t i) {
            Site& site = newcomers_[i].site;
            if (level == 0 && !site.chosen) choose_hosts(*graph_, site);
            link_new_vertex(editor, vertices[i], site);
        });
        if (level == 0) observe(vertices.size());
        promote_some(level, vertices,
                     [&](Vertex vertex) { return belongs_in_sample(*graph_, level, vertex) ? vertex : no_slot; });
    }

    /// From the top down. No two of `vertices` are the same.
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
    struct alignas(cache_line) Newcomer {
        Site site;
        List<Vertex> surroundings;
        std::size_t companions = 0;  // earlier newcomers among its candidates
    };

    void observe(std::size_t count) noexcept {
        BulkLoad::Round round{count, count * candidates_wanted(*graph_, 0, effort_)};
        for (std::size_t i = 0; i < count; ++i) {
            round.companions += newcomers_[i].companions;
            round.among_copies += newcomers_[i].site.among_copies ? 1U : 0U;
        }
        bulk_.observe(round, graph_->base().size());
    }

    void on_neighbors(std::size_t level, Span<const Vertex> vertices, Passes::Planner planner) {
        const Layer& layer = graph_->layers[level];
        const auto neighbors = [&](std::size_t i) {
            return Span<const Vertex>(layer.cells(vertices[i]), layer.degree());
        };
        passes.run(*graph_, level, vertices, neighbors, planner);
    }

    /// Adds the newcomers before this one, which its search could not meet, so that neighbours in sorted input find
    /// each other. If any is a candidate, the hosts are chosen only once that has its edges.
    void meet_earlier_ones(Workbench& bench, std::size_t level, Span<const Vertex> vertices, Span<const Slot> earlier,
                           Newcomer& newcomer) const {
        Site& site = bench.site;
        List<Vertex>& surroundings = newcomer.surroundings;
        surroundings.clear();
        bench.distances.reserve_amply(earlier.size());
        graph_->space->score(bench.probe, earlier, bench.distances.data());
        for (std::size_t i = earlier.size(); i-- > 0;) {
            const float distance = settled(*graph_->space, bench.probe, earlier[i], bench.distances[i]);
            if (distance >= site.horizon) continue;
            surroundings.push_back(vertices[i]);
            insert_sorted(site.candidates, {vertices[i], distance});
            if (site.candidates.size() <= candidates_wanted(*graph_, level, effort_)) continue;
            site.horizon = lesser(site.horizon, site.candidates.pop_back().distance);
        }
        newcomer.companions = surroundings.size();
        if (level == 0 && surroundings.empty()) choose_hosts(*graph_, site);
        for (std::size_t i = 0; i < lesser(site.candidates.size(), graph_->layers[level].degree()); ++i) {
            surroundings.push_back(site.candidates[i].vertex);
        }
        std::swap(site, newcomer.site);
    }

    /// Takes into the next sample the vertex that `nominate` gives for each of `vertices`, if it gives one and an
    /// earlier one does not now represent it.
    void promote_some(std::size_t level, Span<const Vertex> vertices, FunctionRef<Vertex(Vertex)> nominate) {
        List<Vertex> uppers;
        uppers.resize(vertices.size());
        team_.each(
            vertices.size(), [&](Workbench&, std::size_t i) { uppers[i] = nominate(vertices[i]); }, 16);
        std::size_t count = 0;
        for (const Vertex vertex : uppers) {
            if (vertex == no_slot || room_[level + 1] == 0 || !belongs_in_sample(*graph_, level, vertex)) continue;
            --room_[level + 1];
            uppers[count++] = enlist(*graph_, journal_, level, vertex);
        }
        if (count == 0) return;
        uppers.resize(count);
        if (find_sites(level + 1, uppers) < count) team_.rethrow();
        add(level + 1, uppers);
    }

    Graph* graph_;
    Journal& journal_;
    Team& team_;
    std::vector<Newcomer> newcomers_;
    List<Slot> slots_;
    VisitedSet gone_;
    BulkLoad bulk_;
    float effort_ = 1;
    std::size_t room_[Graph::max_layers] = {};
};

}  // namespace deg::detail

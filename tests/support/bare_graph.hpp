// The update algorithms without labels or locks, and a check of the invariants that shares no code with the library's.
#pragma once

#include <map>
#include <set>
#include <string>
#include <vector>

#include "deg/detail/spaces/make_space.hpp"
#include "deg/detail/update/update.hpp"
#include "support/vectors.hpp"

namespace deg::test {

using detail::Vertex;
using EdgeWeights = std::map<std::pair<Vertex, Vertex>, float>;

inline constexpr RestoreScheme restore_schemes[] = {RestoreScheme::matching_first, RestoreScheme::breadth_first,
                                                    RestoreScheme::range_search};

/// Every way to insert and to restore.
inline std::vector<Options> update_schemes() {
    std::vector<Options> schemes(7);
    schemes[1].k_ext = 1;
    schemes[2] = schemes[3] = Options::paper();
    schemes[3].restore_scheme = RestoreScheme::range_search;
    schemes[3].k_opt = 2;
    schemes[4].insert_scheme = InsertScheme::split_longest;
    schemes[5].insert_scheme = InsertScheme::split_cheapest;
    schemes[6].optimized_edges = 1;
    schemes[6].keep_exits = false;
    return schemes;
}

enum class Points { gaussian, identical, small_grid, clustered, inner_product };
inline constexpr Points point_kinds[] = {Points::gaussian, Points::identical, Points::small_grid, Points::clustered,
                                         Points::inner_product};

inline std::vector<float> next_point(Points kind, Random& random) {
    std::vector<float> point(3);
    const auto cluster = static_cast<double>(random.below(4));
    for (float& value : point) {
        value = static_cast<float>(kind == Points::identical    ? 1
                                   : kind == Points::small_grid ? static_cast<double>(random.below(3))
                                   : kind == Points::clustered  ? 1000 * cluster + random.normal()
                                                                : random.normal());
    }
    return point;
}

/// Unlike an index, it gives equal vectors a vertex each.
struct BareGraph {
    template <class Metric>
    BareGraph(Metric metric, std::size_t dimension, std::size_t degree, const Options& options, std::size_t capacity)
        : graph(detail::make_space<Metric, float>(metric, dimension, options), degree, options) {
        graph.space->reserve(capacity);
        graph.edge_codes.rows().reserve(capacity);
        for (detail::Layer& each : graph.layers) each.reserve(capacity);
    }

    detail::Layer& layer() { return graph.base(); }
    detail::Editor editor() { return {graph, 0, scratch}; }

    Vertex add_unlinked(Span<const float> vector) {
        const Vertex vertex = store(vector);
        graph.apply(0, {{}, vertex}, scratch.journal);
        return vertex;
    }

    void link(Vertex a, Vertex b) { link(a, b, editor().distance(a, b)); }

    void link(Vertex a, Vertex b, float weight) {
        editor().layer.link(a, b, weight);
        apply_draft();
    }

    void apply_draft() { detail::apply_draft(graph, 0, scratch); }

    void insert(Span<const float> vector) {
        detail::add_vertex(graph, scratch, store(vector));
        commit();
    }

    void erase(std::size_t position) {
        detail::remove_vertex(graph, scratch, 0, live[position]);
        live.erase(live.begin() + static_cast<std::ptrdiff_t>(position));
        commit();
    }

    /// Takes `count` random vertices off the live ones, for the caller to remove.
    std::vector<Vertex> draw(std::size_t count, Random& random) {
        std::vector<Vertex> drawn;
        for (; count > 0; --count) {
            std::swap(live[random.below(live.size())], live.back());
            drawn.push_back(live.back());
            live.pop_back();
        }
        return drawn;
    }

    void commit() {
        scratch.journal.commit();
        for (detail::Layer& each : graph.layers) each.pool().recycle(0, 0);
    }

    EdgeWeights edges() { return edges_of(layer(), live); }

    /// Empty if every layer is regular, simple, symmetric and connected, and stands on the one below.
    std::string fault() {
        std::vector<Vertex> vertices = live;
        for (std::size_t level = 0; level < detail::Graph::max_layers; ++level) {
            const detail::Layer& each = graph.layers[level];
            const std::string found = fault_of(each, vertices);
            if (!found.empty()) return "layer " + std::to_string(level) + ": " + found;
            std::vector<Vertex> uppers;
            for (const Vertex vertex : vertices) {
                const Vertex upper = each.above(vertex);
                if (upper == detail::no_slot) continue;
                const detail::Layer& above = graph.layers[level + 1];
                if (above.below(upper) != vertex || above.slot(upper) != each.slot(vertex)) return "wrong origin";
                uppers.push_back(upper);
            }
            vertices = uppers;
        }
        return "";
    }

    /// Gives a vector a number and a clear row, and counts it as live.
    Vertex store(Span<const float> vector) {
        const Vertex vertex = scratch.journal.take(layer().pool());
        graph.space->prepare(scratch.query, vector.data());
        graph.space->store(vertex, scratch.query);
        layer().clear_row(vertex);
        return live.emplace_back(vertex);
    }

    detail::Graph graph;
    detail::UpdateScratch scratch;
    std::vector<Vertex> live;

private:
    static EdgeWeights edges_of(const detail::Layer& layer, const std::vector<Vertex>& vertices) {
        EdgeWeights all;
        for (const Vertex vertex : vertices) {
            for (std::size_t cell = 0; cell < layer.degree(); ++cell) {
                const Vertex other = layer.cells(vertex)[cell];
                if (other != vertex) all[{vertex, other}] = layer.weight(vertex, cell);
            }
        }
        return all;
    }

    static std::string fault_of(const detail::Layer& layer, const std::vector<Vertex>& vertices) {
        if (layer.size() != vertices.size()) return "wrong size";
        if (vertices.empty()) return layer.entry() == detail::no_slot ? "" : "an entry without vertices";
        const std::set<Vertex> members(vertices.begin(), vertices.end());
        if (members.count(layer.entry()) == 0) return "a dead entry";
        std::vector<std::vector<Vertex>> ends(layer.capacity());
        const EdgeWeights all = edges_of(layer, vertices);
        for (const auto& [pair, weight] : all) {
            const auto back = all.find({pair.second, pair.first});
            if (back == all.end() || back->second != weight) return "one-way edge";
            ends[pair.first].push_back(pair.second);
        }
        for (const Vertex vertex : vertices) {
            if (ends[vertex].size() != std::min(layer.degree(), vertices.size() - 1)) return "wrong degree";
        }
        std::set<Vertex> reached{layer.entry()};
        for (std::vector<Vertex> todo{layer.entry()}; !todo.empty();) {
            const Vertex vertex = todo.back();
            todo.pop_back();
            for (const Vertex other : ends[vertex]) {
                if (reached.insert(other).second) todo.push_back(other);
            }
        }
        return reached == members ? "" : "not connected";
    }
};

inline BareGraph bare_graph_for(Points kind, std::size_t degree, const Options& options, std::size_t capacity) {
    return kind == Points::inner_product ? BareGraph(InnerProduct(), 3, degree, options, capacity)
                                         : BareGraph(L2(), 3, degree, options, capacity);
}

}  // namespace deg::test

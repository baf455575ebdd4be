// Implements `Graph` for one instantiation of the library's template.
#pragma once

#include <sstream>
#include <type_traits>

#include "deg/deg.hpp"
#include "systems/graph.hpp"

namespace bench {

template <class GraphMetric, class Scalar, std::size_t Degree>
class GraphAdapter final : public Graph {
public:
    GraphAdapter(std::size_t dimension, const deg::Options& options) : graph_(dimension, options) {}

    void insert(deg::Label label, Vector vector) override { graph_.insert(label, as_scalars(vector)); }
    void erase(deg::Label label) override { graph_.erase(label); }
    std::unique_ptr<Index> copy() const override { return std::make_unique<GraphAdapter>(*this); }
    void refine(std::size_t iterations) override { graph_.refine(iterations); }
    void shrink_to_fit() override { graph_.shrink_to_fit(); }
    std::size_t memory_usage() const override { return graph_.memory_usage(); }

    void insert_batch(deg::Label first, Vector rows, const deg::BatchOptions& options) override {
        graph_.insert_batch(labels_from(first, rows.size() / graph_.dimension()), as_scalars(rows), options);
    }

    void assign_batch(deg::Label first, Vector rows, const deg::BatchOptions& options) override {
        graph_.insert_or_assign_batch(labels_from(first, rows.size() / graph_.dimension()), as_scalars(rows), options);
    }

    void erase_batch(const std::vector<deg::Label>& labels, const deg::BatchOptions& options) override {
        graph_.erase_batch(labels, options);
    }

    Effort calibrate(const Vectors& queries, std::size_t k, double recall) const override {
        return effort_of(graph_.calibrate(as_scalars(queries.values), k, recall));
    }

    std::vector<double> efforts(std::size_t /*k*/) const override {
        return {-0.5, -0.4, -0.3, -0.24, -0.19, -0.15, -0.12, -0.09, -0.06, -0.04, -0.02, 0,   0.02, 0.04,
                0.06, 0.08, 0.1,  0.125, 0.15,  0.18,  0.21,  0.25,  0.3,   0.36,  0.44,  0.6, 0.8,  1.2};
    }

    deg::Result search(Vector query, std::size_t k, Effort effort) const override {
        return graph_.search(as_scalars(query), k, options_for(effort));
    }

    std::vector<deg::Result> search_batch(const Vectors& queries, std::size_t k, Effort effort) const override {
        return graph_.search_batch(as_scalars(queries.values), k, options_for(effort), deg::BatchOptions{1});
    }

    deg::Result explore(deg::Label label, Vector /*vector*/, std::size_t k, Effort effort) const override {
        return graph_.explore(label, k, options_for(effort));
    }

    deg::Result search_exact(Vector query, std::size_t k) const override {
        return graph_.search_exact(as_scalars(query), k);
    }

    deg::Result search_if(Vector query, std::size_t k, const std::vector<std::uint8_t>& allowed,
                          Effort effort) const override {
        const auto is_allowed = [&allowed](deg::Label label) { return allowed[label] != 0; };
        return graph_.search_if(as_scalars(query), k, is_allowed, options_for(effort));
    }

    deg::Result search_calling(Vector query, std::size_t k, const std::function<void()>& in_filter) const override {
        return graph_.search_if(as_scalars(query), k, [&in_filter](deg::Label) { return in_filter(), true; });
    }

    std::unique_ptr<Graph> saved_and_loaded() const override {
        std::stringstream file;
        graph_.save(file);
        auto loaded = std::make_unique<GraphAdapter>(graph_.dimension(), graph_.options());
        loaded->graph_ = decltype(graph_)::load(file);
        return loaded;
    }

private:
    static deg::SearchOptions options_for(Effort effort) {
        deg::SearchOptions options;
        (effort.rule == Rule::patience ? options.patience : options.epsilon) = static_cast<float>(effort.value);
        options.distance_count = effort.distance_count;
        return options;
    }

    /// Valid until this thread's next call. Narrowing to bytes is timed, and costs far less than one hop.
    static deg::Span<const Scalar> as_scalars(Vector values) {
        if constexpr (std::is_same_v<Scalar, float>) {
            return values;
        } else {
            thread_local std::vector<Scalar> narrowed;
            narrowed.resize(values.size());
            std::transform(values.begin(), values.end(), narrowed.begin(),
                           [](float v) { return static_cast<Scalar>(v); });
            return narrowed;
        }
    }

    deg::DynamicExplorationGraph<GraphMetric, Scalar, Degree> graph_;
};

template <std::size_t Degree>
std::unique_ptr<Graph> make_graph_of_floats(const IndexShape& shape, const deg::Options& options) {
    return with_metric(shape.metric, [&](auto metric) -> std::unique_ptr<Graph> {
        return std::make_unique<GraphAdapter<decltype(metric), float, Degree>>(shape.dimension, options);
    });
}

}  // namespace bench

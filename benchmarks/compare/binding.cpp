// A C interface to deg for adapters/deg.py. A function that can fail returns an error message, or null.
#include <cstddef>
#include <cstdint>
#include <deg/deg.hpp>
#include <exception>
#include <stdexcept>
#include <string>
#include <vector>

namespace {

using Labels = deg::Span<const deg::Label>;

class AnyGraph {
public:
    virtual ~AnyGraph() = default;
    virtual void insert(Labels labels, const void* rows) = 0;
    virtual void erase(Labels labels) = 0;
    virtual void search_each(const void* queries, std::size_t count, std::size_t k, deg::SearchOptions options,
                             deg::Label* found) const = 0;
    virtual void search_batch(const void* queries, std::size_t count, std::size_t k, deg::SearchOptions options,
                              deg::Label* found) const = 0;
};

deg::BatchOptions one_thread() {
    deg::BatchOptions options;
    options.threads = 1;
    return options;
}

void copy_labels(const std::vector<deg::Neighbor>& result, deg::Label* out) {
    for (const deg::Neighbor& neighbor : result) {
        *out++ = neighbor.label;
    }
}

template <class Metric, class Scalar>
class TypedGraph final : public AnyGraph {
public:
    TypedGraph(std::size_t dimension, const deg::Options& options) : graph_(dimension, options) {}

    void insert(Labels labels, const void* rows) override {
        graph_.insert_batch(labels, slice(rows, 0, labels.size()), one_thread());
    }

    void erase(Labels labels) override { graph_.erase_batch(labels, one_thread()); }

    void search_each(const void* queries, std::size_t count, std::size_t k, deg::SearchOptions options,
                     deg::Label* found) const override {
        for (std::size_t row = 0; row < count; ++row) {
            copy_labels(graph_.search(slice(queries, row, 1), k, options), found + row * k);
        }
    }

    void search_batch(const void* queries, std::size_t count, std::size_t k, deg::SearchOptions options,
                      deg::Label* found) const override {
        for (const auto& result : graph_.search_batch(slice(queries, 0, count), k, options, one_thread())) {
            copy_labels(result, found);
            found += k;
        }
    }

private:
    deg::Span<const Scalar> slice(const void* rows, std::size_t first, std::size_t count) const {
        return {static_cast<const Scalar*>(rows) + first * graph_.dimension(), count * graph_.dimension()};
    }

    deg::DynamicExplorationGraph<Metric, Scalar> graph_;
};

template <class Action>
const char* error_of(Action action) {
    thread_local std::string message;
    try {
        action();
        return nullptr;
    } catch (const std::exception& error) {
        message = error.what();
        return message.c_str();
    }
}

}  // namespace

// Everything else is hidden, so that calls within the library are direct, as in a user's program.
#define DEG_EXPORT extern "C" __attribute__((visibility("default")))

DEG_EXPORT const char* deg_create(std::size_t dimension, bool cosine, bool as_bytes, bool compact, void** graph) {
    return error_of([&] {
        if (cosine && as_bytes) {
            throw std::invalid_argument("the comparison measures bytes under L2 only");
        }
        deg::Options options;
        options.storage = compact ? deg::Storage::compact : deg::Storage::exact;
        AnyGraph* made = nullptr;
        if (cosine) {
            made = new TypedGraph<deg::Cosine, float>(dimension, options);
        } else if (as_bytes) {
            made = new TypedGraph<deg::L2, std::uint8_t>(dimension, options);
        } else {
            made = new TypedGraph<deg::L2, float>(dimension, options);
        }
        *graph = made;
    });
}

DEG_EXPORT void deg_destroy(void* graph) { delete static_cast<AnyGraph*>(graph); }

DEG_EXPORT const char* deg_insert(void* graph, const deg::Label* labels, const void* rows, std::size_t count) {
    return error_of([&] { static_cast<AnyGraph*>(graph)->insert({labels, count}, rows); });
}

DEG_EXPORT const char* deg_erase(void* graph, const deg::Label* labels, std::size_t count) {
    return error_of([&] { static_cast<AnyGraph*>(graph)->erase({labels, count}); });
}

DEG_EXPORT const char* deg_search(const void* graph, const void* queries, std::size_t count, std::size_t k,
                                  float epsilon, bool batched, deg::Label* found) {
    return error_of([&] {
        deg::SearchOptions options;
        options.epsilon = epsilon;
        const auto search = batched ? &AnyGraph::search_batch : &AnyGraph::search_each;
        (static_cast<const AnyGraph*>(graph)->*search)(queries, count, k, options, found);
    });
}

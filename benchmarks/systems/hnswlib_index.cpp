#include <hnswlib/hnswlib.h>
#include <unistd.h>

#include <filesystem>

#include "deg/detail/system/thread_pool.hpp"
#include "systems/rivals.hpp"
#include "systems/unit_length.hpp"

namespace bench {
namespace {

using Hnsw = hnswlib::HierarchicalNSW<float>;

/// Counts an index's distances while it lives. hnswlib's own counter includes the neighbours that it skips.
class DistanceCounter {
public:
    DistanceCounter(Hnsw& index, std::size_t* count)
        : index_(index), function_(index.fstdistfunc_), parameter_(index.dist_func_param_), count_(count) {
        if (count == nullptr) return;
        index.dist_func_param_ = this;
        index.fstdistfunc_ = [](const void* a, const void* b, const void* self) {
            const auto& counter = *static_cast<const DistanceCounter*>(self);
            ++*counter.count_;
            return counter.function_(a, b, counter.parameter_);
        };
    }
    DistanceCounter(const DistanceCounter&) = delete;
    DistanceCounter& operator=(const DistanceCounter&) = delete;
    ~DistanceCounter() {
        index_.fstdistfunc_ = function_;
        index_.dist_func_param_ = parameter_;
    }

private:
    Hnsw& index_;
    hnswlib::DISTFUNC<float> function_;
    void* parameter_;
    std::size_t* count_;
};

std::unique_ptr<hnswlib::SpaceInterface<float>> space_for(const IndexShape& shape) {
    if (shape.metric == Metric::l2) return std::make_unique<hnswlib::L2Space>(shape.dimension);
    return std::make_unique<hnswlib::InnerProductSpace>(shape.dimension);
}

class HnswlibIndex final : public Index {
public:
    explicit HnswlibIndex(const IndexShape& shape)
        : shape_(shape),
          space_(space_for(shape)),
          index_(std::make_unique<Hnsw>(space_.get(), shape.capacity, 16, 200)) {}

    void insert(deg::Label label, Vector vector) override {
        index_->addPoint(prepared_for(shape_.metric, vector, buffer_), label);
    }

    // As hnswlib's own Python module does: the first item alone, then each by the next free thread.
    void insert_batch(deg::Label first, Vector rows, const deg::BatchOptions& options) override {
        const std::size_t length = shape_.dimension, count = rows.size() / length;
        if (count == 0) return;
        insert(first, rows.subspan(0, length));
        deg::detail::ThreadPool pool(options.threads, count);
        std::vector<std::vector<float>> buffers(pool.size());
        pool.run(count - 1, [&](std::size_t worker, std::size_t index) {
            const Vector vector = rows.subspan((index + 1) * length, length);
            index_->addPoint(prepared_for(shape_.metric, vector, buffers[worker]), first + index + 1);
            if (worker == 0 && options.progress) options.progress(index, count);
        });
        pool.rethrow();
    }

    void erase(deg::Label label) override { index_->markDelete(label); }

    // hnswlib copies an index only through a file.
    std::unique_ptr<Index> copy() const override {
        std::string path = (std::filesystem::temp_directory_path() / "deg-hnswlib-XXXXXX").string();
        const int descriptor = mkstemp(path.data());
        if (descriptor < 0) throw std::runtime_error("cannot create " + path);
        close(descriptor);
        const std::unique_ptr<const char, int (*)(const char*)> remover(path.c_str(), unlink);
        index_->saveIndex(path);
        auto twin = std::make_unique<HnswlibIndex>(shape_);
        twin->index_ = std::make_unique<Hnsw>(twin->space_.get(), path, false, shape_.capacity);
        // Loading leaves these unset in hnswlib 0.6.
        twin->index_->num_deleted_ = std::size_t{index_->num_deleted_};
        twin->index_->level_generator_ = index_->level_generator_;
        return twin;
    }

    // hnswlib raises any ef below k to k.
    std::vector<double> efforts(std::size_t k) const override {
        std::vector<double> values;
        for (std::size_t ef = k; ef <= 100 * k; ef += ef / 3 + 1) values.push_back(static_cast<double>(ef));
        return values;
    }

    deg::Result search(Vector query, std::size_t k, Effort effort) const override {
        const DistanceCounter counter(*index_, effort.distance_count);
        index_->setEf(static_cast<std::size_t>(effort.value));
        auto farthest_first = index_->searchKnn(prepared_for(shape_.metric, query, buffer_), k);
        deg::Result result(farthest_first.size());
        for (; !farthest_first.empty(); farthest_first.pop()) {
            result[farthest_first.size() - 1] = {farthest_first.top().second, farthest_first.top().first};
        }
        return result;
    }

private:
    IndexShape shape_;
    std::unique_ptr<hnswlib::SpaceInterface<float>> space_;
    std::unique_ptr<Hnsw> index_;
    mutable std::vector<float> buffer_;
};

}  // namespace

std::unique_ptr<Index> make_hnswlib(const IndexShape& shape) { return std::make_unique<HnswlibIndex>(shape); }

}  // namespace bench

#include "common/exact_scan.hpp"

#include <algorithm>
#include <array>
#include <atomic>
#include <cmath>
#include <future>
#include <limits>
#include <queue>

#include "common/progress.hpp"
#include "common/query_tile.hpp"
#include "deg/detail/system/cores.hpp"

namespace bench {
namespace {

float inverse_length(Vector vector) {
    double square = 0;
    for (const double value : vector) square += value * value;
    return square == 0 ? 0 : static_cast<float>(1 / std::sqrt(square));
}

/// Zeros and ones, between which the squared distance is that of Hamming.
Vector unpacked(Vector bytes, std::vector<float>& bits) {
    static const auto bits_of = [] {
        std::array<std::array<float, 8>, 256> table{};
        for (unsigned i = 0; i < 256 * 8; ++i) table[i / 8][i % 8] = static_cast<float>(i / 8 >> i % 8 & 1U);
        return table;
    }();
    bits.resize(8 * bytes.size());
    for (std::size_t i = 0; i < bytes.size(); ++i)
        std::copy_n(bits_of[static_cast<std::size_t>(bytes[i])].begin(), 8, &bits[8 * i]);
    return bits;
}

class Scan {
public:
    Scan(const DataSet& data, const LiveItems& live) : data_(data), live_(live), labels_(live.labels()) {
        if (data.metric == Metric::inner_product) scales_.assign(labels_.size(), -1);
        if (data.metric != Metric::cosine) return;
        for (const deg::Label label : labels_) scales_.push_back(-inverse_length(data.base.row(live.row(label))));
    }

    /// Fills the rows of `nearest` for the tile of queries that begins at `first`.
    void answer(const Vectors& queries, std::size_t first, Nearest& nearest) const {
        const std::size_t count = std::min(tile_width, queries.rows() - first);
        const std::size_t depth = nearest.dimension;
        const std::vector<Coordinates> coordinates = transposed(queries, first, count);
        std::array<float, tile_width> bounds{};
        std::array<float, tile_width> scores{};
        bounds.fill(-infinity);
        std::fill_n(bounds.begin(), count, infinity);
        const QueryTile tile{coordinates.data(), coordinates.size(), bounds.data()};
        std::vector<float> bits;

        std::vector<std::priority_queue<std::pair<float, deg::Label>>> best(count);
        for (std::size_t item = 0; item < labels_.size(); ++item) {
            if (!score(tile, item, bits, scores.data())) continue;
            for (std::size_t q = 0; q < count; ++q) {
                if (scores[q] >= bounds[q]) continue;
                best[q].emplace(scores[q], labels_[item]);
                if (best[q].size() > depth) best[q].pop();
                if (best[q].size() == depth) bounds[q] = best[q].top().first;
            }
        }
        for (std::size_t q = 0; q < count; ++q) {
            if (best[q].size() < depth) throw std::invalid_argument("the distances overflow: the values are too large");
            for (; !best[q].empty(); best[q].pop()) {
                nearest.values[(first + q) * depth + best[q].size() - 1] = best[q].top().second;
            }
        }
    }

private:
    static constexpr float infinity = std::numeric_limits<float>::infinity();

    Vector values_of(Vector row, std::vector<float>& bits) const {
        return data_.metric == Metric::hamming ? unpacked(row, bits) : row;
    }

    bool score(const QueryTile& tile, std::size_t item, std::vector<float>& bits, float* scores) const {
        const float* vector = values_of(data_.base.row(live_.row(labels_[item])), bits).data();
        return scales_.empty() ? score_squared_distances(tile, vector, scores)
                               : score_scaled_dots(tile, vector, scales_[item], scores);
    }

    std::vector<Coordinates> transposed(const Vectors& queries, std::size_t first, std::size_t count) const {
        std::vector<Coordinates> coordinates;
        std::vector<float> bits;
        for (std::size_t q = 0; q < count; ++q) {
            const Vector query = values_of(queries.row(first + q), bits);
            coordinates.resize(query.size());
            const float scale = data_.metric == Metric::cosine ? inverse_length(query) : 1;
            for (std::size_t i = 0; i < query.size(); ++i) coordinates[i].of_query[q] = query[i] * scale;
        }
        return coordinates;
    }

    const DataSet& data_;
    const LiveItems& live_;
    std::vector<deg::Label> labels_;
    /// Negative, so that the largest cosine or dot has the lowest score. Empty for distances.
    std::vector<float> scales_;
};

}  // namespace

Nearest scan_exactly(const DataSet& data, const LiveItems& live, const Vectors& queries, std::size_t depth) {
    const Scan scan(data, live);
    Nearest nearest{depth, std::vector<deg::Label>(queries.rows() * depth)};
    Progress progress("true neighbours", queries.rows());
    std::atomic<std::size_t> next{0};
    const auto work = [&](Progress* shown) {
        for (std::size_t first = 0; (first = next.fetch_add(tile_width)) < queries.rows();) {
            if (shown != nullptr) shown->update(first);
            scan.answer(queries, first, nearest);
        }
    };
    std::vector<std::future<void>> helpers;
    for (std::size_t core = 1; core < deg::detail::usable_cores(); ++core) {
        helpers.push_back(std::async(std::launch::async, work, nullptr));
    }
    work(&progress);
    for (auto& helper : helpers) helper.get();
    return nearest;
}

}  // namespace bench

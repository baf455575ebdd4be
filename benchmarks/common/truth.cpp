#include "common/truth.hpp"

#include <algorithm>
#include <bitset>
#include <cmath>
#include <cstdio>
#include <functional>
#include <numeric>
#include <stdexcept>

#include "deg/metric.hpp"

namespace bench {

Truth Truth::of_queries(const DataSet& data, LiveItems live, std::size_t depth) {
    Truth truth(data, std::move(live));
    truth.queries_ = data.queries;
    depth = std::min(depth, truth.live_.labels().size());
    if (depth == 0) throw std::invalid_argument("recall needs at least one live item");
    std::optional<Nearest> given = truth.given_truth_of_live_items(depth);
    if (given && !truth.agrees_with_scan(*given)) {
        std::fputs("warning: the given truth does not match these vectors and this metric; computing it\n", stderr);
        given.reset();
    }
    truth.nearest_ = given ? std::move(*given) : scan_or_recall(data, truth.live_, truth.queries_, depth);
    return truth;
}

Truth Truth::of_exploration(const DataSet& data, LiveItems live, std::size_t depth) {
    Truth truth(data, std::move(live));
    const std::vector<deg::Label> labels = truth.live_.labels();
    if (labels.size() < 2) throw std::invalid_argument("exploring needs at least two live items");
    const std::size_t count = std::min(data.queries.rows(), labels.size());
    truth.queries_.dimension = data.base.dimension;
    for (std::size_t q = 0; q < count; ++q) {
        truth.starts_.push_back(labels[q * labels.size() / count]);
        const Vector vector = data.base.row(truth.live_.row(truth.starts_.back()));
        truth.queries_.values.insert(truth.queries_.values.end(), vector.begin(), vector.end());
    }
    depth = std::min(depth, labels.size() - 1);
    const Nearest with_starts = scan_or_recall(data, truth.live_, truth.queries_, depth + 1);
    truth.nearest_.dimension = depth;
    for (std::size_t q = 0; q < count; ++q) {
        const auto row = with_starts.row(q);
        std::remove_copy(row.begin(), row.end(), std::back_inserter(truth.nearest_.values), truth.starts_[q]);
        truth.nearest_.values.resize((q + 1) * depth);  // among many copies the start may not have been listed
    }
    return truth;
}

double Truth::recall(const std::vector<deg::Result>& answers, std::size_t k) const {
    k = std::min(k, nearest_.dimension);
    std::size_t total = 0;
    for (std::size_t q = 0; q < answers.size(); ++q) total += hits(q, answers[q], k);
    return static_cast<double>(total) / static_cast<double>(answers.size() * k);
}

float Truth::distance(std::size_t query, deg::Label label) const {
    const float* a = queries_.row(query).data();
    const float* b = data_->base.row(live_.row(label)).data();
    if (data_->metric == Metric::hamming) {
        return std::inner_product(a, a + queries_.dimension, b, 0.0F, std::plus(), [](float one, float other) {
            return static_cast<float>(
                std::bitset<8>(static_cast<unsigned>(one) ^ static_cast<unsigned>(other)).count());
        });
    }
    // Under 1 - dot, all tiny dots would tie.
    if (data_->metric == Metric::inner_product) {
        return static_cast<float>(-std::inner_product(a, a + queries_.dimension, b, 0.0));
    }
    return data_->metric == Metric::l2 ? deg::L2{}(a, b, queries_.dimension) : deg::Cosine{}(a, b, queries_.dimension);
}

float Truth::radius(std::size_t query, deg::Span<const deg::Label> nearest) const {
    return distance(query, nearest[nearest.size() - 1]);
}

std::size_t Truth::hits(std::size_t query, const deg::Result& answer, std::size_t k) const {
    const auto nearest = nearest_.row(query).subspan(0, k);
    const float bound = radius(query, nearest);
    std::vector<deg::Label> found;
    for (const deg::Neighbor& neighbor : answer) {
        const deg::Label label = neighbor.label;
        if (!live_.contains(label) || (!starts_.empty() && label == starts_[query])) continue;
        const bool listed = std::find(nearest.begin(), nearest.end(), label) != nearest.end();
        if (listed || distance(query, label) <= bound) found.push_back(label);
    }
    std::sort(found.begin(), found.end());
    return std::min(k, static_cast<std::size_t>(std::unique(found.begin(), found.end()) - found.begin()));
}

// Truth for the whole base also serves a subset, as long as enough of each row's entries are live.
std::optional<Nearest> Truth::given_truth_of_live_items(std::size_t depth) const {
    const auto& given = data_->given_truth;
    if (given.rows() < queries_.rows()) return std::nullopt;
    for (const deg::Label label : live_.labels()) {
        if (live_.row(label) != label) return std::nullopt;
    }
    Nearest nearest{depth, {}};
    for (std::size_t q = 0; q < queries_.rows(); ++q) {
        for (const std::int64_t id : given.row(q)) {
            if (live_.contains(static_cast<deg::Label>(id))) nearest.values.push_back(static_cast<deg::Label>(id));
        }
        if (nearest.values.size() < (q + 1) * depth) return std::nullopt;
        nearest.values.resize((q + 1) * depth);
    }
    return nearest;
}

// A few queries are enough to notice the truth of another base or another metric.
bool Truth::agrees_with_scan(const Nearest& nearest) const {
    const std::size_t count = std::min<std::size_t>(queries_.rows(), 16);
    const float* values = queries_.values.data();
    const Vectors sample{queries_.dimension, {values, values + count * queries_.dimension}};
    const Nearest scanned = scan_exactly(*data_, live_, sample, nearest.dimension);
    for (std::size_t q = 0; q < count; ++q) {
        const float expected = radius(q, scanned.row(q));
        if (std::abs(radius(q, nearest.row(q)) - expected) > 1e-4F * std::abs(expected)) return false;
    }
    return true;
}

}  // namespace bench

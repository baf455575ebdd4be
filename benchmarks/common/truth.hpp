// Queries with their right answers.
#pragma once

#include <optional>

#include "common/exact_scan.hpp"

namespace bench {

class Truth {
public:
    /// For the data set's queries and any k up to `depth`. Takes the user's truth if it fits the live items.
    static Truth of_queries(const DataSet& data, LiveItems live, std::size_t depth);
    /// For exploring from stored items, spread evenly and as many as the data set has queries.
    static Truth of_exploration(const DataSet& data, LiveItems live, std::size_t depth);

    const Vectors& queries() const { return queries_; }
    /// The label of each query when exploring, else empty.
    const std::vector<deg::Label>& starts() const { return starts_; }

    /// The recall@k of the answers to the first queries. A live item no farther than the true k-th is a hit.
    double recall(const std::vector<deg::Result>& answers, std::size_t k) const;

private:
    Truth(const DataSet& data, LiveItems live) : data_(&data), live_(std::move(live)) {}

    float distance(std::size_t query, deg::Label label) const;
    float radius(std::size_t query, deg::Span<const deg::Label> nearest) const;
    std::size_t hits(std::size_t query, const deg::Result& answer, std::size_t k) const;
    std::optional<Nearest> given_truth_of_live_items(std::size_t depth) const;
    bool agrees_with_scan(const Nearest& nearest) const;

    const DataSet* data_;
    LiveItems live_;
    Vectors queries_;
    std::vector<deg::Label> starts_;
    Nearest nearest_;
};

}  // namespace bench

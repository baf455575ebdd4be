// The vectors that a benchmark runs on.
#pragma once

#include <cstddef>
#include <cstdint>
#include <numeric>
#include <string>
#include <vector>

#include "deg/metric.hpp"
#include "deg/neighbor.hpp"
#include "deg/span.hpp"

namespace bench {

class Flags;

/// Under `hamming` each value is a byte of eight bits.
enum class Metric { l2, cosine, inner_product, hamming };

inline const char* name_of(Metric metric) {
    if (metric == Metric::inner_product) return "inner_product";
    if (metric == Metric::hamming) return "hamming";
    return metric == Metric::l2 ? "l2" : "cosine";
}

Metric metric_named(const std::string& name);

/// Calls `action` with the library's type for `metric`, which is one for floats.
template <class Action>
auto with_metric(Metric metric, Action action) {
    if (metric == Metric::inner_product) return action(deg::InnerProduct{});
    return metric == Metric::l2 ? action(deg::L2{}) : action(deg::Cosine{});
}

template <class Value>
struct Table {
    std::size_t dimension = 1;
    std::vector<Value> values;

    std::size_t rows() const { return values.size() / dimension; }
    deg::Span<const Value> row(std::size_t index) const { return slice(index, 1); }
    deg::Span<const Value> slice(std::size_t first, std::size_t count) const {
        return {values.data() + first * dimension, count * dimension};
    }
};

using Vectors = Table<float>;
using Vector = deg::Span<const float>;

inline std::vector<deg::Label> labels_from(deg::Label first, std::size_t count) {
    std::vector<deg::Label> labels(count);
    std::iota(labels.begin(), labels.end(), first);
    return labels;
}

struct DataSet {
    Metric metric = Metric::l2;
    Vectors base;
    Vectors queries;
    /// The rows nearest to each query, as the user's file has them. May be empty.
    Table<std::int64_t> given_truth;
};

/// Where a data set is and how much of it to read.
struct DataFiles {
    std::string base;
    std::string query;
    std::string truth;
    std::string metric;
    /// 0 means all.
    std::size_t max_rows = 0;
    std::size_t max_queries = 0;
};

DataFiles read_data_flags(Flags& flags, std::size_t default_rows = 0);

/// Reads --order, for `reorder`.
std::string read_order_flag(Flags& flags);

/// Puts the first `count` base rows into an order that makes neighbours arrive together.
void reorder(DataSet& data, std::size_t count, const std::string& order);

struct RowRange {
    std::size_t first = 0;
    std::size_t count = 0;

    std::size_t end() const { return first + count; }
};

/// Sorts the first base rows by their entries in `group_of`, keeping the order within a group. Gives each group's rows.
std::vector<RowRange> group_rows(DataSet& data, const std::vector<std::size_t>& group_of, std::size_t groups);

/// Only a program that `takes_bits` gets a set under `hamming`.
DataSet load(const DataFiles& files, bool takes_bits = false);

/// Whether every base and query value is a whole number from 0 to 255.
bool holds_bytes(const DataSet& data);

}  // namespace bench

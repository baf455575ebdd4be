#include "common/data_set.hpp"

#include <algorithm>
#include <cmath>
#include <stdexcept>

#include "common/flags.hpp"
#include "common/hdf5_file.hpp"
#include "common/k_means.hpp"
#include "deg/io.hpp"

namespace bench {
namespace {

Vectors read_table(const std::string& path, std::size_t max_rows) {
    deg::ReadOptions options;
    if (max_rows != 0) options.max_rows = max_rows;
    const auto matrix = deg::read_vectors<float>(path, options);
    return {matrix.dimension(), {matrix.values().begin(), matrix.values().end()}};
}

void require_usable(const Vectors& vectors, const std::string& path) {
    const std::vector<float>& values = vectors.values;
    if (values.empty()) throw std::invalid_argument(path + " holds no vectors");
    const auto bad = std::find_if(values.begin(), values.end(), [](float value) { return !std::isfinite(value); });
    if (bad == values.end()) return;
    const std::size_t row = static_cast<std::size_t>(bad - values.begin()) / vectors.dimension;
    throw std::invalid_argument(path + ": row " + std::to_string(row) + " holds NaN or infinity");
}

Vectors first_rows(const Vectors& vectors, std::size_t count) {
    return {vectors.dimension, {vectors.values.data(), vectors.values.data() + count * vectors.dimension}};
}

/// Sorts the first `count` base rows; `is_before` compares two row numbers.
template <class Compare>
void sort_rows(DataSet& data, std::size_t count, Compare is_before) {
    std::vector<deg::Label> places = labels_from(0, count);
    std::stable_sort(places.begin(), places.end(), is_before);
    const Vectors rows = first_rows(data.base, count);
    float* next = data.base.values.data();
    for (const deg::Label place : places) next = std::copy_n(rows.row(place).data(), rows.dimension, next);
    data.given_truth = {};
}

}  // namespace

Metric metric_named(const std::string& name) {
    if (name.empty() || name == "l2" || name == "euclidean") return Metric::l2;
    if (name == "cosine" || name == "angular") return Metric::cosine;
    if (name == "inner_product" || name == "ip" || name == "dot") return Metric::inner_product;
    if (name == "hamming") return Metric::hamming;
    throw std::invalid_argument("the metric must be l2, cosine, inner_product or hamming, not '" + name + "'");
}

DataFiles read_data_flags(Flags& flags, std::size_t default_rows) {
    DataFiles files;
    files.base = flags.text("base", "", "a vector file, or an ann-benchmarks HDF5 file");
    files.query = flags.text("query", "", "a vector file; HDF5 files bring their own queries");
    files.truth = flags.text("truth", "", "a ground-truth file, used where it fits");
    files.metric = flags.text("metric", "", "l2, cosine or inner_product (default: an HDF5 file's, else l2)");
    files.max_rows = flags.count("rows", default_rows, "read at most this many base rows");
    files.max_queries = flags.count("queries", 0, "read at most this many queries");
    return files;
}

std::string read_order_flag(Flags& flags) {
    const std::vector<std::string> orders = flags.words("order", "given", {"given", "sorted", "clustered"});
    if (orders.size() != 1) throw std::invalid_argument("--order takes one word");
    return orders[0];
}

void reorder(DataSet& data, std::size_t count, const std::string& order) {
    if (order == "given") return;
    const Vectors& base = data.base;
    if (order == "sorted") {
        sort_rows(data, count, [&base](deg::Label a, deg::Label b) {
            return std::lexicographical_compare(base.row(a).begin(), base.row(a).end(), base.row(b).begin(),
                                                base.row(b).end());
        });
        return;
    }
    constexpr std::size_t most_clusters = 64;
    const std::size_t clusters = std::min(count, most_clusters);
    Vectors centres{base.dimension, {}};
    for (std::size_t centre = 0; centre < clusters; ++centre) {
        const Vector row = base.row(centre * count / clusters);
        centres.values.insert(centres.values.end(), row.begin(), row.end());
    }
    const std::vector<std::size_t> cluster_of = nearest_centres(first_rows(base, count), centres, data.metric);
    group_rows(data, cluster_of, clusters);
}

std::vector<RowRange> group_rows(DataSet& data, const std::vector<std::size_t>& group_of, std::size_t groups) {
    sort_rows(data, group_of.size(), [&group_of](deg::Label a, deg::Label b) { return group_of[a] < group_of[b]; });
    std::vector<RowRange> ranges(groups);
    for (const std::size_t group : group_of) ++ranges[group].count;
    for (std::size_t group = 1; group < groups; ++group) ranges[group].first = ranges[group - 1].end();
    return ranges;
}

DataSet load(const DataFiles& files, bool takes_bits) {
    if (files.base.empty()) throw std::invalid_argument("--base is missing; see --help");
    DataSet data;
    data.metric = metric_named(files.metric);
    if (is_hdf5(files.base)) {
        data = read_hdf5(files);
    } else {
        if (files.query.empty()) throw std::invalid_argument("--query is missing; see --help");
        data.base = read_table(files.base, files.max_rows);
    }
    if (!files.query.empty()) data.queries = read_table(files.query, files.max_queries);
    if (!files.truth.empty()) {
        const auto ids = deg::read_ground_truth(files.truth).ids;
        data.given_truth = {std::max<std::size_t>(ids.dimension(), 1), {ids.values().begin(), ids.values().end()}};
    }
    require_usable(data.base, files.base);
    require_usable(data.queries, files.query.empty() ? files.base : files.query);
    if (data.base.dimension != data.queries.dimension) {
        throw std::invalid_argument("the base has " + std::to_string(data.base.dimension) +
                                    " dimensions, but the queries have " + std::to_string(data.queries.dimension));
    }
    if (data.metric != Metric::hamming) return data;
    if (!takes_bits)
        throw std::invalid_argument("this program takes l2, cosine or inner_product; ./run compare takes hamming too");
    if (!holds_bytes(data)) throw std::invalid_argument("hamming needs bytes of bits: whole numbers from 0 to 255");
    return data;
}

bool holds_bytes(const DataSet& data) {
    const auto is_byte = [](float value) {
        return value >= 0 && value <= 255 && value == static_cast<float>(static_cast<int>(value));
    };
    return std::all_of(data.base.values.begin(), data.base.values.end(), is_byte) &&
           std::all_of(data.queries.values.begin(), data.queries.values.end(), is_byte);
}

}  // namespace bench

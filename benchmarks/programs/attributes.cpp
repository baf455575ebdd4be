// Searches with a filter on attributes, against a plain search and the calls that need none; groups; and what
// attributes cost an insert. Each query has a filter of its own.
#include <deg/any_graph.hpp>
#include <random>

#include "common/k_means.hpp"
#include "common/program.hpp"

namespace bench {
namespace {

using Counters = benchmark::UserCounters;
using deg::field;

constexpr std::size_t k = 10, chunks = 20, cluster_count = 200;
/// Equality and tags have a field for each, with one in so many items passing.
constexpr std::size_t one_in[] = {1, 2, 5, 10, 20, 30, 50, 100, 300, 1000, 100'000};

std::string numbered(const char* name, std::size_t number) { return name + std::to_string(number); }

/// For each row, its place in the order of `key`.
template <class Key>
std::vector<std::size_t> places_by(std::size_t rows, const Key& key) {
    std::vector<deg::Label> order = labels_from(0, rows);
    std::shuffle(order.begin(), order.end(), std::mt19937_64(key(0)));
    std::stable_sort(order.begin(), order.end(), [&](deg::Label a, deg::Label b) { return key(a) < key(b); });
    std::vector<std::size_t> places(rows);
    for (std::size_t place = 0; place < rows; ++place) places[order[place]] = place;
    return places;
}

class Trial {
public:
    Trial(const DataSet& data, std::size_t rounds)
        : data_(data), rows_(data.base.rows()), rounds_(rounds), graph_(data.base.dimension, {name_of(data.metric)}) {
        graph_.insert_batch(labels_from(0, rows_), data.base.values);
        const std::vector<std::size_t> clusters = k_means(data, cluster_count);
        by_cluster_ = places_by(rows_, [&](std::size_t row) { return clusters[row]; });
        keep_bare_rows();
        const auto a = places_by(rows_, [](std::size_t) { return 1U; }),
                   b = places_by(rows_, [](std::size_t) { return 2U; });
        const std::vector<std::size_t> near = documents_of_neighbors();
        for (std::size_t row = 0; row < rows_; ++row) {
            deg::Attributes attributes{{"a", a[row]},
                                       {"b", b[row]},
                                       {"place", by_cluster_[row]},
                                       {"scattered", a[row] / chunks},
                                       {"near", near[row]}};
            std::vector<std::string> tags;
            for (const std::size_t values : one_in) {
                attributes.set(numbered("tenant", values), numbered("t", a[row] % values));
                tags.push_back(numbered("tag", values) + numbered("/", b[row] % values));
            }
            attributes.set("tags", tags);
            graph_.set_attributes(row, attributes);
        }
    }

    double scattered(Counters& counters, const std::string& kind, std::size_t values) const {
        const auto filter = [&](std::size_t query) {
            const std::size_t value = deg::detail::mix(query) % std::min(values, rows_);
            const double share = 1 / static_cast<double>(values);
            if (kind == "equality") return field(numbered("tenant", values)) == numbered("t", value);
            if (kind == "tags") return field("tags").has(numbered("tag", values) + numbered("/", value));
            return kind == "range" ? span("a", share, query)
                                   : span("a", std::sqrt(share), query) && span("b", std::sqrt(share), ~query);
        };
        const auto [filtered, plain] =
            race([&](std::size_t query) { graph_.where(filter(query)).search(vector(query), k); },
                 [&](std::size_t query) { graph_.search(vector(query), k); });
        counters["recall"] = recall(filter);
        counters["us"] = filtered;
        counters["over_plain"] = filtered / plain;
        return filtered * 1e-6;
    }

    /// A range of the rows in the order of their clusters.
    double clustered(Counters& counters, std::size_t values) const {
        const double share = 1 / static_cast<double>(values);
        const auto filter = [&](std::size_t query) { return span("place", share, query); };
        const auto by_filter = [&](std::size_t query) { graph_.where(filter(query)).search(vector(query), k); };
        const auto by_callback = [&](std::size_t query) {
            const auto [first, width] = places(share, query);
            graph_.search_if(vector(query), k, [&, first = first, width = width](deg::Label row) {
                return by_cluster_[row] - first < width;
            });
        };
        const auto [filtered, callback] = race(by_filter, by_callback);
        const double scan = bare_scan(share);
        counters["recall"] = recall(filter);
        counters["us"] = filtered;
        counters["search_if_us"] = callback;
        counters["bare_scan_us"] = scan;
        counters["over_better"] = filtered / std::min(callback, scan);
        return filtered * 1e-6;
    }

    double groups(Counters& counters, const std::string& name) const {
        const auto [grouped, plain] = race([&](std::size_t query) { graph_.search_groups(vector(query), k, name); },
                                           [&](std::size_t query) { graph_.search(vector(query), k * chunks); });
        double hits = 0;
        for (std::size_t query = 0; query < checked_queries(); ++query) {
            std::vector<deg::Value> truth;
            for (const deg::Neighbor& item : graph_.search_exact(vector(query), k * chunks)) {
                const deg::Value value = graph_.attributes(item.label).value().at(name);
                if (truth.size() < k && std::count(truth.begin(), truth.end(), value) == 0) truth.push_back(value);
            }
            for (const deg::Group& group : graph_.search_groups(vector(query), k, name))
                hits += static_cast<double>(std::count(truth.begin(), truth.end(), group.value));
        }
        counters["recall"] = hits / static_cast<double>(k * checked_queries());
        counters["us"] = grouped;
        counters["over_search_for_200"] = grouped / plain;
        return grouped * 1e-6;
    }

private:
    deg::Span<const float> vector(std::size_t query) const { return data_.queries.row(query); }
    /// Their right answers take a scan each.
    std::size_t checked_queries() const { return std::min<std::size_t>(data_.queries.rows(), 60); }

    /// The first of this share of the places, and their number.
    std::pair<std::size_t, std::size_t> places(double share, std::size_t seed) const {
        const auto width = std::max<std::size_t>(1, static_cast<std::size_t>(share * static_cast<double>(rows_)));
        return {deg::detail::mix(seed) % (rows_ - width + 1), width};
    }

    deg::Filter span(const char* name, double share, std::size_t seed) const {
        const auto [first, width] = places(share, seed);
        return field(name) >= first && field(name) < first + width;
    }

    void keep_bare_rows() {
        bare_ = deg::detail::built_in_space(nullptr, deg::detail::checked_type(graph_.type()), graph_.dimension(), {});
        bare_->reserve(rows_);
        in_clusters_.resize(rows_);
        deg::detail::PreparedQuery prepared;
        for (deg::detail::Slot row = 0; row < rows_; ++row) {
            bare_->prepare(prepared, data_.base.row(row).data());
            bare_->store(row, prepared);
            in_clusters_[by_cluster_[row]] = row;
        }
    }

    /// Documents whose chunks are each other's neighbours, which is the hard case for groups.
    std::vector<std::size_t> documents_of_neighbors() const {
        std::vector<std::size_t> documents(rows_, SIZE_MAX);
        for (std::size_t row = 0; row < rows_; ++row) {
            if (documents[row] != SIZE_MAX) continue;
            documents[row] = row;
            std::size_t members = 1;
            for (const deg::Neighbor& item : graph_.neighbors(row)) {
                if (members == chunks || documents[item.label] != SIZE_MAX) continue;
                documents[item.label] = row;
                ++members;
            }
        }
        return documents;
    }

    /// The microseconds of a query by each, in the best of rounds that take turns.
    template <class First, class Second>
    std::pair<double, double> race(const First& first, const Second& second) const {
        const std::size_t queries = data_.queries.rows();
        const auto time = [&](const auto& search) {
            return 1e6 / static_cast<double>(queries) * seconds_of([&] {
                       for (std::size_t query = 0; query < queries; ++query) search(query);
                   });
        };
        std::pair best{HUGE_VAL, HUGE_VAL};
        for (std::size_t round = 0; round < rounds_; ++round)
            best = {std::min(best.first, time(first)), std::min(best.second, time(second))};
        return best;
    }

    /// The microseconds of scoring the passing rows exactly, from a ready list.
    double bare_scan(double share) const {
        const std::size_t width = places(share, 0).second;
        std::vector<float> distances(width + deg::detail::float_block);
        deg::detail::PreparedQuery prepared;
        const auto scan = [&](std::size_t query) {
            bare_->prepare(prepared, vector(query).data());
            bare_->measure(prepared, {&in_clusters_[places(share, query).first], width}, distances.data());
        };
        return race(scan, [](std::size_t) {}).first;
    }

    template <class MakeFilter>
    double recall(const MakeFilter& filter) const {
        double hits = 0, wanted = 0;
        for (std::size_t query = 0; query < checked_queries(); ++query) {
            const auto view = graph_.where(filter(query));
            const deg::Result truth = view.search_exact(vector(query), k);
            wanted += static_cast<double>(truth.size());
            for (const deg::Neighbor& item : view.search(vector(query), k))
                hits += item.distance <= truth.back().distance ? 1 : 0;
        }
        return wanted == 0 ? 1 : hits / wanted;
    }

    const DataSet& data_;
    std::size_t rows_, rounds_;
    deg::AnyGraph graph_;
    /// Each row's place in the order of the clusters, and the rows in that order.
    std::vector<std::size_t> by_cluster_;
    std::vector<deg::detail::Slot> in_clusters_;
    std::unique_ptr<deg::detail::Space> bare_;
};

/// Two graphs take the same single inserts in turns, one of them with a tenant, a time and a tag.
double inserts(const DataSet& data, Counters& counters) {
    constexpr std::size_t most_rows = 100'000, turn = 1000, tenants = 100, tags = 30;
    const std::size_t rows = std::min(data.base.rows(), most_rows);
    deg::AnyGraph plain(data.base.dimension, {name_of(data.metric)}), rich = plain;
    double plain_seconds = 0, seconds = 0;
    for (std::size_t first = 0; first < rows; first += turn) {
        const std::vector<deg::Label> labels = labels_from(first, std::min(turn, rows - first));
        plain_seconds += seconds_of([&] {
            for (const deg::Label row : labels) plain.insert(row, data.base.row(row));
        });
        seconds += seconds_of([&] {
            for (const deg::Label row : labels) {
                const std::uint64_t drawn = deg::detail::mix(row);
                rich.insert(row, data.base.row(row),
                            {{"tenant", numbered("tenant ", drawn % tenants)},
                             {"time", drawn >> 32},
                             {"tags", {numbered("tag ", drawn / tenants % tags)}}});
            }
        });
    }
    counters["over_plain"] = seconds / plain_seconds;
    counters["bytes_per_item"] = static_cast<double>(rich.stats().attribute_bytes) / static_cast<double>(rows);
    return seconds;
}

}  // namespace

void run(Flags& flags) {
    DataFiles files = read_data_flags(flags);
    if (files.max_queries == 0) files.max_queries = 200;
    const std::size_t rounds = flags.count("rounds", 3, "timed rounds of queries; the best counts");
    flags.finish("Filters on attributes and groups, on 200 queries by default. Google Benchmark's flags work too.");

    const DataSet data = load(files);
    std::optional<Trial> made;
    const auto trial = [&]() -> const Trial& { return made ? *made : made.emplace(data, rounds); };
    for (const std::size_t values : one_in) {
        for (const std::string kind : {"equality", "range", "tags", "two_ranges"})
            add_measurement(kind + numbered("/1_in_", values),
                            [&, kind, values](Counters& out) { return trial().scattered(out, kind, values); });
        if (values > 1)
            add_measurement(numbered("clustered/1_in_", values),
                            [&, values](Counters& out) { return trial().clustered(out, values); });
    }
    for (const std::string name : {"scattered", "near"})
        add_measurement("groups/" + name, [&, name](Counters& out) { return trial().groups(out, name); });
    add_measurement("inserts", [&](Counters& out) { return inserts(data, out); });
    run_measurements(flags, data);
}

}  // namespace bench

// Storage::on_disk and the rotated codes against exact storage, fresh and after T2 and T3 (Linux).
#include <deg/any_graph.hpp>
#include <fstream>

#include "common/memory_meter.hpp"
#include "common/program.hpp"

namespace bench {
namespace {

constexpr std::size_t k = 10;

/// By this process, from any file.
double bytes_read() {
    std::ifstream counts("/proc/self/io");
    std::string name;
    double bytes = 0;
    counts >> name >> bytes;
    return bytes;
}

/// Leaves the first `live` rows in the graph. Returns the number of writes.
std::size_t play(deg::AnyGraph& graph, const DataSet& data, const std::string& scenario, std::size_t live) {
    const auto insert = [&](std::size_t first, std::size_t count) {
        graph.insert_batch(labels_from(first, count), data.base.slice(first, count));
    };
    if (scenario == "T3") {
        constexpr std::size_t turn = 256;
        insert(live, live);
        for (std::size_t first = 0; first < live; first += turn) {
            graph.erase_batch(labels_from(live + first, std::min(turn, live - first)));
            insert(first, std::min(turn, live - first));
        }
    } else {
        insert(0, scenario == "T1" ? live : 2 * live);
        if (scenario == "T2") graph.erase_batch(labels_from(live, live));
    }
    return scenario == "T1" ? live : 3 * live;
}

double measure(const DataSet& data, const deg::Options& options, const std::string& scenario, std::size_t rounds,
               benchmark::UserCounters& counters) {
    const std::size_t live = data.base.rows() / (scenario == "T1" ? 1 : 2), queries = data.queries.rows();
    const auto row_bytes = static_cast<double>(data.base.dimension * sizeof(float));
    deg::AnyGraph exact(data.base.dimension, {name_of(data.metric)});
    const double exact_seconds = seconds_of([&] { play(exact, data, scenario, live); });

    const MemoryMeter meter;
    deg::AnyGraph graph(data.base.dimension, {name_of(data.metric)}, options);
    const double before_writes = bytes_read();
    std::size_t writes = 0;
    const double seconds = seconds_of([&] { writes = play(graph, data, scenario, live); });
    counters["reads_per_write"] = (bytes_read() - before_writes) / row_bytes / static_cast<double>(writes);
    // T2 leaves room for the items that it has erased.
    if (scenario == "T2") graph.shrink_to_fit();
    counters["bytes_per_item"] = meter.resident() / static_cast<double>(live);
    counters["build_over_exact"] = seconds / exact_seconds;

    const std::vector<deg::Result> truth = exact.search_exact_batch(data.queries.values, k);
    const auto recall_of = [&](const deg::AnyGraph& each) {
        double hits = 0;
        for (std::size_t query = 0; query < queries; ++query) {
            std::vector<deg::Label> labels;
            for (const deg::Neighbor& item : each.search(data.queries.row(query), k)) labels.push_back(item.label);
            for (const deg::Neighbor& item : exact.search_among(data.queries.row(query), k, labels))
                hits += item.distance <= truth[query].back().distance ? 1 : 0;
        }
        return hits / static_cast<double>(k * queries);
    };
    counters["exact_recall"] = recall_of(exact);
    const double before_queries = bytes_read();
    counters["recall"] = recall_of(graph);
    counters["reads_per_query"] = (bytes_read() - before_queries) / row_bytes / static_cast<double>(queries);

    const auto time_of = [&](const deg::AnyGraph& each) {
        return seconds_of([&] {
            for (std::size_t query = 0; query < queries; ++query) each.search(data.queries.row(query), k);
        });
    };
    double best = HUGE_VAL, exact_best = HUGE_VAL;
    for (std::size_t round = 0; round < rounds; ++round) {
        exact_best = std::min(exact_best, time_of(exact));
        best = std::min(best, time_of(graph));
    }
    counters["us"] = 1e6 * best / static_cast<double>(queries);
    counters["rate_over_exact"] = exact_best / best;
    counters["too_coarse"] = graph.codes_too_coarse() ? 1 : 0;
    return seconds;
}

}  // namespace

void run(Flags& flags) {
    DataFiles files = read_data_flags(flags, 200'000);
    if (files.max_queries == 0) files.max_queries = 1000;
    const std::size_t rounds = flags.count("rounds", 3, "timed rounds of queries; the best counts");
    const std::size_t bits = flags.count("code_bits", 0, "of the graph on disk; 0 lets it choose");
    const std::string folder =
        flags.text("folder", std::filesystem::temp_directory_path().string(), "for the vector file");
    flags.finish("Vectors on disk and rotated codes against exact storage. Google Benchmark's flags work too.");

    const DataSet data = load(files);
    const auto add = [&](const std::string& name, deg::Storage storage, std::size_t code_bits, const char* scenario) {
        deg::Options options;
        options.storage = storage;
        options.code_bits = code_bits;
        options.vector_folder = folder;
        add_measurement(name + "/" + scenario, [&data, rounds, options, scenario](auto& counters) {
            return measure(data, options, scenario, rounds, counters);
        });
    };
    for (const char* scenario : {"T1", "T2", "T3"}) add("on_disk", deg::Storage::on_disk, bits, scenario);
    add("exact_2_bits", deg::Storage::exact, 2, "T1");
    add("exact_4_bits", deg::Storage::exact, 4, "T1");
    run_measurements(flags, data);
}

}  // namespace bench

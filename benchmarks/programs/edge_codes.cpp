// What edge codes cost an update: two graphs of the same items, with and without them, take turns.
#include "common/program.hpp"

namespace bench {
namespace {

struct Side {
    std::unique_ptr<Graph> graph;
    double batch = 0, inserts = 0, erases = 0;  // seconds
};

double measure(const DataSet& data, benchmark::UserCounters& counters) {
    constexpr std::size_t turn = 250;
    const std::size_t exchanged = data.base.rows() / 10, live = data.base.rows() - exchanged;
    const Stopwatch watch;
    Side plain, coded;
    for (Side* side : {&plain, &coded}) {
        deg::Options options;
        options.edge_codes = side == &coded;
        side->graph = make_float_graph({data.metric, data.base.dimension}, options);
        const Stopwatch loading;
        side->graph->insert_batch(0, data.base.slice(0, live), {1});
        side->batch = loading.seconds();
    }
    for (std::size_t first = 0; first < exchanged; first += turn) {
        const std::size_t end = std::min(first + turn, exchanged);
        for (Side* side : {&plain, &coded}) {
            const Stopwatch erasing;
            for (std::size_t row = first; row < end; ++row) side->graph->erase(row);
            side->erases += erasing.seconds();
            const Stopwatch inserting;
            for (std::size_t row = live + first; row < live + end; ++row) side->graph->insert(row, data.base.row(row));
            side->inserts += inserting.seconds();
        }
    }
    counters["plain_insert_us"] = 1e6 * plain.inserts / static_cast<double>(exchanged);
    counters["plain_erase_us"] = 1e6 * plain.erases / static_cast<double>(exchanged);
    counters["batch_over_plain"] = coded.batch / plain.batch;
    counters["insert_over_plain"] = coded.inserts / plain.inserts;
    counters["erase_over_plain"] = coded.erases / plain.erases;
    counters["further_bytes_per_item"] =
        static_cast<double>(coded.graph->memory_usage() - plain.graph->memory_usage()) / static_cast<double>(live);
    return watch.seconds();
}

}  // namespace

void run(Flags& flags) {
    const DataFiles files = read_data_flags(flags, 100'000);
    flags.finish("The time of updates with edge codes over that without. Google Benchmark's flags work too.");

    const DataSet data = load(files);
    if (data.base.rows() < 10) throw std::invalid_argument("it needs at least 10 rows");
    add_measurement("edge_codes", [&data](auto& counters) { return measure(data, counters); });
    run_measurements(flags, data);
}

}  // namespace bench

// The distance kernels of each tier, and the machine's floor: a perfectly prefetched random row.
#include <benchmark/benchmark.h>

#include <random>
#include <string>
#include <vector>

#include "deg/detail/kernels/select.hpp"
#include "deg/detail/storage/array.hpp"

namespace {

using namespace deg::detail;

constexpr std::size_t hop = 16;

/// Rows that are all touched, and a long random order to visit them in.
struct Table {
    Table(std::size_t count, std::size_t stride) : rows(stride), order(1 << 20) {
        rows.reserve(count);
        // As floats and as halves, these bytes are ordinary numbers.
        std::memset(rows.row(0), 0x3C, count * stride);
        std::mt19937 random(1);
        for (Slot& slot : order) slot = static_cast<Slot>(random() % count);
    }

    /// Times `score` on one hop's worth of rows after another, and reports the time for each row.
    template <class Score>
    void time(benchmark::State& state, Score score) const {
        std::size_t first = 0;
        for ([[maybe_unused]] auto iteration : state) {
            score(&order[first]);
            benchmark::ClobberMemory();
            first = (first + hop) % (order.size() - hop - worklist_padding);
        }
        state.counters["per_row"] = {hop, benchmark::Counter::kIsIterationInvariantRate | benchmark::Counter::kInvert};
    }

    Rows rows;
    std::vector<Slot> order;
};

std::size_t argument(const benchmark::State& state, std::size_t index) {
    return static_cast<std::size_t>(state.range(index));
}

/// The headers lie in the rows' last bytes, so that only the rows are fetched.
void score_codes(benchmark::State& state, const Kernels* kernels) {
    const std::size_t length = round_up(argument(state, 0), byte_block), count = argument(state, 1);
    const Table table(count, length);
    const CodeTable codes{table.rows.table(), {table.rows.row(0) + length - sizeof(CodeHeader), length}};
    const std::vector<std::int8_t> code(length, 3);
    CodeQuery query;
    query.set_code(code.data(), length);
    float distances[hop];
    benchmark::DoNotOptimize(distances);
    table.time(state, [&](const Slot* slots) {
        kernels->score_codes(query, codes, {slots, hop, worklist_padding}, distances);
    });
}

void reduce(benchmark::State& state, FloatKernel kernel, std::size_t value_bytes) {
    const std::size_t length = round_up(argument(state, 0), float_block);
    const Table table(hop, length * value_bytes);
    const std::vector<float> query(length, 3);
    float distances[hop];
    benchmark::DoNotOptimize(distances);
    table.time(state, [&](const Slot* slots) {
        kernel(query.data(), length, table.rows.table(), nullptr, {slots, hop}, distances);
    });
}

void add_tier(const Kernels& kernels) {
    const auto add = [&](const char* name, auto function, auto... arguments) {
        return benchmark::RegisterBenchmark((std::string(kernels.name) + "/" + name).c_str(), function, arguments...);
    };
    add("code_l2", score_codes, &kernels)->ArgNames({"dimension", "rows"})->ArgsProduct({{128, 784}, {hop}});
    add("floor", score_codes, &kernels)->ArgNames({"dimension", "rows"})->ArgsProduct({{128}, {100'000, 495'000}});
    add("float_l2", reduce, kernels.floats.squared_l2, sizeof(float))->Arg(128)->Arg(784);
    add("float_dot", reduce, kernels.floats.negated_dot, sizeof(float))->Arg(128)->Arg(784);
    add("half_l2", reduce, kernels.halves.squared_l2, sizeof(deg::Half))->Arg(128)->Arg(784);
    add("half_dot", reduce, kernels.halves.negated_dot, sizeof(deg::Half))->Arg(128)->Arg(784);
}

}  // namespace

int main(int argc, char** argv) {
    benchmark::Initialize(&argc, argv);
    if (benchmark::ReportUnrecognizedArguments(argc, argv)) return 1;
    for (const Tier& tier : tiers()) {
        if (tier.runs_here) add_tier(*tier.kernels);
    }
    benchmark::RunSpecifiedBenchmarks();
}

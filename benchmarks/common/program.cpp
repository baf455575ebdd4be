#include "common/program.hpp"

#include <cstdio>
#include <cstdlib>
#include <fstream>
#include <stdexcept>

#include "systems/graph.hpp"

namespace bench {

int report_errors(int argc, char** argv, void (*program)(int, char**)) {
    try {
        program(argc, argv);
        return EXIT_SUCCESS;
    } catch (const std::exception& error) {
        std::fprintf(stderr, "error: %s\n", error.what());
        return EXIT_FAILURE;
    }
}

void add_measurement(const std::string& name, const std::function<double(benchmark::UserCounters&)>& measure) {
    const auto run = [measure](benchmark::State& state) {
        while (state.KeepRunning()) state.SetIterationTime(measure(state.counters));
    };
    benchmark::RegisterBenchmark(name.c_str(), run)->Iterations(1)->UseManualTime()->Unit(benchmark::kSecond);
}

void run_measurements(int argc, char** argv, const DataSet& data) {
    benchmark::Initialize(&argc, argv);
    for (int i = 1; i < argc; ++i) {
        const std::string unknown = argv[i];
        if (unknown.rfind("--benchmark_", 0) == 0) throw std::invalid_argument("there is no flag " + unknown);
    }
    benchmark::AddCustomContext("rows", std::to_string(data.base.rows()));
    benchmark::AddCustomContext("dimension", std::to_string(data.base.dimension));
    benchmark::AddCustomContext("metric", name_of(data.metric));
    benchmark::AddCustomContext("kernel", kernel_name());
    if (benchmark::RunSpecifiedBenchmarks() == 0) throw std::invalid_argument("the filter selects no measurement");
    benchmark::Shutdown();
}

void write_series(const std::filesystem::path& folder, const std::string& name, const std::string& csv) {
    if (folder.empty()) return;
    std::filesystem::create_directories(folder);
    const std::filesystem::path path = folder / (name + ".csv");
    if (!(std::ofstream(path) << csv << std::flush)) throw std::runtime_error("cannot write " + path.string());
}

}  // namespace bench

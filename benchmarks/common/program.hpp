// What the programs' `main` functions share.
#pragma once

#include <benchmark/benchmark.h>

#include <filesystem>
#include <functional>
#include <string>

#include "common/data_set.hpp"

namespace bench {

/// Runs `program`, and turns an exception into a message and a failing exit status.
int report_errors(int argc, char** argv, void (*program)(int, char**));

/// Registers a measurement that is too long to loop over. It runs once a repetition and returns its seconds.
void add_measurement(const std::string& name, const std::function<double(benchmark::UserCounters&)>& measure);

/// Runs the measurements that Google Benchmark's flags select, with the data and the kernel in their context.
void run_measurements(int argc, char** argv, const DataSet& data);

/// Writes a series that does not fit counters into `folder`, unless that is empty.
void write_series(const std::filesystem::path& folder, const std::string& name, const std::string& csv);

}  // namespace bench

// Resident memory, as Linux reports it.
#pragma once

#include <malloc.h>

#include <fstream>
#include <stdexcept>
#include <string>

namespace bench {

inline double status_bytes(const std::string& field) {
    std::ifstream status("/proc/self/status");
    for (std::string line; std::getline(status, line);) {
        if (line.rfind(field + ":", 0) == 0) return 1024 * std::stod(line.substr(field.size() + 1));
    }
    throw std::runtime_error("/proc/self/status has no " + field);
}

/// Resident bytes beyond those at its construction.
class MemoryMeter {
public:
    MemoryMeter() {
        malloc_trim(0);  // or the graph would reuse pages that are already counted
        if (!(std::ofstream("/proc/self/clear_refs") << "5" << std::flush)) {
            throw std::runtime_error("cannot reset the peak memory through /proc/self/clear_refs");
        }
        baseline_ = status_bytes("VmRSS");
    }

    double resident() const { return status_bytes("VmRSS") - baseline_; }
    double peak() const { return status_bytes("VmHWM") - baseline_; }

private:
    double baseline_;
};

}  // namespace bench

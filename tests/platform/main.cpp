// Checks deg on the platform that this is built for. It writes files into the working directory.
// Usage: platform_check SAVED_FILES_FOLDER [EXPECTED_KERNEL]
#include <string>

#include "durable_checks.hpp"
#include "error_checks.hpp"
#include "file_checks.hpp"
#include "graph_checks.hpp"
#include "kernel_checks.hpp"
#include "on_disk_checks.hpp"
#include "vnni_emulator.hpp"

namespace {

void announce(std::string_view step, std::string_view kernel) {
    std::printf("  %s: %s\n", std::string(step).c_str(), std::string(kernel).c_str());
    std::fflush(stdout);
}

void check_tiers() {
    const auto tiers = deg::detail::tiers();
    for (std::size_t i = 0; i < tiers.size(); ++i) {
        const deg::detail::Kernels& kernels = *tiers[i].kernels;
        if (tiers[i].runs_here) {
            announce("kernels", kernels.name);
            platform::check_kernels(kernels);
            continue;
        }
#ifdef PLATFORM_EMULATES_VNNI
        if (tiers[i - 1].runs_here && kernels.name == std::string(tiers[i - 1].kernels->name) + "-vnni") {
            announce("kernels with vpdpbusd emulated", kernels.name);
            const platform::VnniEmulator emulator;
            platform::check_kernels(kernels);
        }
#endif
    }
}

}  // namespace

int main(int argc, char** argv) {
    CHECK(argc == 2 || argc == 3);
    CHECK(argc == 2 || deg::kernel_name() == argv[2]);
    check_tiers();
    announce("graphs, files and errors", deg::kernel_name());
    platform::check_graphs();
    platform::check_files(argv[1]);
    platform::check_durable(std::filesystem::path(argv[1]) / "../../durable/version1/l2-float");
    platform::check_sample_on_disk(std::filesystem::path(argv[1]) / "../version3/l2-float-on-disk.deg");
    platform::check_on_disk();
    platform::check_refusal_of_nan();
}

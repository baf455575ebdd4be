// The choice between the kernel tiers, made once.
#pragma once

#include <array>
#include <cstdlib>
#include <string>

#include "deg/detail/kernels/avx512.hpp"
#include "deg/detail/kernels/cpu.hpp"
#include "deg/detail/kernels/neon.hpp"
#include "deg/detail/kernels/portable.hpp"
#include "deg/error.hpp"

namespace deg::detail {

struct Tier {
    const Kernels* kernels;
    bool runs_here;
};

/// Every tier of this build, slowest first.
DEG_COLD inline auto tiers() noexcept {
    const Tier portable{&Portable<PortableRows>::kernels, true};
#if DEG_X86_KERNELS
    const CpuFeatures cpu = detect_cpu();
    return std::array{portable, Tier{&avx2::kernels<false>, cpu.avx2}, Tier{&avx2::kernels<true>, cpu.avx2_vnni},
                      Tier{&avx512::kernels<false>, cpu.avx512}, Tier{&avx512::kernels<true>, cpu.avx512_vnni}};
#elif DEG_NEON_KERNELS
    return std::array{portable, Tier{&neon::kernels<false>, true}, Tier{&neon::kernels<true>, has_neon_dot()}};
#else
    return std::array{portable};
#endif
}

/// The fastest tier that runs here and is not above the one named `ceiling`, if that is set.
DEG_COLD inline const Kernels& choose_kernels(const char* ceiling) {
    const Kernels* best = nullptr;
    std::string names;
    for (const Tier& tier : tiers()) {
        if (best == nullptr || tier.runs_here) best = tier.kernels;
        if (ceiling != nullptr && tier.kernels->name == ceiling) return *best;
        names.append(" ").append(tier.kernels->name);
    }
    if (ceiling == nullptr || *ceiling == '\0') return *best;
    fail(ErrorKind::invalid_argument, std::string("DEG_KERNEL is \"") + ceiling + "\"; it must be one of" + names);
}

inline const Kernels& active_kernels() {
    static const Kernels& kernels = choose_kernels(std::getenv("DEG_KERNEL"));
    return kernels;
}

}  // namespace deg::detail

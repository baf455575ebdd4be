// The Hamming kernel that goes with a tier. It is not in the tier's table, which every program carries.
#pragma once

#include "deg/detail/kernels/cpu.hpp"
#include "deg/detail/kernels/popcount/neon.hpp"
#include "deg/detail/kernels/popcount/x86.hpp"

namespace deg::detail::popcount {

/// `tier` must be one that this machine can run.
DEG_COLD inline Kernel kernel_for(const Kernels& tier) noexcept {
    if (tier.name == "portable") return score_portably;
#if DEG_X86_KERNELS
    // The first processors with AVX-512 lack VPOPCNTDQ.
    static const bool has_vpopcntdq = (cpuid(7, 0).ecx & 1U << 14) != 0;
    return has_vpopcntdq && tier.name.substr(0, 6) == "avx512" ? score_avx512 : score_avx2;
#elif DEG_NEON_KERNELS
    return score_neon;
#else
    return score_portably;
#endif
}

}  // namespace deg::detail::popcount

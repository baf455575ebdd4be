// Hides the differences between xsimd 8.1 and its later versions.
#pragma once

#include "deg/detail/compiler.hpp"

// xsimd has functions named min and max, which <windows.h> may have defined as macros.
#pragma push_macro("min")
#pragma push_macro("max")
#undef min
#undef max
#include <xsimd/xsimd.hpp>
#pragma pop_macro("max")
#pragma pop_macro("min")

#ifdef XSIMD_NO_SUPPORTED_ARCHITECTURE
#define DEG_HAS_XSIMD 0
#else
#define DEG_HAS_XSIMD 1

namespace deg::detail {

// With AVX-512 flags the avx512 tier runs instead, and xsimd's wider code would only set off GCC 12's false warnings.
#if DEG_X86_KERNELS && XSIMD_WITH_AVX512F
using PortableArch = xsimd::avx2;
#else
using PortableArch = xsimd::default_arch;
#endif

template <class T, class Arch>
T lane_sum(const xsimd::batch<T, Arch>& lanes) noexcept {
#if XSIMD_VERSION_MAJOR >= 9
    return xsimd::reduce_add(lanes);
#else
    return xsimd::hadd(lanes);
#endif
}

template <class To, class From, class Arch>
xsimd::batch<To, Arch> lanes_as(const xsimd::batch<From, Arch>& lanes) noexcept {
#if XSIMD_VERSION_MAJOR >= 11
    return xsimd::bitwise_cast<To>(lanes);
#else
    return xsimd::bitwise_cast<xsimd::batch<To, Arch> >(lanes);
#endif
}

}  // namespace deg::detail
#endif

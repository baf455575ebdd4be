// Everything that depends on the compiler, each with a fallback for MSVC.
#pragma once

#include <atomic>
#include <cstdint>

#if defined(__cpp_exceptions) || defined(_CPPUNWIND)
#define DEG_HAS_EXCEPTIONS 1
#else
#define DEG_HAS_EXCEPTIONS 0
#endif

#if defined(__GNUC__) || defined(__clang__)
#define DEG_GNU 1
#define DEG_ALWAYS_INLINE inline __attribute__((always_inline))
// For code off the hot paths: one copy, compiled for size, keeps users' builds short.
#define DEG_COLD __attribute__((cold, noinline))
#define DEG_NOINLINE __attribute__((noinline))
#define DEG_TARGET(features) __attribute__((target(features)))
#define DEG_UNROLL _Pragma("GCC unroll 8")
// For stores of hints that readers load meanwhile, with vector instructions that have no atomic form.
#define DEG_UNWATCHED __attribute__((no_sanitize("thread")))
#else
#include <intrin.h>
#define DEG_GNU 0
#define DEG_ALWAYS_INLINE __forceinline
#define DEG_COLD __declspec(noinline)
#define DEG_NOINLINE __declspec(noinline)
#define DEG_TARGET(features)
#define DEG_UNROLL
#define DEG_UNWATCHED
#endif

// Marks the functions that detail/engine declares. With separate compilation, one file of the user's defines them.
#ifdef DEG_SEPARATE_COMPILATION
#define DEG_API
#else
#define DEG_API inline
#endif

// Checks of the library's own invariants. They sit in the hottest loops, so only its tests turn them on.
#ifdef DEG_CHECK_INVARIANTS
#include <cassert>
#define DEG_ASSERT(condition) assert(condition)
#else
#define DEG_ASSERT(condition) static_cast<void>(0)
#endif

// Kernels above the user's compile flags need target attributes.
#if DEG_GNU && defined(__x86_64__)
#define DEG_X86_KERNELS 1
#else
#define DEG_X86_KERNELS 0
#endif

// clang-cl's <immintrin.h> leaves out what the compile flags do not allow. Each of these builds on those before it.
#if DEG_X86_KERNELS && defined(_MSC_VER)
// clang-format off
#include <immintrin.h>
#include <smmintrin.h>
#include <avxintrin.h>
#include <avx2intrin.h>
#include <bmiintrin.h>
#include <bmi2intrin.h>
#include <f16cintrin.h>
#include <fmaintrin.h>
#include <avx512fintrin.h>
#include <avx512vlintrin.h>
#include <avx512bwintrin.h>
#include <avx512dqintrin.h>
#include <avx512vlbwintrin.h>
#include <avx512vldqintrin.h>
#include <avx512vnniintrin.h>
#include <avx512vlvnniintrin.h>
#include <avxvnniintrin.h>
// clang-format on
#endif

#if DEG_GNU && defined(__AARCH64EL__) && defined(__ARM_NEON)
#define DEG_NEON_KERNELS 1
#else
#define DEG_NEON_KERNELS 0
#endif

namespace deg::detail {

DEG_ALWAYS_INLINE void prefetch(const void* address) noexcept {
#if DEG_GNU
    __builtin_prefetch(address);
    // GCC 12 drops calls to functions that do nothing but prefetch.
    __asm__ volatile("");
#elif defined(_M_X64)
    _mm_prefetch(static_cast<const char*>(address), _MM_HINT_T0);
#else
    static_cast<void>(address);
#endif
}

/// For a line that will not be read again soon, and so should push no other out of the larger caches.
DEG_ALWAYS_INLINE void prefetch_once(const void* address) noexcept {
#if DEG_GNU
    __builtin_prefetch(address, 0, 0);
    __asm__ volatile("");
#else
    prefetch(address);
#endif
}

/// Tells the processor that this thread is only waiting.
DEG_ALWAYS_INLINE void spin_hint() noexcept {
#if DEG_X86_KERNELS
    __asm__ volatile("pause");
#elif DEG_NEON_KERNELS
    __asm__ volatile("yield");
#elif !DEG_GNU && defined(_M_X64)
    _mm_pause();
#endif
}

/// Takes the line away from other cores too. Without a flag, compilers make a plain prefetch of this on x86.
DEG_ALWAYS_INLINE void prefetch_for_writing(const void* address) noexcept {
#if DEG_X86_KERNELS
    __asm__ volatile("prefetchw %0" : : "m"(*static_cast<const char*>(address)));
#elif DEG_GNU
    __builtin_prefetch(address, 1);
#else
    prefetch(address);
#endif
}

// C++17 has no atomic_ref. Cells that the one writer reads plainly and readers load while it stores go through these.
template <class Word>
DEG_ALWAYS_INLINE Word load_shared(const Word& cell) noexcept {
#if DEG_GNU
    return __atomic_load_n(&cell, __ATOMIC_ACQUIRE);
#else
    return reinterpret_cast<const std::atomic<Word>&>(cell).load(std::memory_order_acquire);
#endif
}

template <class Word>
DEG_ALWAYS_INLINE void store_shared(Word& cell, Word value) noexcept {
#if DEG_GNU
    __atomic_store_n(&cell, value, __ATOMIC_RELEASE);
#else
    reinterpret_cast<std::atomic<Word>&>(cell).store(value, std::memory_order_release);
#endif
}

/// Stores `desired` if the cell holds `expected`; otherwise loads it into that.
template <class Word>
DEG_ALWAYS_INLINE bool exchange_shared(Word& cell, Word& expected, Word desired) noexcept {
#if DEG_GNU
    return __atomic_compare_exchange_n(&cell, &expected, desired, false, __ATOMIC_RELAXED, __ATOMIC_RELAXED);
#else
    return reinterpret_cast<std::atomic<Word>&>(cell).compare_exchange_strong(expected, desired,
                                                                              std::memory_order_relaxed);
#endif
}

/// The position of the lowest set bit; `bits` is not zero.
DEG_ALWAYS_INLINE unsigned lowest_bit(std::uint32_t bits) noexcept {
#if DEG_GNU
    return static_cast<unsigned>(__builtin_ctz(bits));
#else
    unsigned long position = 0;
    _BitScanForward(&position, bits);
    return position;
#endif
}

}  // namespace deg::detail

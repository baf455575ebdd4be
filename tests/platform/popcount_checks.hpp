// One tier's Hamming kernel against the metric's plain loop.
#pragma once

#include <algorithm>
#include <array>

#include "check.hpp"
#include "deg/detail/kernels/popcount/select.hpp"

namespace platform {

inline void check_bit_rows(deg::detail::popcount::Kernel kernel, const std::vector<std::uint8_t>& query,
                           const std::vector<std::uint8_t>& rows) {
    // Longer than the kernels fetch ahead, out of order and with repeats.
    std::array<deg::detail::Slot, 27> slots{};
    const std::size_t length = query.size();
    for (std::size_t i = 0; i < slots.size(); ++i)
        slots[i] = static_cast<deg::detail::Slot>(5 * i % (rows.size() / length));
    constexpr float untouched = -1;
    for (const std::size_t count : {0U, 1U, 2U, 3U, 4U, 7U, 27U}) {
        std::array<float, 28> out{};
        out.fill(untouched);
        kernel(query.data(), {rows.data(), length}, {slots.data(), count, slots.size() - count}, out.data());
        for (std::size_t i = 0; i < out.size(); ++i) {
            CHECK(out[i] == (i < count ? deg::Hamming{}(query.data(), &rows[slots[i] * length], length) : untouched));
        }
    }
}

inline void check_popcount(const deg::detail::Kernels& tier) {
    const deg::detail::popcount::Kernel kernel = deg::detail::popcount::kernel_for(tier);
    for (const std::size_t length : {8U, 16U, 32U, 64U, 96U, 128U, 544U}) {
        check_bit_rows(kernel, random_values<std::uint8_t>(length, 1), random_values<std::uint8_t>(7 * length, 2));
    }
    // The largest count, which overflows a careless kernel.
    constexpr std::size_t longest = 32768;
    std::vector<std::uint8_t> extremes(2 * longest, 255);
    std::fill_n(extremes.begin(), longest, std::uint8_t{0});
    check_bit_rows(kernel, std::vector<std::uint8_t>(longest, 0), extremes);
}

}  // namespace platform

// One tier's kernels for edge codes against their definitions.
#pragma once

#include <array>

#include "check.hpp"
#include "deg/detail/kernels/edge_kernels.hpp"

namespace platform {

inline bool has_odd_parity(std::size_t bits) { return bits != 0 && !has_odd_parity(bits & (bits - 1)); }

inline deg::detail::Rotated check_rotation(const deg::detail::EdgeKernels& kernels, std::size_t width,
                                           std::size_t length, std::uint64_t seed) {
    const auto bytes = random_values<std::uint8_t>(length, seed);
    std::vector<float> signs = random_values<float>(length + width, 3);
    for (float& sign : signs) sign = sign < 0 ? -0.0625F : 0.0625F;
    const deg::detail::Rotation rotation{signs.data(), length, width};
    deg::detail::Rotated rotated{};
    kernels.rotate(rotation, {bytes.data(), 0x80, 0xBF, -3, 0.03125F}, rotated);
    for (std::size_t out = 0; out < width; ++out) {
        double sum = 0;
        for (std::size_t in = 0; in < rotation.terms(); ++in) {
            const double term = signs[in] * (-3 + ((bytes[in % length] ^ 0x80) & 0xBF) / 32.0);
            sum += has_odd_parity(in % width & out) ? -term : term;
        }
        CHECK(close_to(rotated.values[out], sum));
    }
    return rotated;
}

inline bool sign_bit(const std::uint8_t* bytes, std::size_t stride, std::size_t width, std::size_t value) {
    return (bytes[value % (width / 8) * stride] >> value / (width / 8) & 1) != 0;
}

inline void check_signs(const deg::detail::EdgeKernels& kernels, std::size_t width, const deg::detail::Rotated& from,
                        const deg::detail::Rotated& to) {
    deg::detail::EdgeSigns signs{};
    kernels.take_signs(width, from, to, signs);
    double magnitude = 0, square = 0, dot = 0;
    for (std::size_t i = 0; i < width; ++i) {
        const double difference = to.values[i] - from.values[i];
        CHECK(sign_bit(signs.bytes, 1, width, i) == (difference >= 0));
        magnitude += std::fabs(difference);
        square += difference * difference;
        dot += difference >= 0 ? from.values[i] : -from.values[i];
    }
    CHECK(close_to(signs.magnitude, magnitude) && close_to(signs.square, square) && close_to(signs.from_dot, dot));
}

/// Each edge passes a limit just above its true change, and fails one just below.
inline void check_gate(const deg::detail::EdgeKernels& kernels, std::size_t width, const deg::detail::Rotated& query) {
    using deg::detail::edge_block;
    auto block = random_values<std::uint8_t>(deg::detail::edge_block_bytes(width), width);
    std::array<std::uint32_t, edge_block> words{};
    const auto factors = random_values<float>(2 * edge_block, 5);
    for (std::size_t edge = 0; edge < edge_block; ++edge)
        words[edge] = deg::detail::EdgeFactors{50 * factors[edge], factors[edge_block + edge]}.pack();
    std::memcpy(block.data(), words.data(), sizeof words);

    deg::detail::EdgeFilterTables tables{};
    tables.fill(query, width);
    for (std::size_t edge = 0; edge < edge_block; ++edge) {
        float product = 0;
        for (std::size_t i = 0; i < width; ++i) {
            const float value = std::round(query.values[i] * 2 / tables.step) * tables.step / 2;
            product += sign_bit(&block[sizeof words + edge], edge_block, width, i) ? value : -value;
        }
        const auto [shift, slope] = deg::detail::EdgeFactors::unpack(words[edge]);
        const float change = shift + slope * product, slack = 1.1F * tables.step * std::fabs(slope) + 0.001F;
        CHECK((kernels.filter_edges(tables, block.data(), tables.offset, change + slack) >> edge & 1) == 1);
        CHECK((kernels.filter_edges(tables, block.data(), tables.offset, change - slack) >> edge & 1) == 0);
    }
}

inline void check_edge_kernels(const deg::detail::Kernels& tier) {
    const deg::detail::EdgeKernels kernels = deg::detail::edge_kernels(tier);
    for (const std::size_t length : {64U, 192U, 256U, 832U}) {
        const std::size_t width = length > 192 ? 256 : 128;
        const deg::detail::Rotated from = check_rotation(kernels, width, length, 1);
        check_signs(kernels, width, from, check_rotation(kernels, width, length, 2));
        check_gate(kernels, width, from);
    }
}

}  // namespace platform

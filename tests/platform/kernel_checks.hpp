// One tier of kernels against plain loops.
#pragma once

#include <algorithm>
#include <array>
#include <cstring>
#include <numeric>
#include <utility>

#include "check.hpp"
#include "deg/detail/kernels/kernels.hpp"
#include "edge_checks.hpp"
#include "popcount_checks.hpp"

namespace platform {

using deg::detail::Kernels;
using deg::detail::Slot;

/// Out of order, with a repeat, and not a multiple of the four rows that kernels take at once.
inline constexpr std::array<Slot, 7> scored_slots{4, 0, 5, 2, 2, 1, 3};
inline constexpr std::size_t row_count = 6;

/// Each header takes all but a remainder off its row's dot product, so that a float holds the result exactly.
inline void check_byte_dots(const Kernels& kernels, const std::vector<std::int8_t>& code,
                            const std::vector<std::uint8_t>& rows) {
    const std::size_t length = code.size();
    std::array<deg::detail::ByteHeader, row_count> headers{};
    std::array<std::int64_t, row_count> dots{};
    for (std::size_t row = 0; row < row_count; ++row) {
        for (std::size_t at = 0; at < length; ++at) dots[row] += code[at] * rows[row * length + at];
        headers[row].sum = static_cast<std::int32_t>(-dots[row] / 128);
    }
    deg::detail::CodeQuery query;
    query.set_code(code.data(), length);
    query.formula = deg::detail::Formula::byte_dot;
    query.bias = 128;
    const deg::detail::CodeTable table{{rows.data(), length},
                                       {reinterpret_cast<const unsigned char*>(headers.data()), sizeof headers[0]}};
    constexpr float untouched = 1000;
    for (std::size_t count = 0; count <= scored_slots.size(); ++count) {
        std::array<float, 8> out{};
        out.fill(untouched);
        kernels.score_codes(query, table, {scored_slots.data(), count, scored_slots.size() - count}, out.data());
        for (std::size_t i = 0; i < out.size(); ++i) {
            CHECK(out[i] == (i < count ? static_cast<float>(-dots[scored_slots[i]] % 128) : untouched));
        }
    }
}

inline void check_bytes(const Kernels& kernels) {
    for (const std::size_t length : {64U, 192U, 1024U}) {
        check_byte_dots(kernels, random_values<std::int8_t>(length, 1),
                        random_values<std::uint8_t>(row_count * length, 2));
    }
    // The largest sums of either sign, which saturate or overflow a careless kernel.
    constexpr std::size_t longest = 32768;
    std::vector<std::uint8_t> extremes(row_count * longest, 255);
    std::fill_n(extremes.begin(), longest, std::uint8_t{0});
    check_byte_dots(kernels, std::vector<std::int8_t>(longest, -128), extremes);
    check_byte_dots(kernels, std::vector<std::int8_t>(longest, 127), extremes);
}

/// Rows whose headers are folded in must score as the same codes do with their headers beside them.
inline void check_folded_codes(const Kernels& kernels, std::size_t length, deg::detail::Formula formula) {
    using namespace deg::detail;
    std::vector<std::uint8_t> plain = random_values<std::uint8_t>(row_count * length, 7);
    for (std::uint8_t& byte : plain) byte &= sq7_level_bits;
    // The first line has the largest products that 7 bits allow.
    for (Slot row = 0; row < row_count; ++row) std::fill_n(&plain[row * length], 64, sq7_level_bits);
    std::vector<std::uint8_t> folded = plain;
    const auto headers = random_values<float>(3 * row_count, 8);
    const CodeTable beside{{plain.data(), length},
                           {reinterpret_cast<const unsigned char*>(headers.data()), sizeof(CodeHeader)}};
    for (Slot row = 0; row < row_count; ++row)
        embed_header(bit_cast<HeaderWords>(beside.header<CodeHeader>(row)), &folded[row * length]);

    auto code = random_values<std::int8_t>(length, 9);
    for (std::int8_t& level : code) level = static_cast<std::int8_t>(level / 2);
    std::fill_n(code.begin(), 64, std::int8_t{-64});
    CodeQuery query;
    query.set_code(code.data(), length);
    query.formula = formula;
    query.code_header = {0.5F, 0.25F, 3};
    query.dimension = static_cast<float>(length);
    std::array<float, 7> distances{};
    kernels.score_codes(query, {{folded.data(), length}, {}}, scored_slots, distances.data());
    for (std::size_t i = 0; i < scored_slots.size(); ++i) {
        std::int32_t product = 0;
        for (std::size_t at = 0; at < length; ++at) product += code[at] * plain[scored_slots[i] * length + at];
        CHECK(close_to(distances[i], distance_from(query, product, beside, scored_slots[i])));
    }
}

/// The headers make a distance minus the dot product of the levels, less 2, with the code.
inline void check_level_dots(const Kernels& kernels, std::size_t bits, const std::vector<std::int8_t>& code,
                             std::vector<std::uint8_t> rows) {
    using namespace deg::detail;
    const Sq4Table table{{rows.data(), rows.size() / row_count}, code.size() * bits / 8};
    const Sq4Header header{{0, 1, 0}, 2};
    for (std::size_t row = 1; row <= row_count; ++row)
        std::memcpy(&rows[row * table.rows.stride - sizeof header], &header, sizeof header);
    CodeQuery query;
    query.set_code(code.data(), code.size());
    query.formula = Formula::code_dot;
    query.code_header = header.code;
    constexpr float untouched = 0.5F;
    for (std::size_t count = 0; count <= scored_slots.size(); ++count) {
        std::array<float, 8> out{};
        out.fill(untouched);
        (bits == 2 ? kernels.score_sq2 : kernels.score_sq4)(
            query, table, {scored_slots.data(), count, scored_slots.size() - count}, out.data());
        for (std::size_t i = 0; i < count; ++i) {
            std::int32_t product = 0;
            for (std::size_t at = 0; at < code.size(); ++at) {
                const std::size_t parts = 8 / bits, part = at / 32;
                const int all = table.rows.row(scored_slots[i])[part / parts * 32 + at % 32];
                product += code[at] * ((all >> part % parts * bits) % (1 << bits) - 2);
            }
            CHECK(out[i] == static_cast<float>(-product));
        }
        CHECK(out[count] == untouched);
    }
}

inline void check_sketches(const Kernels& kernels) {
    const std::vector<std::uint8_t> highest(row_count * (16384 + 64), 255);
    for (const std::size_t bits : {2U, 4U}) {
        for (const auto& [bytes, stride] :
             {std::pair{32U, 64U}, {96U, 128U}, {192U, 208U}, {192U, 256U}, {416U, 448U}}) {
            check_level_dots(kernels, bits, random_values<std::int8_t>(bytes * 8 / bits, 10),
                             random_values<std::uint8_t>(row_count * stride, 11));
        }
        check_level_dots(kernels, bits, std::vector<std::int8_t>(32768, -128), highest);
        check_level_dots(kernels, bits, std::vector<std::int8_t>(32768, 127), highest);
    }
}

template <class Value>
void check_floats(const deg::detail::FloatKernels& kernels, std::size_t length, const float* scales) {
    const auto query = random_values<float>(length, 3);
    const auto values = random_values<Value>(row_count * length, 4);
    const deg::detail::RowTable rows{reinterpret_cast<const unsigned char*>(values.data()), length * sizeof(Value)};
    std::array<float, 8> squares{}, dots{};
    kernels.squared_l2(query.data(), length, rows, scales, scored_slots, squares.data());
    kernels.negated_dot(query.data(), length, rows, scales, scored_slots, dots.data());
    for (std::size_t i = 0; i < scored_slots.size(); ++i) {
        double square = 0, dot = 0;
        for (std::size_t at = 0; at < length; ++at) {
            const double value = values[scored_slots[i] * length + at] * (scales ? scales[scored_slots[i]] : 1.0F);
            square += (value - query[at]) * (value - query[at]);
            dot += value * query[at];
        }
        CHECK(close_to(squares[i], square));
        CHECK(close_to(dots[i], -dot));
    }
}

/// Distances are bytes, so that there are ties. The run grows past the length at which kernels skip a prefix.
inline void check_admit(const Kernels& kernels) {
    constexpr std::size_t capacity = 512, batch = 21;
    constexpr float bound = 200;
    alignas(64) std::array<float, capacity> distances{};
    alignas(64) std::array<Slot, capacity> slots{};
    distances.fill(deg::detail::unbounded);
    deg::detail::SortedRun run{distances.data(), slots.data(), 0};
    std::vector<std::pair<float, Slot>> expected;
    for (Slot next = 0; next < 400;) {
        std::array<float, 32> new_distances{};
        std::array<Slot, 32> new_slots{};
        const auto bytes = random_values<std::uint8_t>(batch, next);
        std::size_t first_change = expected.size();
        for (std::size_t i = 0; i < batch; ++i) {
            const std::pair<float, Slot> newcomer{new_distances[i] = bytes[i], new_slots[i] = next++};
            if (newcomer.first >= bound) continue;
            const auto at = expected.insert(std::upper_bound(expected.begin(), expected.end(), newcomer), newcomer);
            first_change = deg::detail::lesser(first_change, static_cast<std::size_t>(at - expected.begin()));
        }
        CHECK(kernels.admit(run, new_slots.data(), new_distances.data(), batch, bound) == first_change);
        CHECK(run.size == expected.size());
        for (std::size_t i = 0; i < run.size; ++i) CHECK(expected[i] == std::pair(distances[i], slots[i]));
    }
}

/// The cells repeat, within a row and from one to the next.
inline void check_visit(const Kernels& kernels, std::size_t count) {
    std::array<std::uint64_t, 4> words{};
    std::array<bool, 256> seen{};
    for (unsigned row = 0; row < 4; ++row) {
        const auto bytes = random_values<std::uint8_t>(count, row);
        const std::vector<Slot> cells(bytes.begin(), bytes.end());
        std::vector<Slot> expected, fresh(count);
        for (const Slot cell : cells) {
            if (!std::exchange(seen[cell], true)) expected.push_back(cell);
        }
        fresh.resize(kernels.visit(words.data(), cells.data(), count, fresh.data()));
        CHECK(fresh == expected);
    }
}

inline void check_slot_rows(const Kernels& kernels, std::size_t length) {
    std::vector<Slot> row = random_values<Slot>(length, 5), wanted(64);
    for (Slot& slot : row) slot %= 64;
    std::iota(wanted.begin(), wanted.end(), 0);
    for (Slot first = 0; first < 64; first += 8) {
        const std::uint32_t shared = kernels.common(&wanted[first], 64 - first, row.data(), length);
        for (Slot i = 0; i < std::min<Slot>(64 - first, deg::detail::common_block); ++i) {
            const auto position = static_cast<std::size_t>(std::find(row.begin(), row.end(), first + i) - row.begin());
            CHECK(kernels.find(row.data(), length, first + i) == position);
            CHECK(((shared >> i & 1) != 0) == (position < length));
        }
    }

    std::vector<std::int32_t> keys(length);
    std::vector<std::uint8_t> expected(length), order(length);
    for (std::size_t i = 0; i < length; ++i) keys[i] = static_cast<std::int32_t>(row[i]) - 32;
    std::iota(expected.begin(), expected.end(), 0);
    std::sort(expected.begin(), expected.end(),
              [&](std::size_t a, std::size_t b) { return keys[a] != keys[b] ? keys[a] > keys[b] : a < b; });
    for (std::size_t taken = 0; taken < length;)
        taken += kernels.take_greatest(keys.data(), length, std::min<std::size_t>(3, length - taken), &order[taken]);
    CHECK(order == expected);
}

inline void check_kernels(const Kernels& kernels) {
    check_bytes(kernels);
    check_sketches(kernels);
    check_popcount(kernels);
    check_edge_kernels(kernels);
    check_folded_codes(kernels, 128, deg::detail::Formula::code_l2);
    check_folded_codes(kernels, 512, deg::detail::Formula::code_dot);
    const auto row_scales = random_values<float>(row_count, 6);
    for (const std::size_t length : {16U, 48U, 272U}) {
        for (const float* scales : {row_scales.data(), static_cast<const float*>(nullptr)}) {
            check_floats<float>(kernels.floats, length, scales);
            check_floats<deg::Half>(kernels.halves, length, scales);
        }
    }
    check_admit(kernels);
    for (const std::size_t count : {1U, 8U, 30U, 128U}) check_visit(kernels, count);
    for (const std::size_t length : {8U, 32U, 72U}) check_slot_rows(kernels, length);
}

}  // namespace platform

// Kernels in xsimd, at the width that the user's compile flags allow.
#pragma once

#include <cstring>
#include <type_traits>

#include "deg/detail/kernels/kernels.hpp"
#include "deg/detail/kernels/xsimd_compat.hpp"
#include "deg/half.hpp"

namespace deg::detail {

#if DEG_HAS_XSIMD

/// The loops over one row. The type's name carries the architecture, so files built with different flags do not share
/// it.
template <class Arch>
struct XsimdRows {
    using Floats = xsimd::batch<float, Arch>;
    using Ints = xsimd::batch<std::int32_t, Arch>;
    using Shorts = xsimd::batch<std::int16_t, Arch>;

    template <class Batch>
    static Batch load(const void* bytes) noexcept {
        return Batch::load_unaligned(static_cast<const typename Batch::value_type*>(bytes));
    }

    static Ints pair_sums(const Shorts& products) noexcept {
        const Ints pairs = lanes_as<std::int32_t>(products);
        return (pairs >> 16) + ((pairs << 16) >> 16);
    }

    // xsimd has no integer dot product. Each byte's product fits 16 bits, so even and odd bytes go separately.
    static std::int32_t byte_dot(const std::int8_t* query, const std::uint8_t* row, std::uint8_t code_bits,
                                 std::size_t length) noexcept {
        const Shorts low_byte(code_bits);
        Ints sum(0);
        for (std::size_t i = 0; i < length; i += 2 * Shorts::size) {
            const auto q = load<Shorts>(query + i);
            const auto x = load<Shorts>(row + i);
            sum += pair_sums((x & low_byte) * ((q << 8) >> 8)) + pair_sums(((x >> 8) & low_byte) * (q >> 8));
        }
        return lane_sum(sum);
    }

    template <Reduction reduction, class Value>
    static float reduce(const float* query, const Value* row, float scale, std::size_t length) noexcept {
        constexpr std::size_t chains = float_block / Floats::size;
        Floats sums[chains];
        for (Floats& sum : sums) sum = Floats(0.0F);
        for (std::size_t i = 0; i < length; i += float_block) {
            float values[float_block];
            for (std::size_t j = 0; j < float_block; ++j) values[j] = row[i + j];
            for (std::size_t c = 0; c < chains; ++c) {
                const Floats x = load<Floats>(values + c * Floats::size) * Floats(scale);
                const auto q = load<Floats>(query + i + c * Floats::size);
                sums[c] += reduction == Reduction::squared_l2 ? (x - q) * (x - q) : -(x * q);
            }
        }
        for (std::size_t c = 1; c < chains; ++c) sums[0] += sums[c];
        return lane_sum(sums[0]);
    }

    static bool contains(const Slot* row, std::size_t length, Slot value) noexcept {
        const Ints wanted(static_cast<std::int32_t>(value));
        std::size_t i = 0;
        for (; i + Ints::size <= length; i += Ints::size) {
            if (xsimd::any(load<Ints>(row + i) == wanted)) return true;
        }
        while (i < length && row[i] != value) ++i;
        return i < length;
    }
};

using PortableRows = XsimdRows<PortableArch>;

#else

/// For processors that xsimd does not know.
struct PortableRows {
    static std::int32_t byte_dot(const std::int8_t* query, const std::uint8_t* row, std::uint8_t code_bits,
                                 std::size_t length) noexcept {
        std::int32_t sum = 0;
        for (std::size_t i = 0; i < length; ++i) sum += query[i] * (row[i] & code_bits);
        return sum;
    }

    template <Reduction reduction, class Value>
    static float reduce(const float* query, const Value* row, float scale, std::size_t length) noexcept {
        float sum = 0;
        for (std::size_t i = 0; i < length; ++i) {
            const float x = row[i] * scale;
            sum += reduction == Reduction::squared_l2 ? (x - query[i]) * (x - query[i]) : -(x * query[i]);
        }
        return sum;
    }

    static bool contains(const Slot* row, std::size_t length, Slot value) noexcept {
        bool found = false;
        for (std::size_t i = 0; i < length; ++i) found |= row[i] == value;
        return found;
    }
};

#endif

template <class RowCode>
struct Portable {
    static void score_codes(const CodeQuery& query, const CodeTable& table, Worklist slots, float* out) {
        const RowTable rows = table.codes;
        for (std::size_t i = 0, lead = rows.lead(); i < slots.size(); ++i) {
            rows.prefetch(slots.at_or_last(i + lead));
            if (table.has_separate_headers()) table.prefetch_header(slots.at_or_last(i + lead));
            const std::int32_t product =
                RowCode::byte_dot(query.code, rows.row(slots[i]), table.code_bits(), rows.stride);
            out[i] = distance_from(query, product, table, slots[i]);
        }
    }

    /// Compilers vectorise the inner loop, which is narrower than the widest of xsimd's batches.
    template <int bits>
    static void score_levels(const CodeQuery& query, const Sq4Table& table, Worklist slots, float* out) {
        for (std::size_t i = 0, lead = table.rows.lead(); i < slots.size(); ++i) {
            table.rows.prefetch(slots.at_or_last(i + lead));
            const std::uint8_t* const row = table.rows.row(slots[i]);
            std::int32_t product = 0;
            for (std::size_t at = 0; at < table.length; at += sq4_block) {
                const std::uint8_t* const levels = row + at;
                const std::int8_t* const code = query.code + 8 / bits * at;
                for (std::size_t j = 0; j < sq4_block; ++j) {
                    int sum = 0;
                    DEG_UNROLL for (std::size_t part = 0; part < 8 / bits; ++part) sum +=
                        (levels[j] >> part * bits & ((1 << bits) - 1)) * code[part * sq4_block + j];
                    product += static_cast<std::int16_t>(sum);
                }
            }
            out[i] = sq4_distance(query, product, table.header(row));
        }
    }

    template <Reduction reduction, class Value>
    static void reduce(const float* query, std::size_t length, RowTable rows, const float* scales, Worklist slots,
                       float* out) {
        for (std::size_t i = 0, lead = rows.lead(); i < slots.size(); ++i) {
            rows.prefetch(slots.at_or_last(i + lead));
            const float scale = scales ? scales[slots[i]] : 1.0F;
            out[i] = RowCode::template reduce<reduction>(query, rows.row<Value>(slots[i]), scale, length);
        }
    }

    static std::size_t admit(SortedRun& run, const Slot* slots, const float* distances, std::size_t count,
                             float bound) {
        std::size_t first_change = run.size;
        for (std::size_t i = 0; i < count; ++i) {
            if (!(distances[i] < bound)) continue;
            std::size_t at = 0;
            for (std::size_t span = run.size + 1; span > 1; span -= span / 2) {
                at += run.distances[at + span / 2 - 1] <= distances[i] ? span / 2 : 0;
            }
            std::memmove(run.distances + at + 1, run.distances + at, (run.size - at) * sizeof(float));
            std::memmove(run.slots + at + 1, run.slots + at, (run.size - at) * sizeof(Slot));
            run.distances[at] = distances[i];
            run.slots[at] = slots[i];
            ++run.size;
            first_change = lesser(first_change, at);
        }
        return first_change;
    }

    static std::size_t find(const Slot* row, std::size_t length, Slot value) {
        std::size_t at = 0;
        while (at < length && row[at] != value) ++at;
        return at;
    }

    static std::uint32_t common(const Slot* row, std::size_t count, const Slot* others, std::size_t length) {
        std::uint32_t bits = 0;
        for (std::size_t i = 0; i < lesser(count, common_block); ++i)
            bits |= RowCode::contains(others, length, row[i]) ? 1U << i : 0;
        return bits;
    }

    static std::size_t take_greatest(std::int32_t* keys, std::size_t length, std::size_t count,
                                     std::uint8_t* positions) {
        for (std::size_t taken = 0; taken < count; ++taken) {
            std::int32_t most = taken_key;
            for (std::size_t i = 0; i < length; ++i) most = greater(most, keys[i]);
            const std::size_t position = find(reinterpret_cast<const Slot*>(keys), length, static_cast<Slot>(most));
            keys[position] = taken_key;
            positions[taken] = static_cast<std::uint8_t>(position);
        }
        return count;
    }

    static constexpr Kernels kernels{"portable",
                                     score_codes,
                                     score_levels<4>,
                                     score_levels<2>,
                                     {reduce<Reduction::squared_l2, float>, reduce<Reduction::negated_dot, float>},
                                     {reduce<Reduction::squared_l2, Half>, reduce<Reduction::negated_dot, Half>},
                                     visit_each,
                                     admit,
                                     find,
                                     common,
                                     take_greatest};
};

}  // namespace deg::detail

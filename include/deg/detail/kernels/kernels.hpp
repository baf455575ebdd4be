// The inner loops that each instruction set provides. A call covers a whole list, so the dispatch costs little.
#pragma once

#include <cstddef>
#include <cstdint>
#include <string_view>

#include "deg/detail/kernels/sq4_rows.hpp"

namespace deg::detail {

/// Rows of floats and of slots are padded to multiples of these, so that no kernel has a tail loop.
inline constexpr std::size_t float_block = 16;
inline constexpr std::size_t slot_block = 8;
inline constexpr std::size_t common_block = 32;
inline constexpr std::int32_t taken_key = INT32_MIN;

/// Candidates by rising distance. Both arrays start on a cache line and have a spare float_block; every distance
/// from `size` on is `unbounded`.
struct SortedRun {
    float* distances = nullptr;
    Slot* slots = nullptr;
    std::size_t size = 0;
};

/// Scores rows of floats or halves against a float query of `length` values.
using FloatKernel = void (*)(const float* query, std::size_t length, RowTable rows, const float* scales, Worklist slots,
                             float* out);

struct FloatKernels {
    /// The sum of (scales[slot] * row - query)^2; null scales mean 1.
    FloatKernel squared_l2;
    /// Minus the sum of scales[slot] * row * query.
    FloatKernel negated_dot;
};

struct Kernels {
    std::string_view name;

    /// Multiplies the query's code by whole rows, exactly, and applies its formula.
    void (*score_codes)(const CodeQuery& query, const CodeTable& table, Worklist slots, float* out);
    /// The same for 4-bit codes. The query's code has twice the table's length, and its formula is for codes.
    void (*score_sq4)(const CodeQuery& query, const Sq4Table& table, Worklist slots, float* out);
    /// The same for 2-bit codes, where the query's code has four times the table's length.
    void (*score_sq2)(const CodeQuery& query, const Sq4Table& table, Worklist slots, float* out);
    FloatKernels floats;
    FloatKernels halves;

    /// Sets the bits of `cells` in `words`, copies to `out` those whose bit was clear, and returns how many. The cells
    /// may change meanwhile. `out` has room for `count`.
    std::size_t (*visit)(std::uint64_t* words, const Slot* cells, std::size_t count, Slot* out);

    /// Inserts the candidates that are nearer than `bound`, each behind its equals. Returns the first position that
    /// changed, or the old size. `distances` is readable up to a whole float_block.
    std::size_t (*admit)(SortedRun& run, const Slot* slots, const float* distances, std::size_t count, float bound);

    /// The first position of `value` in `row`, or `length`, a multiple of slot_block.
    std::size_t (*find)(const Slot* row, std::size_t length, Slot value);
    /// One bit for each of the first `count` slots of `row`, up to common_block: set for all that `others` holds, and
    /// rarely for another. Both lengths are multiples of slot_block, and the bits beyond `count` mean nothing.
    std::uint32_t (*common)(const Slot* row, std::size_t count, const Slot* others, std::size_t length);
    /// Lists the positions of the `count` greatest keys by falling key, equals in order, and sets them to taken_key.
    /// It may list further equals, and returns how many it listed. `length` is a multiple of slot_block, and `count`
    /// keys are not taken.
    std::size_t (*take_greatest)(std::int32_t* keys, std::size_t length, std::size_t count, std::uint8_t* positions);
};

enum class Reduction { squared_l2, negated_dot };

/// Sets the slot's bit, and returns 1 if it was clear.
DEG_ALWAYS_INLINE std::uint32_t mark(std::uint64_t* words, Slot slot) noexcept {
    const std::uint64_t before = words[slot / 64];
    const std::uint64_t after = words[slot / 64] = before | std::uint64_t{1} << slot % 64;
    return before < after ? 1 : 0;
}

/// Kernels::visit, cell by cell. It does not branch on the bit, which nothing could predict.
inline std::size_t visit_each(std::uint64_t* words, const Slot* cells, std::size_t count, Slot* out) noexcept {
    std::size_t kept = 0;
    for (std::size_t i = 0; i < count; ++i) kept += mark(words, out[kept] = load_shared(cells[i]));
    return kept;
}

/// The length of a prefix, in whole float_blocks, whose distances are all <= `distance`. A SIMD insert can skip it.
DEG_ALWAYS_INLINE std::size_t settled_prefix(const SortedRun& run, float distance) noexcept {
    std::size_t first = 0;
    constexpr std::size_t scanned_span = 128;  // scanning this many costs less than more steps of binary search
    for (std::size_t span = run.size; span > scanned_span; span -= span / 2) {
        first += run.distances[first + span / 2 - 1] <= distance ? span / 2 : 0;
    }
    return first / float_block * float_block;
}

}  // namespace deg::detail

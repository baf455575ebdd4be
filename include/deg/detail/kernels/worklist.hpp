// The rows that a kernel scores, and those that it fetches meanwhile.
//
// A burst of prefetches overflows the processor's miss buffers, and it then stalls or drops them. So a kernel fetches
// one line of a later row for each line that it reads, and its caller fetches only the first `lead` rows.
#pragma once

#include <cstddef>
#include <cstdint>
#include <iterator>

#include "deg/detail/bits.hpp"
#include "deg/detail/compiler.hpp"

namespace deg::detail {

/// A row number in our arrays. Users never see one, and nothing that shapes the graph may depend on its value.
using Slot = std::uint32_t;
inline constexpr Slot no_slot = 0xFFFFFFFFU;

/// Equally spaced rows.
struct RowTable {
    const unsigned char* first = nullptr;
    std::size_t stride = 0;

    template <class T = unsigned char>
    const T* row(Slot slot) const noexcept {
        return reinterpret_cast<const T*>(first + slot * stride);
    }

    DEG_ALWAYS_INLINE void prefetch(Slot slot) const noexcept {
        constexpr std::size_t prefetched_bytes = 16 * cache_line;  // the hardware prefetcher takes over from there
        const std::size_t length = lesser(stride, prefetched_bytes);
        for (std::size_t at = 0; at < length; at += cache_line) detail::prefetch(row(slot) + at);
    }

    /// How many rows ahead to fetch: enough to outlast a wait for memory, and at least one RowGroup.
    std::size_t lead() const noexcept {
        // Half as many bytes cost long vectors 10 to 20% of their queries, and twice as many gain nothing.
        constexpr std::size_t bytes_ahead = 8192, most_rows = 48;
        return lesser(greater<std::size_t>(bytes_ahead / greater(stride, cache_line), 4), most_rows);
    }
};

/// Kernels are quickest on a list with this many following slots, which may be repeats.
inline constexpr std::size_t worklist_padding = 52;

DEG_ALWAYS_INLINE void pad_worklist(Slot* end, Slot filler) noexcept {
    for (std::size_t i = 0; i < worklist_padding; ++i) end[i] = filler;
}

class Worklist {
public:
    /// The first `count` slots are to be scored. The `following` ones are fetched ahead, and kernels may read their
    /// rows, so each must name one.
    Worklist(const Slot* slots, std::size_t count, std::size_t following = 0) noexcept
        : slots_(slots),
          count_(static_cast<std::uint32_t>(count)),
          known_(static_cast<std::uint32_t>(count + following)) {}

    template <class Slots>
    Worklist(const Slots& slots) noexcept : Worklist(std::data(slots), std::size(slots)) {}

    std::size_t size() const noexcept { return count_; }
    Slot operator[](std::size_t index) const noexcept { return slots_[index]; }
    /// An index past the `following` slots gives the last of them.
    Slot at_or_last(std::size_t index) const noexcept { return slots_[lesser<std::size_t>(index, known_ - 1)]; }

    /// The four slots from `first` on, and the four `lead` places later in the list.
    DEG_ALWAYS_INLINE void take_two_fours(std::size_t first, std::size_t lead, Slot* now, Slot* later) const noexcept {
        if (first + lead + 4 <= known_) {
            DEG_UNROLL for (std::size_t i = 0; i < 4; ++i) now[i] = slots_[first + i];
            DEG_UNROLL for (std::size_t i = 0; i < 4; ++i) later[i] = slots_[first + lead + i];
        } else {
            DEG_UNROLL for (std::size_t i = 0; i < 4; ++i) now[i] = at_or_last(first + i);
            DEG_UNROLL for (std::size_t i = 0; i < 4; ++i) later[i] = at_or_last(first + lead + i);
        }
    }

private:
    const Slot* slots_;
    std::uint32_t count_, known_;
};

/// Four rows of a Worklist that are scored side by side, and the four that lie `lead` places later in the list.
class RowGroup {
public:
    DEG_ALWAYS_INLINE RowGroup(RowTable table, Worklist list, std::size_t first, std::size_t lead) noexcept
        : wanted_(list.size() - first) {
        list.take_two_fours(first, lead, slots, later_slots);
        DEG_UNROLL for (std::size_t i = 0; i < 4; ++i) {
            rows[i] = table.row(slots[i]);
            later_rows_[i] = table.row(later_slots[i]);
        }
    }

    DEG_ALWAYS_INLINE void fetch_later(std::size_t at) const noexcept {
        DEG_UNROLL for (const std::uint8_t* row : later_rows_) prefetch(row + at);
    }

    /// Writes the four distances, or fewer at the end of the list.
    DEG_ALWAYS_INLINE void write(const float* distances, float* out) const noexcept {
        if (wanted_ >= 4) return static_cast<void>(std::memcpy(out, distances, 4 * sizeof(float)));
        // These cover one, two or three without a branch.
        out[0] = distances[0];
        out[wanted_ / 2] = distances[wanted_ / 2];
        out[wanted_ - 1] = distances[wanted_ - 1];
    }

    Slot slots[4], later_slots[4];
    const std::uint8_t* rows[4];

private:
    std::size_t wanted_;
    const std::uint8_t* later_rows_[4];
};

}  // namespace deg::detail

// Which rows are in use, so that a scan costs what the live items do and not what the graph's peak size did.
#pragma once

#include "deg/detail/storage/array.hpp"

namespace deg::detail {

/// A tree of bitsets: a bit of the lowest level stands for a row, and one above for a word that is not zero. Each word
/// also has the time at which it last lost a row, since a reader from before then still needs that row.
class Occupancy {
public:
    using Time = std::uint32_t;

    /// No reader may be active during `reserve` or `forget_times`.
    void reserve(std::size_t capacity) {
        for (std::size_t level = 0; level < levels; ++level) words_[level].reserve(word_of(capacity, level) + 1);
    }
    void forget_times() noexcept {
        for (Array<Word>& level : words_) {
            for (std::size_t word = 0; word < level.capacity(); ++word) level[word].last_removal = 0;
        }
    }

    void add(Slot row) noexcept {
        for (std::size_t level = 0; level < levels; ++level) {
            std::uint32_t& bits = words_[level][word_of(row, level)].bits;
            const bool was_in_use = bits != 0;
            store_shared(bits, bits | bit_of(row, level));
            if (was_in_use) return;
        }
    }

    /// Readers from `now` on no longer need the row.
    void remove(Slot row, Time now) noexcept {
        for (std::size_t level = 0; level < levels; ++level) {
            Word& word = words_[level][word_of(row, level)];
            store_shared(word.last_removal, now);
            store_shared(word.bits, word.bits & ~bit_of(row, level));
            if (word.bits != 0) return;
        }
    }

    /// Calls `take`, in rising order, for each row below `end` that was in use at `time`, and perhaps for others.
    template <class Take>
    void for_each(Slot end, Time time, const Take& take) const {
        for (std::size_t word = 0; word << shift_of(levels) < end; ++word) visit<levels - 1>(word, end, time, take);
    }

    std::size_t bytes() const noexcept { return words_[0].bytes() + words_[1].bytes() + words_[2].bytes(); }

private:
    static constexpr std::size_t levels = 3, word_bits = 32;

    struct Word {
        std::uint32_t bits;
        Time last_removal;
    };

    /// A bit at `level` covers 2^shift_of(level) rows.
    static constexpr std::size_t shift_of(std::size_t level) noexcept { return 5 * level; }
    static std::size_t word_of(std::size_t row, std::size_t level) noexcept { return row >> shift_of(level + 1); }
    static std::uint32_t bit_of(Slot row, std::size_t level) noexcept {
        return 1U << (row >> shift_of(level)) % word_bits;
    }

    template <std::size_t Level, class Take>
    void visit(std::size_t word, Slot end, Time time, const Take& take) const {
        std::uint32_t bits = load_shared(words_[Level][word].bits);
        if (load_shared(words_[Level][word].last_removal) > time) bits = ~0U;
        for (; bits != 0; bits &= bits - 1) {
            const std::size_t child = word * word_bits + lowest_bit(bits);
            if (child << shift_of(Level) >= end) return;
            if constexpr (Level == 0) {
                take(static_cast<Slot>(child));
            } else {
                visit<Level - 1>(child, end, time, take);
            }
        }
    }

    Array<Word> words_[levels];
};

}  // namespace deg::detail

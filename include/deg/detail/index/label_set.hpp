// A set of labels that belongs to one query.
#pragma once

#include <utility>
#include <vector>

#include "deg/detail/bits.hpp"
#include "deg/neighbor.hpp"
#include "deg/span.hpp"

namespace deg::detail {

/// An open-addressing hash table, or a bitset where the labels are known to lie close together, as row numbers do.
class LabelSet {
public:
    /// Empties it, and makes room for `count` labels.
    void reset(std::size_t count) {
        std::size_t words = least_words;
        while (words < words_per_label * count) words *= 2;
        start(words, false);
    }

    /// Empties it, and makes room for these labels and no others.
    void reset_for(Span<const Label> labels) {
        if (labels.empty()) return reset(0);
        // The bits in which they differ bound their range, and are quicker to find than the least and the greatest.
        const Label first = labels[0];
        Label differences = 0;
        for (const Label label : labels) differences |= label ^ first;
        Label spread = 63;
        while (spread < differences) spread = 2 * spread + 1;
        if (spread / 64 >= words_per_label * labels.size()) return reset(labels.size());
        start(static_cast<std::size_t>(spread / 64 + 1), true);
        lowest_ = first & ~spread;
    }

    /// Keeps the labels, and makes room for `count` in all. Not after `reset_for`.
    void reserve(std::size_t count) {
        if (words_per_label * count <= words_.size()) return;
        LabelSet larger;
        larger.reset(greater(count, 2 * words_.size()));
        larger.has_zero_ = has_zero_;
        larger.size_ = size_;
        for (const Label label : words_) larger.words_[larger.place_of(label)] = label;
        *this = std::move(larger);
    }

    /// Adds a label, for which room must have been made. False if it was already there.
    bool insert(Label label) noexcept {
        bool is_new = false;
        if (is_bitset_) {
            std::uint64_t& word = words_[static_cast<std::size_t>((label - lowest_) / 64)];
            const std::uint64_t bit = std::uint64_t{1} << label % 64;
            is_new = (std::exchange(word, word | bit) & bit) == 0;
        } else {
            is_new = label == 0 ? !std::exchange(has_zero_, true) : std::exchange(words_[place_of(label)], label) == 0;
        }
        size_ += is_new ? 1U : 0U;
        return is_new;
    }

    std::size_t size() const noexcept { return size_; }

    bool contains(Label label) const noexcept {
        if (is_bitset_) {
            const Label word = (label - lowest_) / 64;
            return word < words_.size() && (words_[static_cast<std::size_t>(word)] >> label % 64 & 1) != 0;
        }
        return label == 0 ? has_zero_ : words_[place_of(label)] != 0;
    }

    std::size_t bytes() const noexcept { return words_.capacity() * sizeof(Label); }

private:
    static constexpr std::size_t least_words = 16, words_per_label = 2;  // more: fewer collisions, but more to clear

    void start(std::size_t words, bool is_bitset) {
        words_.clear();
        words_.resize(words);
        is_bitset_ = is_bitset;
        has_zero_ = false;
        size_ = 0;
    }

    /// Where the label is, or the empty place where it belongs.
    std::size_t place_of(Label label) const noexcept {
        const std::size_t mask = words_.size() - 1;
        std::size_t place = static_cast<std::size_t>(mix(label)) & mask;
        while (words_[place] != 0 && words_[place] != label) place = (place + 1) & mask;
        return place;
    }

    std::vector<std::uint64_t> words_;  // a power of two of them; in the table, 0 is an empty place
    Label lowest_ = 0;                  // the label of the bitset's first bit
    std::size_t size_ = 0;
    bool is_bitset_ = false, has_zero_ = false;
};

}  // namespace deg::detail

// The vertices that a walk has met.
#pragma once

#include "deg/detail/storage/layer.hpp"

namespace deg::detail {

/// A bitset, which stays in cache, and the members in order of arrival, which are the walk's work list and make
/// clearing cheap.
class VisitedSet {
public:
    void reset(std::size_t capacity) {
        clear_bits();
        size_ = 0;
        words_.reserve(capacity / 64 + 1);
    }

    /// Appends those of `cells` that are new, and pads the list for the kernels.
    DEG_ALWAYS_INLINE void add_new(const Kernels& kernels, const Vertex* cells, std::size_t count) {
        order_.reserve_amply(size_ + count + worklist_padding);
        size_ += kernels.visit(words_.data(), cells, count, order_.data() + size_);
        pad_worklist(order_.data() + size_, order_[0]);
    }

    /// `add_new` for those of up to 32 cells whose bit in `bits` is set.
    DEG_ALWAYS_INLINE void add_some(const Vertex* cells, std::uint32_t bits) {
        order_.reserve_amply(size_ + 32 + worklist_padding);
        Vertex* const order = order_.data();
        std::uint64_t* const words = words_.data();
        std::size_t size = size_;
        for (; bits != 0; bits &= bits - 1) size += mark(words, order[size] = load_shared(cells[lowest_bit(bits)]));
        pad_worklist(order + (size_ = size), order[0]);
    }

    /// Keeps the members for whose position `keeps` is true.
    template <class Keeps>
    void retain(const Keeps& keeps) {
        std::size_t kept = 0;
        for (std::size_t i = 0; i < size_; ++i) {
            if (keeps(i)) {
                order_[kept++] = order_[i];
            } else {
                words_[order_[i] / 64] &= ~(std::uint64_t{1} << order_[i] % 64);
            }
        }
        size_ = kept;
        pad_worklist(order_.data() + size_, order_[0]);
    }

    /// A bitset is large, so between pages a cursor keeps only its list of members. For each page it borrows the bitset
    /// of `lender`, which is emptied, until `return_bits`.
    void borrow_bits(VisitedSet& lender, std::size_t capacity) {
        lender.reset(capacity);
        std::swap(words_, lender.words_);
        for (std::size_t i = 0; i < size_; ++i) mark(words_.data(), order_[i]);
    }

    void return_bits(VisitedSet& lender) noexcept {
        clear_bits();
        std::swap(words_, lender.words_);
    }

    Vertex operator[](std::size_t index) const noexcept { return order_[index]; }
    bool contains(Vertex vertex) const noexcept { return (words_[vertex / 64] >> vertex % 64 & 1) != 0; }
    std::size_t size() const noexcept { return size_; }
    Span<const Vertex> between(std::size_t first, std::size_t end) const noexcept {
        return {order_.data() + first, end - first};
    }
    std::size_t bytes() const noexcept { return words_.bytes() + order_.bytes(); }

private:
    void clear_bits() noexcept {
        std::uint64_t* const words = words_.data();
        // memset clears a cache line in about the time that the loop takes for one member.
        if (size_ * cache_line > words_.bytes()) {
            std::memset(words, 0, words_.bytes());
        } else {
            for (std::size_t i = 0; i < size_; ++i) words[order_.data()[i] / 64] = 0;
        }
    }

    Array<std::uint64_t> words_;
    Array<Vertex> order_;
    std::size_t size_ = 0;
};

}  // namespace deg::detail

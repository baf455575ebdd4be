// The vertices that a walk has met.
#pragma once

#include "deg/detail/storage/layer.hpp"

namespace deg::detail {

/// A bitset, which stays in cache, and the members in order of arrival, which are the walk's work list and make
/// clearing cheap.
class VisitedSet {
public:
    void reset(std::size_t capacity) {
        std::uint64_t* const words = words_.data();
        for (std::size_t i = 0; i < size_; ++i) words[order_.data()[i] / 64] = 0;
        size_ = 0;
        words_.reserve(capacity / 64 + 1);
    }

    /// Appends those of `cells` that are new. It does not branch on that, which nothing could predict.
    DEG_ALWAYS_INLINE void add_new(const Vertex* cells, std::size_t count) {
        order_.reserve_amply(size_ + count);
        std::uint64_t* const words = words_.data();
        Vertex* const order = order_.data();
        std::size_t size = size_;
        for (std::size_t i = 0; i < count; ++i) {
            const Vertex vertex = load_shared(cells[i]);
            const std::uint64_t word = words[vertex / 64];
            const std::uint64_t marked = word | std::uint64_t{1} << vertex % 64;
            words[vertex / 64] = marked;
            order[size] = vertex;
            size += marked != word;
        }
        size_ = size;
    }

    bool contains(Vertex vertex) const noexcept { return (words_[vertex / 64] >> vertex % 64 & 1) != 0; }
    std::size_t size() const noexcept { return size_; }
    Span<const Vertex> between(std::size_t first, std::size_t end) const noexcept {
        return {order_.data() + first, end - first};
    }
    std::size_t bytes() const noexcept { return words_.bytes() + order_.bytes(); }

private:
    Array<std::uint64_t> words_;
    Array<Vertex> order_;
    std::size_t size_ = 0;
};

}  // namespace deg::detail

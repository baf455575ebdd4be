// A walk's results and its queue in one sorted array.
#pragma once

#include "deg/detail/storage/layer.hpp"

namespace deg::detail {

struct Candidate {
    Vertex vertex;
    float distance;
};

/// Equal distances stay in order of arrival, so the order never depends on vertex numbers.
class CandidateQueue {
public:
    /// An insertion moves half of the array, which beyond this length costs more than sorting at the end.
    static constexpr std::size_t longest_quick = 1024;

    std::size_t size() const noexcept { return run_.size; }
    float distance(std::size_t rank) const noexcept { return run_.distances[rank]; }
    Vertex vertex(std::size_t rank) const noexcept { return run_.slots[rank] & ~expanded; }
    Candidate operator[](std::size_t rank) const noexcept { return {vertex(rank), distance(rank)}; }
    /// The vertex with its `expanded` bit, which `admit` preserves.
    Vertex marked_vertex(std::size_t rank) const noexcept { return run_.slots[rank]; }

    std::size_t count_below(float bound) const noexcept {
        std::size_t count = 0;
        for (std::size_t span = size() + 1; span > 1; span -= span / 2) {
            count += distance(count + span / 2 - 1) < bound ? span / 2 : 0;
        }
        return count;
    }

    /// Inserts the vertices that are nearer than `bound`, and returns the first rank that changed.
    std::size_t admit(const Kernels& kernels, Span<const Vertex> vertices, const float* distances, float bound) {
        if (size() + vertices.size() + float_block > capacity_) grow(vertices.size());
        const std::size_t first_change = kernels.admit(run_, vertices.data(), distances, vertices.size(), bound);
        cursor_ = lesser(cursor_, first_change);
        return first_change;
    }

    void admit(const Kernels& kernels, Candidate candidate) {
        const float distances[float_block] = {candidate.distance};
        admit(kernels, {&candidate.vertex, 1}, distances, unbounded);
    }

    void erase(std::size_t rank) noexcept {
        for (std::size_t next = rank + 1; next < size(); ++next) {
            run_.distances[next - 1] = run_.distances[next];
            run_.slots[next - 1] = run_.slots[next];
        }
        run_.distances[--run_.size] = unbounded;
        cursor_ = lesser(cursor_, rank);
    }

    /// Drops the entries beyond rank `most` and those at `bound` or farther, but keeps the first `least`.
    void trim(std::size_t least, std::size_t most, float bound) noexcept {
        std::size_t size = run_.size;
        while (size > least && (size > most || distance(size - 1) >= bound)) run_.distances[--size] = unbounded;
        run_.size = size;
        cursor_ = lesser(cursor_, size);
    }

    void clear() noexcept { trim(0, 0, 0); }

    /// The rank of the nearest vertex that is not yet expanded, from `rank` on; at least size() if there is none.
    std::size_t unexpanded_from(std::size_t rank) const noexcept {
        while (rank < size() && (run_.slots[rank] & expanded) != 0) ++rank;
        return rank;
    }

    std::size_t first_unexpanded() noexcept { return cursor_ = unexpanded_from(cursor_); }

    Vertex expand_first() noexcept { return std::exchange(run_.slots[cursor_], run_.slots[cursor_] | expanded); }

    std::size_t bytes() const noexcept { return distances_.bytes() + vertices_.bytes(); }

private:
    /// The top bit marks an expanded vertex, since vertex numbers are below 2^31.
    static constexpr Vertex expanded = 0x80000000U;

    DEG_COLD void grow(std::size_t added) {
        const std::size_t capacity = 2 * (size() + added + float_block);
        distances_.reserve(capacity);
        run_.distances = distances_.data();
        vertices_.reserve(capacity);
        run_.slots = vertices_.data();
        for (; capacity_ < capacity; ++capacity_) distances_[capacity_] = unbounded;
    }

    SortedRun run_;
    Array<float> distances_;
    Array<Vertex> vertices_;
    std::size_t capacity_ = 0;
    std::size_t cursor_ = 0;  // all before it are expanded
};

}  // namespace deg::detail

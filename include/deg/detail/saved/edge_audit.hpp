// Checks that a loaded layer is regular, symmetric and connected. Unlike `verify` it reads the rows in order and never
// follows an edge, so it costs about as much as reading them did.
#pragma once

#include <chrono>

#include "deg/detail/storage/layer.hpp"

namespace deg::detail {

class EdgeAudit {
public:
    /// Each of the `size` rows has `degree` cells and then padding, up to its stride. `weights` may be short, or empty.
    EdgeAudit(RowTable edges, RowTable weights, std::size_t degree, std::size_t size) noexcept
        : edges_(edges), weights_(weights), degree_(degree), size_(size) {}

    /// The first fault, worded to follow "the graph has", or null.
    const char* first_fault() {
        parents_.reserve(size_);
        last_seen_in_.reserve(filter_size);
        for (Vertex vertex = 0; vertex < size_; ++vertex) {
            if (const char* const fault = row_fault(vertex)) return fault;
        }
        if (balance_ != 0) return "an edge that differs between its two ends";
        return is_connected() ? nullptr : "parts that are not connected";
    }

private:
    /// Entries in the hash filter for double edges. Fewer give more false alarms, each of which rescans a row.
    static constexpr std::size_t filter_size = 4096;

    const char* row_fault(Vertex vertex) noexcept {
        static constexpr std::uint32_t no_weights[256] = {};
        const Vertex* const cells = edges_.row<Vertex>(vertex);
        std::uint32_t unpacked[Layer::max_degree];
        if (weights_.first != nullptr)
            Weights{weights_.row(vertex), weights_.stride < edges_.stride}.unpack(edges_.stride / sizeof(Vertex),
                                                                                  unpacked);
        const std::uint32_t* const weights = weights_.first != nullptr ? unpacked : no_weights;
        std::uint32_t* const last_seen_in = last_seen_in_.data();
        const std::uint64_t key = key_, near_end = vertex + key;
        std::uint64_t balance = 0;
        std::size_t empty = 0;
        Vertex least = vertex, most = vertex;
        for (std::size_t cell = 0; cell < degree_; ++cell) {
            const Vertex other = cells[cell];
            const bool suspect = std::exchange(last_seen_in[other % filter_size], vertex + 1) == vertex + 1;
            if (suspect && other != vertex && repeats(cells, cell)) return "a double edge";
            empty += other == vertex ? 1U : 0U;
            least = lesser(least, other);
            most = greater(most, other);
            // The term for (other, vertex) is minus this one, so symmetric edges with equal weights sum to 0.
            const std::uint64_t pair = near_end * (other + key);
            balance += (pair ^ pair >> 32) * (2 * std::uint64_t{weights[cell]} + 1) * (std::uint64_t{other} - vertex);
        }
        if (most >= size_) return "an edge to a vertex that is not there";
        balance_ += balance;
        parents_[vertex] = least == vertex ? vertex : parents_[least];
        for (std::size_t cell = degree_; cell < edges_.stride / sizeof(Vertex); ++cell) {
            if (cells[cell] != no_slot) return "an edge beyond its degree";
        }
        return degree_ - empty == lesser(degree_, size_ - 1) ? nullptr : "a vertex with the wrong number of edges";
    }

    static bool repeats(const Vertex* cells, std::size_t cell) noexcept {
        std::size_t first = 0;
        while (cells[first] != cells[cell]) ++first;
        return first < cell;
    }

    /// Union-find. row_fault joined each vertex to its least neighbour; only those not yet joined to 0 need more.
    bool is_connected() noexcept {
        for (Vertex vertex = 0; vertex < size_; ++vertex) {
            for (std::size_t cell = 0; cell < degree_ && root(vertex) != 0; ++cell) join(vertex, cell);
        }
        for (Vertex vertex = 0; vertex < size_; ++vertex) {
            if (root(vertex) != 0) return false;
        }
        return true;
    }

    void join(Vertex vertex, std::size_t cell) noexcept {
        const Vertex a = root(vertex), b = root(edges_.row<Vertex>(vertex)[cell]);
        parents_[greater(a, b)] = lesser(a, b);
    }

    Vertex root(Vertex vertex) noexcept {
        while (parents_[vertex] != vertex) vertex = parents_[vertex] = parents_[parents_[vertex]];
        return vertex;
    }

    RowTable edges_, weights_;
    std::size_t degree_, size_;
    /// An unpredictable seed for `balance_`, so that no file can be crafted whose asymmetric edges cancel out.
    std::uint64_t key_ = mix(static_cast<std::uint64_t>(std::chrono::steady_clock::now().time_since_epoch().count()));
    std::uint64_t balance_ = 0;
    Array<Vertex> parents_;              // a union-find forest whose roots are their trees' least vertices
    Array<std::uint32_t> last_seen_in_;  // [neighbour % filter_size] = 1 + the last row that had it
};

}  // namespace deg::detail

#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>

#include "deg/folder_name.hpp"

namespace deg {

/// What a graph keeps of each `float` or `Half` vector. Byte vectors are always kept as they are.
enum class Storage : std::uint8_t {
    exact,    ///< the vector and its code of one byte a value
    compact,  ///< only the code, so `get` and all distances are approximate; refused for a user's metric
    on_disk,  ///< the code in memory and the vector in a file, which is read for true distances; refused likewise
};

/// How a new vertex gets its edges.
enum class InsertScheme : std::uint8_t {
    extend,          ///< ExtendGraph of the DEG paper
    split_longest,   ///< crEG's scheme C, for a local intrinsic dimension above about 15
    split_cheapest,  ///< crEG's scheme D, for lower ones
};

/// How the vertices that lost an edge are linked again.
enum class RestoreScheme : std::uint8_t {
    matching_first,  ///< choose short edges, then prove the graph connected
    breadth_first,   ///< the paper's order: find connected groups, join them, then choose short edges
    range_search,    ///< the paper's ablation: as breadth_first, but an erase finds the groups by searching
};

/// How a search moves through the graph.
enum class SearchScheme : std::uint8_t {
    guided,  ///< enter through the upper layers, fetch one hop ahead, and bound the queue
    paper,   ///< the paper's RangeSearch from one entry vertex
};

/// How a graph is built. The short names are the paper's.
struct Options {
    /// Candidates that an insert chooses its edges from; at least Degree are used.
    std::size_t k_ext = 100;
    /// The epsilon of an insert's search; above -1.
    float eps_ext = 0;
    /// Results, epsilon and most rounds of the searches that try to improve one edge.
    std::size_t k_opt = 30;
    float eps_opt = 0.001F;
    std::size_t i_opt = 5;
    /// How many of an erase's new edges, longest first, it tries to improve. There are about Degree / 2.
    std::size_t optimized_edges = 0;

    InsertScheme insert_scheme = InsertScheme::extend;
    RestoreScheme restore_scheme = RestoreScheme::matching_first;
    SearchScheme search_scheme = SearchScheme::guided;
    Storage storage = Storage::exact;

    /// Walk on codes wherever they are fine enough. Results carry true distances either way.
    bool use_codes = true;
    /// Cut edges that have a detour, and not simply the longest, so that clusters keep the edges that lead out of them.
    bool keep_exits = true;
    /// Round codes to 7 bits where that saves a cache line for each distance: at 128, 192, ..., 512 dimensions and
    /// up to 11 below each. Never with `Storage::compact`.
    bool seven_bit_codes = true;
    /// From 192 dimensions on, also keep 4 bits a value for searches to walk on. Never with `Storage::compact`.
    bool four_bit_codes = true;
    /// Keep 128 or 256 signs for each edge, by which a search passes over most neighbours without fetching them.
    /// At degree 32 they take 640 bytes an item, or 1,152 above 192 dimensions.
    bool edge_codes = false;
    /// Keep the lengths of edges, which steer updates, in 16 bits. Never under `InnerProduct` or a user's metric.
    bool short_weights = true;
    /// The bits a value of the code that walks use: 2, 4 or 8. With 0 the graph chooses by dimension and storage.
    std::size_t code_bits = 0;
    /// Where a plain graph with `Storage::on_disk` keeps its vector file. It is not saved.
    FolderName vector_folder = {};

    /// The paper's values and steps, on exact distances from one entry vertex. Its degree is 30.
    static Options paper() noexcept {
        Options options;
        options.k_ext = 60;
        options.eps_ext = 0.1F;
        options.optimized_edges = SIZE_MAX;
        options.restore_scheme = RestoreScheme::breadth_first;
        options.search_scheme = SearchScheme::paper;
        options.use_codes = false;
        options.keep_exits = false;
        options.short_weights = false;
        return options;
    }
};

/// How hard one search tries.
struct SearchOptions {
    /// Vertices up to this share beyond the k-th distance are expanded. Above -1; more is slower and finds more.
    float epsilon = 0.1F;
    /// Stops the search after this many distances, once it holds k results. 0 means no cap.
    /// The final exact scoring is not counted.
    std::size_t max_distances = 0;
    /// If set, the call adds the distances that it computed, counted as for `max_distances`.
    /// Calls that run at the same time each need their own.
    std::size_t* distance_count = nullptr;
    /// Above 0, this decides the effort and `epsilon` is not used: the search stops once it has gone on for long
    /// without a better result. It needs no scale. 1 is the effort of a call without options; 2 waits twice as long.
    float patience = 0;
    /// If false, only the items that rounding may have put on the wrong side of the k-th are scored exactly. The other
    /// results keep their code's estimate, and are sorted by it. Scans, ranges and cursors always give true distances.
    bool true_distances = true;

    /// What a call without options uses.
    static SearchOptions automatic() noexcept {
        SearchOptions options;
        options.patience = 1;
        return options;
    }

    // These give a changed copy, as in `SearchOptions::automatic().with_max_distances(2000)`.

    /// Also turns patience off, which would override it.
    [[nodiscard]] SearchOptions with_epsilon(float value) const noexcept {
        return {value, max_distances, distance_count, 0, true_distances};
    }
    [[nodiscard]] SearchOptions with_patience(float value) const noexcept {
        return {epsilon, max_distances, distance_count, value, true_distances};
    }
    [[nodiscard]] SearchOptions with_max_distances(std::size_t value) const noexcept {
        return {epsilon, value, distance_count, patience, true_distances};
    }
    [[nodiscard]] SearchOptions with_distance_count(std::size_t* count) const noexcept {
        return {epsilon, max_distances, count, patience, true_distances};
    }
};

/// How a batch call runs.
struct BatchOptions {
    /// 0 means all the cores that the process may use. The outcome is the same for any number.
    unsigned threads = 0;
    /// Called on the caller's thread as items finish; returning false cancels the rest. It may read the graph.
    std::function<bool(std::size_t done, std::size_t total)> progress = nullptr;
};

}  // namespace deg

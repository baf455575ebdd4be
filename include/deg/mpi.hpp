// A graph spread over the ranks of an MPI job. See docs/mpi.md.
#pragma once

#include <climits>
#include <filesystem>
#include <optional>

#include "deg/deg.hpp"
#include "deg/detail/mpi/checkpoint.hpp"
#include "deg/detail/mpi/collective_call.hpp"
#include "deg/detail/mpi/rounds.hpp"
#include "deg/detail/mpi/search.hpp"

namespace deg::mpi {

/// How the ranks talk. The same on all of them.
struct Transport {
    /// The most bytes in one MPI message, from 1 to 2^31 - 1. Longer ones go in pieces.
    std::size_t piece_bytes = std::size_t{1} << 30;
    /// About how many vectors or labels a rank takes in at a time. It bounds the buffers of a batch.
    std::size_t round_items = 16384;
};

/// One graph on each rank of a communicator. A hash of the label decides which rank holds an item.
///
/// A *collective* call is made by all ranks, in the same order; each gives its own input, which may be empty. It
/// returns on all of them or throws on all, with the type and message of the lowest rank that failed.
/// Thread safety: one thread at a time, and one that may call MPI. Worker threads never call it.
template <class Metric, class Scalar = float, std::size_t Degree = 32>
class ShardedGraph {
public:
    using Graph = DynamicExplorationGraph<Metric, Scalar, Degree>;

    /// Collective. An empty graph on a duplicate of `communicator`.
    /// @throws std::invalid_argument as Graph's constructor does, or if the ranks differ in dimension or transport.
    /// @throws std::logic_error, on this rank alone, if MPI is not running.
    ShardedGraph(MPI_Comm communicator, std::size_t dimension, const Options& options = {},
                 const Transport& transport = {}, Metric metric = {})
        : ShardedGraph(Group(communicator), transport) {
        detail::mpi::agree_on_call(group_, "the constructor", {{"the dimension", dimension}});
        all_or_none([&] { shard_.emplace(dimension, options, std::move(metric)); });
    }

    /// Collective. Adds `rows`, laid end to end. A label that is there is skipped; of several ranks that give the same
    /// new one, one wins. `batch.progress` counts this rank's input, and a false from any rank cancels on all.
    /// Returns the length of the prefix of this rank's input that was processed.
    /// @throws std::invalid_argument, before any change, for bad input on any rank. After another error every shard is
    /// valid, and the same call finishes the work.
    /// Cost: each row is sent once, and inserted into a graph of size() / ranks() items.
    std::size_t insert_batch(Span<const Label> labels, Span<const Scalar> rows, const BatchOptions& batch = {}) {
        detail::mpi::agree_on_call(group_, "insert_batch");
        all_or_none([&] {
            const std::size_t count = count_checked(rows);
            if (count != labels.size()) detail::refuse("there are %zu labels for %zu rows", labels.size(), count);
        });
        return write_in_rounds(labels.size(), batch, [&](std::size_t first, std::size_t length) {
            insert_round(labels.subspan(first, length), rows.data() + first * dimension(), batch.threads);
        });
    }

    /// Collective. Erases the labels that are there. Progress and result as for `insert_batch`.
    /// Cost: each label is sent once, and erased by its owner.
    std::size_t erase_batch(Span<const Label> labels, const BatchOptions& batch = {}) {
        detail::mpi::agree_on_call(group_, "erase_batch");
        return write_in_rounds(labels.size(), batch, [&](std::size_t first, std::size_t length) {
            const std::vector<Label> own = send_to_owners(labels.subspan(first, length), labels.data() + first, 1);
            write([&] { shard_->erase_batch(own); });
        });
    }

    /// Collective. Finds min(k, size()) items near each of this rank's queries, nearest first; only for the first
    /// queries if any rank cancels. `options.max_distances` and `distance_count` apply to each shard.
    /// @throws std::invalid_argument for bad input on any rank, or if the ranks differ in `k` or effort.
    /// Cost: every query is sent to every rank and searched there.
    std::vector<Result> search_batch(Span<const Scalar> rows, std::size_t k,
                                     const SearchOptions& options = SearchOptions::automatic(),
                                     const BatchOptions& batch = {}) const {
        agree_on_search("search_batch", k, options);
        return search_shards(rows, k, batch, [&](const Queries& queries) {
            return shard_->search_batch(queries.values, k, options, {batch.threads});
        });
    }

    /// Collective. As `search_batch`, among the labels of this rank's list; unknown and repeated ones are ignored.
    /// Cost: each label is also sent once, and costs its owner at most about a distance a query.
    std::vector<Result> search_among_batch(Span<const Scalar> rows, std::size_t k, LabelSpan labels,
                                           const SearchOptions& options = SearchOptions::automatic(),
                                           const BatchOptions& batch = {}) const {
        agree_on_search("search_among_batch", k, options);
        const auto lists = detail::mpi::send_to_owners(group_, transport_.piece_bytes, labels, labels.data(), 1);
        return search_shards(rows, k, batch, [&](const Queries& queries) {
            std::vector<Result> answers;
            for (std::size_t asker = 0; asker < group_.ranks(); ++asker) {
                for (Result& answer :
                     shard_->search_among_batch(queries.part(asker), k, lists.part(asker), options, {batch.threads}))
                    answers.push_back(std::move(answer));
            }
            return answers;
        });
    }

    /// Collective. As `search_batch`, among the items for which `allowed(label)` is true. A filter cannot travel, so
    /// each rank's judges the items of its own shard, on this thread, for the queries of all ranks.
    template <class Filter>
    std::vector<Result> search_if_batch(Span<const Scalar> rows, std::size_t k, Filter&& allowed,
                                        const SearchOptions& options = SearchOptions::automatic(),
                                        const BatchOptions& batch = {}) const {
        agree_on_search("search_if_batch", k, options);
        return search_shards(rows, k, batch, [&](const Queries& queries) {
            std::vector<Result> answers;
            for (std::size_t first = 0; first < queries.values.size(); first += dimension())
                answers.push_back(shard_->search_if({&queries.values[first], dimension()}, k, allowed, options));
            return answers;
        });
    }

    /// Collective. Those two for one query. A rank with nothing to ask gives an empty one, and gets an empty result.
    Result search_among(Span<const Scalar> query, std::size_t k, LabelSpan labels,
                        const SearchOptions& options = SearchOptions::automatic()) const {
        return only_answer(search_among_batch(at_most_one("search_among", query), k, labels, options));
    }

    template <class Filter>
    Result search_if(Span<const Scalar> query, std::size_t k, Filter&& allowed,
                     const SearchOptions& options = SearchOptions::automatic()) const {
        return only_answer(search_if_batch(at_most_one("search_if", query), k, allowed, options));
    }

    /// Collective. Writes a checkpoint into `folder`, which all ranks share, and removes the one before. That one stays
    /// whole until the new one is, even if a rank dies.
    /// @throws FileError if any rank cannot write. Cost: each rank writes its shard, all at once.
    void save(const std::filesystem::path& folder) const {
        agree_on_folder("save", folder);
        detail::mpi::save_shards(group_, transport_.piece_bytes, *shard_, detail::mpi::CheckpointFolder(folder));
    }

    /// Collective. Reads a checkpoint made by any number of ranks.
    /// @throws FileError if a file is missing, damaged, or of another graph.
    /// Cost: with the same number of ranks, each reads its shard. Otherwise every item is inserted anew, on all cores,
    /// and each rank also holds one saved shard at a time.
    static ShardedGraph load(MPI_Comm communicator, const std::filesystem::path& folder,
                             const Transport& transport = {}, const Metric& metric = {}) {
        ShardedGraph graph(Group(communicator), transport);
        graph.agree_on_folder("load", folder);
        graph.read(detail::mpi::CheckpointFolder(folder), metric);
        return graph;
    }

    // The rest send no message, cost nothing and do not throw, unless the graph was moved from.

    /// The number of items on all ranks.
    std::size_t size() const noexcept { return size_; }
    bool empty() const noexcept { return size_ == 0; }
    std::size_t dimension() const { return shard_->dimension(); }
    /// This process's rank in the communicator, and their number.
    int rank() const noexcept { return static_cast<int>(group_.rank()); }
    int ranks() const noexcept { return static_cast<int>(group_.ranks()); }
    /// The rank that holds `label`, or would.
    int owner(Label label) const noexcept { return static_cast<int>(detail::mpi::owner_of(label, group_.ranks())); }
    /// This rank's shard. Any thread may read it, also during a collective call.
    const Graph& local() const noexcept { return *shard_; }

private:
    using Group = detail::mpi::Communicator;
    using Queries = detail::mpi::Parcels<Scalar>;
    using Step = detail::FunctionRef<void()>;

    ShardedGraph(Group group, const Transport& transport) : group_(std::move(group)), transport_(transport) {
        const std::uint64_t scalar_type = sizeof(Scalar) * 2 + (std::is_signed_v<Scalar> ? 1 : 0);
        detail::mpi::agree_on_call(group_, "the constructor or load",
                                   {{"the metric", static_cast<std::uint64_t>(detail::metric_kind<Metric>)},
                                    {"the scalar type", scalar_type},
                                    {"the degree", Degree},
                                    {"piece_bytes", transport.piece_bytes},
                                    {"round_items", transport.round_items}});
        if (transport.piece_bytes == 0 || transport.piece_bytes > INT_MAX) {
            detail::refuse("piece_bytes is %zu; it must be 1 to %d", transport.piece_bytes, INT_MAX);
        }
        if (transport.round_items == 0) detail::refuse("%s is 0; it must be at least 1", "round_items");
    }

    void all_or_none(Step step) const { detail::mpi::all_or_none(group_, step); }

    void agree_on_folder(const char* call, const std::filesystem::path& folder) const {
        const auto& text = folder.native();
        const std::string_view bytes(reinterpret_cast<const char*>(text.data()), text.size() * sizeof text[0]);
        detail::mpi::agree_on_call(group_, call, {{"the folder", detail::mpi::fingerprint(bytes)}});
    }

    void agree_on_search(const char* call, std::size_t k, const SearchOptions& options) const {
        detail::mpi::agree_on_call(group_, call,
                                   {{"k", k},
                                    {"epsilon", detail::bit_cast<std::uint32_t>(options.epsilon)},
                                    {"patience", detail::bit_cast<std::uint32_t>(options.patience)},
                                    {"max_distances", options.max_distances}});
        all_or_none([&] { detail::check(options); });
    }

    std::vector<Result> search_shards(Span<const Scalar> rows, std::size_t k, const BatchOptions& batch,
                                      detail::mpi::ShardSearch<Scalar> search) const {
        std::vector<Result> results;
        all_or_none([&] { results.resize(count_checked(rows)); });
        const auto round = [&](std::size_t first, std::size_t length) {
            detail::mpi::search_round(group_, transport_.piece_bytes,
                                      rows.subspan(first * dimension(), length * dimension()), dimension(), k, search,
                                      {results.data() + first, length});
        };
        const std::size_t rounds = rounds_for(group_.sum(results.size()));
        results.resize(detail::mpi::in_rounds(group_, results.size(), rounds, batch, round));
        return results;
    }

    Span<const Scalar> at_most_one(const char* call, Span<const Scalar> query) const {
        detail::mpi::agree_on_call(group_, call);
        all_or_none([&] {
            if (!query.empty()) detail::check_vector(query, dimension(), detail::value_limit<Metric>);
        });
        return query;
    }

    static Result only_answer(std::vector<Result> answers) {
        return answers.empty() ? Result() : std::move(answers[0]);
    }

    std::size_t count_checked(Span<const Scalar> rows) const {
        return detail::check_rows(rows, dimension(), detail::value_limit<Metric>);
    }

    std::size_t rounds_for(std::uint64_t items) const { return detail::mpi::divide_up(items, transport_.round_items); }

    std::size_t write_in_rounds(std::size_t count, const BatchOptions& batch,
                                detail::FunctionRef<void(std::size_t, std::size_t)> round) {
        return detail::mpi::in_rounds(group_, count, rounds_for(group_.largest(count)), batch, round);
    }

    template <class Value>
    std::vector<Value> send_to_owners(Span<const Label> labels, const Value* rows, std::size_t width) const {
        return detail::mpi::send_to_owners(group_, transport_.piece_bytes, labels, rows, width).values;
    }

    /// Keeps the size right even if the step fails half way.
    void write(Step step) {
        detail::mpi::Outcome outcome(step);
        size_ = static_cast<std::size_t>(group_.sum(shard_ ? shard_->size() : 0));
        outcome.share(group_);
    }

    void insert_round(Span<const Label> labels, const Scalar* rows, unsigned threads) {
        const std::vector<Label> own_labels = send_to_owners(labels, labels.data(), 1);
        const std::vector<Scalar> own_rows = send_to_owners(labels, rows, dimension());
        write([&] { shard_->insert_batch(own_labels, own_rows, {threads}); });
    }

    void read(const detail::mpi::CheckpointFolder& folder, const Metric& metric) {
        detail::mpi::Manifest manifest;
        all_or_none([&] { manifest = folder.read_manifest(); });
        const std::size_t shards = manifest.sizes.size();
        detail::mpi::agree_on_call(group_, "load", {{"the generation", manifest.generation}, {"the manifest", shards}});
        const auto read_into = [&](std::optional<Graph>& shard, std::size_t index) {
            if (index < shards) shard.emplace(detail::mpi::load_shard<Graph>(folder, manifest, index, metric));
        };
        if (shards == group_.ranks()) return write([&] { read_into(shard_, group_.rank()); });

        for (std::size_t first = 0; first < shards; first += group_.ranks()) {
            std::optional<Graph> saved;
            all_or_none([&] { read_into(saved, first + group_.rank()); });
            if (!shard_) {
                Options options = saved ? saved->options() : Options();
                group_.broadcast(options, 0);
                // A folder's name means nothing in another process.
                options.vector_folder = folder.shard(manifest.generation, 0).parent_path();
                all_or_none([&] { shard_.emplace(static_cast<std::size_t>(manifest.dimension), options, metric); });
            }
            insert_items_of(saved);
        }
    }

    void insert_items_of(const std::optional<Graph>& saved) {
        std::vector<Label> labels;
        all_or_none([&] {
            if (saved) labels = saved->labels();
        });
        write_in_rounds(labels.size(), {}, [&](std::size_t first, std::size_t length) {
            const Span<const Label> part(labels.data() + first, length);
            std::vector<Scalar> rows;
            all_or_none([&] {
                for (const Label label : part) {
                    const std::vector<Scalar> vector = *saved->get(label);
                    rows.insert(rows.end(), vector.begin(), vector.end());
                }
            });
            insert_round(part, rows.data(), 0);
        });
    }

    Group group_;
    Transport transport_;
    std::optional<Graph> shard_;  // empty only while the graph is being made
    std::size_t size_ = 0;
};

}  // namespace deg::mpi

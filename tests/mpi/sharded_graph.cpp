// Every rank runs every case. They use CHECK, since a rank that left a case early would leave the others waiting.
#include <sys/resource.h>

#include <csignal>
#include <deg/mpi.hpp>
#include <map>

#include "mpi/world.hpp"
#include "support/catch.hpp"
#include "support/vectors.hpp"

namespace {

using namespace deg;
using test::world;
namespace fs = std::filesystem;

using Sharded = mpi::ShardedGraph<L2, float, 16>;
using Labels = std::vector<Label>;

constexpr std::size_t dimension = 10;

const test::Vectors<>& points() {
    static const test::Vectors<> all = test::cloud(1000, dimension, 1);
    return all;
}

/// The labels from `first` to before `end`, each of which is its row in points().
Labels range(Label first, Label end) {
    Labels labels(end - first);
    std::iota(labels.begin(), labels.end(), first);
    return labels;
}

/// This rank's part of the input, whichever rank will own it.
Labels share_of(const Sharded& graph, const Labels& labels) {
    Labels share;
    for (auto i = static_cast<std::size_t>(graph.rank()); i < labels.size();
         i += static_cast<std::size_t>(graph.ranks())) {
        share.push_back(labels[i]);
    }
    return share;
}

std::vector<float> rows_of(const Labels& labels) {
    test::Vectors<> rows{dimension};
    for (const Label label : labels) rows.add(points()[label]);
    return rows.values;
}

void insert_from_all(Sharded& graph, const Labels& labels) {
    const Labels share = share_of(graph, labels);
    CHECK(graph.insert_batch(share, rows_of(share)) == share.size());
}

Sharded filled(std::size_t count, MPI_Comm comm = world().comm, const Options& options = {}) {
    Sharded graph(comm, dimension, options);
    insert_from_all(graph, range(0, count));
    return graph;
}

void check_items(const Sharded& graph, const Labels& expected) {
    CHECK(graph.size() == expected.size());
    CHECK(graph.local().verify() == std::nullopt);
    std::map<Label, std::vector<float>> wanted, held;
    for (const Label label : expected) {
        if (graph.owner(label) == graph.rank()) wanted[label] = rows_of({label});
    }
    for (const Label label : graph.local().labels()) {
        held[label] = graph.local().get(label).value_or(std::vector<float>());
    }
    CHECK((held == wanted));
}

/// Each rank asks a different number of its own queries, with enough effort to find all the true nearest.
void check_against_brute_force(const Sharded& graph, const Labels& items, std::size_t k = 10) {
    const auto rank = static_cast<std::size_t>(graph.rank());
    const test::Vectors<> queries = test::cloud(20 - 7 * rank, dimension, 100 + rank);
    const std::vector<Result> results = graph.search_batch(queries.values, k, {2.0F});
    CHECK(results.size() == queries.size());
    for (std::size_t query = 0; query < results.size(); ++query) {
        Result truth;
        for (const Label label : items) {
            truth.push_back({label, L2()(queries[query].data(), points()[label].data(), dimension)});
        }
        std::sort(truth.begin(), truth.end(), [](Neighbor a, Neighbor b) { return a.distance < b.distance; });
        truth.resize(std::min(k, truth.size()));
        const auto same = [](Neighbor a, Neighbor b) { return a.label == b.label && a.distance == Approx(b.distance); };
        CHECK(std::equal(truth.begin(), truth.end(), results[query].begin(), results[query].end(), same));
    }
}

template <class Error>
void check_fails(const std::function<void()>& call, const std::string& text) {
    try {
        call();
        FAIL_CHECK("no error that mentions " << text);
    } catch (const Error& error) {
        CHECK_THAT(error.what(), mentions(text));
    }
}

std::string last_rank() { return "rank " + std::to_string(world().ranks - 1) + ": "; }

std::error_code load_error(const fs::path& folder) {
    try {
        Sharded::load(world().comm, folder);
        return {};
    } catch (const FileError& error) {
        return error.code();
    }
}

std::size_t entries_in(const fs::path& folder) {
    return static_cast<std::size_t>(std::distance(fs::directory_iterator(folder), fs::directory_iterator()));
}

/// While it lasts, a write beyond a file's first kilobyte calls `handler` and fails.
class FullDisk {
public:
    explicit FullDisk(void (*handler)(int)) : handler_before_(std::signal(SIGXFSZ, handler)) {
        getrlimit(RLIMIT_FSIZE, &limit_before_);
        const rlimit small{1024, limit_before_.rlim_max};
        setrlimit(RLIMIT_FSIZE, &small);
    }
    ~FullDisk() {
        setrlimit(RLIMIT_FSIZE, &limit_before_);
        std::signal(SIGXFSZ, handler_before_);
    }

private:
    void (*handler_before_)(int);
    rlimit limit_before_{};
};

}  // namespace

TEST_CASE("placement is even, and is the one that existing checkpoints have") {
    std::array<int, 4> counts{};
    for (Label label = 0; label < 4000; ++label) ++counts.at(detail::mpi::owner_of(label * 1024, 4));
    for (const int count : counts) CHECK(std::abs(count - 1000) < 100);
    CHECK(detail::mpi::owner_of(1, 1000003) == 206562);
}

TEST_CASE("searches agree with brute force through inserts and erases from every rank") {
    // 61 bytes cut through labels, values and neighbours.
    const mpi::Transport transport = GENERATE(mpi::Transport{}, mpi::Transport{61, 1000}, mpi::Transport{4096, 17});
    Sharded graph(world().comm, dimension, {}, transport);
    insert_from_all(graph, range(0, 1000));
    check_items(graph, range(0, 1000));
    check_against_brute_force(graph, range(0, 1000));

    const Labels gone = share_of(graph, range(400, 1100));
    CHECK(graph.erase_batch(gone) == gone.size());
    check_items(graph, range(0, 400));
    check_against_brute_force(graph, range(0, 400));
}

TEST_CASE("each rank searches among its own list, and a filter judges every shard") {
    Sharded graph(world().comm, dimension, {}, {61, 7});
    insert_from_all(graph, range(0, 300));
    const auto rank = static_cast<std::size_t>(graph.rank());
    const test::Vectors<> queries = test::cloud(10 - 5 * rank, dimension, 100 + rank);
    const auto is_nearest_of = [&](const Result& found, std::size_t query, Labels labels) {
        const auto distance = [&](Label label) {
            return L2()(queries[query].data(), points()[label].data(), dimension);
        };
        std::sort(labels.begin(), labels.end(), [&](Label a, Label b) { return distance(a) < distance(b); });
        labels.resize(std::min<std::size_t>(labels.size(), 5));
        return std::equal(found.begin(), found.end(), labels.begin(), labels.end(),
                          [&](Neighbor a, Label b) { return a.label == b && a.distance == Approx(distance(b)); });
    };
    const Span<const float> first_query = queries.rows(0, std::min<std::size_t>(queries.size(), 1));

    for (const Label count : {0U, 2U, 40U}) {
        const Labels known = range(50 * rank, 50 * rank + count);
        Labels listed = known;
        listed.insert(listed.end(), known.begin(), known.end());
        listed.push_back(999);
        const std::vector<Result> among = graph.search_among_batch(queries.values, 5, listed);
        const auto allowed = [count](Label label) { return label < count; };
        const std::vector<Result> passing = graph.search_if_batch(queries.values, 5, allowed, {2.0F});
        CHECK(among.size() == queries.size());
        CHECK(passing.size() == queries.size());
        for (std::size_t query = 0; query < std::min(among.size(), passing.size()); ++query) {
            CHECK(is_nearest_of(among[query], query, known));
            CHECK(is_nearest_of(passing[query], query, range(0, count)));
        }
        CHECK((graph.search_among(first_query, 5, listed) == (among.empty() ? Result() : among[0])));
        CHECK((graph.search_if(first_query, 5, allowed, {2.0F}) == (passing.empty() ? Result() : passing[0])));
    }

    const Span<const float> too_many = points().rows(0, world().is_last() ? 2 : 1);
    check_fails<std::invalid_argument>(
        [&] {
            graph.search_among(too_many, 3, {1, 2});
        },
        last_rank() + "the vector has 20 values");
    const auto breaks = [](Label) { return world().is_last() ? throw std::invalid_argument("no filter") : true; };
    check_fails<std::invalid_argument>([&] { graph.search_if(points()[0], 3, breaks); }, last_rank() + "no filter");
    check_against_brute_force(graph, range(0, 300));
}

TEST_CASE("all input may be on one rank") {
    Sharded graph(world().comm, dimension, {}, {1000, 64});
    const Labels labels = world().is_last() ? range(0, 300) : Labels();
    CHECK(graph.insert_batch(labels, rows_of(labels)) == labels.size());
    check_items(graph, range(0, 300));
    const std::vector<Result> results = graph.search_batch(rows_of(labels), 1, {1.0F});
    CHECK(results.size() == labels.size());
    for (Label label = 0; label < results.size(); ++label) CHECK((results[label] == Result{{label, 0}}));
}

TEST_CASE("shards may be empty or smaller than k") {
    for (const std::size_t count : {0U, 1U, 7U}) {
        const Sharded graph = filled(count);
        CHECK(graph.empty() == (count == 0));
        for (const std::size_t k : {std::size_t{0}, std::size_t{5}, SIZE_MAX}) {
            check_against_brute_force(graph, range(0, count), k);
        }
    }
}

TEST_CASE("shards of bits give the nearest by Hamming, also from a checkpoint") {
    using Bits = mpi::ShardedGraph<Hamming, std::uint8_t, 16>;
    // Every byte is stored, under its own value.
    const Labels labels = world().is_last() ? range(0, 256) : Labels();
    Bits graph(world().comm, 1);
    graph.insert_batch(labels, std::vector<std::uint8_t>(labels.begin(), labels.end()));
    const test::SharedDirectory folder;
    graph.save(folder.path());
    const std::vector<std::uint8_t> query{0};
    const Result expected{{0, 0}, {1, 1}, {2, 1}, {4, 1}, {8, 1}, {16, 1}, {32, 1}, {64, 1}, {128, 1}};
    for (const Result& found :
         {graph.search_batch(query, 9).at(0), Bits::load(world().comm, folder.path()).search_batch(query, 9).at(0)}) {
        CHECK(std::is_permutation(found.begin(), found.end(), expected.begin(), expected.end()));
    }
}

TEST_CASE("a label is stored once, and keeps its first vector") {
    Sharded graph(world().comm, dimension);
    graph.insert_batch(range(0, 50), rows_of(range(0, 50)));
    graph.insert_batch(range(0, 50), rows_of(range(50, 100)));
    check_items(graph, range(0, 50));
}

TEST_CASE("bad input on one rank raises the error on all and changes nothing") {
    Sharded graph(world().comm, dimension, {}, {1000, 8});
    insert_from_all(graph, range(0, 50));
    const Labels labels = range(50, 80);
    std::vector<float> with_nan = rows_of(labels), cut = with_nan, row_short = with_nan;
    if (world().is_last()) {
        with_nan.back() = std::numeric_limits<float>::quiet_NaN();
        cut.pop_back();
        row_short.resize(29 * dimension);
    }
    using Invalid = std::invalid_argument;
    check_fails<Invalid>([&] { graph.insert_batch(labels, with_nan); }, last_rank() + "value 9 of row 29 is NaN");
    check_fails<Invalid>([&] { graph.insert_batch(labels, cut); }, last_rank() + "the rows have 299 values");
    check_fails<Invalid>([&] { graph.insert_batch(labels, row_short); }, last_rank() + "there are 30 labels for 29");
    check_fails<Invalid>([&] { graph.search_batch(with_nan, 3); }, last_rank() + "value 9 of row 29 is NaN");
    check_fails<Invalid>([&] { graph.search_batch({}, 3, {-2.0F}); }, "epsilon is -2");
    check_items(graph, range(0, 50));
    check_against_brute_force(graph, range(0, 50));
}

TEST_CASE("bad settings are refused on all ranks") {
    using Invalid = std::invalid_argument;
    Options options;
    if (world().is_last()) options.k_ext = 0;
    check_fails<Invalid>([&] { Sharded(world().comm, dimension, options); }, last_rank() + "k_ext is 0");
    check_fails<Invalid>([] { Sharded(world().comm, dimension, {}, {0, 1}); }, "piece_bytes is 0");
    check_fails<Invalid>([] { Sharded(world().comm, dimension, {}, {1ULL << 31, 1}); }, "piece_bytes is 2147483648");
    check_fails<Invalid>([] { Sharded(world().comm, dimension, {}, {1, 0}); }, "round_items is 0");
    check_fails<Invalid>([] { Sharded(MPI_COMM_NULL, dimension); }, "MPI_COMM_NULL");
}

TEST_CASE("ranks that disagree get an error instead of waiting") {
    if (world().ranks == 1) return;
    using Invalid = std::invalid_argument;
    const std::size_t differing = world().is_last() ? 5 : 6;
    check_fails<Invalid>([&] { Sharded(world().comm, differing); }, "the dimension differs");
    check_fails<Invalid>([&] { Sharded(world().comm, dimension, {}, {differing, 1}); }, "piece_bytes differs");

    Sharded graph = filled(50);
    const test::SharedDirectory folder;
    check_fails<Invalid>([&] { graph.search_batch({}, differing); }, "k differs");
    check_fails<Invalid>([&] { graph.save(folder.path() / std::to_string(differing)); }, "the folder differs");
    check_fails<std::logic_error>([&] { world().is_last() ? graph.erase_batch({}) : graph.insert_batch({}, {}); },
                                  "another made a different call");
    check_against_brute_force(graph, range(0, 50));
}

TEST_CASE("a callback on one rank stops the batch on all") {
    Sharded graph(world().comm, dimension, {}, {1000, 10});
    const Labels share = share_of(graph, range(0, 120));
    const std::vector<float> rows = rows_of(share);
    const auto ranks = static_cast<std::size_t>(world().ranks);
    const auto on_last_rank = [](const std::function<bool()>& callback) {
        return BatchOptions{1, [callback](std::size_t, std::size_t) { return !world().is_last() || callback(); }};
    };

    CHECK(graph.insert_batch(share, rows, on_last_rank([] { return false; })) == 10);
    check_items(graph, range(0, 10 * ranks));
    CHECK(graph.search_batch(rows, 1, {}, on_last_rank([] { return false; })).size() == (10 + ranks - 1) / ranks);

    const BatchOptions throwing = on_last_rank([]() -> bool { throw std::range_error("enough"); });
    if (world().is_last()) {
        check_fails<std::range_error>([&] { graph.insert_batch(share, rows, throwing); }, "enough");
    } else {
        check_fails<std::logic_error>([&] { graph.insert_batch(share, rows, throwing); }, last_rank() + "enough");
    }
    CHECK_THROWS_AS(graph.insert_batch(share, rows, on_last_rank([]() -> bool { throw std::bad_alloc(); })),
                    std::bad_alloc);
    const BatchOptions nesting = on_last_rank([&] { return graph.erase_batch({}) == 0; });
    check_fails<std::logic_error>([&] { graph.insert_batch(share, rows, nesting); }, "no callback may call it");

    insert_from_all(graph, range(0, 120));
    check_items(graph, range(0, 120));
}

TEST_CASE("a checkpoint loads onto any number of ranks") {
    Options options;
    options.k_ext = 77;
    const std::size_t count = GENERATE(0U, 400U);
    for (int savers = 1; savers <= world().ranks; ++savers) {
        const test::SharedDirectory folder;
        world().on_first(savers, [&](MPI_Comm comm) { filled(count, comm, options).save(folder.path()); });
        for (int loaders = 1; loaders <= world().ranks; ++loaders) {
            CAPTURE(count, savers, loaders);
            world().on_first(loaders, [&](MPI_Comm comm) {
                Sharded graph = Sharded::load(comm, folder.path(), {500, 90});
                CHECK(graph.local().options().k_ext == 77);
                check_items(graph, range(0, count));
                insert_from_all(graph, range(count, count + 30));
                check_against_brute_force(graph, range(0, count + 30));
            });
        }
    }
}

TEST_CASE("a save replaces the checkpoint before it and nothing else") {
    const test::SharedDirectory folder;
    filled(100).save(folder.path());
    world().once([&] { fs::create_directory(folder.path() / "deg-shards-1.kept"); });
    filled(60).save(folder.path());
    check_items(Sharded::load(world().comm, folder.path()), range(0, 60));
    CHECK(fs::exists(folder.path() / "deg-shards-1.kept"));
    CHECK(entries_in(folder.path()) == 3);
}

TEST_CASE("a full disk on one rank fails the save on all and keeps the checkpoint before") {
    const test::SharedDirectory folder;
    filled(100).save(folder.path());
    const Sharded larger = filled(200);
    const auto save = [&] {
        std::optional<FullDisk> full;
        if (world().is_last()) full.emplace(SIG_IGN);
        larger.save(folder.path());
    };
    check_fails<FileError>(save, last_rank() + (folder.path() / "deg-shards-2").string());
    CHECK(entries_in(folder.path()) == 2);
    check_items(Sharded::load(world().comm, folder.path()), range(0, 100));
    check_fails<FileError>([&] { larger.save(folder.path() / "deg-manifest.txt"); }, "cannot make a checkpoint there");
}

TEST_CASE("a damaged checkpoint is refused on all ranks") {
    const test::SharedDirectory folder;
    CHECK(load_error(folder.path()) == std::errc::no_such_file_or_directory);
    filled(100).save(folder.path());
    const fs::path manifest = folder.path() / "deg-manifest.txt";
    const fs::path shard = folder.path() / "deg-shards-1" / (std::to_string(world().ranks - 1) + ".deg");

    const Sharded other = filled(40);
    world().once([&] { other.local().save(shard); });
    CHECK(load_error(folder.path()) == FileErrc::mismatch);
    world().once([&] { fs::resize_file(shard, fs::file_size(shard) / 2); });
    CHECK(load_error(folder.path()) == FileErrc::truncated);
    world().once([&] { fs::remove(shard); });
    CHECK(load_error(folder.path()) == std::errc::no_such_file_or_directory);
    world().once([&] { fs::resize_file(manifest, fs::file_size(manifest) - 6); });
    CHECK(load_error(folder.path()) == FileErrc::corrupt);
    world().once([&] { std::ofstream(manifest) << "deg-checkpoint 2\n"; });
    CHECK(load_error(folder.path()) == FileErrc::unsupported_version);
    world().once([&] { std::ofstream(manifest) << "a shopping list\n"; });
    CHECK(load_error(folder.path()) == FileErrc::malformed);
}

// rank_dies.cmake runs the next two, as one job after the other.

TEST_CASE("a rank is killed while it writes its shard", "[.][dying]") {
    filled(300).save("checkpoint");
    const Sharded larger = filled(600);
    std::optional<FullDisk> full;
    if (world().is_last()) full.emplace([](int) { std::raise(SIGKILL); });
    CHECK_NOTHROW(larger.save("checkpoint"));
}

TEST_CASE("the checkpoint before the killed save is whole", "[.][recovering]") {
    CHECK(fs::exists("checkpoint/deg-shards-2"));
    CHECK_FALSE(fs::exists("checkpoint/deg-shards-2/2.deg"));
    const Sharded graph = Sharded::load(world().comm, "checkpoint");
    check_items(graph, range(0, 300));
    check_against_brute_force(graph, range(0, 300));
    graph.save("checkpoint");
    CHECK(entries_in("checkpoint") == 2);
}

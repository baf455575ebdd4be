// The durable graph's calls, held against a plain graph and against what reopening finds.
#include <deg/any_durable.hpp>
#include <future>

#include "durable/folders.hpp"
#include "support/catch.hpp"
#include "support/metrics.hpp"
#include "support/temp_directory.hpp"
#include "system/children.hpp"

namespace deg::test {
namespace {

constexpr std::size_t values = 5;

/// One random write, and what it returns.
template <class Graph>
std::size_t write_at_random(Graph& graph, std::uint64_t seed) {
    Random random(seed);
    NumberedBatch batch(random.below(300), 1 + random.below(20), values, random.below(3));
    // Repeated labels, and labels that share a vector.
    for (Label& label : batch.labels) label -= random.below(3);
    const std::size_t kind = random.below(200);
    if (kind < 50) return graph.insert(batch.labels[0], batch.rows[0]);
    if (kind < 90) return graph.insert_or_assign(batch.labels[0], batch.rows[0]);
    if (kind < 140) return graph.erase(batch.labels[0]);
    if (kind < 160) return graph.insert_batch(batch.labels, batch.rows.values);
    if (kind < 180) return graph.insert_or_assign_batch(batch.labels, batch.rows.values);
    if (kind < 193) return graph.erase_batch(batch.labels);
    if (kind < 195) graph.refine(5);
    if (kind == 195) graph.refine(5, {});
    if (kind == 196) graph.reserve(500);
    if (kind == 197) graph.shrink_to_fit();
    if (kind == 198) graph.clear();
    return graph.size();
}

TEST_CASE("any mix of writes gives what a plain graph does, before and after reopening") {
    const AnyType type{GENERATE("l2", "cosine"), GENERATE("float", "half", "uint8"), 4};
    Options options;
    options.storage = type.metric == "l2" ? Storage::exact : Storage::compact;
    const TempDirectory root;
    const std::filesystem::path folder = root.path() / "made" / "here" / "";
    AnyGraph plain(values, type, options);
    for (std::uint64_t seed = 0; seed < 1200;) {
        AnyDurableGraph graph =
            AnyDurableGraph::open(folder, values, type, seed == 0 ? options : Options(), syncing(false));
        REQUIRE(graph.options().storage == options.storage);
        REQUIRE(items_in(graph) == items_in(plain));
        REQUIRE(graph.verify() == std::nullopt);
        for (const std::uint64_t end = seed + 150; seed < end; ++seed) {
            REQUIRE(write_at_random(graph, seed) == write_at_random(plain, seed));
        }
    }
}

TEST_CASE("a durable graph has the searches of a plain one, under any metric") {
    const TempDirectory root;
    using Bits = std::vector<std::uint8_t>;
    using Graph = DurableGraph<Hamming, std::uint8_t>;
    Graph::open(root.path(), 1).insert_batch(std::vector<Label>{1, 2, 3}, Bits{0b1, 0b111, 0b11111111});
    const Graph graph = Graph::open(root.path(), 1);
    CHECK(graph.search(Bits{0}, 2) == Result{{1, 1}, {2, 3}});
    CHECK(graph.search_among(Bits{0}, 1, std::vector<Label>{3}) == Result{{3, 8}});
    CHECK(graph.browse(Bits{0}).next(1) == Result{{1, 1}});
    CHECK(graph.explore_batch(std::vector<Label>{3}, 1).at(0) == Result{{2, 5}});
}

TEST_CASE("the log never outgrows the saved graph") {
    const TempDirectory root;
    SmallDurable graph = SmallDurable::open(root.path(), values, {}, syncing(false));
    for (std::uint64_t seed = 0; seed < 1000; ++seed) {
        if (seed == 500) {
            const NumberedBatch huge(1000, 3000, values);
            graph.insert_batch(huge.labels, huge.rows.values);
        } else {
            write_at_random(graph, seed);
        }
        std::uintmax_t log = 0, saved = 0;
        for (const auto& file : std::filesystem::directory_iterator(root.path())) {
            (file.path().extension() == ".deg" ? saved : log) += std::filesystem::file_size(file.path());
        }
        REQUIRE(log <= std::max<std::uintmax_t>(saved, 16 << 10));
    }
}

TEST_CASE("refinement outlasts reopening") {
    const TempDirectory root;
    Options careless;
    careless.k_ext = 1;
    const NumberedBatch batch(0, 400, values);
    SmallDurable graph = SmallDurable::open(root.path(), values, careless);
    graph.insert_batch(batch.labels, batch.rows.values);
    graph.checkpoint();
    const double before = graph.average_neighbor_distance();
    // Few enough for the log, and so many that they bring on a checkpoint.
    graph.refine(GENERATE(300U, 3000U), {});
    graph.close();
    CHECK(graph.average_neighbor_distance() < 0.99 * before);
    CHECK(SmallDurable::open(root.path(), values).average_neighbor_distance() ==
          Approx(graph.average_neighbor_distance()));
}

TEST_CASE("bad input reaches neither memory nor the log") {
    const TempDirectory root;
    SmallDurable graph = SmallDurable::open(root.path(), values);
    const FileMap before = files_in(root.path());
    NumberedBatch batch(0, 3, values);
    CHECK_THROWS_AS(graph.insert(1, batch.rows.values), std::invalid_argument);
    CHECK_THROWS_WITH(graph.insert_batch(batch.labels, batch.rows[0]), mentions("3 labels for 1 rows"));
    batch.rows.values.back() = std::numeric_limits<float>::quiet_NaN();
    CHECK_THROWS_AS(graph.insert_or_assign_batch(batch.labels, batch.rows.values), std::invalid_argument);
    CHECK(graph.empty());
    CHECK(files_in(root.path()) == before);
}

TEST_CASE("what a metric or a callback cuts short is in the log exactly as far as in memory") {
    using Graph = DurableGraph<Fused, float, 4>;
    const TempDirectory root, copy;
    std::atomic<long> fuse{-1};
    Graph graph = Graph::open(root.path(), values, {}, syncing(GENERATE(true, false)), Fused{&fuse});
    const auto check_log = [&] {
        fuse = -1;
        put_files(copy.path(), files_in(root.path()));
        REQUIRE(items_in(Graph::open(copy.path(), values, {}, Fused{&fuse})) == items_in(graph));
    };
    const NumberedBatch first(0, 400, values);
    const auto stop = [](std::size_t, std::size_t) { return false; };
    const std::size_t done = graph.insert_batch(first.labels, first.rows.values, {0, stop});
    CHECK((done == graph.size() && done < 400));
    check_log();
    CHECK_THROWS_AS(
        graph.insert_batch(first.labels, first.rows.values,
                           {0, [&](std::size_t count, std::size_t) { return count < 200 || graph.erase(0); }}),
        std::logic_error);
    CHECK((graph.size() > done && graph.size() < 400));
    check_log();

    std::size_t partly_done = 0;
    for (const long calls : {1, 3000, 9000, 27000}) {
        const NumberedBatch next(100, 400, values, static_cast<std::uint64_t>(calls));
        const ItemMap before = items_in(graph);
        fuse = 1;
        CHECK_THROWS_WITH(graph.insert_or_assign(0, next.rows[0]), "the metric broke");
        CHECK(items_in(graph) == before);
        fuse = calls;
        CHECK_THROWS_WITH(graph.insert_or_assign_batch(next.labels, next.rows.values), "the metric broke");
        if (items_in(graph) != before) ++partly_done;
        check_log();
    }
    CHECK(partly_done > 0);
}

TEST_CASE("a batch whose callback throws leaves the folder as small as one that is cancelled") {
    const NumberedBatch huge(0, 5000, values);
    const auto files_after = [&](bool throws) {
        const TempDirectory root;
        SmallDurable graph = SmallDurable::open(root.path(), values);
        try {
            graph.insert_batch(huge.labels, huge.rows.values, {1, [&](std::size_t, std::size_t) {
                                                                   if (throws) throw std::runtime_error("stop");
                                                                   return false;
                                                               }});
        } catch (const std::runtime_error&) {
            REQUIRE(throws);
        }
        return files_in(root.path());
    };
    const FileMap thrown = files_after(true);
    CHECK(thrown.at("graph.wal").size() == detail::LogHeader::most_bytes);
    // The logs differ in their graphs' ids.
    FileMap cancelled = files_after(false);
    CHECK(cancelled.at("graph.wal").size() == thrown.at("graph.wal").size());
    cancelled["graph.wal"] = thrown.at("graph.wal");
    CHECK((thrown == cancelled));
}

TEST_CASE("a saved graph that is lost while the folder is open is saved again") {
    const TempDirectory root;
    const std::filesystem::path folder = root.path() / "items", saved = folder / "graph-2.deg";
    const std::function<void()> losses[] = {
        [&] { std::filesystem::remove(saved); }, [&] { std::filesystem::rename(saved, root.path() / "moved"); },
        [&] { std::filesystem::resize_file(saved, 100); },
        [&] { std::filesystem::rename(root.write("other", std::string(file_size(saved), 'x')), saved); }};
    using Held = std::optional<SmallDurable>;
    const std::function<void(Held&)> calls[] = {[](Held& graph) { graph->refine(1); },
                                                [](Held& graph) { graph->sync(); }, [](Held& graph) { graph->close(); },
                                                [](Held& graph) { graph.reset(); }};
    const bool is_reopened = GENERATE(false, true);
    for (const auto& lose : losses) {
        for (const auto& call : calls) {
            std::filesystem::remove_all(folder);
            Held graph = SmallDurable::open(folder, values);
            graph->insert(1, numbered_row(1, values));
            graph->checkpoint();
            graph->insert(2, numbered_row(2, values));
            if (is_reopened) {
                graph->close();
                graph = SmallDurable::open(folder, values);
            }
            const ItemMap items = items_in(*graph);
            graph->sync();
            REQUIRE(std::filesystem::exists(saved));
            lose();
            call(graph);
            CHECK(items_in(AnyDurableGraph::snapshot(folder)) == items);
        }
    }
}

TEST_CASE("a second writer is refused until the first has let go") {
    const TempDirectory root;
    SmallDurable first = SmallDurable::open(root.path(), values);
    const auto is_busy = [&] {
        return file_error_of([&] { SmallDurable::open(root.path() / ".", values); }) ==
               std::errc::device_or_resource_busy;
    };
    CHECK(is_busy());
    CHECK(is_busy());
#ifndef _WIN32
    CHECK(holds_in_child([&] {
        const SmallDurable inherited = std::move(first);
        return is_busy() && inherited.empty();
    }));
    CHECK(is_busy());
    CHECK(holds_in_child([&] {
        try {
            return !first.insert(1, numbered_row(1, values));
        } catch (const std::logic_error&) {
            return true;
        }
    }));
#endif
    SmallDurable moved = std::move(first);
    CHECK_THROWS_AS(first.sync(), std::logic_error);  // NOLINT(bugprone-use-after-move)
    moved.insert(1, numbered_row(1, values));
    moved.close();
    moved.close();
    CHECK_THROWS_WITH(moved.erase(1), mentions("closed"));
    CHECK(moved.contains(1));
    CHECK(SmallDurable::open(root.path(), values).size() == 1);
}

TEST_CASE("a checkpoint finds its folder after the working directory has changed") {
    const TempDirectory root;
    const std::filesystem::path before = std::filesystem::current_path();
    std::filesystem::current_path(root.path());
    SmallDurable graph = SmallDurable::open("items", values);
    std::filesystem::current_path(before);
    graph.checkpoint();
    CHECK(std::filesystem::exists(root.path() / "items" / "graph-2.deg"));
}

#ifndef _WIN32
TEST_CASE("a checkpoint keeps the files' rights") {
    const TempDirectory root;
    SmallDurable graph = SmallDurable::open(root.path(), values);
    const auto rights = static_cast<std::filesystem::perms>(0640);
    for (const auto& file : std::filesystem::directory_iterator(root.path())) permissions(file.path(), rights);
    if (GENERATE(false, true)) std::filesystem::remove(root.path() / "graph-1.deg");
    graph.checkpoint();
    for (const auto& file : std::filesystem::directory_iterator(root.path()))
        CHECK(file.status().permissions() == rights);
}

TEST_CASE("a graph whose folder has gone says so, and leaves alone the one that took its place") {
    const TempDirectory root;
    const std::filesystem::path folder = root.path() / "items";
    const NumberedBatch many(100, 1000, values);
    for (const bool syncs_each : {true, false}) {
        for (const bool is_moved : {true, false}) {
            SmallDurable old = SmallDurable::open(folder, values, {}, syncing(syncs_each));
            if (is_moved) std::filesystem::rename(folder, root.path() / (syncs_each ? "a" : "b"));
            std::filesystem::remove_all(folder);
            const auto is_refused = [](const auto& call) {
                return file_error_of(call) == std::errc::no_such_file_or_directory;
            };
            CHECK(is_refused([&] { old.sync(); }));

            SmallDurable::open(folder, values).insert(1, numbered_row(1, values));
            const FileMap successor = files_in(folder);
            CHECK(is_refused([&] { old.insert_batch(many.labels, many.rows.values); }) == syncs_each);
            CHECK(is_refused([&] { old.checkpoint(); }));
            CHECK(is_refused([&] { old.close(); }));
            CHECK(files_in(folder) == successor);
            std::filesystem::remove_all(folder);
        }
    }
}

TEST_CASE("a backup cannot take a name that the folder needs") {
    const TempDirectory root;
    const std::filesystem::path folder = root.path() / "items", link = root.path() / "link";
    SmallDurable graph = SmallDurable::open(folder, values);
    graph.insert(1, numbered_row(1, values));
    std::filesystem::create_directory_symlink(folder, link);
    const FileMap before = files_in(folder);
    for (const char* name : {"graph-1.deg", "graph-2.deg", "graph.wal", "graph.wal.new", "graph.cleared"}) {
        CHECK(file_error_of([&] { graph.save(folder / name); }) == std::errc::invalid_argument);
        CHECK(file_error_of([&] { graph.save(link / name); }) == std::errc::invalid_argument);
    }
    CHECK(files_in(folder) == before);
    CHECK_NOTHROW(graph.save(folder / "backup.deg"));
    CHECK_NOTHROW(graph.save(root.path() / "graph-1.deg"));
}
#endif

TEST_CASE("writers, readers, syncs and checkpoints share a durable graph", "[threads]") {
    const TempDirectory root;
    SmallDurable graph = SmallDurable::open(root.path(), values, {}, syncing(false));
    std::vector<std::future<void>> writers;
    for (std::uint64_t first = 0; first < 900; first += 300) {
        writers.push_back(std::async(std::launch::async, [&graph, first] {
            for (std::uint64_t seed = first; seed < first + 300; ++seed) {
                write_at_random(graph, seed);
                if (seed % 100 == 0) graph.checkpoint();
                if (seed % 100 == 50) graph.sync();
            }
        }));
    }
    for (std::future<void>& writer : writers) {
        while (writer.wait_for(std::chrono::microseconds(200)) == std::future_status::timeout) {
            graph.search(numbered_row(1, values), 3);
        }
        writer.get();
    }
    graph.close();
    CHECK(items_in(SmallDurable::open(root.path(), values)) == items_in(graph));
}

}  // namespace
}  // namespace deg::test

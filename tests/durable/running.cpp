// Running a durable graph: restoring a backup, bounding the log, and its sequence number and statistics.
#include <deg/any_durable.hpp>

#include "durable/folders.hpp"
#include "support/catch.hpp"
#include "support/fingerprint.hpp"
#include "support/metrics.hpp"
#include "support/plain_map.hpp"
#include "support/temp_directory.hpp"

namespace deg::test {
namespace {

using SmallPlain = DynamicExplorationGraph<L2, float, 4>;

TEST_CASE("create takes over a graph with its edges, and so restores a backup") {
    const TempDirectory root;
    const SmallPlain original = graph_of<SmallPlain>(cloud(300, 8, 1));
    SmallDurable graph = SmallDurable::create(root.path() / "a/b", original);
    CHECK((fingerprint(graph) == fingerprint(original)));
    graph.erase(0);
    graph.save(root.path() / "backup.deg");

    AnyDurableGraph::create(root.path() / "restored", AnyGraph::load(root.path() / "backup.deg"));
    CHECK((fingerprint(SmallDurable::reopen(root.path() / "restored")) == fingerprint(graph)));
}

TEST_CASE("create refuses a folder that holds a graph, and leaves both as they were") {
    const TempDirectory root;
    SmallPlain plain = graph_of<SmallPlain>(cloud(30, 8, 1));
    SmallDurable other = SmallDurable::open(root.path(), 3);
    const FileMap files = files_in(root.path());
    // NOLINTBEGIN(bugprone-use-after-move): only a success moves it
    CHECK(file_error_of([&] { SmallDurable::create(root.path(), std::move(plain)); }) ==
          std::errc::device_or_resource_busy);
    other.close();
    CHECK(file_error_of([&] { SmallDurable::create(root.path(), std::move(plain)); }) == std::errc::file_exists);
    CHECK((plain.size() == 30 && files_in(root.path()).at("graph.wal") == files.at("graph.wal")));
    CHECK(SmallDurable::create(root.path() / "new", std::move(plain)).size() == 30);
    CHECK_THROWS_AS(SmallDurable::create(root.path() / "other", std::move(plain)), std::logic_error);
    // NOLINTEND(bugprone-use-after-move)
}

TEST_CASE("the sequence number rises with each write that stands, and survives checkpoints and reopening") {
    const TempDirectory root;
    const NumberedBatch batch(0, 10, 3);
    SmallDurable graph = SmallDurable::open(root.path(), 3, {}, syncing(GENERATE(true, false)));
    SmallDurable::Transaction change;
    graph.commit(change);
    CHECK(graph.sequence() == 0);
    graph.insert_batch(batch.labels, batch.rows.values);
    graph.insert(0, batch.rows[0]);
    graph.erase(1);
    change.erase(2);
    graph.commit(change, {1, [](std::size_t, std::size_t) { return false; }});
    CHECK(graph.sequence() == 2);
    graph.checkpoint();
    graph.commit(change);
    graph.clear();
    graph.close();
    CHECK(graph.sequence() == 4);
    CHECK(SmallDurable::reopen(root.path()).sequence() == 4);
}

TEST_CASE("a transaction that a metric cuts short is in the log exactly if it is in memory") {
    using FusedDurable = DurableGraph<Fused, float, 4>;
    const TempDirectory root;
    const Vectors<> points = cloud(2000, 4, 2);
    std::atomic<long> fuse{-1};
    FusedDurable graph = FusedDurable::open(root.path(), 4, {}, syncing(false), Fused{&fuse});
    PlainMap items;
    Random random(3);
    std::size_t thrown = 0;
    for (std::size_t step = 0; step < 60; ++step) {
        const DrawnTransaction<FusedDurable> change(items, 30, 100, points, random);
        fuse = static_cast<long>(random.below(3000));
        try {
            graph.commit(change.writes, {1});
            items = change.after;
        } catch (const std::runtime_error&) {
            ++thrown;
        }
        fuse = -1;
        if (step % 7 == 0) graph.checkpoint();
        REQUIRE((items_of(graph) == items && items_of(FusedDurable::snapshot(root.path(), 1, Fused{&fuse})) == items));
    }
    CHECK((thrown > 5 && graph.sequence() == 60 - thrown));
}

TEST_CASE("the log stays within max_log_bytes") {
    const TempDirectory root;
    DurableOptions options = syncing(GENERATE(true, false));
    options.max_log_bytes = 2000;
    const NumberedBatch batch(0, 1000, 3);
    SmallDurable graph = SmallDurable::open(root.path(), 3, {}, options);
    const auto log_length = [&] { return std::filesystem::file_size(root.path() / "graph.wal"); };
    graph.insert_batch(batch.labels, batch.rows.values);
    CHECK(graph.stats().checkpoints == 1);
    for (Label label = 0; label < 100; ++label) {
        graph.erase(label);
        REQUIRE(log_length() <= options.max_log_bytes);
        REQUIRE(graph.stats().log_bytes <= log_length());
    }
    const DurableStats stats = graph.stats();
    CHECK((stats.items == 900 && stats.checkpoints >= 4 && stats.checkpoints <= 6));
    CHECK((stats.failed_checkpoints == 0 && !stats.checkpoint_error && stats.checkpoint_error_message.empty()));
    CHECK(stats.syncs == (options.sync_each_write ? 101 : 0));
    graph.close();

    options.max_log_bytes = 1;
    graph = SmallDurable::reopen(root.path(), options);
    graph.erase(100);
    CHECK(graph.stats().checkpoints == 2);
}

}  // namespace
}  // namespace deg::test

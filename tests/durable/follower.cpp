// A follower beside a writer.
#include <deg/any_durable.hpp>

#include "durable/folders.hpp"
#include "support/catch.hpp"
#include "support/failed_reads.hpp"
#include "support/metrics.hpp"
#include "support/plain_map.hpp"
#include "support/temp_directory.hpp"

namespace deg::test {
namespace {

struct FollowedFolder {
    static constexpr std::size_t dimension = 4;

    explicit FollowedFolder(bool syncs_each = false)
        : graph(SmallDurable::open(root.path(), dimension, {}, syncing(syncs_each))),
          follower(SmallDurable::follow(root.path())) {}

    void insert(Label first, std::size_t count) {
        const NumberedBatch batch(first, count, dimension);
        graph.insert_batch(batch.labels, batch.rows.values);
    }

    bool is_level() const { return items_in(follower) == items_in(graph) && follower.sequence() == graph.sequence(); }

    TempDirectory root;
    SmallDurable graph;
    SmallDurable::Follower follower;
};

TEST_CASE("a follower keeps up with any mix of writes and checkpoints, and changes no file") {
    FollowedFolder folder(GENERATE(true, false));
    const Vectors<> points = cloud(400, FollowedFolder::dimension, 1);
    Random random(2);
    for (std::size_t step = 0; step < 150; ++step) {
        const std::size_t count = random.below(8) == 0 ? 400 : 1 + random.below(5), kind = random.below(20);
        if (kind == 0) folder.graph.clear();
        if (kind == 1) folder.graph.refine(3);
        if (kind == 2) folder.graph.checkpoint();
        if (kind < 10) {
            folder.graph.commit(DrawnTransaction<SmallDurable>({}, count, 300, points, random).writes);
        } else {
            const BatchOptions one_round{1, [](std::size_t, std::size_t) { return false; }};
            Writes::drawn(write_kinds[kind % 3], count, 300, points, random).run(folder.graph, one_round);
        }
        if (random.below(3) != 0) continue;
        const FileMap files = files_in(folder.root.path());
        CHECK(folder.follower.refresh());
        CHECK(!folder.follower.refresh());
        REQUIRE(folder.is_level());
        REQUIRE(folder.follower.verify() == std::nullopt);
        REQUIRE((files_in(folder.root.path()) == files));
    }
}

TEST_CASE("a follower passes one checkpoint without the saved graph, and loads it after two") {
    FollowedFolder folder;
    folder.insert(0, 10);
    folder.graph.checkpoint();
    folder.insert(10, 10);
    const std::string saved = files_in(folder.root.path()).at("graph-2.deg");
    folder.root.write("graph-2.deg", "not to be read");
    if (!detail::can_replace_open_files) folder.root.write("graph-2.deg", saved);
    folder.follower.refresh();
    CHECK(folder.is_level());

    Cursor cursor = folder.follower.browse(numbered_row(0, FollowedFolder::dimension));
    CHECK(cursor.next(5).size() == 5);
    for (const Label first : {20U, 30U, 40U}) {
        folder.graph.checkpoint();
        folder.insert(first, 10);
    }
    folder.follower.refresh();
    CHECK(folder.is_level());
    CHECK(cursor.next(100).size() == 45);
}

TEST_CASE("a follower shows nothing of a batch or a transaction that the writer may still take back") {
    FollowedFolder folder(GENERATE(true, false));
    folder.insert(0, 600);
    folder.follower.refresh();
    const NumberedBatch batch(1000, 300, FollowedFolder::dimension);
    const auto look_and_cancel = [&](std::size_t, std::size_t) {
        CHECK(!folder.follower.refresh());
        CHECK(SmallDurable::follow(folder.root.path()).size() == folder.follower.size());
        return false;
    };
    SmallDurable::Transaction change;
    change.erase(0);
    CHECK(!folder.graph.commit(change, {1, look_and_cancel}));
    CHECK(!folder.follower.refresh());
    CHECK(folder.graph.insert_batch(batch.labels, batch.rows.values, {1, look_and_cancel}) < 300);
    CHECK(folder.follower.refresh());
    CHECK(folder.is_level());
}

TEST_CASE("a follower takes the last write of a writer that has died, as the next writer does") {
    FollowedFolder folder(true);
    const TempDirectory copy;
    const NumberedBatch batch(0, 20, FollowedFolder::dimension);
    folder.graph.insert_batch(batch.labels, batch.rows.values, {1, [&](std::size_t, std::size_t) {
                                                                    put_files(copy.path(),
                                                                              files_in(folder.root.path()));
                                                                    return true;
                                                                }});
    SmallDurable::Follower follower = SmallDurable::follow(copy.path());
    CHECK(follower.size() == 20);
    SmallDurable next = SmallDurable::reopen(copy.path());
    CHECK(SmallDurable::follow(copy.path()).size() == 20);
    next.erase(0);
    CHECK((follower.refresh() && items_in(follower) == items_in(next) && follower.sequence() == 2));
}

TEST_CASE("a follower of a folder that is gone, damaged or another graph's says so, and keeps its items") {
    FollowedFolder folder(true);
    folder.insert(0, 5);
    folder.follower.refresh();
    folder.insert(5, 5);
    folder.graph.close();
    FileMap files = files_in(folder.root.path());
    std::string& log = files.at("graph.wal");
    log[log.size() - 50] ^= 1;
    folder.root.write("graph.wal", log);
    CHECK(file_error_of([&] { folder.follower.refresh(); }) == FileErrc::corrupt);

    put_files(folder.root.path(), {});
    std::error_code error;
    CHECK((!folder.follower.refresh(error) && error == std::errc::no_such_file_or_directory));
    CHECK(!SmallDurable::follow(folder.root.path(), 0, error));

    SmallDurable::open(folder.root.path(), FollowedFolder::dimension);
    CHECK_THROWS_WITH(folder.follower.refresh(), mentions("follow it anew"));
    CHECK(folder.follower.size() == 5);
    CHECK(file_error_of([&] { DurableGraph<Cosine, float, 4>::follow(folder.root.path()); }) == FileErrc::mismatch);
}

TEST_CASE("a follower keeps its metric, can be moved, and cannot be refreshed from its own filter") {
    using OwnMetric = DurableGraph<Manhattan, float, 4>;
    const TempDirectory root;
    OwnMetric graph = OwnMetric::open(root.path(), 2);
    OwnMetric::Follower first = OwnMetric::follow(root.path());
    OwnMetric::Follower follower = std::move(first);
    CHECK_THROWS_AS(first.refresh(), std::logic_error);  // NOLINT(bugprone-use-after-move)
    for (Label label = 0; label < 3; ++label) {
        graph.insert(label, std::vector<float>{static_cast<float>(label), 1});
        graph.checkpoint();
    }
    follower.refresh();
    const std::vector<float> origin{0, 0};
    CHECK(follower.search(origin, 3).at(2).distance == 3);
    CHECK_THROWS_AS(follower.search_if(origin, 1, [&](Label) { return follower.refresh(); }), std::logic_error);
}

TEST_CASE("readers of a follower see whole transactions while writers share syncs", "[threads]") {
    constexpr std::size_t writers = 4, chunks = 5;
    FollowedFolder folder(GENERATE(true, false));
    const auto write_editions = [&](Label writer) {
        for (Label edition = 1; edition <= 60; ++edition) {
            SmallDurable::Transaction change;
            for (Label chunk = 0; chunk < chunks; ++chunk) {
                const Label label = (edition * writers + writer) * chunks + chunk;
                change.erase(label - writers * chunks);
                change.insert_or_assign(label, numbered_row(label, FollowedFolder::dimension));
            }
            folder.graph.commit(change);
            if (edition % 25 == 0) folder.graph.checkpoint();
        }
    };
    const auto read = [&](Random& /*random*/) {
        const std::uint64_t written = folder.graph.sequence();
        folder.follower.refresh();
        std::map<Label, std::size_t> editions;
        for (const Label label : folder.follower.labels()) ++editions[label / chunks];
        const auto is_whole = [&](const auto& edition) { return edition.second == chunks; };
        return editions.size() <= writers && std::all_of(editions.begin(), editions.end(), is_whole) &&
               folder.follower.sequence() >= written && folder.graph.stats().log_bytes > 0;
    };
    const auto write = [&] {
        std::vector<std::thread> threads;
        threads.reserve(writers);
        for (Label writer = 0; writer < writers; ++writer) threads.emplace_back(write_editions, writer);
        for (std::thread& thread : threads) thread.join();
    };
    CHECK(failed_reads(read, write) == 0);
    folder.follower.refresh();
    CHECK((folder.is_level() && folder.graph.sequence() == 60 * writers));
}

}  // namespace
}  // namespace deg::test

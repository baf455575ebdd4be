// The system calls that the durable graph makes, and faults that last or come in pairs.
#include <sys/resource.h>

#include <deg/any_durable.hpp>

#include "durable/folders.hpp"
#include "support/temp_directory.hpp"
#include "system/children.hpp"
#include "system/refusals/calls.hpp"

namespace deg::test {
namespace {

/// A graph of 1,000 items, just after a checkpoint.
struct FilledFolder {
    static constexpr std::size_t dimension = 8;

    explicit FilledFolder(bool syncs_each)
        : graph(SmallDurable::open(root.path(), dimension, {}, syncing(syncs_each))) {
        const NumberedBatch batch(0, 1000, dimension);
        graph.insert_batch(batch.labels, batch.rows.values);
        graph.checkpoint();
    }

    bool insert(Label label) { return graph.insert(label, numbered_row(label, dimension)); }

    bool reopens_alike() {
        std::error_code ignored;
        graph.close(ignored);
        return items_in(SmallDurable::open(root.path(), dimension)) == items_in(graph);
    }

    TempDirectory root;
    SmallDurable graph;
};

std::ptrdiff_t times_made(const SystemCalls& calls, std::string_view name) {
    return std::count(calls.made.begin(), calls.made.end(), name);
}

TEST_CASE("a write or a batch is synced once, and one that changes nothing not at all") {
    FilledFolder folder(true);
    const NumberedBatch batch(2000, 500, FilledFolder::dimension);
    const std::uint64_t syncs_before = folder.graph.stats().syncs;
    const SystemCalls calls;
    folder.insert(1000);
    CHECK(times_made(calls, "fsync") == 1);
    folder.graph.insert_batch(batch.labels, batch.rows.values);
    folder.graph.erase_batch(Span<const Label>(batch.labels).subspan(0, 300));
    CHECK(!folder.insert(1000));
    CHECK(!folder.graph.erase(5000));
    CHECK(folder.graph.erase_batch({}) == 0);
    CHECK(times_made(calls, "fsync") == 3);
    CHECK(folder.graph.stats().syncs == syncs_before + 3);
    // Each has its record and its mark.
    CHECK(times_made(calls, "pwrite") == 6);
}

TEST_CASE("writes that are left to sync() are synced by it alone, with a mapping or without") {
    FilledFolder folder(false);
    const std::string_view refused = GENERATE("nothing", "mmap", "fstatfs");
    {
        const SystemCalls calls(refuse_all(refused, ENODEV));
        for (Label label = 0; label < 200; ++label) folder.graph.erase(label);
        CHECK(times_made(calls, "fsync") == 0);
        const bool is_mapped = refused == "nothing" && times_made(calls, "mmap") > 0;
        CHECK((times_made(calls, "pwrite") < 100) == is_mapped);
        folder.graph.sync();
        folder.graph.sync();
        CHECK(times_made(calls, "fsync") == 1);
    }
    CHECK(folder.reopens_alike());
}

TEST_CASE("the log is mapped only on file systems that are known to write in place") {
    constexpr long ext4 = 0xEF53, overlay = 0x794C7630, btrfs = 0x9123683E, zfs = 0x2FC12FC1;
    for (const long kind : {ext4, overlay, btrfs, zfs}) {
        FilledFolder folder(false);
        SystemCalls calls;
        calls.file_system = kind;
        folder.graph.erase(0);
        CHECK(times_made(calls, "mmap") == (kind == ext4 ? 1 : 0));
    }
}

TEST_CASE("a full disk refuses writes, while reads go on, until there is room again") {
    FilledFolder folder(GENERATE(true, false));
    const NumberedBatch batch(5000, 3000, FilledFolder::dimension);
    Label next = 1000;
    {
        const SystemCalls calls(refuse_all("pwrite", ENOSPC));
        while (!file_error_of([&] { folder.insert(next); })) ++next;
        CHECK_THROWS_WITH(folder.insert(next), mentions("graph.wal: cannot write it: No space left"));
        CHECK_THROWS_AS(folder.graph.insert_batch(batch.labels, batch.rows.values), FileError);
        CHECK(file_error_of([&] { folder.graph.checkpoint(); }) == std::errc::no_space_on_device);
        CHECK(folder.graph.size() == next);
        CHECK(folder.graph.search(numbered_row(7, FilledFolder::dimension), 1).at(0).label == 7);
        CHECK(files_in(folder.root.path()).size() == 2);
    }
    CHECK(folder.insert(next));
    const SystemCalls calls(refuse_all("pwrite", ENOSPC));
    CHECK(folder.reopens_alike());
}

TEST_CASE("a limit on the size of files fails a durable write, and not the process") {
    const bool syncs_each = GENERATE(true, false);
    const TempDirectory root;
    CHECK(holds_in_child([&] {
        SmallDurable graph = SmallDurable::open(root.path(), 8, {}, syncing(syncs_each));
        const rlimit tight{1000, 1000};
        setrlimit(RLIMIT_FSIZE, &tight);
        Label next = 0;
        while (!file_error_of([&] { graph.insert(next, numbered_row(next, 8)); })) ++next;
        return graph.size() == next && file_error_of([&] { graph.checkpoint(); }) == std::errc::file_too_large;
    }));
    // Behind the log's header of 72 bytes, each takes 104 with its mark, and the last needs 32 to spare.
    CHECK(SmallDurable::open(root.path(), 8).size() == 8);
}

TEST_CASE("checkpoints that keep failing are tried rarely, and fail no write") {
    FilledFolder folder(false);
    const auto churn = [&](std::uint64_t edition) {
        for (Label step = 0; step < 4000; ++step) {
            folder.graph.insert_or_assign(step % 1000, numbered_row(step + (edition << 32), FilledFolder::dimension));
        }
    };
    {
        const SystemCalls calls(refuse_all("rename", EACCES));
        churn(1);
        CHECK(times_made(calls, "rename") >= 2);
        CHECK(times_made(calls, "rename") <= 10);
        const DurableStats stats = folder.graph.stats();
        CHECK(stats.failed_checkpoints == static_cast<std::uint64_t>(times_made(calls, "rename")));
        CHECK(stats.checkpoint_error == std::errc::permission_denied);
        CHECK_THAT(stats.checkpoint_error_message, mentions("graph.wal: cannot replace it"));
    }
    const std::uintmax_t grown = std::filesystem::file_size(folder.root.path() / "graph.wal");
    churn(2);
    CHECK(std::filesystem::file_size(folder.root.path() / "graph.wal") < grown);
    CHECK(folder.reopens_alike());
}

TEST_CASE("a rename that fails but has happened stops the writes and loses nothing") {
    FilledFolder folder(true);
    folder.insert(1000);
    {
        SystemCalls calls(refuse_all("rename", EIO));
        calls.renames_anyway = true;
        CHECK_THROWS_AS(folder.graph.checkpoint(), FileError);
    }
    CHECK_THROWS_WITH(folder.insert(1001), mentions("until it is opened again"));
    CHECK(folder.reopens_alike());
}

TEST_CASE("a record whose sync fails goes even if the log cannot be cut") {
    FilledFolder folder(true);
    SystemCalls calls([](std::string_view name, std::size_t /*position*/) {
        return name == "fsync" || name == "ftruncate" ? EIO : 0;
    });
    CHECK_THROWS_AS(folder.insert(1000), FileError);
    // The first sync may have brought the record to the disk, so its removal is synced too.
    CHECK(calls.made ==
          std::vector<std::string_view>{"stat", "fstat", "stat", "pwrite", "fsync", "ftruncate", "pwrite", "fsync"});
    calls.rule = nullptr;
    CHECK(!folder.graph.contains(1000));
    CHECK_THROWS_AS(folder.insert(0), FileError);
    CHECK_THROWS_AS(folder.graph.sync(), FileError);
    CHECK(folder.reopens_alike());
}

TEST_CASE("readers see a write only once it is synced") {
    FilledFolder folder(true);
    const NumberedBatch batch(1001, 200, FilledFolder::dimension);
    std::vector<std::size_t> sizes;
    SystemCalls calls;
    calls.sync = [&](int /*file*/) { sizes.push_back(folder.graph.size()); };
    folder.insert(1000);
    folder.graph.insert_batch(batch.labels, batch.rows.values);
    folder.graph.erase(0);
    CHECK(sizes == std::vector<std::size_t>{1000, 1001, 1201});
}

TEST_CASE("a snapshot outlasts a checkpoint at any call until it has opened both files") {
    FilledFolder folder(false);
    for (std::size_t moment = 0; moment < 8; ++moment) {
        folder.insert(1000 + moment);
        SystemCalls calls;
        calls.rule = [&](std::string_view /*name*/, std::size_t position) {
            if (position == moment) folder.graph.checkpoint();
            return 0;
        };
        CHECK(AnyDurableGraph::snapshot(folder.root.path(), 1).size() == folder.graph.size());
    }
}

TEST_CASE("a snapshot does not mix a record that was taken back with the one in its place") {
    const NumberedBatch first(1000, 200, FilledFolder::dimension), second(2000, 200, FilledFolder::dimension);
    FilledFolder one(true), other(true);
    one.graph.insert_batch(first.labels, first.rows.values);
    other.graph.insert_batch(second.labels, second.rows.values);
    const std::string logs[] = {files_in(one.root.path()).at("graph.wal"), files_in(other.root.path()).at("graph.wal")};
    const ItemMap either[] = {items_in(one.graph), items_in(other.graph)};
    one.graph.close();
    for (std::size_t moment = 0, reads = 1; moment < reads; ++moment) {
        one.root.write("graph.wal", logs[0]);
        reads = 0;
        const SystemCalls calls([&](std::string_view name, std::size_t /*position*/) {
            if (name == "pread" && reads++ == moment) one.root.write("graph.wal", logs[1]);
            return 0;
        });
        const ItemMap found = items_in(AnyDurableGraph::snapshot(one.root.path(), 1));
        CHECK((found == either[0] || found == either[1]));
    }
}

TEST_CASE("opening maps no memory for a log, or for a saved graph that the log clears") {
    constexpr std::size_t dimension = 128, items = 5000;
    const TempDirectory root, copy;
    const NumberedBatch batch(0, items, dimension);
    const bool clears = GENERATE(false, true);
    SmallDurable graph = SmallDurable::open(root.path(), dimension);
    if (clears) graph.insert_batch(batch.labels, batch.rows.values);
    {
        const SystemCalls calls(refuse_all("rename", EACCES));
        if (clears) graph.clear();
        graph.insert_batch(batch.labels, batch.rows.values, {1, [](std::size_t, std::size_t) { return false; }});
    }
    put_files(copy.path(), files_in(root.path()));
    // An array of this size would be mapped.
    REQUIRE(std::filesystem::file_size(copy.path() / "graph.wal") > 2 * detail::Buffer::never_mapped);
    const SystemCalls calls;
    CHECK(items_in(AnyDurableGraph::snapshot(copy.path(), 1)) == items_in(graph));
    CHECK(items_in(AnyDurableGraph::reopen(copy.path(), {true, 1})) == items_in(graph));
    CHECK(times_made(calls, "mmap") == 0);
}

TEST_CASE("a log of many pieces gives each label's last state") {
    // Rows so long that a piece has about 30.
    constexpr std::size_t dimension = 2100;
    const TempDirectory root;
    SmallDurable graph = SmallDurable::open(root.path(), dimension, {}, syncing(false));
    {
        const SystemCalls calls(refuse_all("rename", EACCES));
        for (std::uint64_t edition = 0; edition < 4; ++edition) {
            const NumberedBatch batch(10 * edition, 70, dimension, edition);
            graph.insert_batch(batch.labels, batch.rows.values);
            graph.erase_batch(Span<const Label>(batch.labels).subspan(5, 40));
            for (std::size_t i = 0; i < 70; i += 3) graph.insert_or_assign(batch.labels[i], batch.rows[69 - i]);
        }
        graph.close();
    }
    CHECK((items_in(SmallDurable::open(root.path(), dimension)) == items_in(graph)));
}

TEST_CASE("the rest of a cancelled batch is taken back on the disk at once") {
    FilledFolder folder(false);
    const NumberedBatch batch(1000, 400, FilledFolder::dimension);
    const SystemCalls calls;
    CHECK(folder.graph.insert_batch(batch.labels, batch.rows.values,
                                    {1, [](std::size_t, std::size_t) { return false; }}) < 400);
    CHECK(times_made(calls, "fsync") == 1);
}

TEST_CASE("the folder stays within three times the saved graph, under churn and as it shrinks") {
    FilledFolder folder(false);
    std::uintmax_t peak = 0;
    SystemCalls calls;
    calls.sync = [&](int /*file*/) {
        std::uintmax_t bytes = 0;
        for (const auto& file : std::filesystem::directory_iterator(folder.root.path())) bytes += file.file_size();
        peak = std::max(peak, bytes);
    };
    const auto check_peak = [&] {
        calls.sync(-1);
        std::ostringstream saved;
        folder.graph.save(saved);
        CHECK(std::exchange(peak, 0) <= 3 * saved.str().size());
    };
    for (Label label = 0; label < 6000; ++label) {
        folder.insert(label + 1000);
        folder.graph.erase(label);
        if (label % 500 == 0) check_peak();
    }
    CHECK(times_made(calls, "rename") >= 3);
    CHECK(times_made(calls, "rename") <= 8);
    for (Label label = 6000; label < 6880; ++label) {
        folder.graph.erase(label);
        // A checkpoint after shrinking begins with the old graph's size.
        peak = 0;
        check_peak();
    }
}

}  // namespace
}  // namespace deg::test

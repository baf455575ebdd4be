// A durable graph on a small disk, which it or somebody else fills.
#include <deg/any_durable.hpp>

#include "support/catch.hpp"
#include "support/temp_directory.hpp"
#include "system/refusals/calls.hpp"
#include "system/refusals/simulated_disk.hpp"

namespace deg::test {
namespace {

class SmallDisk {
public:
    static constexpr std::size_t dimension = 64;

    explicit SmallDisk(bool syncs_each) : syncs_each_(syncs_each) {
        calls.sync = [](int /*file*/) {};
        calls.free_bytes = [this] { return static_cast<std::int64_t>(capacity - allocated_bytes(folder())); };
        std::filesystem::create_directory(folder());
        reopen();
    }

    std::filesystem::path folder() const { return root.path() / "items"; }

    void reopen() {
        graph.reset();
        graph = SmallDurable::open(folder(), dimension, {}, syncing(syncs_each_));
    }

    /// Equal rows give the least room back when they are erased.
    std::error_code insert(std::size_t count, bool are_equal = false) {
        NumberedBatch batch(next_, count, dimension);
        if (are_equal) std::fill(batch.rows.values.begin(), batch.rows.values.end(), 1.0F);
        next_ += count;
        return file_error_of([&] { graph->insert_batch(batch.labels, batch.rows.values, {1}); });
    }

    void fill(bool are_equal = false) {
        for (const std::size_t count : {50U, 1U}) {
            std::error_code error;
            while (!error) error = insert(count, are_equal);
            REQUIRE(error == std::errc::no_space_on_device);
        }
    }

    void let_others_fill_it() { capacity = allocated_bytes(folder()); }

    /// Closes it, and leaves a full disk with a copy of its files, which has no reserve.
    void lose_reserve() {
        graph.reset();
        calls.rule = nullptr;
        put_files(folder(), files_in(folder()));
        let_others_fill_it();
    }

    /// With items in the saved graph and in the log, and not a byte for another record.
    void fill_without_reserve() {
        REQUIRE(!insert(200));
        calls.rule = refuse_all("rename", EACCES);
        REQUIRE(!insert(200));
        lose_reserve();
        reopen();
        while (!file_error_of([&] { graph->erase(graph->labels().at(0)); })) continue;
        graph.reset();
    }

    bool reopens_alike() {
        const ItemMap items = items_in(*graph);
        reopen();
        return items_in(*graph) == items;
    }

    TempDirectory root;
    std::uint64_t capacity = 600 << 10;
    SystemCalls calls;
    std::optional<SmallDurable> graph;

private:
    bool syncs_each_;
    Label next_ = 0;
};

TEST_CASE("erasing a part of a graph that has filled its disk gives room for as many items") {
    SmallDisk disk(GENERATE(true, false));
    // Without fallocate the free room is only checked. Without fstatvfs, as under a quota, fallocate alone refuses.
    const std::string_view lacking = GENERATE("nothing", "fallocate", "fstatvfs");
    disk.calls.rule = refuse_all(lacking, EOPNOTSUPP);
    disk.fill();
    const std::size_t most = disk.graph->size();
    std::ostringstream saved;
    disk.graph->save(saved);
    CHECK(saved.str().size() > disk.capacity * 4 / 10);
    CHECK(saved.str().size() < disk.capacity / 2);
    for (int round = 0; round < 6; ++round) {
        CAPTURE(lacking, round);
        if (round % 3 == 0) REQUIRE(disk.reopens_alike());
        std::vector<Label> labels = disk.graph->labels();
        labels.resize(most / 10);
        if (round % 2 == 0) disk.graph->erase_batch(labels, {1});
        for (const Label label : labels) REQUIRE(disk.graph->erase(label) == (round % 2 != 0));
        disk.fill();
        CHECK(disk.graph->size() > most * 95 / 100);
    }
    CHECK_NOTHROW(disk.graph->checkpoint());
    CHECK(disk.reopens_alike());
}

TEST_CASE("the reserve lets a graph be emptied on a disk that others have filled") {
    SmallDisk disk(GENERATE(true, false));
    const bool are_equal = GENERATE(false, true);
    disk.capacity = 200 << 10;
    disk.fill(are_equal);
    disk.graph->close();
    disk.let_others_fill_it();
    disk.reopen();
    const std::vector<Label> labels = disk.graph->labels();
    SECTION("singly") {
        for (const Label label : labels) {
            disk.let_others_fill_it();
            REQUIRE(disk.graph->erase(label));
        }
    }
    SECTION("by a batch that is longer than the disk, and is first cancelled") {
        std::vector<Label> many(30'000);
        for (std::size_t i = 0; i < many.size(); ++i) many[i] = i / 2;
        const std::size_t done = disk.graph->erase_batch(many, {1, [](std::size_t, std::size_t) { return false; }});
        CHECK(disk.graph->size() == labels.size() - (done + 1) / 2);
        CHECK(disk.reopens_alike());
        CHECK(disk.graph->erase_batch(many, {1}) == many.size());
        CHECK(!disk.insert(20));
        disk.graph->clear();
    }
    SECTION("by a transaction that is longer than the disk, and is first cancelled") {
        SmallDurable::Transaction change;
        for (Label label = 0; label < 30'000; ++label) change.erase(label);
        CHECK(!disk.graph->commit(change, {1, [](std::size_t, std::size_t) { return false; }}));
        change.insert_or_assign(0, numbered_row(0, SmallDisk::dimension));
        CHECK(file_error_of([&] { disk.graph->commit(change); }) == std::errc::no_space_on_device);
        CHECK((disk.reopens_alike() && disk.graph->size() == labels.size()));
        change.erase(0);
        CHECK(disk.graph->commit(change, {1}));
    }
    SECTION("by clearing") {
        disk.graph->clear();
        CHECK(!disk.insert(20));
        disk.graph->clear();
    }
    CHECK_NOTHROW(disk.graph->checkpoint());
    CHECK(disk.graph->empty());
    CHECK(allocated_bytes(disk.folder()) <= 48 << 10);
    CHECK(disk.reopens_alike());
}

TEST_CASE("a refused insert does not save the graph") {
    SmallDisk disk(true);
    disk.fill();
    disk.calls.made.clear();
    CHECK(disk.insert(1) == std::errc::no_space_on_device);
    CHECK(std::count(disk.calls.made.begin(), disk.calls.made.end(), "pwrite") == 0);
}

TEST_CASE("with its reserve, a folder stays within three times the saved graph") {
    SmallDisk disk(false);
    disk.capacity = UINT32_MAX;
    const auto check_size = [&] {
        std::ostringstream saved;
        disk.graph->save(saved);
        const std::size_t bytes = saved.str().size();
        CHECK(allocated_bytes(disk.folder()) <= 3 * bytes + (bytes < 512 << 10 ? 48 << 10 : 0));
    };
    for (Label first = 0; first < 9000; first += 50) {
        if (first < 6000) REQUIRE(!disk.insert(50));
        if (first >= 3000) disk.graph->erase_batch(NumberedBatch(first - 3000, 50, 1).labels, {1});
        check_size();
    }
}

TEST_CASE("a full folder without a reserve is cleared whole or not at all, whenever the power goes") {
    SmallDisk disk(GENERATE(true, false));
    disk.fill_without_reserve();
    SimulatedDisk platter(disk.folder());
    platter.sync_all();
    disk.calls.sync = [&](int file) { platter.sync(file); };
    disk.reopen();
    const ItemMap before = items_in(*disk.graph);
    CHECK(disk.insert(1) == std::errc::no_space_on_device);

    const std::uint64_t sequence = disk.graph->sequence();
    SmallDurable::Follower follower = SmallDurable::follow(disk.folder(), 1);
    std::set<std::size_t> sizes_followed;
    std::set<FileMap> outcomes;
    disk.calls.rule = [&](std::string_view /*name*/, std::size_t /*position*/) {
        outcomes.merge(platter.after_power_cut(2));
        outcomes.insert(files_in(disk.folder()));
        SystemCalls::current = nullptr;
        if (follower.refresh()) sizes_followed.insert(follower.size());
        SystemCalls::current = &disk.calls;
        return 0;
    };
    disk.graph->clear();
    disk.calls.rule = nullptr;
    disk.calls.sync = [](int /*file*/) {};
    if (follower.refresh()) sizes_followed.insert(follower.size());
    CHECK(sizes_followed == std::set<std::size_t>{0});
    CHECK(!disk.insert(50));
    CHECK(disk.reopens_alike());
    CHECK((follower.refresh() && follower.size() == 50 && follower.sequence() == disk.graph->sequence()));
    CHECK(disk.graph->sequence() >= sequence + 2);

    disk.calls.free_bytes = nullptr;
    const std::filesystem::path copy = disk.root.path() / "copy";
    std::size_t marked = 0;
    for (const FileMap& files : outcomes) {
        marked += files.count("graph.cleared");
        put_files(copy, files);
        ItemMap found = items_in(AnyDurableGraph::snapshot(copy, 1));
        REQUIRE((found.empty() || (found == before && files.count("graph.cleared") == 0)));
        REQUIRE((items_in(SmallDurable::follow(copy, 1)) == found));
        REQUIRE(SmallDurable::reopen(copy).sequence() >= sequence + (found.empty() ? 1 : 0));
        SmallDurable::open(copy, SmallDisk::dimension).insert(9999, numbered_row(1, SmallDisk::dimension));
        found[9999] = numbered_row(1, SmallDisk::dimension);
        REQUIRE((items_in(SmallDurable::open(copy, SmallDisk::dimension)) == found));
    }
    CHECK(marked > 0);
}

TEST_CASE("when any one call of such a clear fails, it is in memory exactly if it is in the folder") {
    SmallDisk disk(true);
    disk.fill_without_reserve();
    const FileMap full = files_in(disk.folder());
    for (std::size_t refused = 0, made = 1; refused < made; ++refused) {
        CAPTURE(refused);
        disk.graph.reset();
        put_files(disk.folder(), full);
        disk.reopen();
        disk.calls.made.clear();
        disk.calls.rule = refuse_one(refused, EIO);
        const std::error_code error = file_error_of([&] { disk.graph->clear(); });
        made = std::max(made, disk.calls.made.size());
        disk.calls.rule = nullptr;
        REQUIRE(disk.graph->empty() == !error);
        REQUIRE(disk.reopens_alike());
    }
}

TEST_CASE("opening frees a full folder without a reserve whose items have all been erased") {
    SmallDisk disk(true);
    disk.calls.rule = refuse_all("rename", EACCES);
    REQUIRE(!disk.insert(300));
    disk.graph->erase_batch(disk.graph->labels(), {1});
    disk.lose_reserve();
    disk.reopen();
    CHECK(disk.graph->empty());
    CHECK(!disk.insert(20));
    CHECK(disk.reopens_alike());
}

TEST_CASE("a lost saved graph that cannot be saved again is an error") {
    SmallDisk disk(true);
    REQUIRE(!disk.insert(1));
    std::filesystem::remove(disk.folder() / "graph-1.deg");
    disk.calls.rule = refuse_all("rename", EACCES);
    CHECK(disk.insert(1) == std::errc::permission_denied);
    CHECK_THROWS_WITH(disk.graph->sync(), mentions("its saved graph is lost"));
    disk.calls.rule = nullptr;
    CHECK(!disk.insert(1));
    CHECK(disk.reopens_alike());
}

}  // namespace
}  // namespace deg::test

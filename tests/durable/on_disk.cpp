// A durable graph whose vectors are on disk.
#include "durable/folders.hpp"
#include "durable/version2.hpp"
#include "support/catch.hpp"
#include "support/temp_directory.hpp"

namespace deg::test {
namespace {

constexpr std::size_t disk_dimension = 96, disk_row_bytes = disk_dimension * sizeof(float);

struct DiskFolder {
    DiskFolder() {
        options.storage = Storage::on_disk;
        options.k_ext = 12;
        graph = SmallDurable::open(path, disk_dimension, options, syncing(false));
    }

    void put(Label first, std::size_t count, std::uint64_t edition) {
        const NumberedBatch batch(first, count, disk_dimension, edition);
        graph->insert_or_assign_batch(batch.labels, batch.rows.values, {1});
        for (std::size_t i = 0; i < count; ++i) items[first + i].assign(batch.rows[i].begin(), batch.rows[i].end());
    }

    TempDirectory root;
    std::filesystem::path path = root.path() / "items", vectors = path / "graph.vectors";
    Options options;
    std::optional<SmallDurable> graph;
    ItemMap items;
};

TEST_CASE("a checkpoint leaves the vectors where they are, and churn uses their room again") {
    DiskFolder disk;
    disk.put(0, 100, 0);
    CHECK(items_in(SmallDurable::snapshot(disk.path)) == disk.items);
    disk.put(100, 900, 0);
    const std::string before = files_in(disk.path).at("graph.vectors");
    disk.graph->checkpoint();
    for (const auto& [name, bytes] : files_in(disk.path)) {
        CHECK((name == "graph.vectors" ? bytes == before : bytes.size() < 1000 * disk_row_bytes));
        if (name.find(".deg") != std::string::npos)
            CHECK_THROWS_WITH((DynamicExplorationGraph<L2, float, 4>::load(disk.path / name)), mentions("checkpoint"));
    }
    for (std::uint64_t round = 1; round < 200; ++round) {
        disk.put(round * 50 % 1000, 50, round);
        REQUIRE(std::filesystem::file_size(disk.vectors) < 1600 * disk_row_bytes);
        if (round % 40 != 0) continue;
        disk.graph.reset();
        disk.graph = SmallDurable::reopen(disk.path, syncing(false));
        REQUIRE((items_in(*disk.graph) == disk.items && disk.graph->verify() == std::nullopt));
    }
    CHECK_THROWS_AS(disk.graph->save(disk.vectors), FileError);
    disk.graph->clear();
    disk.graph->checkpoint();
    CHECK(std::filesystem::file_size(disk.vectors) == 0);
}

TEST_CASE("a follower keeps its vectors while the writer uses their rows again, and changes no file") {
    DiskFolder disk;
    SmallDurable::Follower early = SmallDurable::follow(disk.path, 1);
    disk.put(0, 400, 0);
    SmallDurable::Follower follower = SmallDurable::follow(disk.path, 1);
    const ItemMap followed = disk.items;
    for (std::uint64_t edition = 1; edition < 4; ++edition) {
        disk.put(0, 400, edition);
        disk.graph->checkpoint();
    }
    disk.put(400, 3, 0);
    CHECK(items_in(follower) == followed);
    const FileMap files = files_in(disk.path);
    CHECK((follower.refresh() && early.refresh()));
    CHECK((items_in(follower) == disk.items && items_in(early) == disk.items));
    CHECK(files_in(disk.path) == files);
}

TEST_CASE("a backup of a graph on disk is one file, which create restores") {
    DiskFolder disk;
    disk.put(0, GENERATE(10U, 300U), 0);
    disk.graph->save(disk.root.path() / "backup.deg");
    auto plain = DynamicExplorationGraph<L2, float, 4>::load(disk.root.path() / "backup.deg");
    disk.graph = SmallDurable::create(disk.root.path() / "restored", std::move(plain));
    disk.put(5, 300, 1);
    disk.graph.reset();
    CHECK(items_in(SmallDurable::reopen(disk.root.path() / "restored")) == disk.items);
}

TEST_CASE("a vector file that is cut short, damaged or gone is a FileError") {
    DiskFolder disk;
    disk.put(0, 300, 0);
    disk.graph->checkpoint();
    SECTION("cut short") {
        std::filesystem::resize_file(disk.vectors, 150 * disk_row_bytes);
        CHECK(file_error_of([&] { disk.graph->search(disk.items[299], 1); }) == FileErrc::truncated);
        CHECK(disk.graph->get(0) == disk.items[0]);
        disk.graph.reset();
        CHECK(file_error_of([&] { SmallDurable::reopen(disk.path); }) == FileErrc::truncated);
    }
    SECTION("damaged") {
        std::fstream(disk.vectors, std::ios::in | std::ios::out | std::ios::binary) << "damage";
        CHECK(file_error_of([&] { disk.graph->get(0); }) == FileErrc::corrupt);
        CHECK(file_error_of([&] { disk.graph->save(disk.root.path() / "backup.deg"); }) == FileErrc::corrupt);
        CHECK(file_error_of([&] { SmallDurable::snapshot(disk.path); }) == FileErrc::corrupt);
        CHECK_THAT(disk.graph->verify().value_or(""), mentions("graph.vectors: a vector in it is damaged"));
        // An erase reads no vector, so it can mend this.
        CHECK(disk.graph->erase(0));
        CHECK(disk.graph->verify() == std::nullopt);
    }
#ifndef _WIN32
    SECTION("gone") {
        std::filesystem::remove(disk.vectors);
        CHECK(file_error_of([&] { disk.graph->checkpoint(); }) == std::errc::no_such_file_or_directory);
        CHECK(items_in(*disk.graph) == disk.items);
        disk.graph.reset();
        CHECK(file_error_of([&] { SmallDurable::reopen(disk.path); }) == std::errc::no_such_file_or_directory);
    }
#endif
}

TEST_CASE("the sample folder with vectors on disk opens") {
    const TempDirectory root;
    put_files(root.path(), files_in(DEG_TESTS_DIR "/durable/version2/l2-float-on-disk"));
    const SmallDurable graph = SmallDurable::reopen(root.path());
    CHECK(graph.verify() == std::nullopt);
    CHECK(graph.stats().disk_bytes > 0);
    CHECK(items_in(graph) == on_disk_sample_items());
}

}  // namespace
}  // namespace deg::test

// A plain graph whose vector file fails, and what it reads from that file.
#include "durable/folders.hpp"
#include "support/catch.hpp"
#include "support/temp_directory.hpp"
#include "system/children.hpp"
#include "system/refusals/calls.hpp"

namespace deg::test {
namespace {

using SmallOnDisk = DynamicExplorationGraph<L2, float, 8>;
constexpr std::size_t on_disk_dimension = 96;

SmallOnDisk on_disk_with(std::size_t count, const TempDirectory& folder) {
    Options options;
    options.storage = Storage::on_disk;
    options.vector_folder = folder.path();
    options.k_ext = 16;
    SmallOnDisk graph(on_disk_dimension, options);
    const NumberedBatch batch(0, count, on_disk_dimension);
    graph.insert_batch(batch.labels, batch.rows.values, {1});
    return graph;
}

TEST_CASE("a write that the vector file refuses leaves the graph as it was") {
    const TempDirectory folder;
    // The first of these settles in the write.
    const SmallOnDisk original = on_disk_with(GENERATE(255U, 300U), folder);
    const ItemMap items = items_in(original);
    const NumberedBatch batch(298, 4, on_disk_dimension, 1);
    SmallOnDisk::Transaction change;
    for (std::size_t i = 0; i < 4; ++i) change.insert_or_assign(batch.labels[i], batch.rows[i]);
    change.insert_or_assign(900, items.at(3));
    const std::function<void(SmallOnDisk&)> writes[] = {
        [&](SmallOnDisk& graph) { graph.insert_or_assign(5, batch.rows[0]); },
        [&](SmallOnDisk& graph) { graph.insert_or_assign_batch(batch.labels, batch.rows.values, {1}); },
        [&](SmallOnDisk& graph) { graph.commit(change, {1}); }, [&](SmallOnDisk& graph) { graph.shrink_to_fit(); }};
    std::size_t failures = 0;
    for (const auto& write : writes) {
        // Settling makes hundreds of like calls.
        for (std::size_t refused = 0, made = 1; refused < made;
             refused += refused < 8 || made - refused < 60 ? 1 : 50) {
            SmallOnDisk graph = original;
            std::error_code error;
            {
                made = 0;
                const SystemCalls calls([&](std::string_view name, std::size_t /*position*/) {
                    return (name == "pwrite" || name == "pread") && made++ == refused ? ENOSPC : 0;
                });
                error = file_error_of([&] { write(graph); });
            }
            if (!error) continue;
            ++failures;
            made = refused + 2;
            REQUIRE(error == std::errc::no_space_on_device);
            REQUIRE((items_in(graph) == items && graph.verify() == std::nullopt));
            write(graph);
            REQUIRE(graph.verify() == std::nullopt);
        }
    }
    CHECK(failures >= 20);
}

TEST_CASE("writes read no vector but an equal one, and a read that fails is a FileError") {
    const TempDirectory folder;
    SmallOnDisk graph = on_disk_with(300, folder);
    const NumberedBatch batch(250, 300, on_disk_dimension, 1);
    Cursor cursor = graph.browse(batch.rows[0]);
    SystemCalls calls(refuse_all("pread", EIO));
    graph.insert_or_assign_batch(batch.labels, batch.rows.values, {1});
    graph.insert(1000, numbered_row(1000, on_disk_dimension));
    graph.erase_batch(NumberedBatch(0, 100, 1).labels, {1});
    graph.erase(100);
    graph.refine(20);
    CHECK(file_error_of([&] { graph.insert(1001, batch.rows[0]); }) == std::errc::io_error);
    CHECK(file_error_of([&] { graph.search(batch.rows[0], 5); }) == std::errc::io_error);
    CHECK(file_error_of([&] { cursor.next(5); }) == std::errc::io_error);
    calls.rule = nullptr;
    CHECK(cursor.next(1000).size() == graph.size());
}

TEST_CASE("a forked child reads a graph on disk, but cannot write over its parent's vectors") {
    const TempDirectory folder;
    SmallOnDisk graph = on_disk_with(300, folder);
    const ItemMap items = items_in(graph);
    const int status = wait_for(start_child([&] {
        if (items_in(graph) != items) return 1;
        graph.erase(0);
        try {
            graph.insert(1000, numbered_row(1000, on_disk_dimension));
        } catch (const std::logic_error&) {
            graph.clear();
            return 0;
        }
        return 2;
    }));
    CHECK(status == 0);
    CHECK(items_in(graph) == items);
}

}  // namespace
}  // namespace deg::test

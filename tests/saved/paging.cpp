// How a mapped file is read from the disk, and the room that a loaded graph has.
#include "saved/samples.hpp"
#include "support/catch.hpp"
#include "support/quality.hpp"

namespace deg::test {

#ifdef __linux__
TEST_CASE("a view reads ahead during a pass over all items, and not for a search") {
    const TempDirectory folder;
    const std::string path = (folder.path() / "paged.deg").string();
    const Vectors<> points = cloud(600, 1000, 1);
    graph_of<Small>(points).save(path);
    const auto reads_ahead = [&] {
        const std::string mappings = contents_of("/proc/self/smaps");
        const std::size_t flags = mappings.find("VmFlags:", mappings.find("paged.deg"));
        return mappings.substr(flags, mappings.find('\n', flags) - flags).find(" rr") == std::string::npos;
    };
    const auto view = Small::map(path);
    const auto reads_ahead_for = [&](std::size_t k) {
        std::optional<bool> seen;
        view.search_if(points[0], k, [&](Label) { return seen ? true : (seen = reads_ahead(), true); });
        return seen.value();
    };
    CHECK_FALSE(reads_ahead_for(1));
    CHECK(reads_ahead_for(600));
    CHECK_FALSE(reads_ahead());
    view.warm();
    CHECK_FALSE(reads_ahead());
}
#endif

TEST_CASE("a loaded graph replaces its first items without growing") {
    const Vectors<> points = cloud(6500, 4, 2);
    Small built(4);
    built.insert_batch(label_range(0, 6400), points.rows(0, 6400));
    Small graph = load_bytes(bytes_of(built));
    const std::size_t before = graph.memory_usage();
    for (Label label = 0; label < 100; ++label) graph.insert_or_assign(label, points[6400 + label]);
    // The writer's scratch memory is new; a step of growth would add a half.
    CHECK(graph.memory_usage() < before + before / 8);
}

}  // namespace deg::test

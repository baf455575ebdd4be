// A failure at every allocation. This file replaces operator new for its program.
#include <cstdlib>
#include <new>
#include <set>

#include "durable/folders.hpp"
#include "support/attribute_model.hpp"
#include "support/catch.hpp"
#include "support/fingerprint.hpp"
#include "support/plain_map.hpp"
#include "support/temp_directory.hpp"

namespace {

std::atomic<long> allocations{0};
/// The allocation that brings this down to 0 fails.
std::atomic<long> allocation_fuse{-1};

/// Keeps malloc's own address just before the aligned block, since not every system has aligned_alloc.
void* allocate(std::size_t bytes, std::size_t alignment = alignof(std::max_align_t)) {
    ++allocations;
    void* const raw = --allocation_fuse == 0 ? nullptr : std::malloc(bytes + alignment + sizeof raw);
    if (raw == nullptr) throw std::bad_alloc();
    const auto address = reinterpret_cast<std::uintptr_t>(raw);
    char* const block = static_cast<char*>(raw) + (deg::detail::round_up(address + sizeof raw, alignment) - address);
    std::memcpy(block - sizeof raw, static_cast<const void*>(&raw), sizeof raw);
    return block;
}

DEG_NOINLINE void release(void* block) noexcept {
    void* raw = nullptr;
    if (block != nullptr) std::memcpy(static_cast<void*>(&raw), static_cast<char*>(block) - sizeof raw, sizeof raw);
    std::free(raw);
}

}  // namespace

void* operator new(std::size_t bytes) { return allocate(bytes); }
void* operator new(std::size_t bytes, const std::nothrow_t& /*tag*/) noexcept { return allocate(bytes); }
void* operator new(std::size_t bytes, std::align_val_t alignment) {
    return allocate(bytes, static_cast<std::size_t>(alignment));
}
void operator delete(void* block) noexcept { release(block); }
void operator delete(void* block, std::size_t /*bytes*/) noexcept { release(block); }
void operator delete(void* block, std::align_val_t /*alignment*/) noexcept { release(block); }
void operator delete(void* block, std::size_t /*bytes*/, std::align_val_t /*alignment*/) noexcept { release(block); }

namespace deg::test {
namespace {

using SmallGraph = DynamicExplorationGraph<L2, float, 4>;

/// Applies `write` to `graph`, and before that to copies with each of its allocations failing in turn. A copy has no
/// spare room and no scratch space, so all of that has to be allocated. Returns the number of failures.
long survive_failures(SmallGraph& graph, const std::function<void(SmallGraph&)>& write) {
    const SmallGraph original = graph;
    const Result before = fingerprint(graph);
    write(graph);
    const Result after = fingerprint(graph);
    for (long failing = 1;; ++failing) {
        SmallGraph copy = original;
        allocation_fuse = failing;
        try {
            write(copy);
            allocation_fuse = -1;
            return failing - 1;
        } catch (const std::bad_alloc&) {
            REQUIRE(fault(copy).empty());
            REQUIRE((fingerprint(copy) == before));
            write(copy);
            REQUIRE((fingerprint(copy) == after));
        }
    }
}

/// Runs `batch` on copies of `original` with each of its allocations failing in turn, and checks what is left. On
/// several threads they come in no fixed order, so only some are tried. Returns the number of failures.
long fail_in_turn(const SmallGraph& original, const std::function<void(SmallGraph&, unsigned threads)>& batch,
                  const std::function<void(SmallGraph&)>& check) {
    long failures = 0;
    for (const unsigned threads : {1U, 3U}) {
        for (long failing = 1;; failing += threads == 1 ? 1 : 17, ++failures) {
            SmallGraph graph = original;
            allocation_fuse = failing;
            try {
                batch(graph, threads);
                allocation_fuse = -1;
                break;
            } catch (const std::bad_alloc&) {
                CAPTURE(threads, failing);
                REQUIRE(fault(graph).empty());
                check(graph);
            }
        }
    }
    return failures;
}

}  // namespace

TEST_CASE("a write that runs out of memory leaves the graph as it was", "[allocation]") {
    const Vectors<> points = cloud(80, 20, 1);
    Options options;
    options.optimized_edges = 1;
    SmallGraph graph(20, options);
    for (Label label = 0; label < 30; ++label) {
        CHECK(survive_failures(graph, [&](SmallGraph& g) { g.insert(label, points[label]); }) > 5);
    }
    CHECK(survive_failures(graph, [&](SmallGraph& g) { g.insert(99, points[3]); }) > 0);
    CHECK(survive_failures(graph, [&](SmallGraph& g) { g.insert_or_assign(5, points[50]); }) > 5);
    CHECK(survive_failures(graph, [&](SmallGraph& g) { g.refine(10); }) > 5);
    CHECK(survive_failures(graph, [&](SmallGraph& g) { g.reserve(200); }) > 5);
    CHECK(survive_failures(graph, [&](SmallGraph& g) { g.shrink_to_fit(); }) > 5);
    long failed_erases = 0;
    for (Label label = 0; label < 30; ++label)
        failed_erases += survive_failures(graph, [&](SmallGraph& g) { g.erase(label); });
    CHECK(failed_erases > 200);
    CHECK(survive_failures(graph, [&](SmallGraph& g) { g.clear(); }) > 0);
}

TEST_CASE("a write that is undone leaves the edge codes as they were", "[allocation]") {
    const Vectors<> points = cloud(70, 40, 1);
    Options options;
    options.edge_codes = true;
    SmallGraph graph(40, options);
    insert_rows(graph, points, 0, 60);
    // These apply one plan before the next one allocates.
    for (Label label = 0; label < 5; ++label)
        CHECK(survive_failures(graph, [&](SmallGraph& g) { g.insert_or_assign(label, points[60 + label]); }) > 5);
    CHECK(survive_failures(graph, [&](SmallGraph& g) { g.refine(30); }) > 5);
}

TEST_CASE("a batch that runs out of memory keeps a prefix", "[allocation]") {
    const Vectors<> points = cloud(2000, 3, 2);
    Options options;
    options.k_ext = 4;
    SmallGraph original(3, options);
    insert_rows(original, points, 0, 100);
    const PlainMap before = items_of(original);
    Random random(1);
    for (const Writes::Kind kind : write_kinds) {
        // More than a round, and enough to change the samples.
        const Writes writes = Writes::drawn(kind, 140, kind == Writes::erase ? 200 : 1000, points, random);
        std::set<long> prefixes;
        const long failures = fail_in_turn(
            original, [&](SmallGraph& graph, unsigned threads) { writes.run(graph, {threads}); },
            [&](SmallGraph& graph) { prefixes.insert(writes.prefix_between(before, items_of(graph))); });
        CAPTURE(kind);
        CHECK(failures > 50);
        CHECK(*prefixes.begin() >= 0);
    }
    const Result unrefined = fingerprint(original);
    const long failures = fail_in_turn(
        original, [](SmallGraph& graph, unsigned threads) { graph.refine(20, {threads}); },
        [&](SmallGraph& graph) { REQUIRE((fingerprint(graph) == unrefined)); });
    CHECK(failures > 50);
}

TEST_CASE("a durable graph that runs out of memory has the same in its log", "[allocation]") {
    const TempDirectory root;
    const NumberedBatch batch(0, 200, 30);
    long failures = 0;
    // The batch has two rounds, and a checkpoint follows it.
    for (long failing = 1, left = 0; left <= 0; failing += 1 + failing / 16) {
        put_files(root.path(), {});
        SmallDurable graph = SmallDurable::open(root.path(), 30, {}, syncing(false));
        allocation_fuse = failing;
        try {
            graph.insert(999, batch.rows[0]);
            graph.insert_batch(batch.labels, batch.rows.values, {1});
            left = allocation_fuse.exchange(-1);
            REQUIRE(graph.size() == 201);
        } catch (const std::bad_alloc&) {
            REQUIRE(graph.size() < 201);
            ++failures;
        }
        graph.close();
        REQUIRE(items_in(SmallDurable::open(root.path(), 30)) == items_in(graph));
    }
    CHECK(failures > 20);
}

TEST_CASE("a search allocates nothing but its result", "[allocation]") {
    const Vectors<> points = cloud(2100, 40, 3);
    SmallGraph graph(40);
    insert_rows(graph, points, 0, 2000);
    for (std::size_t row = 2000; row < 2100; ++row) graph.search(points[row], 10);
    const long before = allocations;
    for (std::size_t row = 2000; row < 2100; ++row) graph.search(points[row], 10);
    const long during = allocations - before;
    CHECK(during == 100);
}

TEST_CASE("a transaction that runs out of memory leaves all of its writes or none", "[allocation]") {
    const Vectors<> points = cloud(300, 20, 7);
    SmallGraph original(20);
    insert_rows(original, points, 0, 60);
    const PlainMap before = items_of(original);
    Random random(8);
    const DrawnTransaction<SmallGraph> change(before, 400, 330, points, random);
    long thrown = 0;
    for (long failing = 1, left = 0; left <= 0; ++failing) {
        SmallGraph graph = original;
        bool is_committed = false;
        allocation_fuse = failing;
        try {
            is_committed = graph.commit(change.writes, {1});
        } catch (const std::bad_alloc&) {
            ++thrown;
        }
        left = allocation_fuse.exchange(-1);
        CAPTURE(failing);
        REQUIRE(fault(graph).empty());
        REQUIRE((items_of(graph) == (is_committed ? change.after : before)));
    }
    CHECK(thrown > 20);
}

TEST_CASE("a write with attributes that runs out of memory leaves all of it or none", "[allocation]") {
    const Vectors<> points = cloud(40, 20, 9);
    SmallGraph original(20);
    ItemModel before;
    Random random(10);
    // Enough to fill the leaves of the indexes.
    for (std::size_t step = 0; step < 500; ++step) random_write(original, before, 9999, points, random);
    SmallGraph::Transaction change;
    ItemModel after = before;
    for (std::size_t step = 0; step < 40; ++step) random_write(change, after, 9999, points, random);
    change.set_attributes(before.begin()->first, {{"new name", "new text"}});
    SmallGraph done = original;
    done.commit(change, {1});
    after = model_of(done);
    long thrown = 0;
    for (long failing = 1, left = 0; left <= 0; failing += 3) {
        SmallGraph graph = original;
        allocation_fuse = failing;
        try {
            graph.commit(change, {1});
            left = allocation_fuse.exchange(-1);
        } catch (const std::bad_alloc&) {
            CAPTURE(failing, ++thrown);
            REQUIRE((fault(graph).empty() && model_of(graph) == before));
            graph.commit(change, {1});
        }
        REQUIRE((fault(graph).empty() && model_of(graph) == after));
    }
    CHECK(thrown > 20);
}

}  // namespace deg::test

#include "deg/detail/storage/row_archive.hpp"
#include "deg/detail/storage/slot_pool.hpp"
#include "support/catch.hpp"

namespace deg::test {

TEST_CASE("a buffer keeps its contents and is zero beyond them, from the heap up to huge pages") {
    for (const detail::Paging paging : {detail::Paging::normal, detail::Paging::huge}) {
        detail::Buffer buffer;
        std::vector<std::size_t> marks;
        for (std::size_t bytes = 100; bytes < 40'000'000; bytes = bytes * 3 / 2) {
            buffer.grow(bytes, paging);
            REQUIRE(buffer.size() >= bytes);
            REQUIRE(reinterpret_cast<std::uintptr_t>(buffer.data()) % detail::cache_line == 0);
            for (const std::size_t mark : marks) REQUIRE(buffer.data()[mark] == 7);
            REQUIRE(buffer.data()[bytes - 1] == 0);
            buffer.data()[marks.emplace_back(bytes - 1)] = 7;
        }
    }
}

#ifdef __linux__
TEST_CASE("growth leaves a buffer's untouched pages out of memory") {
    detail::Buffer buffer;
    buffer.grow(4 * detail::page_bytes);
    buffer.grow(8 * detail::page_bytes);
    std::vector<unsigned char> resident(buffer.size() / 4096);
    REQUIRE(mincore(buffer.data(), buffer.size(), resident.data()) == 0);
    CHECK(resident == std::vector<unsigned char>(resident.size()));
}
#endif

TEST_CASE("a retired slot is reused only after the readers that could know it") {
    detail::SlotPool pool;
    pool.reserve(2);
    const detail::Slot first = pool.take(), second = pool.take();
    pool.retire(first);
    pool.recycle(5, 4);
    CHECK(pool.spare() == 0);
    pool.retire(second);
    pool.recycle(6, 4);
    CHECK(pool.spare() == 0);
    pool.recycle(6, 5);
    REQUIRE(pool.spare() == 1);
    CHECK(pool.take() == first);
    pool.recycle(7, 6);
    REQUIRE(pool.spare() == 1);
    CHECK(pool.take() == second);
}

TEST_CASE("an archive gives rows as they were at its reset") {
    constexpr detail::Slot count = 100;
    detail::RowArchive archive;
    std::vector<detail::Slot> cells(count);
    for (detail::Slot round = 0; round < 3; ++round) {
        const std::vector<detail::Slot> before = cells;
        archive.reset(count / 2, 1);
        for (detail::Slot change = 0; change < 2 * count; change += 2) {
            const detail::Slot vertex = (change + round) % count;
            archive.keep(vertex, &cells[vertex]);
            cells[vertex] += 1 + vertex;
        }
        for (detail::Slot vertex = 0, scratch = 0; vertex < count; ++vertex) {
            REQUIRE(*archive.original(vertex, &cells[vertex], &scratch) == before[vertex]);
        }
    }
}

}  // namespace deg::test

#include "deg/detail/system/thread_pool.hpp"

#include <algorithm>
#include <stdexcept>
#include <string>

#include "support/catch.hpp"

namespace deg::test {

TEST_CASE("a pool runs each task of each round once, and the first on the caller's thread") {
    for (const unsigned threads : {1U, 2U, 9U}) {
        detail::ThreadPool pool(threads, 100);
        REQUIRE(pool.size() == threads);
        const std::thread::id caller = std::this_thread::get_id();
        // Plain cells, so that ThreadSanitizer sees whether a round's start and end order them.
        std::vector<std::size_t> runs(12), expected(12), by_worker(threads);
        std::size_t total = 0, wrong = 0;
        for (std::size_t round = 0; round < 3000; ++round) {
            const std::size_t count = round % 13;
            const std::size_t done = pool.run(count, [&](std::size_t worker, std::size_t index) {
                if (index == 0 && (worker != 0 || std::this_thread::get_id() != caller)) ++wrong;
                if (round % 50 == 0) std::this_thread::yield();
                ++runs[index];
                ++by_worker.at(worker);
            });
            for (std::size_t index = 0; index < count; ++index) ++expected[index];
            if (done != count || runs != expected) ++wrong;
            total += count;
        }
        for (const std::size_t share : by_worker) total -= share;
        CHECK((wrong == 0 && total == 0 && !pool.has_failed()));
    }
}

TEST_CASE("helpers that have gone to sleep wake for a round, and wake the caller") {
    for (const unsigned threads : {2U, 9U}) {
        detail::ThreadPool pool(threads, 100);
        for (int round = 0; round < 5; ++round) {
            std::this_thread::sleep_for(std::chrono::milliseconds(5));
            std::atomic<std::size_t> arrived{0}, left{0};
            pool.run(threads, [&](std::size_t worker, std::size_t /*index*/) {
                for (++arrived; arrived < threads;) std::this_thread::yield();
                if (worker != 0) std::this_thread::sleep_for(std::chrono::milliseconds(5));
                ++left;
            });
            CHECK(left == threads);
        }
    }
}

TEST_CASE("a pool finishes the tasks before the earliest that throws, and passes that one's exception on") {
    for (const unsigned threads : {1U, 2U, 9U}) {
        detail::ThreadPool pool(threads, 100);
        for (std::size_t first = 0; first < 40; ++first) {
            std::vector<int> ran(60);
            CHECK(first == pool.run(ran.size(), [&](std::size_t /*worker*/, std::size_t index) {
                std::this_thread::yield();
                if (index >= first) throw std::runtime_error(std::to_string(index));
                ran[index] = 1;
            }));
            CHECK(std::count(ran.begin(), ran.end(), 1) == static_cast<std::ptrdiff_t>(first));
            CHECK(pool.run(50, [](std::size_t, std::size_t) {}) == 50);
            CHECK_THROWS_WITH(pool.rethrow(), std::to_string(first));
        }
    }
}

TEST_CASE("a pool has no more threads than are useful, and by default one for each usable core") {
    CHECK(detail::ThreadPool(8, 3).size() == 3);
    CHECK(detail::ThreadPool(8, 0).size() == 1);
    CHECK(detail::ThreadPool(0, 100000).size() == detail::usable_cores());
}

}  // namespace deg::test

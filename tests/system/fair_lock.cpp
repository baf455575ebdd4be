#include "deg/detail/system/fair_lock.hpp"

#ifdef __linux__
#include <sys/resource.h>

#include <thread>
#include <vector>

#include "support/catch.hpp"

namespace deg::test {

TEST_CASE("a fair lock wakes only the thread whose turn it is") {
    constexpr long threads = 32, turns = 20;
    detail::FairLock lock;
    long served = 0;
    std::atomic<long> sleeps{0};
    std::vector<std::thread> all;
    all.reserve(threads);
    lock.lock();
    for (long thread = 0; thread < threads; ++thread) {
        all.emplace_back([&] {
            for (long turn = 0; turn < turns; ++turn) {
                const std::lock_guard<detail::FairLock> held(lock);
                ++served;
                std::this_thread::sleep_for(std::chrono::microseconds(100));
            }
            rusage used{};
            getrusage(RUSAGE_THREAD, &used);
            sleeps += used.ru_nvcsw;
        });
    }
    lock.unlock();
    for (std::thread& thread : all) thread.join();
    CHECK(served == threads * turns);
    // One sleep is the turn's own, and one its wait. Waking everyone would make about 32.
    CHECK(sleeps < 5 * served);
}

}  // namespace deg::test
#endif

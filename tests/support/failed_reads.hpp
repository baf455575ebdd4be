#pragma once

#include <atomic>
#include <functional>
#include <thread>

#include "support/vectors.hpp"

namespace deg::test {

/// Runs `read` over and over while `write` runs, in three lanes of short-lived threads. Returns how often it was false.
inline std::size_t failed_reads(const std::function<bool(Random&)>& read, const std::function<void()>& write) {
    std::atomic<bool> writing{true};
    std::atomic<std::size_t> failures{0}, seeds{0};
    const auto read_a_few = [&] {
        Random random(++seeds);
        for (int i = 0; i < 50; ++i) failures += read(random) ? 0 : 1;
    };
    std::vector<std::thread> lanes;
    lanes.reserve(3);
    for (int lane = 0; lane < 3; ++lane) {
        lanes.emplace_back([&] {
            do std::thread(read_a_few).join();
            while (writing);
        });
    }
    write();
    writing = false;
    for (std::thread& lane : lanes) lane.join();
    return failures;
}

}  // namespace deg::test

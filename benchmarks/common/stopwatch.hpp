#pragma once

#include <chrono>

namespace bench {

class Stopwatch {
    using Clock = std::chrono::steady_clock;

public:
    double seconds() const { return std::chrono::duration<double>(Clock::now() - start_).count(); }

private:
    Clock::time_point start_ = Clock::now();
};

template <class Action>
double seconds_of(const Action& action) {
    const Stopwatch watch;
    action();
    return watch.seconds();
}

}  // namespace bench

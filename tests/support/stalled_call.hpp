#pragma once

#include <functional>
#include <future>
#include <thread>

#include "deg/deg.hpp"

namespace deg::test {

/// Keeps another thread inside `call`, at the point where that calls its argument.
class StalledCall {
public:
    explicit StalledCall(const std::function<void(std::function<void()>)>& call) {
        thread_ = std::thread(call, [this] {
            if (std::exchange(has_stalled_, true)) return;
            stalled_.set_value();
            released_.get_future().wait();
        });
        stalled_.get_future().wait();
    }
    StalledCall(const StalledCall&) = delete;
    StalledCall& operator=(const StalledCall&) = delete;
    ~StalledCall() {
        released_.set_value();
        thread_.join();
    }

private:
    bool has_stalled_ = false;
    std::promise<void> stalled_, released_;
    std::thread thread_;
};

template <class Graph>
StalledCall stalled_search(const Graph& graph, Span<const float> query) {
    return StalledCall([&graph, query](const std::function<void()>& stall) {
        graph.search_if(query, 5, [&](Label) { return stall(), true; });
    });
}

}  // namespace deg::test

// Memory that the writer has replaced, and that readers may still be using.
#pragma once

#include <deque>
#include <memory>

#include "deg/detail/storage/slot_pool.hpp"

namespace deg::detail {

class Retired {
public:
    /// Readers of version `now` and earlier may know what is added from here on.
    void start_write(Version now, Version oldest_reader) noexcept {
        while (!entries_.empty() && entries_.front().version < oldest_reader) {
            bytes_ -= entries_.front().bytes;
            entries_.pop_front();
        }
        now_ = now;
    }

    /// Before it is replaced, since this may throw.
    void add(std::shared_ptr<const void> memory, std::size_t bytes) {
        entries_.push_back({std::move(memory), now_, bytes});
        bytes_ += bytes;
    }

    std::size_t bytes() const noexcept { return bytes_; }

private:
    struct Entry {
        std::shared_ptr<const void> memory;
        Version version;
        std::size_t bytes;
    };

    std::deque<Entry> entries_;
    Version now_ = 0;
    std::size_t bytes_ = 0;
};

}  // namespace deg::detail

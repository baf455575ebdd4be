// The writes that wait for their turn and could share a sync. The thread whose turn it is takes them over.
#pragma once

#include <exception>
#include <mutex>

#include "deg/detail/durable/record.hpp"

namespace deg::detail {

/// It lies on the stack of its thread, which waits for the writer's turn before it looks at the outcome.
struct PendingWrite {
    Record record;
    /// As in WriteLog::record.
    const std::size_t& done;
    FunctionRef<void()> apply;

    bool is_finished = false;
    std::exception_ptr thrown = nullptr;
    std::error_code log_error{};
    /// In the queue, and then in a group.
    PendingWrite* next = nullptr;
    /// Where its record begins in the log.
    std::uint64_t offset = 0;

    /// Applies it, and keeps what that throws for its own thread.
    void run() noexcept {
        is_finished = true;
#if DEG_HAS_EXCEPTIONS
        try {
            apply();
        } catch (...) {
            thrown = std::current_exception();
        }
#else
        apply();
#endif
    }
};

class WriteQueue {
public:
    void add(PendingWrite& write) {
        const std::lock_guard<std::mutex> lock(mutex_);
        *end_ = &write;
        end_ = &write.next;
    }

    /// Does nothing if it is not there.
    void remove(PendingWrite& write) {
        const std::lock_guard<std::mutex> lock(mutex_);
        PendingWrite** link = &first_;
        while (*link != nullptr && *link != &write) link = &(*link)->next;
        if (*link != nullptr) *link = write.next;
        if (*link == nullptr) end_ = link;
        write.next = nullptr;
    }

    /// Takes out the first writes for as long as they `fit`, and gives the first of them, or null.
    PendingWrite* take_while(FunctionRef<bool(const PendingWrite&)> fit) {
        const std::lock_guard<std::mutex> lock(mutex_);
        PendingWrite *taken = first_, **link = &taken;
        while (*link != nullptr && fit(**link)) link = &(*link)->next;
        first_ = std::exchange(*link, nullptr);
        if (first_ == nullptr) end_ = &first_;
        return taken;
    }

private:
    std::mutex mutex_;
    PendingWrite *first_ = nullptr, **end_ = &first_;
};

}  // namespace deg::detail

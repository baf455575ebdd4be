// The library's own wait for the turn to write cannot be interrupted. So Python's writers queue here, where Ctrl-C
// reaches them, and come to the library one at a time. Only brief writes to a durable graph come together, so that they
// can share a sync.
#pragma once

#include <algorithm>
#include <atomic>
#include <condition_variable>
#include <future>
#include <list>
#include <memory>
#include <mutex>
#include <stdexcept>
#include <vector>

#ifndef _WIN32
#include <pthread.h>
#endif

#include "batch.hpp"
#include "deg/any_durable.hpp"

namespace deg::python {

/// How many forks lie between the import of the module and this process.
inline std::atomic<unsigned> fork_depth{0};

inline void count_forks() {
#ifndef _WIN32
    if (::pthread_atfork(nullptr, nullptr, [] { ++fork_depth; }) != 0) throw std::bad_alloc();
#endif
}

/// While it lasts, this thread may not write to the graph: the write could wait for the call that it was made from.
class NoWrites {
public:
    explicit NoWrites(const AnySearchableGraph& graph) : graph_(&graph) { graphs().push_back(graph_); }
    NoWrites(const NoWrites&) = delete;
    NoWrites& operator=(const NoWrites&) = delete;
    ~NoWrites() { graphs().erase(std::find(graphs().begin(), graphs().end(), graph_)); }

    static void check(const AnySearchableGraph& graph) {
        if (std::find(graphs().begin(), graphs().end(), &graph) == graphs().end()) return;
        throw std::logic_error(
            "a filter, progress function or signal handler may read the graph, but not change or save it");
    }

private:
    static std::vector<const AnySearchableGraph*>& graphs() {
        thread_local std::vector<const AnySearchableGraph*> of_this_thread;
        return of_this_thread;
    }

    const AnySearchableGraph* graph_;
};

/// Whether a writer may have its turn at the same time as others of its kind.
enum class Sharing : bool { alone, together };

/// First come, first served. The writer at the front has the turn, with those behind it that can share it.
class WriterQueue {
    struct Writer {
        std::thread::id thread = std::this_thread::get_id();
        std::condition_variable at_front;
        Sharing sharing = Sharing::alone;
    };

public:
    class Place {
    public:
        Place(WriterQueue& queue, Sharing sharing) : queue_(queue), user_(queue) {
            const std::lock_guard<std::mutex> lock(queue_.mutex_);
            // A signal handler's write goes ahead of the waiting one that it has interrupted.
            const auto is_own = [](const Writer& writer) { return writer.thread == std::this_thread::get_id(); };
            writer_ = queue_.writers_.emplace(std::find_if(queue_.writers_.begin(), queue_.writers_.end(), is_own));
            writer_->sharing = sharing;
        }
        Place(const Place&) = delete;
        Place& operator=(const Place&) = delete;
        ~Place() {
            const std::lock_guard<std::mutex> lock(queue_.mutex_);
            queue_.writers_.erase(writer_);
            const auto end = queue_.end_of_turn();
            for (auto next = queue_.writers_.begin(); next != end; ++next) next->at_front.notify_one();
        }

        /// False if the turn has not come within `timeout`.
        bool wait_for(std::chrono::milliseconds timeout) const {
            std::unique_lock<std::mutex> lock(queue_.mutex_);
            return has_turn() || writer_->at_front.wait_for(lock, timeout, [this] { return has_turn(); });
        }

    private:
        /// Counts a thread for as long as it may hold the mutex or a place. A fork leaves such threads behind.
        struct User {
            explicit User(WriterQueue& queue) : count(queue.users_) {
                if (count > 0 && queue.users_fork_depth_ != fork_depth) {
                    throw std::logic_error(
                        "this process was forked while another thread held the graph, and would wait for ever");
                }
                queue.users_fork_depth_ = fork_depth.load();
                ++count;
            }
            User(const User&) = delete;
            User& operator=(const User&) = delete;
            ~User() { --count; }

            std::atomic<unsigned>& count;
        };

        bool has_turn() const noexcept {
            const auto is_own = [this](const Writer& writer) { return &writer == &*writer_; };
            return std::any_of(queue_.writers_.begin(), queue_.end_of_turn(), is_own);
        }

        WriterQueue& queue_;
        User user_;
        std::list<Writer>::iterator writer_;
    };

private:
    std::list<Writer>::iterator end_of_turn() noexcept {
        const auto is_alone = [](const Writer& writer) { return writer.sharing == Sharing::alone; };
        const auto first_alone = std::find_if(writers_.begin(), writers_.end(), is_alone);
        return first_alone == writers_.begin() && !writers_.empty() ? std::next(first_alone) : first_alone;
    }

    std::mutex mutex_;
    std::list<Writer> writers_;
    std::atomic<unsigned> users_{0}, users_fork_depth_{0};
};

/// An AnyGraph or AnyDurableGraph, with the queue of its writers.
template <class Graph>
class Queued : public Graph {
public:
    explicit Queued(Graph&& graph) : Graph(std::move(graph)) {}

    /// For a write that is brief and has no callback.
    static constexpr Sharing brief = std::is_same_v<Graph, AnyDurableGraph> ? Sharing::together : Sharing::alone;

    /// Waits for the turn, and keeps it while `write` runs. `gil` is released.
    template <class Write>
    auto in_turn(ReleasedGil& gil, const Write& write, Sharing sharing = Sharing::alone) const {
        NoWrites::check(*this);
        const WriterQueue::Place place(*queue_, sharing);
        wait_for_turn(gil, place);
        const NoWrites nested(*this);
        return write();
    }

    /// The same for a caller that holds the GIL.
    template <class Write>
    auto in_turn(const Write& write, Sharing sharing = Sharing::alone) const {
        ReleasedGil gil;
        return in_turn(gil, write, sharing);
    }

    /// For `write(BatchOptions)`, which has so many items.
    template <class Write>
    auto batch_in_turn(ReleasedGil& gil, Batch& batch, std::size_t count, const Write& write) const {
        const bool is_brief = batch.is_brief(count);
        BatchOptions options = batch.options(gil);
        if (is_brief) options.progress = nullptr;
        return in_turn(
            gil, [&] { return write(options); }, is_brief ? brief : Sharing::alone);
    }

    /// The library lets writers go on while a saved file is synced, but does not tell when. So `save` keeps its place
    /// only for as long as it needs to take the library's own turn, where the next writer then waits.
    template <class Save>
    void starting_in_turn(ReleasedGil& gil, const Save& save) const {
        constexpr std::chrono::milliseconds head_start{20};
        NoWrites::check(*this);
        std::future<void> saving;
        {
            const WriterQueue::Place place(*queue_, Sharing::alone);
            wait_for_turn(gil, place);
            saving = std::async(std::launch::async | std::launch::deferred, save);
            saving.wait_for(head_start);
        }
        saving.get();
    }

private:
    static void wait_for_turn(ReleasedGil& gil, const WriterQueue::Place& place) {
        while (!place.wait_for(between_signal_checks)) gil.borrow(check_signals);
    }

    std::unique_ptr<WriterQueue> queue_ = std::make_unique<WriterQueue>();
};

}  // namespace deg::python

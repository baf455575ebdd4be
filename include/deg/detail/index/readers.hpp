// What the one writer and the readers share: the contents, their version, and who is reading them.
//
// Ordinary writes change the contents beside the readers. Growth moves arrays, so it needs the contents to itself. If
// a slow reader stands in the way, the writer goes on with a copy, and the reader keeps the old contents until it ends.
#pragma once

#include "deg/detail/index/call_scope.hpp"
#include "deg/detail/index/contents.hpp"
#include "deg/detail/index/reader_slots.hpp"
#include "deg/detail/system/waiting.hpp"

namespace deg::detail {

class Readers {
    /// Contents, and the versions that belong to them.
    struct Generation {
        std::unique_ptr<Contents> contents;
        Version first = 0;
        /// The remaining members are set when the generation is replaced.
        Snapshot last{};
        std::size_t bytes = 0;
        Generation* next_retired = nullptr;
    };

    struct State {
        Snapshot snapshot;
        Generation* generation;
        Version first;  // a copy of generation->first, safe to read even if the generation is freed
    };

public:
    Readers(std::unique_ptr<Contents> contents, std::size_t size) : current_(new Generation{std::move(contents)}) {
        publish(size);
    }
    Readers(const Readers&) = delete;
    Readers& operator=(const Readers&) = delete;
    DEG_COLD ~Readers() { free_retired(); }

    /// While a Guard lasts, its contents stay alive, their arrays do not move, and no slot that it may have seen is
    /// reused.
    class Guard {
    public:
        DEG_NOINLINE explicit Guard(Readers& readers)
            : readers_(readers), state_(enter()), in_index_(&readers), in_generation_(state_.generation) {}
        Guard(const Guard&) = delete;
        Guard& operator=(const Guard&) = delete;
        ~Guard() { leave(state_.first); }

        const Contents& contents() const noexcept { return *state_.generation->contents; }
        ReaderScratch& scratch() const noexcept { return slot_->scratch; }
        /// The version at which the read began.
        Snapshot snapshot() const noexcept { return state_.snapshot; }
        /// The newest version of its contents.
        Snapshot latest() const noexcept {
            const State now = readers_.state();
            return now.first == state_.first ? now.snapshot : state_.generation->last;
        }
        /// Identifies the generation. Slot numbers from two reads are comparable only if this is equal.
        Version numbering() const noexcept { return state_.first; }

    private:
        State enter() {
            for (;;) {
                const Version version = readers_.version();
                slot_ = &readers_.slots_.claim(version);
                const bool is_paused = readers_.paused_by_.load() != 0;
                const State state = readers_.state();
                // A read from within a filter ignores the pause, which is waiting for the enclosing search to end.
                if (state.first <= version && (!is_paused || CallScope::is_open(state.generation))) return state;
                leave(version);
                readers_.wait_for_pause_end();
            }
        }

        DEG_NOINLINE void leave(Version version) noexcept {
            slot_->release();
            if (version < readers_.state().first) readers_.free_retired();
        }

        Readers& readers_;
        ReaderSlot* slot_ = nullptr;
        State state_;
        CallScope in_index_, in_generation_;
    };

    /// Tries to give the writer exclusive use of the contents, by blocking new readers while it lasts.
    class Pause {
    public:
        /// It first waits for the current readers without blocking new ones, so that a slow reader stalls no others.
        DEG_COLD explicit Pause(Readers& readers) noexcept : readers_(readers) {
            const std::chrono::nanoseconds limit = slow_read_time(readers.contents().bytes());
            readers.publish(readers.snapshot().size);
            if (!wait_until([&] { return readers.oldest() >= readers.version(); }, limit)) return;
            readers.paused_by_.store(this_process());
            is_alone_ = wait_until([&] { return readers.oldest() == ReaderSlot::idle; }, limit);
        }
        Pause(const Pause&) = delete;
        Pause& operator=(const Pause&) = delete;
        ~Pause() { readers_.paused_by_.store(0); }

        bool is_alone() const noexcept { return is_alone_; }

    private:
        Readers& readers_;
        bool is_alone_ = false;
    };

    Version version() const noexcept { return version_.load(); }
    Snapshot snapshot() const noexcept { return state().snapshot; }
    /// The bytes of the readers' scratch memory, and of the old contents that slow readers hold.
    std::size_t bytes() const noexcept { return slots_.bytes() + retired_bytes_.load(); }

    // The rest is for the writer.

    Contents& contents() const noexcept { return *current_->contents; }
    /// No reader of the present contents is at an earlier version than this.
    Version oldest() const noexcept { return slots_.oldest_from(current_->first); }

    /// The one step in which a write takes effect.
    void publish(std::size_t size) noexcept {
        const Version next = version() + 1;
        Published& record = published_[next % 2];
        record.size.store(size, std::memory_order_release);
        record.generation.store(current_.get(), std::memory_order_release);
        record.first.store(current_->first, std::memory_order_release);
        version_.store(next);
    }

    /// Publishes other contents. The writer frees the old ones, or else the last slow reader of them does.
    DEG_COLD void replace(std::unique_ptr<Contents> contents, std::size_t size) {
        std::unique_ptr<Generation> old(new Generation{std::move(contents), version() + 1});
        old.swap(current_);
        old->last = snapshot();
        old->bytes = old->contents->bytes();
        publish(size);
        wait_until([&] { return !is_read(*old); }, slow_read_time(old->bytes));
        retired_bytes_ += old->bytes;
        retire(old.release());
        free_retired();
    }

    void free_scratch() noexcept { slots_.free_scratch(version()); }

    /// Frees the old contents that nobody reads any more. Readers call this too.
    void free_retired() noexcept {
        if (retired_.load() == nullptr) return;
        for (Generation* next = retired_.exchange(nullptr); next != nullptr;) {
            Generation* const old = std::exchange(next, next->next_retired);
            if (is_read(*old)) {
                retire(old);
            } else {
                retired_bytes_ -= old->bytes;
                delete old;
            }
        }
    }

private:
    /// How long the writer waits for a reader before it copies the graph instead: a few ordinary searches, plus about a
    /// thirtieth of the copy's time. Longer spares copies, but stalls other readers (`bench_latency`).
    static std::chrono::nanoseconds slow_read_time(std::size_t bytes) noexcept {
        constexpr std::size_t least_microseconds = 500, bytes_per_nanosecond = 64;
        return std::chrono::microseconds(least_microseconds) + std::chrono::nanoseconds(bytes / bytes_per_nanosecond);
    }

    struct Published {
        std::atomic<std::size_t> size{0};
        std::atomic<Generation*> generation{nullptr};
        std::atomic<Version> first{0};
    };

    /// The writer fills one record while readers load the other, as in a sequence lock.
    State state() const noexcept {
        for (;;) {
            const Version seen = version();
            const Published& record = published_[seen % 2];
            const State state{{seen, record.size.load()}, record.generation.load(), record.first.load()};
            if (seen == version()) return state;
        }
    }

    bool is_read(const Generation& old) const noexcept { return slots_.oldest_from(old.first) <= old.last.version; }

    void retire(Generation* old) noexcept {
        old->next_retired = retired_.load();
        while (!retired_.compare_exchange_weak(old->next_retired, old)) continue;
    }

    DEG_COLD void wait_for_pause_end() const {
        for (unsigned tries = 0;; ++tries) {
            const ProcessId pauser = paused_by_.load();
            if (pauser == 0) return;
            if (pauser != this_process()) refuse_after_fork();
            back_off(tries);
        }
    }

    ReaderSlots slots_;
    std::atomic<ProcessId> paused_by_{0};
    std::unique_ptr<Generation> current_;
    std::atomic<Generation*> retired_{nullptr};
    std::atomic<std::size_t> retired_bytes_{0};
    alignas(cache_line) std::atomic<Version> version_{0};
    Published published_[2];
};

}  // namespace deg::detail

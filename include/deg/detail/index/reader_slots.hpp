// Who is reading, and as of which version. Nothing is kept for each thread, so threads may come and go.
#pragma once

#include <atomic>

#include "deg/detail/index/reader_scratch.hpp"
#include "deg/detail/system/process.hpp"

namespace deg::detail {

/// Registers one reader at a time, and keeps its scratch memory for the next.
struct ReaderSlot {
    static constexpr Version idle = UINT64_MAX;

    /// A forked child passes over its parent's slots, whose readers will never leave.
    bool is_ours() const noexcept { return process == this_process(); }

    bool try_claim(Version now) noexcept {
        Version expected = idle;
        return is_ours() && version.compare_exchange_strong(expected, now);
    }

    void release() noexcept {
        scratch_bytes.store(scratch.bytes(), std::memory_order_relaxed);
        version.store(idle, std::memory_order_release);
    }

    ProcessId process = this_process();
    ReaderSlot* next = nullptr;
    /// The reader sees this version or a later one.
    alignas(cache_line) std::atomic<Version> version{idle};
    std::atomic<std::size_t> scratch_bytes{0};
    ReaderScratch scratch;
};

/// A lock-free list of reader slots that only grows. Any thread may use it.
class ReaderSlots {
public:
    ReaderSlots() = default;
    ReaderSlots(const ReaderSlots&) = delete;
    ReaderSlots& operator=(const ReaderSlots&) = delete;
    DEG_COLD ~ReaderSlots() {
        for (ReaderSlot* slot = first_.load(); slot != nullptr;) {
            ReaderSlot* const last = std::exchange(slot, slot->next);
            // After a fork, a slot that was in use is leaked: its scratch may be half way through a change.
            if (last->is_ours() || last->version.load() == ReaderSlot::idle) delete last;
        }
    }

    ReaderSlot& claim(Version now) {
        // A thread tries its last slot first, whose memory is in its cache and which no other is likely to want.
        static thread_local const void* last_slot = nullptr;
        for (const bool any : {false, true}) {
            for (ReaderSlot* slot = first_.load(); slot != nullptr; slot = slot->next) {
                if (!(any || slot == last_slot) || !slot->try_claim(now)) continue;
                last_slot = slot;
                return *slot;
            }
        }
        return add(now);
    }

    /// The earliest version from `first` on that a reader is at, or ReaderSlot::idle.
    Version oldest_from(Version first) const noexcept {
        Version oldest = ReaderSlot::idle;
        for (ReaderSlot* slot = first_.load(); slot != nullptr; slot = slot->next) {
            const Version version = slot->version.load();
            if (version >= first && slot->is_ours()) oldest = lesser(oldest, version);
        }
        return oldest;
    }

    /// Frees the scratch memory of the slots that are not in use.
    DEG_COLD void free_scratch(Version now) noexcept {
        for (ReaderSlot* slot = first_.load(); slot != nullptr; slot = slot->next) {
            if (!slot->try_claim(now)) continue;
            slot->scratch = ReaderScratch();
            slot->release();
        }
    }

    std::size_t bytes() const noexcept {
        std::size_t total = 0;
        for (ReaderSlot* slot = first_.load(); slot != nullptr; slot = slot->next)
            total += sizeof(ReaderSlot) + slot->scratch_bytes;
        return total;
    }

private:
    DEG_COLD ReaderSlot& add(Version now) {
        auto* const slot = new ReaderSlot;
        slot->version.store(now);
        while (!first_.compare_exchange_weak(slot->next, slot)) continue;
        return *slot;
    }

    std::atomic<ReaderSlot*> first_{nullptr};
};

}  // namespace deg::detail

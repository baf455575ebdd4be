// What a cursor remembers, and how it makes a page. Items come from a walk, and from a scan once most are wanted.
#pragma once

#include "deg/detail/index/checks.hpp"
#include "deg/detail/index/open_walk.hpp"
#include "deg/detail/index/read_index.hpp"
#include "deg/detail/index/ready_items.hpp"

namespace deg::detail {

class Browser {
public:
    using Bytes = std::vector<unsigned char>;

    /// From a valid vector of so many bytes.
    static std::unique_ptr<Browser> from_vector(const ReadIndex& index, const void* vector, std::size_t bytes,
                                                const SearchOptions& options) {
        const auto* const first = static_cast<const unsigned char*>(vector);
        return std::make_unique<Browser>(index, Bytes(first, first + bytes), options);
    }

    /// From a stored item, which is left out.
    static std::unique_ptr<Browser> from_item(const ReadIndex& index, Label label, std::size_t bytes,
                                              const SearchOptions& options) {
        auto browser = std::make_unique<Browser>(index, Bytes(bytes), options);
        if (!index.get(label, browser->vector_.data())) ReadIndex::refuse_label(label);
        browser->note_given({{label, 0}});
        return browser;
    }

    Browser(const ReadIndex& index, Bytes vector, const SearchOptions& options)
        : index_(index), life_(index.life()), vector_(std::move(vector)), options_(options) {
        check(options);
        given_.reset(256);
    }

    DEG_NOINLINE Result next(std::size_t count) {
        if (life_.expired()) fail(ErrorKind::misuse, "the cursor's graph was destroyed or assigned to");
        const ReadGuard read = index_.begin_read();
        count = lesser(count, read.snapshot().size);
        if (count == 0) return {};
        // All but the given labels can be found again, so that is how an exception is made good.
        if (std::exchange(interrupted_, true) || (source_ == Source::walk && !walk_->resume(read))) start_over();
        spent_ = 0;
        on_page_.reset(greater<std::size_t>(count, 64));
        Result page;
        page.reserve(count);
        while (page.size() < count && supply(read, count - page.size())) {
            for (std::size_t tries = count - page.size(); tries > 0 && !ready_.empty(); --tries)
                take_nearest(read, page);
        }
        read.present(page);
        note_given(page);
        interrupted_ = false;
        if (options_.distance_count != nullptr) *options_.distance_count += spent_;
        return page;
    }

private:
    enum class Source { none, walk, scan };

    void start_over() noexcept {
        source_ = Source::none;
        ready_.clear();
    }

    void note_given(const Result& page) {
        given_.reserve(given_count_ + page.size());
        for (const Neighbor& neighbor : page) given_.insert(neighbor.label);
        given_count_ += page.size();
    }

    /// Sees that the `wanted` nearest of the remaining items are ready. False if none remains.
    bool supply(const ReadGuard& read, std::size_t wanted) {
        if (source_ == Source::none) {
            walk_.emplace();
            ready_since_ = read.snapshot().version;
        }
        if (source_ != Source::scan && supply_by_walk(read, wanted)) return true;
        if (source_ != Source::scan || (ready_.empty() && ready_since_ != read.snapshot().version)) scan(read);
        return !ready_.empty();
    }

    bool supply_by_walk(const ReadGuard& read, std::size_t wanted) {
        const std::size_t size = read.snapshot().size;
        while (wanted > 0) {
            // A sorted queue is slow for very many results.
            const std::size_t k = walk_->width() + wanted;
            if (k >= size || (k > 1024 && k > size / 64)) return false;
            const std::size_t before = walk_->spent(), cap = options_.max_distances;
            bool goes_on = true;
            if (source_ == Source::none) {
                goes_on = walk_->start(read, vector_.data(), k, options_, index_.unique_number());
            } else {
                walk_->widen(k, cap == 0 ? SIZE_MAX : before + lesser(cap - lesser(cap, spent_), SIZE_MAX / 2));
            }
            spent_ += walk_->spent() - before;
            if (!goes_on || walk_->has_run_dry()) return false;
            source_ = Source::walk;
            wanted = harvest(read);
        }
        return true;
    }

    /// Makes the items of the walk's new contenders ready. Returns how many of those had none that is worth its rank.
    std::size_t harvest(const ReadGuard& read) {
        List<Slot>& slots = read.scratch().slots;
        Array<float>& distances = read.scratch().distances;
        slots.clear();
        walk_->take_contenders(slots);
        distances.reserve_amply(slots.size() + float_block);
        // The label map waits for memory, so the rows are asked for first.
        read.space().prefetch(Precision::exact, slots);
        read.label_map().prefetch(slots);
        if (!slots.empty()) read.space().measure(walk_->query(), slots, distances.data());
        std::size_t barren = 0;
        for (std::size_t i = 0; i < slots.size(); ++i) {
            const std::size_t before = ready_.size();
            read.label_map().any_label(slots[i], read.snapshot().version, [&](Label label) {
                if (!given_.contains(label)) ready_.add({label, distances[i]});
                return false;
            });
            barren += ready_.size() == before || distances[i] > walk_->limit() ? 1U : 0U;
        }
        return barren;
    }

    DEG_NOINLINE void scan(const ReadGuard& read) {
        const FullPass pass(read.contents());
        ready_.clear();
        source_ = Source::scan;
        ready_since_ = read.snapshot().version;
        walk_.emplace();
        read.space().prepare(walk_->query(), vector_.data());
        List<Slot>& slots = read.scratch().slots;
        static constexpr std::size_t group = 128;
        Result items;
        const auto measure_group = [&] {
            float distances[group];
            read.measure(walk_->query(), slots, distances);
            for (std::size_t i = 0; i < slots.size(); ++i)
                items[items.size() - slots.size() + i].distance = distances[i];
            slots.clear();
        };
        slots.clear();
        read.label_map().for_each_item(ready_since_, [&](Label label, Slot slot) {
            if (given_.contains(label) || on_page_.contains(label)) return;
            items.push_back({label, 0});
            slots.push_back(slot);
            if (slots.size() == group) measure_group();
        });
        measure_group();
        spent_ += items.size();
        ready_.assign(std::move(items));
    }

    /// Moves the nearest ready item to the page, unless it has come before, has gone, or has moved farther away.
    void take_nearest(const ReadGuard& read, Result& page) {
        Neighbor nearest = ready_.take_nearest();
        if (given_.contains(nearest.label)) return;
        if (ready_since_ != read.snapshot().version) {
            const Slot slot = read.slot_of(nearest.label);
            if (slot == no_slot) return;
            const float noted = nearest.distance;
            read.measure(walk_->query(), {&slot, 1}, &nearest.distance);
            ++spent_;
            if (nearest.distance > noted) return ready_.add(nearest);
        }
        if (on_page_.insert(nearest.label)) page.push_back(nearest);
    }

    const ReadIndex& index_;
    std::weak_ptr<const void> life_;
    Bytes vector_;
    SearchOptions options_;

    LabelSet given_, on_page_;
    std::size_t given_count_ = 0;
    bool interrupted_ = false;
    std::size_t spent_ = 0;  // in this call

    Source source_ = Source::none;
    std::optional<OpenWalk> walk_;  // a scan uses only its query
    ReadyItems ready_;
    Version ready_since_ = 0;  // none of them was measured earlier
};

}  // namespace deg::detail

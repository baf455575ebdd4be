// What a cursor remembers, and how it makes a page. Items come from a walk, and from a scan once most are wanted.
#pragma once

#include "deg/detail/index/reads.hpp"
#include "deg/detail/index/ready_items.hpp"

namespace deg::detail {

/// Limits a cursor to some items.
class PageFilter {
public:
    PageFilter() = default;
    PageFilter(const PageFilter&) = delete;
    PageFilter& operator=(const PageFilter&) = delete;
    virtual ~PageFilter() = default;

    /// The other calls are about this read.
    virtual void start_page(const ReadGuard& read) = 0;
    virtual bool passes(Item item) const = 0;
    virtual bool walks_for(const Request& request) const = 0;
    virtual void for_each_passing(FunctionRef<void(Item, Slot)> take) const = 0;
};

class Browser {
public:
    /// From `vector`, or else from the request's origin, which is left out.
    Browser(const Index& index, const void* vector, const Request& request,
            std::unique_ptr<PageFilter> filter = nullptr)
        : index_(index),
          life_(index.life()),
          vector_(index.info().dimension * size_of(index.info().type.scalar)),
          options_(request.options),
          filter_(std::move(filter)) {
        given_.reset(1);
        taken_.reset(0);
        if (request.origin) {
            if (!get(index, *request.origin, vector_.data())) refuse_label(*request.origin);
            given_.insert(*request.origin);
        } else if (vector != nullptr) {
            std::memcpy(vector_.data(), vector, vector_.size());
        }
    }

    DEG_NOINLINE Result next(std::size_t count) {
        if (life_.expired()) fail(ErrorKind::misuse, "the cursor's graph was destroyed or assigned to");
        spent_ = 0;
        for (std::size_t tries = 0;; ++tries) {
            const ReadGuard read = index_.begin_read();
            const bool scans = tries == tries_between_commits;
            Result page = make_page(read, lesser(count, read.snapshot().size), scans);
            if (!scans && read.label_map().has_commit_after(read.snapshot().version)) continue;
            note_given(page);
            interrupted_ = false;
            if (options_.distance_count != nullptr) *options_.distance_count += spent_;
            return page;
        }
    }

private:
    enum class Source { none, walk, scan };
    /// A walk widens by at least one part in this many.
    static constexpr std::size_t least_widening = 16;

    Result make_page(const ReadGuard& read, std::size_t count, bool scans) {
        // All but the given labels can be found again, so that is how an exception or a transaction is made good.
        const bool is_renumbered = std::exchange(numbering_, read.numbering()) != read.numbering();
        if (std::exchange(interrupted_, true) || is_renumbered || read.label_map().has_commit_after(ready_since_) ||
            (source_ == Source::walk && is_stale(read)))
            start_over();
        on_page_.reset(count);
        if (filter_) filter_->start_page(read);
        if (scans || (filter_ && source_ != Source::scan && !filter_->walks_for({given_.size() + count, options_})))
            scan(read);
        Result page;
        page.reserve(count);
        while (page.size() < count && supply(read, count - page.size())) {
            for (std::size_t tries = count - page.size(); tries > 0 && !ready_.empty(); --tries)
                take_nearest(read, page);
        }
        sort_nearest_first(page);
        read.to_user_units(page);
        return page;
    }

    void start_over() noexcept {
        source_ = Source::none;
        ready_.clear();
        walk_ = RangeSearch();
        taken_.reset(0);
    }

    void note_given(const Result& page) {
        given_.reserve(given_.size() + page.size());
        for (const Neighbor& neighbor : page) given_.insert(neighbor.label);
    }

    /// After writes to a quarter of the graph, a new walk is better than one that has missed them.
    bool is_stale(const ReadGuard& read) const noexcept {
        return read.snapshot().version - ready_since_ > read.snapshot().size / 4;
    }

    /// Sees that the `wanted` nearest of the remaining items are ready. False if none remains.
    bool supply(const ReadGuard& read, std::size_t wanted) {
        if (source_ != Source::scan && supply_by_walk(read, wanted)) return true;
        if (source_ != Source::scan || (ready_.empty() && ready_since_ != read.snapshot().version)) scan(read);
        return !ready_.empty();
    }

    bool supply_by_walk(const ReadGuard& read, std::size_t wanted) {
        const Planner planner(read.graph(), read.snapshot().size);
        if (source_ == Source::none) width_ = supplied_ = 0;
        for (supplied_ += wanted; supplied_ > width_ || ready_.empty(); supplied_ += harvest(read)) {
            // Each resumption passes over the walk's log, so very short pages share one.
            width_ = greater(supplied_, width_ + width_ / least_widening + 1);
            if (!planner.walks_for(width_) || !widen(read, planner)) return false;
        }
        return true;
    }

    /// Walks until the nearest `width_` vertices are known. False if the scan should take over.
    bool widen(const ReadGuard& read, const Planner& planner) {
        const std::size_t before = walk_.spent();
        const Version version = read.snapshot().version;
        SearchParams params = planner.params({width_, options_}, width_, walk_, before - lesser(before, spent_));
        VisitedSet& lender = read.scratch().walk.visited();
        walk_.visited().borrow_bits(lender, read.base().capacity());
        if (std::exchange(source_, Source::walk) == Source::none) {
            ready_since_ = version;
            read.space().prepare(query_, vector_.data());
            read.space().prefer_sq4(query_);
            walk_to(read, query_, walk_, params);
        } else {
            // An erased vertex that was taken no longer counts towards the width.
            const auto is_live = [&](Vertex vertex) {
                const bool lives = read.is_live(vertex);
                if (!lives && taken_.contains(vertex)) ++erased_;
                return lives;
            };
            const Vertex nearest = walk_.nearest().vertex;
            if (read.is_live(nearest)) params = fitted_to_start(params, read.graph(), nearest);
            walk_.resume(read.graph(), params, version == walked_at_ ? FunctionRef<bool(Vertex)>() : is_live);
        }
        walk_.visited().return_bits(lender);
        walked_at_ = version;
        spent_ += walk_.spent() - before;
        return !walk_.gave_up() && walk_.found().size() >= width_;
    }

    /// Makes the items of the walk's new contenders ready. Returns how many of those gave none at their rank.
    std::size_t harvest(const ReadGuard& read) {
        List<Slot>& slots = read.scratch().slots;
        Array<float>& distances = read.scratch().distances;
        slots.clear();
        taken_.reserve(taken_.size() + walk_.contenders());
        for (std::size_t rank = 0, end = walk_.contenders(); rank < end; ++rank) {
            if (taken_.insert(walk_.found().vertex(rank))) slots.push_back(walk_.found().vertex(rank));
        }
        distances.reserve_amply(slots.size() + float_block);
        read.measure_with_labels(query_, slots, 0, distances.data());
        // No contender lies beyond this, unless its slot has got another vector since it was scored.
        const float limit = 2 * walk_.rerank_bound() - walk_.found().distance(width_ - 1);
        std::size_t barren = 0;
        for (std::size_t i = 0; i < slots.size(); ++i) {
            const std::size_t before = ready_.size();
            read.label_map().any_label(slots[i], read.snapshot().version, [&](Item item) {
                if (!given_.contains(item.label) && (!filter_ || filter_->passes(item)))
                    ready_.add({item.label, distances[i]});
                return false;
            });
            barren += ready_.size() == before || distances[i] > limit ? 1U : 0U;
        }
        const std::size_t erased = lesser(std::exchange(erased_, 0), lesser(width_, supplied_));
        width_ -= erased;
        supplied_ -= erased;
        return barren;
    }

    DEG_NOINLINE void scan(const ReadGuard& read) {
        source_ = Source::scan;
        ready_since_ = read.snapshot().version;
        walk_ = RangeSearch();
        read.space().prepare(query_, vector_.data());
        Scan all(read, query_, SIZE_MAX);
        const auto is_new = [this](Label label) { return !given_.contains(label) && !on_page_.contains(label); };
        if (filter_) {
            filter_->for_each_passing([&](Item item, Slot slot) {
                if (is_new(item.label)) all.add(item.label, slot);
            });
        } else {
            all.add_all(ready_since_, is_new);
        }
        all.finish();
        spent_ += all.count();
        // The list is as long as the graph, and should not stay with the scratch.
        const List<Neighbor> items = std::move(read.scratch().neighbors);
        read.scratch().neighbors = {};
        ready_.assign({items.begin(), items.end()});
    }

    /// Moves the nearest ready item to the page, unless it has come before, has gone, or has moved farther away.
    void take_nearest(const ReadGuard& read, Result& page) {
        Neighbor nearest = ready_.take_nearest();
        if (given_.contains(nearest.label)) return;
        if (ready_since_ != read.snapshot().version) {
            const Slot slot = read.slot_of(nearest.label);
            const auto still_passes = [&](Item item) { return item.label == nearest.label && filter_->passes(item); };
            if (slot == no_slot ||
                (filter_ && !read.label_map().any_label(slot, read.snapshot().version, still_passes)))
                return;
            const float noted = nearest.distance;
            read.space().measure(query_, {&slot, 1}, &nearest.distance);
            ++spent_;
            if (nearest.distance > noted) return ready_.add(nearest);
        }
        if (on_page_.insert(nearest.label)) page.push_back(nearest);
    }

    const Index& index_;
    std::weak_ptr<const void> life_;
    std::vector<unsigned char> vector_;
    SearchOptions options_;
    std::unique_ptr<PageFilter> filter_;

    LabelSet given_, on_page_;
    bool interrupted_ = false;
    std::size_t spent_ = 0;  // in this call

    Source source_ = Source::none;
    PreparedQuery query_;
    RangeSearch walk_;
    Version numbering_ = 0, walked_at_ = 0;
    std::size_t width_ = 0;     // the walk's k
    std::size_t supplied_ = 0;  // of its results, so many were asked for
    std::size_t erased_ = 0;    // of its results, in this step
    LabelSet taken_;            // the vertices whose items were made ready
    ReadyItems ready_;
    Version ready_since_ = 0;  // none of them was measured earlier
};

DEG_API void Destroy::operator()(Browser* browser) const noexcept { delete browser; }
DEG_API Result next_page(Browser& browser, std::size_t count) { return browser.next(count); }

DEG_API BrowserPtr browse(const Index& index, const void* vector, const Request& request) {
    return BrowserPtr(new Browser(index, vector, request));
}

}  // namespace deg::detail

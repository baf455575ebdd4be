// A search among listed labels. It measures each of them, unless they are so many that a filtered walk costs far less.
#pragma once

#include "deg/detail/index/read_guard.hpp"
#include "deg/detail/index/search_batch.hpp"

namespace deg::detail {

class ListedSearch {
public:
    ListedSearch(const ReadIndex& index, const void* vector, const Request& request)
        : read_(index.begin_read()), scratch_(read_.scratch()), request_(request) {
        read_.space().prepare(scratch_.query, vector);
    }

    DEG_NOINLINE Result among(Span<const Label> labels) {
        if (request_.k == 0 || read_.snapshot().size == 0) return {};
        scratch_.listed.reset_for(labels);
        if (walk_may_pay(labels.size())) {
            if (std::optional<Result> found = walk(labels)) return std::move(*found);
            scratch_.listed.reset_for(labels);
        }
        return measure_each(labels);
    }

private:
    static constexpr std::size_t group = LabelMap::look_up_group;

    /// A walk that gives up has added at most this to the distance a label that follows.
    static std::size_t work_allowed(std::size_t count) noexcept { return count / 3; }

    /// To find k of `count` listed items, a walk takes in k * size / count vertices at some ten distances each.
    bool walk_may_pay(std::size_t count) const noexcept {
        const std::size_t size = read_.snapshot().size;
        count = lesser(count, size);
        const double taken_in = static_cast<double>(greater<std::size_t>(request_.k, 10)) * static_cast<double>(size);
        return count > 0 && 256 + 10 * taken_in / static_cast<double>(count) < static_cast<double>(work_allowed(count));
    }

    DEG_NOINLINE std::optional<Result> walk(Span<const Label> labels) {
        LabelSet& listed = scratch_.listed;
        std::size_t distinct = 0;
        for (const Label label : labels) distinct += listed.insert(label) ? 1U : 0U;
        if (!walk_may_pay(distinct)) return std::nullopt;
        const std::size_t known = known_among(labels, distinct);
        if (!walk_may_pay(known)) return std::nullopt;

        const auto is_listed = [&listed](Label label) { return listed.contains(label); };
        Request filtered = request_;
        filtered.allowed = is_listed;
        const std::size_t before = scratch_.walk.spent();
        std::optional<Result> found =
            Query(read_.contents(), read_.snapshot(), scratch_, filtered).answer_within(work_allowed(known));
        spent_ = scratch_.walk.spent() - before;
        return found;
    }

    /// About how many of the `distinct` labels are in the graph, judged by a sample.
    std::size_t known_among(Span<const Label> labels, std::size_t distinct) const {
        constexpr std::size_t samples = 32;
        Label sample[samples];
        for (std::size_t i = 0; i < samples; ++i) sample[i] = labels[static_cast<std::size_t>(mix(i) % labels.size())];
        Slot slots[samples];
        read_.slots_of(sample, slots);
        const std::size_t known = samples - static_cast<std::size_t>(std::count(slots, slots + samples, no_slot));
        return lesser(distinct / samples * known, read_.snapshot().size);
    }

    Result measure_each(Span<const Label> labels) {
        scratch_.neighbors.clear();
        scratch_.ranked.clear();
        for (const Label* next = labels.begin(); next != labels.end() && affordable() > 0;) {
            Label fresh[group];
            std::size_t count = 0;
            for (; next != labels.end() && count < group; ++next)
                count += scratch_.listed.insert(fresh[count] = *next) ? 1U : 0U;
            measure_group({fresh, count});
        }
        if (request_.options.distance_count != nullptr) *request_.options.distance_count += spent_;

        const auto is_beyond = [this](const Neighbor& item) { return item.distance > cutoff_; };
        Neighbor* const first = scratch_.neighbors.begin();
        Neighbor* const end = std::remove_if(first, scratch_.neighbors.end(), is_beyond);
        Neighbor* const last = first + lesser(request_.k, static_cast<std::size_t>(end - first));
        std::nth_element(first, last, end, Nearer());
        Result best(first, last);
        read_.present(best);
        return best;
    }

    void measure_group(Span<Label> labels) {
        Slot slots[group + float_block];
        read_.slots_of(labels, slots);
        std::size_t count = 0;
        for (std::size_t i = 0; i < labels.size(); ++i) {
            labels[count] = labels[i];
            count += (slots[count] = slots[i]) != no_slot ? 1U : 0U;
        }
        count = lesser(count, affordable());
        float distances[group + float_block] = {};
        read_.measure(scratch_.query, {slots, count}, distances);
        spent_ += count;
        lower_cutoff({slots, count}, distances);
        for (std::size_t i = 0; i < count; ++i) {
            if (distances[i] <= cutoff_) scratch_.neighbors.push_back({labels[i], distances[i]});
        }
    }

    void lower_cutoff(Span<const Slot> slots, const float* distances) {
        // A sorted queue is slow for very many results.
        if (request_.k > 1024) return;
        CandidateQueue& ranked = scratch_.ranked;
        for (std::size_t first = 0; first < slots.size(); first += float_block) {
            const Span<const Slot> block = slots.subspan(first, lesser(float_block, slots.size() - first));
            ranked.admit(read_.space().kernels(), block, distances + first, cutoff_);
            ranked.trim(request_.k, request_.k, unbounded);
            if (ranked.size() == request_.k) cutoff_ = ranked.distance(request_.k - 1);
        }
    }

    /// How many more distances `max_distances` allows.
    std::size_t affordable() const noexcept {
        const std::size_t cap = request_.options.max_distances;
        if (cap == 0) return SIZE_MAX;
        return greater(cap - lesser(cap, spent_), request_.k - lesser(request_.k, scratch_.neighbors.size()));
    }

    ReadGuard read_;
    ReaderScratch& scratch_;
    const Request& request_;
    std::size_t spent_ = 0;
    float cutoff_ = unbounded;  // nothing beyond it can be a result
};

inline Result search_among(const ReadIndex& index, const void* vector, Span<const Label> labels,
                           const Request& request) {
    return ListedSearch(index, vector, request).among(labels);
}

inline std::vector<Result> search_among_batch(const ReadIndex& index, RowTable rows, std::size_t count,
                                              Span<const Label> labels, const Request& request,
                                              const BatchOptions& options) {
    const auto answer = [&](std::size_t position, Request& own) {
        return search_among(index, rows.first + position * rows.stride, labels, own);
    };
    return answer_batch(index, count, request, options, {}, answer);
}

}  // namespace deg::detail

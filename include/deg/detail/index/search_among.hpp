// A search among listed labels. It measures each of them, unless they are so many that a filtered walk costs far less.
#pragma once

#include "deg/detail/index/reading.hpp"
#include "deg/detail/index/search_batch.hpp"

namespace deg::detail {

class ListedSearch {
public:
    ListedSearch(const ReadIndex& index, const void* vector, const Request& request)
        : reading_(index), scratch_(reading_.scratch()), request_(request) {
        reading_.space().aim(scratch_.probe, vector);
    }

    DEG_NOINLINE Result among(Span<const Label> labels) {
        if (request_.k == 0 || reading_.snapshot().size == 0) return {};
        scratch_.listed.reset_for(labels);
        if (walk_may_pay(labels.size())) {
            if (std::optional<Result> found = walk(labels)) return std::move(*found);
            scratch_.listed.reset_for(labels);
        }
        return measure_each(labels);
    }

private:
    /// The look-ups of a group are fetched together, and must stay in the nearest cache until they are used.
    static constexpr std::size_t group = 128;

    /// A walk that gives up has added at most this to the distance a label that follows.
    static std::size_t work_allowed(std::size_t count) noexcept { return count / 3; }

    /// To find k of `count` listed items, a walk takes in k * size / count vertices at some ten distances each.
    bool walk_may_pay(std::size_t count) const noexcept {
        const std::size_t size = reading_.snapshot().size;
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
            Query(reading_.contents(), reading_.snapshot(), scratch_, filtered).answer_within(work_allowed(known));
        spent_ = scratch_.walk.spent() - before;
        return found;
    }

    /// About how many of the `distinct` labels are in the graph, judged by a sample.
    std::size_t known_among(Span<const Label> labels, std::size_t distinct) const {
        constexpr std::size_t samples = 32;
        Label sample[samples];
        for (std::size_t i = 0; i < samples; ++i) sample[i] = labels[static_cast<std::size_t>(mix(i) % labels.size())];
        reading_.catalog().prefetch_labels(sample);
        std::size_t known = 0;
        for (const Label label : sample) known += reading_.slot_of(label) != no_slot ? 1U : 0U;
        return lesser(distinct / samples * known, reading_.snapshot().size);
    }

    Result measure_each(Span<const Label> labels) {
        Result best;
        best.reserve(lesser(request_.k, lesser(labels.size(), reading_.snapshot().size)));
        for (std::size_t first = 0; first < labels.size() && affordable(best.size()) > 0; first += group) {
            const Span<const Label> part = labels.subspan(first, lesser(group, labels.size() - first));
            reading_.catalog().prefetch_labels(part);
            Label known[group];
            Slot slots[group];
            std::size_t count = 0;
            for (const Label label : part) {
                if (!scratch_.listed.insert(label)) continue;
                known[count] = label;
                slots[count] = reading_.slot_of(label);
                count += slots[count] != no_slot ? 1U : 0U;
            }
            count = lesser(count, affordable(best.size()));
            float distances[group];
            reading_.measure(scratch_.probe, {slots, count}, distances);
            spent_ += count;
            for (std::size_t i = 0; i < count; ++i) offer(best, {known[i], distances[i]});
        }
        if (request_.options.distance_count != nullptr) *request_.options.distance_count += spent_;
        reading_.present(best);
        return best;
    }

    /// How many more distances `max_distances` allows, with so many results `held`.
    std::size_t affordable(std::size_t held) const noexcept {
        const std::size_t cap = request_.options.max_distances;
        return cap == 0 ? SIZE_MAX : greater(cap - lesser(cap, spent_), request_.k - held);
    }

    /// Once `best` is full it is a heap, with the farthest on top.
    void offer(Result& best, Neighbor neighbor) const {
        if (best.size() < request_.k) {
            best.push_back(neighbor);
            if (best.size() == request_.k) std::make_heap(best.begin(), best.end(), Nearer());
        } else if (Nearer()(neighbor, best.front())) {
            std::pop_heap(best.begin(), best.end(), Nearer());
            best.back() = neighbor;
            std::push_heap(best.begin(), best.end(), Nearer());
        }
    }

    Reading reading_;
    ReaderScratch& scratch_;
    const Request& request_;
    std::size_t spent_ = 0;
};

inline Result search_among(const ReadIndex& index, const void* vector, Span<const Label> labels,
                           const Request& request) {
    return ListedSearch(index, vector, request).among(labels);
}

inline std::vector<Result> search_among_batch(const ReadIndex& index, RowTable rows, std::size_t count,
                                              Span<const Label> labels, const Request& request,
                                              const BatchOptions& options) {
    const auto as_given = [](Span<std::size_t> /*positions*/, std::size_t /*threads*/) {};
    const auto answer = [&](std::size_t position, Request& own) {
        return search_among(index, rows.first + position * rows.stride, labels, own);
    };
    return answer_batch(index, count, request, options, as_given, answer);
}

}  // namespace deg::detail

// What makes a long call fit Python: its threads, its progress and Ctrl-C.
#pragma once

#include <algorithm>
#include <chrono>
#include <climits>
#include <iterator>
#include <vector>

#include "deg/any_searchable_graph.hpp"
#include "numbers.hpp"
#include "signals.hpp"

namespace deg::python {

class Batch {
public:
    /// Searches the rows from `first` on. It runs without the GIL.
    using Slice = detail::FunctionRef<std::vector<Result>(std::size_t first, std::size_t count, const BatchOptions&)>;

    /// From the pair (threads, progress).
    explicit Batch(const nb::tuple& given)
        : threads_(static_cast<unsigned>(std::min<std::size_t>(count_of("threads", given[0]), UINT_MAX))) {
        if (!given[1].is_none()) progress_ = call_helper("deg_ann._progress", "as_callback", nb::object(given[1]));
    }

    /// For a call that runs while `gil` is released. An exception from Python ends it between two of its rounds.
    BatchOptions options(ReleasedGil& gil) {
        return {threads_, [this, &gil](std::size_t done, std::size_t total) { return report(gil, done, total); }};
    }

    /// Whether so many writes need no callback, since the library would make its first only at their end.
    bool is_brief(std::size_t count) const noexcept { return !progress_.is_valid() && count <= detail::least_round; }

    /// The library orders a batch's queries for the cache, but only between two reports. So searches report through
    /// no callback, and go in slices that are as long as a prompt Ctrl-C allows.
    std::vector<Result> search(ReleasedGil& gil, const AnySearchableGraph& graph, std::size_t total,
                               std::size_t longest, Slice slice) {
        if (progress_.is_valid()) longest = std::min(longest, std::max<std::size_t>(total / 16, 32));
        std::vector<Result> results;
        for (double wanted = first_slice(graph);;) {
            const std::size_t left = std::min(longest, total - results.size());
            const auto count = static_cast<std::size_t>(std::min(wanted, static_cast<double>(left)));
            const Clock::time_point start = Clock::now();
            std::vector<Result> found = slice(results.size(), count, {threads_});
            const Seconds taken = Clock::now() - start;
            std::move(found.begin(), found.end(), std::back_inserter(results));
            if (total == 0 || !report(gil, results.size(), total) || results.size() == total) return results;
            wanted = std::max(least_slice(), static_cast<double>(count) * (slice_time / std::max(taken, shortest)));
        }
    }

    /// With the GIL held. False cancels.
    bool report(std::size_t done, std::size_t total) const {
        check_signals();
        return !progress_.is_valid() || nb::cast<bool>(call(progress_, done, total));
    }

private:
    using Clock = std::chrono::steady_clock;
    using Seconds = std::chrono::duration<double>;

    static constexpr Seconds slice_time{0.3}, shortest{1e-4};

    bool report(ReleasedGil& gil, std::size_t done, std::size_t total) {
        if (progress_.is_valid()) return gil.borrow([&] { return report(done, total); });
        signals_.check_if_due(gil);
        return true;
    }

    double least_slice() const {
        static const unsigned cores = detail::usable_cores();
        return 4.0 * (threads_ != 0 ? std::min(threads_, cores) : cores);
    }

    /// No search costs much more than a scan, and a thread scans about this many values in a slice's time.
    double first_slice(const AnySearchableGraph& graph) const {
        constexpr double scanned_values = 5e8;
        const double values = static_cast<double>(graph.size() + 1) * static_cast<double>(graph.dimension());
        return least_slice() * std::clamp(scanned_values / values / 4, 1.0, 16.0);
    }

    unsigned threads_;
    nb::object progress_;
    SignalWatch signals_;
};

}  // namespace deg::python

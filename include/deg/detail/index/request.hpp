#pragma once

#include <optional>

#include "deg/detail/index/checks.hpp"
#include "deg/detail/storage/label_map.hpp"
#include "deg/options.hpp"

namespace deg::detail {

class CandidateQueue;
struct Candidate;

/// What the user asks of one search, apart from the vector.
struct Request {
    std::size_t k = SIZE_MAX;
    SearchOptions options;
    /// An exploration starts at this item, and leaves it out.
    std::optional<Label> origin = {};
    FunctionRef<bool(Item)> allowed = {};
    /// In the user's units.
    std::optional<float> radius = {};
    /// Asks for the scan.
    bool is_exact = false;
    /// Leaves out the 1 of 1 - dot, beside which tiny dots would tie.
    bool internal_units = false;
    /// As in SearchParams, for a filter on attributes.
    FunctionRef<void(Span<const Slot>)> prefetches = {};
    FunctionRef<bool(CandidateQueue&, Candidate)> displaces = {};

    /// The effort as a multiple of that of a search without options.
    float effort() const noexcept {
        constexpr float usual_efforts_per_epsilon = 5, most_effort = 1e4F;
        const float by_epsilon = usual_efforts_per_epsilon * greater(options.epsilon, 0.0F);
        return lesser(options.patience > 0 ? options.patience : by_epsilon, most_effort);
    }

    bool admits(Item item) const { return item.label != origin && (!allowed || allowed(item)); }
};

inline Request request_for(std::size_t k, const SearchOptions& options, std::optional<Label> origin = {},
                           FunctionRef<bool(Item)> allowed = {}) {
    check(options);
    return {k, options, origin, allowed};
}

inline Request request_within(float radius, const SearchOptions& options) {
    if (!is_finite(radius)) refuse("the radius is %s; it must be finite", spell(radius).c_str());
    Request bounded = request_for(SIZE_MAX, options);
    bounded.radius = radius;
    return bounded;
}

inline Request request_exact(std::size_t k) {
    Request exact = request_for(k, {});
    exact.is_exact = true;
    return exact;
}

}  // namespace deg::detail

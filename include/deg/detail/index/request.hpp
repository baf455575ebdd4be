#pragma once

#include <optional>

#include "deg/detail/bits.hpp"
#include "deg/detail/function_ref.hpp"
#include "deg/neighbor.hpp"
#include "deg/options.hpp"

namespace deg::detail {

/// What the user asks of one search, apart from the vector.
struct Request {
    std::size_t k = SIZE_MAX;
    SearchOptions options;
    /// An exploration starts at this item, and leaves it out.
    std::optional<Label> origin = {};
    FunctionRef<bool(Label)> allowed = {};
    /// In the user's units.
    std::optional<float> radius = {};
    /// Asks for the scan.
    bool is_exact = false;
    /// Leaves out the 1 of 1 - dot, beside which tiny dots would tie.
    bool internal_units = false;

    /// The effort as a multiple of that of a search without options.
    float effort() const noexcept {
        constexpr float usual_efforts_per_epsilon = 5, most_effort = 1e4F;
        const float by_epsilon = usual_efforts_per_epsilon * greater(options.epsilon, 0.0F);
        return lesser(options.patience > 0 ? options.patience : by_epsilon, most_effort);
    }

    bool admits(Label label) const { return label != origin && (!allowed || allowed(label)); }
};

}  // namespace deg::detail

// The SearchOptions of one call.
#pragma once

#include <atomic>
#include <utility>

#include "deg/options.hpp"
#include "numbers.hpp"

namespace deg::python {

struct DistanceCounter {
    std::atomic<std::size_t> count{0};
};

/// It counts by itself, and adds to the user's counter in one step, so threads may share one.
class Effort {
public:
    /// From the tuple (options, epsilon, patience, max_distances, counter), in which None leaves a choice open.
    explicit Effort(const nb::tuple& given) : options_(SearchOptions::automatic()) {
        if (const nb::object base = given[0]; !base.is_none()) {
            if (!nb::hasattr(base, "max_distances")) refuse(PyExc_TypeError, "options", base, "a SearchOptions");
            choose(base.attr("epsilon"), base.attr("patience"), base.attr("max_distances"));
            options_.true_distances = truth_of("true_distances", nb::getattr(base, "true_distances", nb::bool_(true)));
        }
        choose(given[1], given[2], given[3]);
        if (!nb::try_cast(given[4], counter_)) refuse(PyExc_TypeError, "counter", given[4], "a DistanceCounter");
        counter_owner_ = given[4];
        if (counter_ != nullptr) options_.distance_count = &distances_;
    }
    Effort(const Effort&) = delete;
    Effort& operator=(const Effort&) = delete;
    ~Effort() { add_to_counter(); }

    void add_to_counter() noexcept {
        if (counter_ != nullptr) counter_->count += std::exchange(distances_, 0);
    }

    const SearchOptions& options() const noexcept { return options_; }

private:
    void choose(nb::handle epsilon, nb::handle patience, nb::handle max_distances) {
        if (!epsilon.is_none()) {
            if (!patience.is_none()) throw nb::value_error("give epsilon or patience, not both");
            options_.epsilon = float_of("epsilon", epsilon);
            options_.patience = 0;
        } else if (!patience.is_none()) {
            options_.patience = float_of("patience", patience);
            if (options_.patience <= 0) refuse(PyExc_ValueError, "patience", patience, "above 0");
        }
        if (!max_distances.is_none()) options_.max_distances = count_of("max_distances", max_distances);
    }

    SearchOptions options_;
    DistanceCounter* counter_ = nullptr;
    nb::object counter_owner_;  // a cursor may outlast the user's reference
    std::size_t distances_ = 0;
};

}  // namespace deg::python

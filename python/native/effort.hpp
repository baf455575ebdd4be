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
    /// From the pair (options, keywords). The keywords are those of _effort.py, and None leaves a choice open.
    explicit Effort(const nb::tuple& given) : options_(SearchOptions::automatic()) {
        const Keywords keywords = keywords_of(nb::borrow<nb::dict>(given[1]));
        if (const nb::object base = given[0]; !base.is_none()) {
            if (!nb::hasattr(base, "max_distances")) refuse(PyExc_TypeError, "options", base, "a SearchOptions");
            choose(base.attr("epsilon"), base.attr("patience"), base.attr("max_distances"));
            options_.true_distances = truth_of("true_distances", nb::getattr(base, "true_distances", nb::bool_(true)));
        }
        choose(keywords.epsilon, keywords.patience, keywords.max_distances);
        if (!nb::try_cast(keywords.counter, counter_))
            refuse(PyExc_TypeError, "counter", keywords.counter, "a DistanceCounter");
        counter_owner_ = nb::borrow(keywords.counter);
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
    struct Keywords {
        nb::handle epsilon = Py_None, patience = Py_None, max_distances = Py_None, counter = Py_None;
    };

    static Keywords keywords_of(const nb::dict& given) {
        Keywords keywords;
        for (const auto& [key, value] : given) {
            const auto is = [name = key.ptr()](const char* known) {
                return PyUnicode_CompareWithASCIIString(name, known) == 0;
            };
            if (is("epsilon")) {
                keywords.epsilon = value;
            } else if (is("patience")) {
                keywords.patience = value;
            } else if (is("max_distances")) {
                keywords.max_distances = value;
            } else if (is("counter")) {
                keywords.counter = value;
            } else {
                PyErr_Format(PyExc_TypeError,
                             "the search got an unexpected keyword argument %R; those for its effort are epsilon, "
                             "patience, max_distances and counter",
                             key.ptr());
                throw nb::python_error();
            }
        }
        return keywords;
    }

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

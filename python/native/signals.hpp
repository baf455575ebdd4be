// Ctrl-C during a call that has released the GIL.
#pragma once

#include <chrono>

#include "gil.hpp"

namespace deg::python {

/// Taking the GIL from a busy thread takes 5 ms.
inline constexpr std::chrono::milliseconds between_signal_checks{100};

/// Runs Python's signal handlers and throws what they raise. The GIL must be held.
inline void check_signals() {
    if (stopping_at_exit(PyErr_CheckSignals) != 0) throw nb::python_error();
}

/// Checks for signals as seldom as a prompt Ctrl-C allows.
class SignalWatch {
public:
    void check_if_due(ReleasedGil& gil) {
        if (Clock::now() - last_check_ < between_signal_checks) return;
        gil.borrow(check_signals);
        last_check_ = Clock::now();
    }

private:
    using Clock = std::chrono::steady_clock;

    Clock::time_point last_check_ = Clock::now();
};

}  // namespace deg::python

// Two helpers for code that must finish whatever is thrown.
#pragma once

#include <utility>

#include "deg/detail/compiler.hpp"

namespace deg::detail {

/// Runs an action that does not throw at the end of the scope, also when an exception ends it.
template <class Action>
class ScopeExit {
public:
    explicit ScopeExit(Action action) : action_(std::move(action)) {}
    ScopeExit(const ScopeExit&) = delete;
    ScopeExit& operator=(const ScopeExit&) = delete;
    ~ScopeExit() { action_(); }

private:
    Action action_;
};

/// Runs an action that may be left undone, since it is tried again later.
template <class Action>
void unless_it_throws(const Action& action) noexcept {
#if DEG_HAS_EXCEPTIONS
    try {
        action();
    } catch (...) {
        return;
    }
#else
    action();
#endif
}

}  // namespace deg::detail

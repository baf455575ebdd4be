#pragma once

#include <utility>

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

}  // namespace deg::detail

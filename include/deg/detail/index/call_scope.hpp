// The calls that are under way on this thread, so that a call from a user's callback can be told from any other.
#pragma once

namespace deg::detail {

/// While it lasts, `is_open(owner)` is true on this thread.
class CallScope {
public:
    explicit CallScope(const void* owner) noexcept : owner_(owner), outer_(innermost()) { innermost() = this; }
    CallScope(const CallScope&) = delete;
    CallScope& operator=(const CallScope&) = delete;
    ~CallScope() { innermost() = outer_; }

    static bool is_open(const void* owner) noexcept {
        const CallScope* scope = innermost();
        while (scope != nullptr && scope->owner_ != owner) scope = scope->outer_;
        return scope != nullptr;
    }

private:
    static const CallScope*& innermost() noexcept {
        static thread_local const CallScope* scope = nullptr;
        return scope;
    }

    const void* owner_;
    const CallScope* outer_;
};

}  // namespace deg::detail

#pragma once

#include <type_traits>

namespace deg::detail {

template <class Signature>
class FunctionRef;

/// A borrowed callable. It lets code that takes callbacks be compiled once, and it never allocates.
template <class Return, class... Arguments>
class FunctionRef<Return(Arguments...)> {
public:
    FunctionRef() = default;

    template <class Callable, std::enable_if_t<!std::is_same_v<Callable, FunctionRef>, int> = 0>
    FunctionRef(const Callable& callable) noexcept
        : callable_(&callable), call_([](const void* erased, Arguments... arguments) -> Return {
              return (*static_cast<const Callable*>(erased))(arguments...);
          }) {}

    Return operator()(Arguments... arguments) const { return call_(callable_, arguments...); }
    explicit operator bool() const noexcept { return call_ != nullptr; }

private:
    const void* callable_ = nullptr;
    Return (*call_)(const void*, Arguments...) = nullptr;
};

}  // namespace deg::detail

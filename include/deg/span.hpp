#pragma once

#include <cstddef>
#include <iterator>
#include <type_traits>
#include <utility>

namespace deg {

/// A pointer and a length. It owns nothing, so one made from a temporary lasts until the end of the statement.
template <class T>
class Span {
    template <class Container>
    using ElementOf = std::remove_pointer_t<decltype(std::data(std::declval<Container&>()))>;

public:
    using value_type = std::remove_cv_t<T>;

    constexpr Span() noexcept = default;

    /// The length may be of any integer type, so that `{pointer, n}` needs no cast.
    template <class Size, std::enable_if_t<std::is_integral_v<Size>, int> = 0>
    constexpr Span(T* data, Size size) noexcept : data_(data), size_(static_cast<std::size_t>(size)) {}

    /// From an array, a `std::vector`, a `std::span` or any other contiguous container of T.
    template <class Container, std::enable_if_t<std::is_convertible_v<ElementOf<Container> (*)[], T (*)[]>, int> = 0>
    constexpr Span(Container&& container)  // NOLINT(bugprone-forwarding-reference-overload): it copies spans alike
        : data_(std::data(container)), size_(static_cast<std::size_t>(std::size(container))) {}

    constexpr T* data() const noexcept { return data_; }
    constexpr std::size_t size() const noexcept { return size_; }
    constexpr bool empty() const noexcept { return size_ == 0; }
    constexpr T* begin() const noexcept { return data_; }
    constexpr T* end() const noexcept { return data_ + size_; }
    constexpr T& operator[](std::size_t index) const noexcept { return data_[index]; }
    constexpr Span subspan(std::size_t offset, std::size_t count) const noexcept { return {data_ + offset, count}; }

private:
    T* data_ = nullptr;
    std::size_t size_ = 0;
};

}  // namespace deg

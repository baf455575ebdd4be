#pragma once

#include <initializer_list>

#include "deg/neighbor.hpp"
#include "deg/span.hpp"

namespace deg {

/// A `Span<const Label>` that a braced list makes too. It owns nothing, so it is meant for parameters.
class LabelSpan : public Span<const Label> {
public:
    using Span::Span;
    constexpr LabelSpan() noexcept = default;
    constexpr LabelSpan(Span<const Label> labels) noexcept : Span(labels) {}
    constexpr LabelSpan(std::initializer_list<Label> labels) noexcept : Span(labels.begin(), labels.size()) {}
};

}  // namespace deg

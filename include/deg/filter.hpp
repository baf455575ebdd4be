// Conditions on items' attributes. See docs/reference.md.
#pragma once

#include "deg/detail/attributes/condition.hpp"
#include "deg/label_span.hpp"

namespace deg {

/// An immutable condition, which threads may share and which is cheap to copy. `field` makes the simple ones, and
/// `&&`, `||` and `!` combine them. One that is too large or too deep throws `std::invalid_argument` as it is made.
class Filter {
public:
    /// The comparisons in one filter, and how deep `&&`, `||` and `!` may nest. A chain of one operator is one level.
    static constexpr std::size_t max_comparisons = detail::Condition::max_comparisons;
    static constexpr std::size_t max_depth = detail::Condition::max_depth;
    /// The values of all its `in` lists.
    static constexpr std::size_t max_values = detail::Condition::max_values;

    /// Every item passes.
    Filter() = default;

    /// The items with these labels. They are looked up once, and again only after the graph has changed.
    static Filter labels(LabelSpan list) { return Filter(detail::Condition::of_labels(list)); }

    friend Filter operator&&(const Filter& a, const Filter& b) { return joined(detail::Condition::Kind::all, a, b); }
    friend Filter operator||(const Filter& a, const Filter& b) { return joined(detail::Condition::Kind::any, a, b); }
    friend Filter operator!(const Filter& filter) { return Filter(detail::Condition::negation(filter.condition())); }

private:
    friend class Field;
    friend const detail::ConditionPtr& detail::condition_of(const Filter& filter);

    explicit Filter(detail::ConditionPtr condition) noexcept : condition_(std::move(condition)) {}

    const detail::ConditionPtr& condition() const { return condition_ ? condition_ : detail::Condition::always(); }

    static Filter joined(detail::Condition::Kind kind, const Filter& a, const Filter& b) {
        return Filter(detail::Condition::joined(kind, a.condition(), b.condition()));
    }

    detail::ConditionPtr condition_;
};

inline const detail::ConditionPtr& detail::condition_of(const Filter& filter) { return filter.condition(); }

/// An attribute's name in a filter. A comparison is false for an item that lacks the attribute, `!=` too. Numbers
/// compare exactly, and texts by their bytes.
/// @throws std::invalid_argument, which names the field, for NaN, invalid UTF-8, or a value that the operator cannot
/// take.
class Field {
    using Operator = detail::Condition::Operator;

public:
    explicit Field(std::string name) noexcept : name_(std::move(name)) {}

    Filter operator==(const Value& value) const { return compared(Operator::equal, {value}); }
    Filter operator!=(const Value& value) const { return compared(Operator::unequal, {value}); }
    Filter operator<(const Value& value) const { return compared(Operator::less, {value}); }
    Filter operator<=(const Value& value) const { return compared(Operator::at_most, {value}); }
    Filter operator>(const Value& value) const { return compared(Operator::greater, {value}); }
    Filter operator>=(const Value& value) const { return compared(Operator::at_least, {value}); }

    /// The value is one of these, or a list that holds one of them.
    Filter in(std::initializer_list<Value> values) const { return compared(Operator::in, values); }
    template <class Container>
    Filter in(const Container& values) const {
        return compared(Operator::in, std::vector<Value>(std::begin(values), std::end(values)));
    }

    /// The value is a list that holds this text.
    Filter has(const Value& text) const { return compared(Operator::has, {text}); }
    Filter exists() const { return compared(Operator::exists, {}); }

private:
    Filter compared(Operator how, std::vector<Value> values) const {
        return Filter(detail::Condition::comparison(name_, how, std::move(values)));
    }

    std::string name_;
};

inline Field field(std::string name) noexcept { return Field(std::move(name)); }

}  // namespace deg

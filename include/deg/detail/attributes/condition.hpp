// What a Filter holds: an immutable tree that knows no graph.
#pragma once

#include <memory>
#include <mutex>

#include "deg/detail/attributes/encoding.hpp"
#include "deg/span.hpp"

namespace deg {
class Filter;
}

namespace deg::detail {

struct Condition;
using ConditionPtr = std::shared_ptr<const Condition>;
inline const ConditionPtr& condition_of(const Filter& filter);

struct Condition {
    enum class Kind : std::uint8_t { all, any, negation, comparison, labels };
    enum class Operator : std::uint8_t { equal, unequal, less, at_most, greater, at_least, in, has, exists };

    static constexpr std::size_t max_comparisons = 4096, max_depth = 64, max_values = std::size_t{1} << 20;

    Kind kind = Kind::all;
    std::vector<ConditionPtr> parts = {};
    std::string name = {};
    Operator how = Operator::exists;
    /// These two are in rising order.
    std::vector<Value> values = {};
    std::vector<Label> labels = {};
    /// Of the whole tree.
    std::size_t comparison_count = 0, value_count = 0, depth = 0;
    /// For a list of labels: its last look-up, which filters/candidates.hpp keeps here.
    struct Memo {
        std::mutex mutex;
        std::shared_ptr<const void> looked_up;
    };
    std::unique_ptr<Memo> memo = nullptr;

    static const ConditionPtr& always() {
        static const ConditionPtr condition = std::make_shared<Condition>();
        return condition;
    }

    static ConditionPtr comparison(const std::string& name, Operator how, std::vector<Value> values) {
        if (const char* const fault = name_fault(name)) refuse_field(name, fault);
        if (values.size() > max_values) refuse_field(name, "a filter may list at most 1,048,576 values");
        for (const Value& value : values) {
            if (const char* const fault = operand_fault(how, value)) refuse_field(name, fault);
        }
        std::sort(values.begin(), values.end(),
                  [](const Value& a, const Value& b) { return compare(ValueView::of(a), ValueView::of(b)) < 0; });
        values.erase(std::unique(values.begin(), values.end()), values.end());
        const std::size_t count = values.size();
        return std::make_shared<Condition>(Condition{Kind::comparison, {}, name, how, std::move(values), {}, 1, count});
    }

    static ConditionPtr of_labels(Span<const Label> list) {
        Condition condition{Kind::labels};
        condition.labels.assign(list.begin(), list.end());
        if (!std::is_sorted(list.begin(), list.end())) std::sort(condition.labels.begin(), condition.labels.end());
        condition.labels.erase(std::unique(condition.labels.begin(), condition.labels.end()), condition.labels.end());
        condition.comparison_count = 1;
        condition.memo = std::make_unique<Memo>();
        return std::make_shared<Condition>(std::move(condition));
    }

    static ConditionPtr negation(const ConditionPtr& part) {
        return part->kind == Kind::negation ? part->parts[0] : checked({Kind::negation, {part}});
    }

    static ConditionPtr joined(Kind kind, const ConditionPtr& a, const ConditionPtr& b) {
        Condition whole{kind};
        for (const ConditionPtr& part : {a, b}) {
            const Span<const ConditionPtr> parts = part->kind == kind ? part->parts : Span(&part, 1);
            whole.parts.insert(whole.parts.end(), parts.begin(), parts.end());
        }
        return checked(std::move(whole));
    }

private:
    static const char* operand_fault(Operator how, const Value& value) {
        if (!value.has_value()) return "it is compared with no value; use exists";
        if (value.kind() == ValueKind::texts) return "it cannot be compared with a list; use in or has";
        if (how == Operator::has && value.kind() != ValueKind::text) return "a list holds only texts";
        if (how >= Operator::less && how <= Operator::at_least && value.kind() == ValueKind::boolean)
            return "bools have no order";
        return key_fault(ValueView::of(value));
    }

    static ConditionPtr checked(Condition whole) {
        for (const ConditionPtr& part : whole.parts) {
            whole.comparison_count += greater<std::size_t>(part->comparison_count, 1);
            whole.value_count += part->value_count;
            whole.depth = greater(whole.depth, part->depth + 1);
        }
        if (whole.comparison_count > max_comparisons)
            fail(ErrorKind::invalid_argument, "a filter may have at most 4,096 comparisons; use in for many values");
        if (whole.value_count > max_values)
            fail(ErrorKind::invalid_argument, "a filter may list at most 1,048,576 values");
        if (whole.depth > max_depth) fail(ErrorKind::invalid_argument, "a filter may be nested at most 64 deep");
        return std::make_shared<Condition>(std::move(whole));
    }
};

}  // namespace deg::detail

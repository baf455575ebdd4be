// Random attributes and filters, and what they mean, written plainly.
#pragma once

#include <deg/deg.hpp>
#include <functional>
#include <map>

#include "support/vectors.hpp"

namespace deg::test {

struct ModelItem {
    std::vector<float> vector;
    Attributes attributes;

    bool operator==(const ModelItem& other) const { return vector == other.vector && attributes == other.attributes; }
};
using ItemModel = std::map<Label, ModelItem>;

template <class Graph>
ItemModel model_of(const Graph& graph) {
    ItemModel items;
    for (const Label label : graph.labels()) items[label] = {graph.get(label).value(), graph.attributes(label).value()};
    return items;
}

/// Halves, some as integers and some as reals.
inline Value random_number(Random& random, std::size_t values) {
    const auto twice = static_cast<std::int64_t>(random.below(values)) - 7;
    return twice % 2 == 0 && random.below(2) == 0 ? Value(twice / 2) : Value(static_cast<double>(twice) / 2);
}

inline std::string random_text(Random& random, std::size_t values) {
    const std::size_t number = random.below(values);
    return number == 0 ? "" : (number % 3 == 0 ? "\xC3\xA9" : "t") + std::to_string(number);
}

/// Each name is missing now and then, and `mixed` holds numbers and texts.
inline Attributes random_attributes(Random& random) {
    std::vector<std::string> tags(random.below(4));
    for (std::string& tag : tags) tag = random_text(random, 12);
    const Attributes all{{"few", random_number(random, 6)},
                         {"many", random_number(random, 3000)},
                         {"text", random_text(random, 40)},
                         {"flag", random.below(8) == 0},
                         {"tags", tags},
                         {"mixed", random.below(2) == 0 ? random_number(random, 9) : random_text(random, 9)}};
    Attributes some;
    for (const auto& [name, value] : all) {
        if (random.below(6) != 0) some.set(name, value);
    }
    return some;
}

struct ModelFilter {
    Filter filter;
    std::function<bool(Label, const Attributes&)> passes;

    std::vector<Label> labels_in(const ItemModel& items) const {
        std::vector<Label> labels;
        for (const auto& [label, item] : items) {
            if (passes(label, item.attributes)) labels.push_back(label);
        }
        return labels;
    }
};

inline ModelFilter random_comparison(Random& random) {
    using Kind = Value::Kind;
    const std::string names[] = {"few", "many", "many", "text", "mixed", "flag", "tags", "unknown"};
    const std::string& name = names[random.below(std::size(names))];
    const auto draw = [&]() -> Value {
        if (name == "flag") return random.below(2) == 0;
        const bool is_text = name == "text" || name == "tags" || (name == "mixed" && random.below(2) == 0);
        return is_text ? Value(random_text(random, 14)) : random_number(random, name == "many" ? 3000 : 10);
    };
    const Value a = draw(), b = draw();
    const auto holds = [](const Value& value, const Value& one) {
        return value.kind() == Kind::texts ? std::count(value.texts().begin(), value.texts().end(), one.text()) > 0
                                           : value == one;
    };
    const auto with = [&](const Filter& filter, const std::function<bool(const Value&)>& test) {
        return ModelFilter{filter, [name, test](Label, const Attributes& own) {
                               return own.find(name) != nullptr && test(own.at(name));
                           }};
    };
    const Field named = field(name);
    const std::size_t how = random.below(name == "flag" || name == "tags" ? 3 : 8);
    if (how == 0) return with(named.exists(), [](const Value&) { return true; });
    if (how == 1) return with(named.in({a, b}), [=](const Value& value) { return holds(value, a) || holds(value, b); });
    if (how == 2)
        return with(name == "tags" ? named.has(a) : named == a, [=](const Value& value) { return holds(value, a); });
    const Filter filters[] = {named != a, named<a, named <= a, named> a, named >= a};
    return with(filters[how - 3], [=](const Value& value) {
        if ((value.kind() == Kind::text) != (a.kind() == Kind::text)) return false;
        const bool is_less = a.kind() == Kind::text ? value.text() < a.text() : value.real() < a.real(),
                   is_equal = value == a;
        const bool outcomes[] = {!is_equal, is_less, is_less || is_equal, !is_less && !is_equal, !is_less};
        return outcomes[how - 3];
    });
}

inline ModelFilter random_filter(Random& random, std::size_t depth = 3) {
    const std::size_t kind = depth == 0 ? 0 : random.below(12);
    if (kind < 4) return random_comparison(random);
    if (kind == 4) {
        std::vector<Label> labels(random.below(400));
        for (Label& label : labels) label = random.below(3000);
        return {Filter::labels(labels), [labels](Label label, const Attributes&) {
                    return std::count(labels.begin(), labels.end(), label) > 0;
                }};
    }
    const ModelFilter a = random_filter(random, depth - 1), b = random_filter(random, depth - 1);
    if (kind < 7) return {!a.filter, [a](Label label, const Attributes& own) { return !a.passes(label, own); }};
    if (kind < 9)
        return {a.filter || b.filter,
                [a, b](Label label, const Attributes& own) { return a.passes(label, own) || b.passes(label, own); }};
    return {a.filter && b.filter,
            [a, b](Label label, const Attributes& own) { return a.passes(label, own) && b.passes(label, own); }};
}

/// One write of any kind, to a graph or a transaction, and to the model.
template <class Writer>
void random_write(Writer& writer, ItemModel& items, std::size_t labels, const Vectors<>& points, Random& random) {
    const Label label = random.below(labels);
    const Span<const float> row = points[random.below(points.size())];
    const ModelItem item{{row.begin(), row.end()}, random_attributes(random)};
    const std::size_t kind = random.below(200);
    if (kind < 60) {
        writer.insert(label, row, item.attributes);
        items.try_emplace(label, item);
    } else if (kind < 110) {
        writer.insert_or_assign(label, row, item.attributes);
        items[label] = item;
    } else if (kind < 130) {
        writer.insert_or_assign(label, row);
        items[label].vector = item.vector;
    } else if (kind < 170) {
        writer.set_attributes(label, {{"few", Value()}, {"many", 77}});
        if (items.count(label) == 0) return;
        Attributes kept{{"many", 77}};
        for (const auto& [name, value] : items[label].attributes) {
            if (name != "few" && name != "many") kept.set(name, value);
        }
        items[label].attributes = std::move(kept);
    } else if (kind < 199) {
        writer.erase(label);
        items.erase(label);
    } else {
        const std::string text = random_text(random, 40);
        writer.erase_where(field("text") == text);
        for (auto each = items.begin(); each != items.end();) {
            const Value* const value = each->second.attributes.find("text");
            each = value != nullptr && *value == text ? items.erase(each) : std::next(each);
        }
    }
}

}  // namespace deg::test

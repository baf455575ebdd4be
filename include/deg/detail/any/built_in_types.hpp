// From the name of a built-in graph type to its empty contents.
#pragma once

#include "deg/any_type.hpp"
#include "deg/detail/index/contents.hpp"
#include "deg/detail/saved/graph_type.hpp"

namespace deg::detail {

inline std::string name_of(MetricKind built_in) {
    return with_metric(built_in, [](auto metric) { return name_of_metric(metric, 0); });
}

template <class Kind>
DEG_COLD Kind kind_named(const char* what, const std::string& name, std::initializer_list<Kind> kinds) {
    std::string choices;
    for (const Kind& kind : kinds) {
        if (name == name_of(kind)) return kind;
        choices.append(choices.empty() ? "" : &kind + 1 == kinds.end() ? " or " : ", ").append(name_of(kind));
    }
    refuse("the %s is %s; it must be %s", what, excerpt(name).c_str(), choices.c_str());
}

inline void check_degree(std::size_t degree) {
    if (!is_degree(degree)) refuse("the degree is %zu; it must be even, and from 4 to 128", degree);
}

DEG_COLD inline GraphType checked_type(const AnyType& type) {
    check_degree(type.degree);
    const auto metrics = {MetricKind::l2, MetricKind::inner_product, MetricKind::cosine, MetricKind::hamming};
    const auto scalars = {ScalarKind::float32, ScalarKind::half, ScalarKind::uint8, ScalarKind::int8};
    GraphType checked{kind_named("metric", type.metric, metrics), type.metric,
                      kind_named("scalar type", type.scalar, scalars), type.degree};
    if (!checked.metric_takes_scalar())
        refuse("the scalar type is %s; the metric hamming needs uint8, with 8 bits in each", name_of(checked.scalar));
    return checked;
}

inline GraphType any_built_in_type() {
    GraphType type;
    type.any_built_in = true;
    return type;
}

DEG_COLD inline std::unique_ptr<Contents> built_in_contents(const GraphType& type, std::size_t dimension,
                                                            const Options& options) {
    check(dimension, options, false);
    std::unique_ptr<Space> space = with_metric(type.metric, [&](auto metric) {
        return with_scalar(type.scalar, [&](auto scalar) {
            return make_space<decltype(metric), decltype(scalar)>(metric, dimension, options);
        });
    });
    auto contents = std::make_unique<Contents>(std::move(space), type.degree, options);
    contents->metric_name = name_of(type.metric);
    return contents;
}

}  // namespace deg::detail

// From the name of a built-in graph type to its blueprint.
#pragma once

#include "deg/any_type.hpp"
#include "deg/detail/index/handles.hpp"
#include "deg/detail/spaces/make_space.hpp"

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

DEG_API std::unique_ptr<Space> built_in_space(const void* /*metric*/, const GraphType& type, std::size_t dimension,
                                              const Options& options) {
    return with_metric(type.metric, [&](auto metric) {
        return with_scalar(type.scalar, [&](auto scalar) {
            return make_space<decltype(metric), decltype(scalar)>(metric, dimension, options);
        });
    });
}

DEG_API Blueprint blueprint_of(const AnyType& type) { return {checked_type(type), built_in_space}; }

DEG_API Blueprint any_blueprint(std::size_t degree) {
    if (degree != 0) check_degree(degree);
    return {{{}, {}, {}, degree, true}, built_in_space};
}

}  // namespace deg::detail

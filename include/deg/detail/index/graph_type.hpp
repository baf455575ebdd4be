// The template arguments of a graph, as a file records them.
#pragma once

#include "deg/detail/index/checks.hpp"
#include "deg/detail/spaces/space.hpp"
#include "deg/detail/system/status.hpp"

namespace deg::detail {

enum class ScalarKind : std::uint8_t { float32, half, uint8, int8 };

template <class Scalar>
inline constexpr ScalarKind scalar_kind = std::is_same_v<Scalar, float>          ? ScalarKind::float32
                                          : std::is_same_v<Scalar, Half>         ? ScalarKind::half
                                          : std::is_same_v<Scalar, std::uint8_t> ? ScalarKind::uint8
                                                                                 : ScalarKind::int8;

inline const char* name_of(ScalarKind scalar) noexcept {
    constexpr const char* names[] = {"float", "half", "uint8", "int8"};
    return names[static_cast<std::size_t>(scalar)];
}

constexpr std::size_t size_of(ScalarKind scalar) noexcept {
    return scalar == ScalarKind::float32 ? 4 : scalar == ScalarKind::half ? 2 : 1;
}

/// Calls `action(Scalar{})` with the type that `scalar` stands for.
template <class Action>
auto with_scalar(ScalarKind scalar, const Action& action) {
    if (scalar == ScalarKind::float32) return action(float{});
    if (scalar == ScalarKind::half) return action(Half{});
    return scalar == ScalarKind::uint8 ? action(std::uint8_t{}) : action(std::int8_t{});
}

/// Calls `action(Metric{})` with the type of a built-in metric.
template <class Action>
auto with_metric(MetricKind metric, const Action& action) {
    if (metric == MetricKind::l2) return action(L2{});
    if (metric == MetricKind::hamming) return action(Hamming{});
    return metric == MetricKind::inner_product ? action(InnerProduct{}) : action(Cosine{});
}

/// The largest magnitude that a value may have.
template <class Metric>
inline constexpr float value_limit =
    std::is_same_v<Metric, L2> || std::is_same_v<Metric, InnerProduct> ? largest_squarable : largest_finite;

inline float value_limit_of(MetricKind metric) noexcept {
    if (metric == MetricKind::custom) return largest_finite;
    return with_metric(metric, [](auto built_in) { return value_limit<decltype(built_in)>; });
}

/// A metric's `name` may be a member or a function, static or not, or missing. Call with 0 as the second argument.
template <class Metric>
auto name_of_metric(const Metric& metric, int /*preferred*/) -> decltype(std::string(metric.name)) {
    return std::string(metric.name);
}

template <class Metric>
auto name_of_metric(const Metric& metric, long /*second*/) -> decltype(std::string(metric.name())) {
    return std::string(metric.name());
}

template <class Metric>
std::string name_of_metric(const Metric& /*metric*/, ...) {
    return {};
}

constexpr bool is_degree(std::size_t degree) noexcept { return degree % 2 == 0 && degree >= 4 && degree <= 128; }

struct GraphType {
    MetricKind metric = MetricKind::l2;
    std::string metric_name;
    ScalarKind scalar = ScalarKind::float32;
    std::size_t degree = 0;
    /// For a wanted type: every type with a built-in metric will do.
    bool any_built_in = false;

    bool metric_takes_scalar() const noexcept { return metric != MetricKind::hamming || scalar == ScalarKind::uint8; }

    DEG_COLD std::string in_words() const {
        const bool custom = metric == MetricKind::custom;
        return describe("%s vectors under %s %.100s at degree %zu", name_of(scalar),
                        custom ? "the user's metric" : "the metric",
                        metric_name.empty() ? "without a name" : excerpt(metric_name).c_str(), degree);
    }

    /// For the type that a file holds.
    DEG_COLD Status expect(const GraphType& wanted) const {
        if (wanted.any_built_in) {
            if (metric != MetricKind::custom) return {};
            return {FileErrc::mismatch, "its metric is not built in: it holds " + in_words()};
        }
        const bool same_metric = metric == wanted.metric && metric_name == wanted.metric_name;
        if (same_metric && scalar == wanted.scalar && degree == wanted.degree) return {};
        std::string cause = describe("the %s differs: it holds ", !same_metric              ? "metric"
                                                                  : scalar != wanted.scalar ? "scalar type"
                                                                                            : "degree");
        return {FileErrc::mismatch, cause.append(in_words()).append(", not ").append(wanted.in_words())};
    }
};

/// All that never changes in a graph.
struct GraphInfo {
    GraphType type;
    std::size_t dimension;
    Options options;
};

}  // namespace deg::detail

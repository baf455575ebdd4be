// Checks values of any type, and converts them to the graph's scalar type if they come in another.
#pragma once

#include "deg/any_span.hpp"
#include "deg/detail/index/handles.hpp"

namespace deg::detail {

class RowConverter {
public:
    using Shape = CheckedRows::Shape;

    RowConverter(AnySpan values, Shape shape, std::size_t dimension, const GraphType& type)
        : dimension_(dimension), count_(values.size() / dimension), scalar_(type.scalar), shape_(shape) {
        // Bytes cannot be bad, so these check the length alone.
        const Span<const std::uint8_t> length_only(nullptr, values.size());
        if (shape == Shape::one_vector) check_vector(length_only, dimension, 0);
        check_rows(length_only, dimension, 0);
        values.visit([&](auto given) {
            with_scalar(scalar_, [&](auto scalar) { take<decltype(scalar)>(given, value_limit_of(type.metric)); });
        });
    }

    CheckedRows rows() && {
        return {
            {static_cast<const unsigned char*>(first_), dimension_ * size_of(scalar_)}, count_, std::move(converted_)};
    }

private:
    template <class Scalar, class Given>
    void take(Span<const Given> given, float limit) {
        std::size_t bad = given.size();
        if constexpr (std::is_same_v<Scalar, Given>) {
            first_ = given.data();
        } else {
            converted_.reset(new unsigned char[given.size() * sizeof(Scalar)]);
            first_ = converted_.get();
            bad = convert(given, reinterpret_cast<Scalar*>(converted_.get()));
        }
        bad = first_bad_value(static_cast<const Scalar*>(first_), bad, limit);
        if (bad < given.size()) refuse_value_at(bad, static_cast<double>(given[bad]), limit);
    }

    /// Floating types round. Returns the position of the first value that a byte cannot hold, or the length.
    template <class Scalar, class Given>
    static std::size_t convert(Span<const Given> given, Scalar* out) noexcept {
        constexpr float lowest = std::is_signed_v<Scalar> ? -128 : 0;
        for (std::size_t i = 0; i < given.size(); ++i) {
            const auto value = static_cast<float>(given[i]);
            if (is_byte<Scalar> && (!is_finite(value) || value < lowest || value > lowest + 255)) return i;
            out[i] = static_cast<Scalar>(value);
            if (is_byte<Scalar> && static_cast<double>(out[i]) != static_cast<double>(given[i])) return i;
        }
        return given.size();
    }

    [[noreturn]] DEG_COLD void refuse_value_at(std::size_t position, double value, float limit) const {
        const std::string place = shape_ == Shape::rows
                                      ? describe("value %zu of row %zu", position % dimension_, position / dimension_)
                                      : describe("value %zu of the vector", position);
        const bool finite = (bit_cast<std::uint64_t>(value) >> 52 & 0x7FF) != 0x7FF;
        // A value that is nearly whole must not be shown as whole.
        const char* const format = size_of(scalar_) == 1 ? "%.15g" : "%g";
        const std::string spelled = finite ? describe(format, value) : spell(static_cast<float>(value));
        if (size_of(scalar_) == 1) {
            refuse("%s is %s; values must be whole numbers from %s", place.c_str(), spelled.c_str(),
                   scalar_ == ScalarKind::uint8 ? "0 to 255" : "-128 to 127");
        }
        constexpr float largest_half = 65504;
        refuse("%s is %s; values must be finite, and at most %s in magnitude", place.c_str(), spelled.c_str(),
               spell(scalar_ == ScalarKind::half ? largest_half : limit).c_str());
    }

    std::unique_ptr<unsigned char[]> converted_;
    const void* first_ = nullptr;
    std::size_t dimension_;
    std::size_t count_;
    ScalarKind scalar_;
    Shape shape_;
};

DEG_API CheckedRows convert_rows(const GraphInfo& graph, AnySpan values, CheckedRows::Shape shape) {
    return RowConverter(values, shape, graph.dimension, graph.type).rows();
}

}  // namespace deg::detail

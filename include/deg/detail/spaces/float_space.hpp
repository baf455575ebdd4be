// Vectors of float or Half under a built-in metric, with their codes.
#pragma once

#include "deg/detail/codes/optional_codes.hpp"
#include "deg/detail/codes/sq7.hpp"
#include "deg/detail/spaces/scalars.hpp"
#include "deg/detail/spaces/space.hpp"
#include "deg/metric.hpp"

namespace deg::detail {

DEG_COLD inline ColumnFormats float_columns(const SpaceSpec& spec) noexcept {
    const RowCheck finite_scales = [](const char* rows, std::size_t /*row_bytes*/, std::size_t count) {
        return first_bad_value(reinterpret_cast<const float*>(rows), count, largest_finite) == count;
    };
    ColumnFormats columns = spec.is_compact() ? ColumnFormats() : vector_columns(spec);
    // A vector that fits one cache line is as quick to fetch as its code.
    const bool has_codes = spec.is_compact() || (spec.options.use_codes && columns.items[0].row_bytes > cache_line);
    if (spec.metric == MetricKind::cosine)
        columns.add({SectionKind::scales, sizeof(float), finite_scales, sizeof(float)});
    if (!has_codes) return columns;
    Sq7::is_kept(spec) ? Sq7::declare(spec, columns) : Sq8::declare(spec, columns);
    OptionalCodes<float>::declare(spec, columns);
    return columns;
}

/// Cosine distance is half the squared distance between the unit vectors, which stays precise for near neighbours
/// where 1 - dot does not. So under cosine, queries and codes are of unit vectors, and rows have a scale.
template <class Scalar>
class FloatSpace final : public Space {
public:
    DEG_COLD FloatSpace(const SpaceSpec& spec, const Kernels& kernels)
        : Space(spec, float_columns(spec), kernels),
          padded_(round_up(spec.dimension, float_block)),
          compact_(spec.is_compact()) {
        if (columns().has(SectionKind::sq7_codes)) sq8_ = new Sq7(spec, columns(), kernels);
        if (columns().has(SectionKind::codes)) sq8_ = new Sq8(spec, columns(), kernels);
        if (sq8_ != nullptr) {
            adopt_code(Precision::codes, sq8_);
            OptionalCodes<Scalar>::make(spec, columns(), *sq8_,
                                        [this](Precision at, Code* made) { adopt_code(at, made); });
        }
        set_footprint(compact_ ? sq8_->footprint() : Footprint{&vectors_, nullptr, is_cosine() ? &scales_ : nullptr});
    }

    DEG_COLD std::unique_ptr<Space> empty_copy() const override {
        return std::unique_ptr<Space>(new FloatSpace(spec(), kernels()));
    }

    void prepare(PreparedQuery& query, const void* vector) const override {
        query.source = no_slot;
        query.hash = hash_vector(static_cast<const Scalar*>(vector), dimension());
        unpack(query, static_cast<const Scalar*>(vector));
        query.precision = Precision::exact;
        if (sq8_ != nullptr) sq8_->prepare(query);
    }

    void prepare_stored(PreparedQuery& query, Slot slot) const override {
        query.source = slot;
        query.vector = nullptr;
        query.precision = Precision::exact;
        if (sq8_ == nullptr) return unpack_stored(query);
        sq8_->prepare_stored(query, slot);
        // The scale is seldom in cache, and hardly any vector but the zero one has the mean 0.
        query.is_equidistant = is_cosine() && query.coded.code_header.mean == 0 && scale(slot) == 0;
    }

    void store(Slot slot, const PreparedQuery& query) override {
        if (!compact_) std::memcpy(vectors_.row(slot), query.vector, dimension() * sizeof(Scalar));
        if (is_cosine()) *scales_.row<float>(slot) = query.scale;
        store_codes(slot, query);
    }

    bool holds(Slot slot, const PreparedQuery& query) const override {
        if (!compact_) return same_vector(row(slot), static_cast<const Scalar*>(query.vector), dimension());
        return sq8_->holds(slot, query) && (!is_cosine() || scale(slot) == query.scale);
    }

    DEG_COLD void read(Slot slot, void* vector) const override {
        if (!compact_) return static_cast<void>(std::memcpy(vector, row(slot), dimension() * sizeof(Scalar)));
        const double root = is_cosine() ? scale(slot) : 1;
        const double limit = std::is_same_v<Scalar, Half> ? 65504 : is_cosine() ? largest_finite : largest_squarable;
        for (std::size_t i = 0; i < dimension(); ++i) {
            float value = 0;
            sq8_->decode(slot, i, 1, &value);
            static_cast<Scalar*>(vector)[i] =
                Scalar(static_cast<float>(lesser(greater(value * root * root, -limit), limit)));
        }
    }

    Levels levels(Slot slot) const noexcept override { return sq8_->levels(slot); }
    Levels query_levels(const PreparedQuery& query) const noexcept override { return sq8_->levels(query); }

    void measure_rows(PreparedQuery& query, Worklist slots, float* out) const override {
        if (query.vector == nullptr) unpack_stored(query);
        if (compact_) {
            measure_decoded(query, slots, out);
        } else {
            kernel(std::is_same_v<Scalar, Half> ? kernels().halves : kernels().floats)(
                query.values.data(), padded_, vectors_.table(), reinterpret_cast<const float*>(scales_.table().first),
                slots, out);
        }
        if (!is_cosine()) return;
        for (std::size_t i = 0; i < slots.size(); ++i) {
            const float factor = scale(slots[i]);
            if (query.is_equidistant || factor == 0) {
                out[i] = 1;
            } else {
                const bool needs_doubles = !compact_ && (factor < 0 || out[i] < unit_rounding);
                out[i] = needs_doubles ? cosine_in_doubles(query, slots[i]) : lesser(out[i] / 2, 2.0F);
            }
        }
    }

private:
    /// Scaling to length 1 rounds each value up to three times, which can put equal vectors this far apart (squared).
    static constexpr float unit_rounding = 0x1p-44F;

    bool is_cosine() const noexcept { return metric() == MetricKind::cosine; }
    const Scalar* row(Slot slot) const noexcept { return vectors_.row<Scalar>(slot); }
    float scale(Slot slot) const noexcept { return *scales_.row<float>(slot); }

    FloatKernel kernel(const FloatKernels& choices) const noexcept {
        return metric() == MetricKind::inner_product ? choices.negated_dot : choices.squared_l2;
    }

    DEG_NOINLINE void unpack(PreparedQuery& query, const Scalar* vector) const {
        query.values.reserve(padded_);
        query.vector = vector;
        float* const values = query.values.data();
        const std::size_t count = dimension();
        std::uint32_t any_bits = 0;
        for (std::size_t i = 0; i < count; ++i) any_bits |= magnitude_bits(values[i] = vector[i]);
        query.is_equidistant = any_bits == 0 && metric() != MetricKind::l2;
        if (is_cosine()) normalize(query);
    }

    /// A row's scale is 0 for a zero vector. Otherwise it is 1 / length, or -1 if a float cannot hold that.
    /// Compact storage needs the length only for `read`, and keeps its square root, which always fits.
    void normalize(PreparedQuery& query) const noexcept {
        float* const values = query.values.data();
        double squares[4] = {};
        for (std::size_t i = 0; i < padded_; i += 4) {
            for (std::size_t j = 0; j < 4; ++j) squares[j] += static_cast<double>(values[i + j]) * values[i + j];
        }
        const double length = std::sqrt(squares[0] + squares[1] + squares[2] + squares[3]);
        query.is_equidistant = length == 0;
        query.scale = 0;
        if (query.is_equidistant) return;
        const double inverse = 1 / length;
        for (std::size_t i = 0; i < padded_; ++i) values[i] = static_cast<float>(values[i] * inverse);
        const bool fits = length > 1e-30 && length < 1e30;
        query.scale = static_cast<float>(compact_ ? std::sqrt(length) : fits ? inverse : -1);
    }

    DEG_NOINLINE void unpack_stored(PreparedQuery& query) const {
        if (!compact_) return unpack(query, row(query.source));
        query.values.reserve(padded_);
        query.vector = query.values.data();
        sq8_->decode(query.source, 0, dimension(), query.values.data());
    }

    DEG_NOINLINE void measure_decoded(PreparedQuery& query, Worklist slots, float* out) const {
        query.decoded.reserve(padded_);
        const RowTable decoded{reinterpret_cast<const unsigned char*>(query.decoded.data()), padded_ * sizeof(float)};
        const Slot only_row = 0;
        for (std::size_t i = 0; i < slots.size(); ++i) {
            sq8_->decode(slots[i], 0, dimension(), query.decoded.data());
            kernel(kernels().floats)(query.values.data(), padded_, decoded, nullptr, {&only_row, 1}, out + i);
        }
    }

    DEG_COLD float cosine_in_doubles(const PreparedQuery& query, Slot slot) const noexcept {
        return Cosine()(static_cast<const Scalar*>(query.vector), row(slot), dimension());
    }

    Rows& vectors_ = columns()[SectionKind::vectors];
    Rows& scales_ = columns()[SectionKind::scales];
    std::size_t padded_;
    bool compact_;
    Sq8* sq8_ = nullptr;  // owned by Space; null without codes
};

}  // namespace deg::detail

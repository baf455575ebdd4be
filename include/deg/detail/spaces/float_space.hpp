// What the spaces of float or Half under a built-in metric share: preparing queries, and the codes. They differ in
// where the vectors themselves are: exact_space.hpp, compact_space.hpp and disk_space.hpp.
#pragma once

#include "deg/detail/codes/optional_codes.hpp"
#include "deg/detail/codes/rotated_code.hpp"
#include "deg/detail/codes/sq7.hpp"
#include "deg/detail/spaces/scalars.hpp"
#include "deg/detail/spaces/space.hpp"
#include "deg/metric.hpp"

namespace deg::detail {

DEG_COLD inline ColumnFormats float_columns(const SpaceSpec& spec) noexcept {
    const RowCheck finite_scales = [](const char* rows, std::size_t /*row_bytes*/, std::size_t count) {
        return first_bad_value(reinterpret_cast<const float*>(rows), count, largest_finite) == count;
    };
    const bool is_exact = spec.storage() == Storage::exact, is_rotated = spec.rotated_bits() != 0;
    ColumnFormats columns = is_exact ? vector_columns(spec) : ColumnFormats();
    // A vector that fits one cache line is as quick to fetch as its code.
    const bool has_bytes = is_exact ? spec.options.use_codes && columns.items[0].row_bytes > cache_line : !is_rotated;
    if (spec.metric == MetricKind::cosine)
        columns.add({SectionKind::scales, sizeof(float), finite_scales, sizeof(float)});
    if (has_bytes) {
        Sq7::is_kept(spec) ? Sq7::declare(spec, columns) : Sq8::declare(spec, columns);
        OptionalCodes<float>::declare(spec, columns);
    }
    if (is_rotated && (has_bytes || !is_exact)) RotatedCode::declare(spec, columns);
    if (spec.storage() == Storage::on_disk)
        columns.add({SectionKind::row_checksums, sizeof(std::uint32_t), nullptr, sizeof(std::uint32_t)});
    return columns;
}

template <class Scalar>
std::unique_ptr<Space> make_float_space(const SpaceSpec& spec, const Kernels& kernels);

/// Cosine distance is half the squared distance between the unit vectors, which stays precise for near neighbours
/// where 1 - dot does not. So under cosine, queries and codes are of unit vectors, and rows have a scale.
template <class Scalar>
class FloatSpace : public Space {
public:
    DEG_COLD std::unique_ptr<Space> make_alike(const SpaceSpec& wanted) const final {
        return make_float_space<Scalar>(wanted, kernels());
    }

    void prepare(PreparedQuery& query, const void* vector) const final {
        query.source = no_slot;
        query.hash = hash_vector(static_cast<const Scalar*>(vector), dimension());
        unpack(query, static_cast<const Scalar*>(vector));
        start_on_codes(query);
        if (sq8_ != nullptr) sq8_->prepare(query);
        if (rotated_ != nullptr) rotated_->prepare(query);
    }

    Levels levels(Slot slot) const noexcept final { return sq8_->levels(slot); }
    Levels query_levels(const PreparedQuery& query) const noexcept final { return sq8_->levels(query); }

protected:
    DEG_COLD FloatSpace(const SpaceSpec& spec, const Kernels& kernels)
        : Space(spec, float_columns(spec), kernels), padded_(round_up(spec.dimension, float_block)) {
        if (columns().has(SectionKind::sq7_codes)) base_ = sq8_ = new Sq7(spec, columns(), kernels);
        if (columns().has(SectionKind::codes)) base_ = sq8_ = new Sq8(spec, columns(), kernels);
        if (sq8_ != nullptr) {
            adopt_code(Precision::codes, sq8_);
            OptionalCodes<Scalar>::make(spec, columns(), *sq8_,
                                        [this](Precision at, Code* made) { adopt_code(at, made); });
        }
        if (!columns().has(SectionKind::rotated_codes)) return;
        rotated_ = new RotatedCode(spec, columns(), centre(), kernels);
        adopt_code(sq8_ != nullptr ? Precision::sq4 : Precision::codes, rotated_);
        if (sq8_ == nullptr) base_ = rotated_;
    }

    bool is_cosine() const noexcept { return metric() == MetricKind::cosine; }
    float scale(Slot slot) const noexcept { return *scales_.row<float>(slot); }

    FloatKernel kernel(const FloatKernels& choices) const noexcept {
        return metric() == MetricKind::inner_product ? choices.negated_dot : choices.squared_l2;
    }
    FloatKernel kernel() const noexcept {
        return kernel(std::is_same_v<Scalar, Half> ? kernels().halves : kernels().floats);
    }

    void store_scale_and_codes(Slot slot, const PreparedQuery& query) noexcept {
        if (is_cosine()) *scales_.row<float>(slot) = query.scale;
        store_codes(slot, query);
    }

    /// Prepares a stored vector from the code that updates use, which must be there.
    void prepare_from_code(PreparedQuery& query, Slot slot) const {
        query.source = slot;
        query.vector = nullptr;
        start_on_codes(query);
        base_->prepare_stored(query, slot);
        // The scale is seldom in cache, and hardly any vector but the zero one has the mean 0.
        query.is_equidistant =
            is_cosine() && (sq8_ == nullptr || query.coded.code_header.mean == 0) && scale(slot) == 0;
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

    /// The cosine distance to the `row` in `slot`, from the kernel's squared distance between the unit vectors.
    float cosine(const PreparedQuery& query, Slot slot, const Scalar* row, float squared) const noexcept {
        const float factor = scale(slot);
        if (query.is_equidistant || factor == 0) return 1;
        return factor < 0 || squared < unit_rounding ? cosine_in_doubles(query, row) : lesser(squared / 2, 2.0F);
    }

    Rows& scales_ = columns()[SectionKind::scales];
    std::size_t padded_;
    // Space owns them. Each may be null; `base_` is the one at Precision::codes.
    Sq8* sq8_ = nullptr;
    RotatedCode* rotated_ = nullptr;
    BaseCode* base_ = nullptr;

private:
    /// Scaling to length 1 rounds each value up to three times, which can put equal vectors this far apart (squared).
    static constexpr float unit_rounding = 0x1p-44F;

    void start_on_codes(PreparedQuery& query) const noexcept {
        query.precision = base_ != nullptr ? Precision::codes : Precision::exact;
        query.exact_below = -unbounded;
        query.far_distance.reset();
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
        // Not the padding, where the NaN of a damaged mapped row would stay for later queries.
        for (std::size_t i = 0, count = dimension(); i < count; ++i)
            values[i] = static_cast<float>(values[i] * inverse);
        const bool fits = length > 1e-30 && length < 1e30;
        query.scale = static_cast<float>(spec().storage() == Storage::compact ? std::sqrt(length)
                                         : fits                               ? inverse
                                                                              : -1);
    }

    DEG_COLD float cosine_in_doubles(const PreparedQuery& query, const Scalar* row) const noexcept {
        return Cosine()(static_cast<const Scalar*>(query.vector), row, dimension());
    }
};

}  // namespace deg::detail

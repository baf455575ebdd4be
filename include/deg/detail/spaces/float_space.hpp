// Vectors of float or Half under a built-in metric, with their codes.
#pragma once

#include "deg/detail/spaces/code.hpp"
#include "deg/detail/spaces/scalars.hpp"
#include "deg/detail/spaces/sketch.hpp"
#include "deg/detail/spaces/space.hpp"
#include "deg/metric.hpp"
#include "deg/options.hpp"

namespace deg::detail {

/// Cosine distance is half the squared distance between the unit vectors, which stays precise for near neighbours
/// where 1 - dot does not. So under cosine, probes and codes are of unit vectors, and rows have a scale.
template <class Scalar>
class FloatSpace final : public Space {
public:
    DEG_COLD FloatSpace(MetricKind metric, std::size_t dimension, const Options& options, const Kernels& kernels)
        : Space(metric, dimension, kernels),
          options_(options),
          padded_(round_up(dimension, float_block)),
          compact_(options.storage == Storage::compact),
          // A vector that fits one cache line is as quick to fetch as its code.
          coded_(compact_ || (options.use_codes && padded_ * sizeof(Scalar) > cache_line)) {
        if (!compact_) add_column(vectors, padded_ * sizeof(Scalar));
        if (is_cosine()) add_column(scales, sizeof(float));
        if (coded_) add_code_columns(float_header_place(dimension, options), sizeof(CodeHeader));
        if (keeps_sketches(dimension, options)) add_column(sketches, sketch_stride(dimension));
    }

    DEG_COLD std::unique_ptr<Space> empty_copy() const override {
        return std::unique_ptr<Space>(new FloatSpace(metric(), dimension(), options_, kernels()));
    }

    void aim(Probe& probe, const void* vector) const override {
        probe.source = no_slot;
        probe.hash = hash_vector(static_cast<const Scalar*>(vector), dimension());
        unpack(probe, static_cast<const Scalar*>(vector));
        probe.precision = Precision::exact;
        if (!coded_) return;
        probe.code.reserve(column(codes).stride());
        probe.coded.code_header =
            encode(probe.values.data(), dimension(), static_cast<float>(code_offset() - 1), probe.code.data());
        probe.coded.set_code(probe.code.data(), column(codes).stride());
        // A unit rest and no mean put a zero vector at distance 1 from all.
        if (is_cosine() && probe.equidistant) probe.coded.code_header.square = 1;
        start_on_codes(probe);
    }

    void aim_at(Probe& probe, Slot slot) const override {
        probe.source = slot;
        probe.vector = nullptr;
        probe.precision = Precision::exact;
        if (!coded_) return unpack_stored(probe);
        load_code(probe, slot);
        probe.coded.code_header = header<CodeHeader>(slot);
        probe.equidistant = is_cosine() && scale(slot) == 0;
        start_on_codes(probe);
    }

    void store(Slot slot, const Probe& probe) override {
        if (!compact_) std::memcpy(column(vectors).row(slot), probe.vector, dimension() * sizeof(Scalar));
        if (is_cosine()) *column(scales).template row<float>(slot) = probe.scale;
        if (coded_) store_code(slot, probe, probe.coded.code_header);
        if (has(sketches)) store_sketch(slot, probe);
    }

    bool holds(Slot slot, const Probe& probe) const override {
        if (!compact_) return same_vector(row(slot), static_cast<const Scalar*>(probe.vector), dimension());
        const auto stored = header<CodeHeader>(slot);
        return holds_code(slot, probe) && stored.mean == probe.coded.code_header.mean &&
               stored.step == probe.coded.code_header.step && (!is_cosine() || scale(slot) == probe.scale);
    }

    DEG_COLD void read(Slot slot, void* vector) const override {
        if (!compact_) return static_cast<void>(std::memcpy(vector, row(slot), dimension() * sizeof(Scalar)));
        const double root = is_cosine() ? scale(slot) : 1;
        const double limit = std::is_same_v<Scalar, Half> ? 65504 : is_cosine() ? largest_finite : largest_squarable;
        for (std::size_t i = 0; i < dimension(); ++i) {
            float value = 0;
            decode(column(codes).row(slot) + i, header<CodeHeader>(slot), 1, &value);
            static_cast<Scalar*>(vector)[i] =
                Scalar(static_cast<float>(lesser(greater(value * root * root, -limit), limit)));
        }
    }

    void measure(Probe& probe, Worklist slots, float* out) const override {
        if (probe.vector == nullptr) unpack_stored(probe);
        if (compact_) {
            measure_decoded(probe, slots, out);
        } else {
            kernel(std::is_same_v<Scalar, Half> ? kernels().halves : kernels().floats)(
                probe.values.data(), padded_, column(vectors).table(),
                reinterpret_cast<const float*>(column(scales).table().first), slots, out);
        }
        if (!is_cosine()) return;
        for (std::size_t i = 0; i < slots.size(); ++i) {
            const float factor = scale(slots[i]);
            if (probe.equidistant || factor == 0) {
                out[i] = 1;
            } else {
                out[i] = factor < 0 && !compact_ ? extreme_cosine(probe, slots[i]) : lesser(out[i] / 2, 2.0F);
            }
        }
    }

    void estimate(Probe& probe, Worklist slots, float* out) const override {
        if (probe.precision == Precision::codes) return score_codes<CodeHeader>(probe, slots, out);
        kernels().score_sketches(probe.coded, sketch_table(), slots, out);
    }

    float noise(const Probe& probe, Slot slot, float distance) const override {
        const bool on_codes = probe.precision == Precision::codes;
        const CodeHeader own = probe.coded.code_header;
        const CodeHeader other = on_codes ? header<CodeHeader>(slot) : typical_sketch(own, slot);
        if (metric() == MetricKind::inner_product) return code_noise_dot(own, other);
        const float share = l2_share(), count = probe.coded.dimension;
        return share * (on_codes ? code_noise_l2(own, other, distance / share, count)
                                 : sketch_noise_l2(own, other, distance / share, count));
    }

private:
    bool is_cosine() const noexcept { return metric() == MetricKind::cosine; }
    float l2_share() const noexcept { return is_cosine() ? 0.5F : 1.0F; }
    const Scalar* row(Slot slot) const noexcept { return column(vectors).template row<Scalar>(slot); }
    SketchTable sketch_table() const noexcept { return {column(sketches).table(), sketch_length(dimension())}; }
    float scale(Slot slot) const noexcept { return *column(scales).template row<float>(slot); }

    FloatKernel kernel(const FloatKernels& choices) const noexcept {
        return metric() == MetricKind::inner_product ? choices.negated_dot : choices.squared_l2;
    }

    void start_on_codes(Probe& probe) const noexcept {
        probe.precision = Precision::codes;
        probe.coded.formula = metric() == MetricKind::inner_product ? Formula::code_dot : Formula::code_l2;
        probe.coded.excess = code_offset() * probe.coded.sum;
        probe.coded.dimension = static_cast<float>(dimension());
        probe.coded.l2_share = l2_share();
        probe.rough_below = metric() == MetricKind::inner_product
                                ? -unbounded
                                : l2_share() * rough_l2(probe.coded.code_header, probe.coded.dimension);
    }

    /// The sketch at `slot` stands for its rivals, but may be far flatter. Its step is raised to half the probe's.
    CodeHeader typical_sketch(CodeHeader probe, Slot slot) const noexcept {
        CodeHeader sketch = sketch_table().header(column(sketches).row(slot)).code;
        sketch.step = greater(sketch.step, probe.step * static_cast<float>(code_offset() - 1) / top_sketch_level);
        return sketch;
    }

    void store_sketch(Slot slot, const Probe& probe) noexcept {
        std::uint8_t* const row = column(sketches).row(slot);
        SketchHeader stored = encode_sketch(probe.values.data(), dimension(), row);
        // A zero vector has the same stand-in as in its code.
        if (probe.equidistant) stored.code.square = probe.coded.code_header.square;
        std::memcpy(row + column(sketches).stride() - sizeof stored, &stored, sizeof stored);
    }

    DEG_NOINLINE void unpack(Probe& probe, const Scalar* vector) const {
        probe.values.reserve(padded_);
        probe.vector = vector;
        float* const values = probe.values.data();
        const std::size_t count = dimension();
        std::uint32_t any_bits = 0;
        for (std::size_t i = 0; i < count; ++i) any_bits |= magnitude_bits(values[i] = vector[i]);
        probe.equidistant = any_bits == 0 && metric() != MetricKind::l2;
        if (is_cosine()) normalize(probe);
    }

    /// A row's scale is 0 for a zero vector. Otherwise it is 1 / length, or -1 if a float cannot hold that.
    /// Compact storage needs the length only for `read`, and keeps its root, which always fits.
    void normalize(Probe& probe) const noexcept {
        float* const values = probe.values.data();
        double squares[4] = {};
        for (std::size_t i = 0; i < padded_; i += 4) {
            for (std::size_t j = 0; j < 4; ++j) squares[j] += static_cast<double>(values[i + j]) * values[i + j];
        }
        const double length = std::sqrt(squares[0] + squares[1] + squares[2] + squares[3]);
        probe.equidistant = length == 0;
        probe.scale = 0;
        if (probe.equidistant) return;
        const double inverse = 1 / length;
        for (std::size_t i = 0; i < padded_; ++i) values[i] = static_cast<float>(values[i] * inverse);
        const bool fits = length > 1e-30 && length < 1e30;
        probe.scale = static_cast<float>(compact_ ? std::sqrt(length) : fits ? inverse : -1);
    }

    DEG_NOINLINE void unpack_stored(Probe& probe) const {
        if (!compact_) return unpack(probe, row(probe.source));
        probe.values.reserve(padded_);
        probe.vector = probe.values.data();
        decode(column(codes).row(probe.source), probe.coded.code_header, dimension(), probe.values.data());
    }

    DEG_NOINLINE void measure_decoded(Probe& probe, Worklist slots, float* out) const {
        probe.decoded.reserve(padded_);
        const RowTable decoded{reinterpret_cast<const unsigned char*>(probe.decoded.data()), padded_ * sizeof(float)};
        const Slot only_row = 0;
        for (std::size_t i = 0; i < slots.size(); ++i) {
            decode(column(codes).row(slots[i]), header<CodeHeader>(slots[i]), dimension(), probe.decoded.data());
            kernel(kernels().floats)(probe.values.data(), padded_, decoded, nullptr, {&only_row, 1}, out + i);
        }
    }

    DEG_COLD float extreme_cosine(const Probe& probe, Slot slot) const noexcept {
        return Cosine()(static_cast<const Scalar*>(probe.vector), row(slot), dimension());
    }

    Options options_;
    std::size_t padded_;
    bool compact_;
    bool coded_;
};

}  // namespace deg::detail

// Byte vectors under a built-in metric. They are their own codes, and every distance is exact.
#pragma once

#include "deg/detail/codes/byte_rows.hpp"
#include "deg/detail/spaces/scalars.hpp"
#include "deg/detail/spaces/space.hpp"

namespace deg::detail {

inline bool is_sound_byte_header(ByteHeader header) noexcept { return header.square >= 0; }

inline ColumnFormats byte_columns(const SpaceSpec& spec) noexcept {
    ColumnFormats columns;
    ByteRows<ByteHeader>::declare(spec.dimension, has_sound_headers<ByteHeader, is_sound_byte_header>, columns);
    return columns;
}

/// value = signed code + `bias`.
template <class Scalar>
class ByteSpace final : public Space {
public:
    DEG_COLD ByteSpace(const SpaceSpec& spec, const Kernels& kernels)
        : Space(spec, byte_columns(spec), kernels), rows_(columns(), SectionKind::codes, spec.dimension) {
        set_footprint(rows_.footprint());
    }

    DEG_COLD std::unique_ptr<Space> make_alike(const SpaceSpec& /*wanted*/) const override {
        return std::unique_ptr<Space>(new ByteSpace(spec(), kernels()));
    }

    void prepare(PreparedQuery& query, const void* vector) const override {
        const auto* const values = static_cast<const Scalar*>(vector);
        const std::size_t count = dimension();
        ByteHeader own{0, 0};
        rows_.prepare(query, [&own, values, count](std::int8_t* code) {
            ByteHeader sums{0, 0};
            for (std::size_t i = 0; i < count; ++i) {
                code[i] = static_cast<std::int8_t>(values[i] - bias);
                sums.sum += values[i];
                sums.square += values[i] * values[i];
            }
            own = sums;
        });
        query.hash = hash_vector(values, count);
        set_header(query, own);
    }

    void prepare_stored(PreparedQuery& query, Slot slot) const override {
        rows_.prepare_stored(query, slot);
        set_header(query, rows_.header(slot));
    }

    void store(Slot slot, const PreparedQuery& query) override { rows_.store(slot, query, query.coded.byte_header); }
    bool holds(Slot slot, const PreparedQuery& query) const override { return rows_.holds(slot, query); }

    void read(Slot slot, void* vector) const override { rows_.read(slot, bias, vector); }

    Levels levels(Slot slot) const noexcept override {
        const float step = step_for(rows_.header(slot));
        return rows_.levels(slot, step * bias, step);
    }
    Levels query_levels(const PreparedQuery& query) const noexcept override {
        const float step = step_for(query.coded.byte_header);
        return rows_.levels(query, step * bias, step);
    }

    void measure_rows(PreparedQuery& query, Worklist slots, float* out) const override {
        kernels().score_codes(query.coded, rows_.table(), slots, out);
    }

private:
    static constexpr std::int32_t bias = std::is_signed_v<Scalar> ? 0 : 128;

    float step_for(ByteHeader header) const noexcept {
        return metric() == MetricKind::cosine ? 1 / std::sqrt(static_cast<float>(greater(header.square, 1))) : 1;
    }

    void set_header(PreparedQuery& query, ByteHeader own) const noexcept {
        query.coded.formula = metric() == MetricKind::l2       ? Formula::byte_l2
                              : metric() == MetricKind::cosine ? Formula::byte_cosine
                                                               : Formula::byte_dot;
        query.coded.byte_header = own;
        query.coded.bias = bias;
        query.coded.excess = (128 - bias) * query.coded.sum;
        query.is_equidistant = own.square == 0 && metric() != MetricKind::l2;
    }

    ByteRows<ByteHeader> rows_;
};

}  // namespace deg::detail

// Byte vectors under a built-in metric. They are their own codes, and every distance is exact.
#pragma once

#include "deg/detail/spaces/scalars.hpp"
#include "deg/detail/spaces/space.hpp"

namespace deg::detail {

/// A value is its signed code plus `bias`.
template <class Scalar>
class ByteSpace final : public Space {
public:
    DEG_COLD ByteSpace(MetricKind metric, std::size_t dimension, const Kernels& kernels)
        : Space(metric, dimension, kernels) {
        add_code_columns(header_place(dimension, sizeof(ByteHeader)), sizeof(ByteHeader));
    }

    DEG_COLD std::unique_ptr<Space> empty_copy() const override {
        return std::unique_ptr<Space>(new ByteSpace(metric(), dimension(), kernels()));
    }

    void aim(Probe& probe, const void* vector) const override {
        const auto* const values = static_cast<const Scalar*>(vector);
        const std::size_t count = dimension();
        probe.code.reserve(column(codes).stride());
        std::int8_t* const code = probe.code.data();
        ByteHeader own{0, 0};
        for (std::size_t i = 0; i < count; ++i) {
            code[i] = static_cast<std::int8_t>(values[i] - bias);
            own.sum += values[i];
            own.square += values[i] * values[i];
        }
        probe.coded.set_code(code, column(codes).stride());
        probe.hash = hash_vector(values, count);
        set_header(probe, own);
    }

    void aim_at(Probe& probe, Slot slot) const override {
        load_code(probe, slot);
        set_header(probe, header<ByteHeader>(slot));
    }

    void store(Slot slot, const Probe& probe) override { store_code(slot, probe, probe.coded.byte_header); }
    bool holds(Slot slot, const Probe& probe) const override { return holds_code(slot, probe); }

    void read(Slot slot, void* vector) const override {
        shift_bytes(column(codes).row(slot), 0xFF, bias - code_offset(), vector);
    }

    void measure(Probe& probe, Worklist slots, float* out) const override {
        score_codes<ByteHeader>(probe, slots, out);
    }

private:
    static constexpr std::int32_t bias = std::is_signed_v<Scalar> ? 0 : 128;

    void set_header(Probe& probe, ByteHeader own) const noexcept {
        probe.coded.formula = metric() == MetricKind::l2       ? Formula::byte_l2
                              : metric() == MetricKind::cosine ? Formula::byte_cosine
                                                               : Formula::byte_dot;
        probe.coded.byte_header = own;
        probe.coded.bias = bias;
        probe.coded.excess = (128 - bias) * probe.coded.sum;
        probe.equidistant = own.square == 0 && metric() != MetricKind::l2;
    }
};

}  // namespace deg::detail

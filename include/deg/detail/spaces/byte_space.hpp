// Byte vectors under a built-in metric. They are their own codes, and every distance is exact.
#pragma once

#include "deg/detail/spaces/scalars.hpp"
#include "deg/detail/spaces/space.hpp"
#include "deg/metric.hpp"

namespace deg::detail {

/// A value is its signed code plus `bias`. Sums of 32,768 squares of bytes just fit 31 bits.
template <class Scalar>
class ByteSpace final : public Space {
public:
    DEG_COLD ByteSpace(MetricKind metric, std::size_t dimension, const Kernels& kernels)
        : Space(metric, dimension, kernels) {
        add_code_columns(sizeof(ByteHeader));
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
        probe.code_sum = own.sum - bias * static_cast<std::int32_t>(count);
        probe.hash = hash_vector(values, count);
        set_header(probe, own);
    }

    void aim_at(Probe& probe, Slot slot) const override {
        set_code(probe, column(codes).row(slot));
        set_header(probe, header<ByteHeader>(slot));
    }

    void store(Slot slot, const Probe& probe) override { store_code(slot, probe, probe.byte_header); }
    bool holds(Slot slot, const Probe& probe) const override { return holds_code(slot, probe); }

    void read(Slot slot, void* vector) const override {
        if (bias == 0) return static_cast<void>(flip_bytes(column(codes).row(slot), vector));
        std::memcpy(vector, column(codes).row(slot), dimension());
    }

    void measure(Probe& probe, Worklist slots, float* out) const override {
        const std::int64_t own_square = probe.byte_header.square;
        const std::int64_t own_excess = std::int64_t{bias} * probe.code_sum;
        const auto write_each = [&](auto distance) {
            for_each_code_dot<ByteHeader>(probe, slots, [=](std::size_t i, std::int32_t code_dot, ByteHeader other) {
                out[i] = distance(code_dot + own_excess + std::int64_t{bias} * other.sum, std::int64_t{other.square});
            });
        };
        if (metric() == MetricKind::l2) {
            write_each([=](auto dot, auto square) { return static_cast<float>(own_square + square - 2 * dot); });
        } else if (metric() == MetricKind::inner_product) {
            write_each([](auto dot, auto /*square*/) { return static_cast<float>(-dot); });
        } else {
            write_each([=](auto dot, auto square) {
                return cosine_distance(static_cast<double>(dot), static_cast<double>(own_square),
                                       static_cast<double>(greater<std::int64_t>(square, 0)));
            });
        }
    }

private:
    static constexpr std::int32_t bias = std::is_signed_v<Scalar> ? 0 : 128;

    void set_header(Probe& probe, ByteHeader own) const noexcept {
        probe.byte_header = own;
        probe.equidistant = own.square == 0 && metric() != MetricKind::l2;
    }
};

}  // namespace deg::detail

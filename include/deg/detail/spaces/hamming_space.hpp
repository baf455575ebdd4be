// Packed bits under the Hamming distance. They need no code, and every distance is exact.
#pragma once

#include "deg/detail/kernels/popcount/select.hpp"
#include "deg/detail/spaces/scalars.hpp"
#include "deg/detail/spaces/space.hpp"

namespace deg::detail {

/// A query's code is its vector, padded as a row is.
class HammingSpace final : public Space {
public:
    DEG_COLD HammingSpace(std::size_t dimension, const Kernels& kernels)
        : Space(MetricKind::hamming, dimension, kernels), kernel_(popcount::kernel_for(kernels)) {
        columns().vectors = Rows(popcount::row_bytes(dimension));
        set_footprint({&rows()});
    }

    DEG_COLD std::unique_ptr<Space> empty_copy() const override {
        return std::unique_ptr<Space>(new HammingSpace(dimension(), kernels()));
    }

    void prepare(PreparedQuery& query, const void* vector) const override {
        take_bits(query, vector);
        query.hash = hash_vector(static_cast<const std::uint8_t*>(vector), dimension());
    }

    void prepare_stored(PreparedQuery& query, Slot slot) const override { take_bits(query, rows().row(slot)); }

    void store(Slot slot, const PreparedQuery& query) override {
        std::memcpy(rows().row(slot), bits(query), rows().stride());
    }

    bool holds(Slot slot, const PreparedQuery& query) const override {
        return std::memcmp(rows().row(slot), bits(query), dimension()) == 0;
    }

    void read(Slot slot, void* vector) const override { std::memcpy(vector, rows().row(slot), dimension()); }

    void measure_rows(PreparedQuery& query, Worklist slots, float* out) const override {
        kernel_(bits(query), rows().table(), slots, out);
    }

private:
    const Rows& rows() const noexcept { return columns().vectors; }

    static const std::uint8_t* bits(const PreparedQuery& query) noexcept {
        return reinterpret_cast<const std::uint8_t*>(query.code.data());
    }

    void take_bits(PreparedQuery& query, const void* vector) const {
        query.code.reserve(rows().stride());
        std::memcpy(query.code.data(), vector, dimension());
    }

    popcount::Kernel kernel_;
};

}  // namespace deg::detail

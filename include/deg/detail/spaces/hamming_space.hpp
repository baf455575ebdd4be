// Packed bits under the Hamming distance. They need no code, and every distance is exact.
#pragma once

#include "deg/detail/kernels/popcount/select.hpp"
#include "deg/detail/spaces/scalars.hpp"
#include "deg/detail/spaces/space.hpp"

namespace deg::detail {

inline ColumnFormats hamming_columns(const SpaceSpec& spec) noexcept {
    return {{{SectionKind::vectors, popcount::row_bytes(spec.dimension)}}, 1};
}

/// PreparedQuery::code holds the query's bits, padded like a row.
class HammingSpace final : public Space {
public:
    DEG_COLD HammingSpace(const SpaceSpec& spec, const Kernels& kernels)
        : Space(spec, hamming_columns(spec), kernels), kernel_(popcount::kernel_for(kernels)) {
        set_footprint({&rows_});
    }

    DEG_COLD std::unique_ptr<Space> make_alike(const SpaceSpec& /*wanted*/) const override {
        return std::unique_ptr<Space>(new HammingSpace(spec(), kernels()));
    }

    void prepare(PreparedQuery& query, const void* vector) const override {
        take_bits(query, vector);
        query.hash = hash_vector(static_cast<const std::uint8_t*>(vector), dimension());
    }

    void prepare_stored(PreparedQuery& query, Slot slot) const override { take_bits(query, rows_.row(slot)); }

    void store(Slot slot, const PreparedQuery& query) override {
        std::memcpy(rows_.row(slot), bits(query), rows_.stride());
    }

    bool holds(Slot slot, const PreparedQuery& query) const override {
        return std::memcmp(rows_.row(slot), bits(query), dimension()) == 0;
    }

    void read(Slot slot, void* vector) const override { std::memcpy(vector, rows_.row(slot), dimension()); }

    void measure_rows(PreparedQuery& query, Worklist slots, float* out) const override {
        kernel_(bits(query), rows_.table(), slots, out);
    }

private:
    static const std::uint8_t* bits(const PreparedQuery& query) noexcept {
        return reinterpret_cast<const std::uint8_t*>(query.code.data());
    }

    void take_bits(PreparedQuery& query, const void* vector) const {
        query.code.reserve(rows_.stride());
        std::memcpy(query.code.data(), vector, dimension());
    }

    Rows& rows_ = columns()[SectionKind::vectors];
    popcount::Kernel kernel_;
};

}  // namespace deg::detail

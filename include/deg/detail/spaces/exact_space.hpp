// Storage::exact: vectors of float or Half in memory, beside their codes.
#pragma once

#include "deg/detail/spaces/float_space.hpp"

namespace deg::detail {

template <class Scalar>
class ExactSpace final : public FloatSpace<Scalar> {
public:
    DEG_COLD ExactSpace(const SpaceSpec& spec, const Kernels& kernels) : FloatSpace<Scalar>(spec, kernels) {
        this->set_footprint({&vectors_, nullptr, this->is_cosine() ? &this->scales_ : nullptr});
    }

    void prepare_stored(PreparedQuery& query, Slot slot) const override {
        if (this->base_ == nullptr) {
            query.source = slot;
            query.precision = Precision::exact;
            return this->unpack(query, row(slot));
        }
        this->prepare_from_code(query, slot);
        // Only searches use the rotated code here.
        if (this->rotated_ == nullptr || query.is_for_update) return;
        this->unpack(query, row(slot));
        this->rotated_->prepare(query);
    }

    void store(Slot slot, const PreparedQuery& query) override {
        std::memcpy(vectors_.row(slot), query.vector, this->dimension() * sizeof(Scalar));
        this->store_scale_and_codes(slot, query);
    }

    bool holds(Slot slot, const PreparedQuery& query) const override {
        return same_vector(row(slot), static_cast<const Scalar*>(query.vector), this->dimension());
    }

    void read(Slot slot, void* vector) const override {
        std::memcpy(vector, row(slot), this->dimension() * sizeof(Scalar));
    }

    void measure_rows(PreparedQuery& query, Worklist slots, float* out) const override {
        if (query.vector == nullptr) this->unpack(query, row(query.source));
        this->kernel()(query.values.data(), this->padded_, vectors_.table(),
                       reinterpret_cast<const float*>(this->scales_.table().first), slots, out);
        if (!this->is_cosine()) return;
        for (std::size_t i = 0; i < slots.size(); ++i) out[i] = this->cosine(query, slots[i], row(slots[i]), out[i]);
    }

private:
    const Scalar* row(Slot slot) const noexcept { return vectors_.row<Scalar>(slot); }

    Rows& vectors_ = this->columns()[SectionKind::vectors];
};

}  // namespace deg::detail

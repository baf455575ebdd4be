// Storage::compact: of each vector of float or Half, only its code is kept.
#pragma once

#include "deg/detail/spaces/float_space.hpp"

namespace deg::detail {

template <class Scalar>
class CompactSpace final : public FloatSpace<Scalar> {
public:
    DEG_COLD CompactSpace(const SpaceSpec& spec, const Kernels& kernels) : FloatSpace<Scalar>(spec, kernels) {
        this->set_footprint(this->base_->footprint());
    }

    void prepare_stored(PreparedQuery& query, Slot slot) const override { this->prepare_from_code(query, slot); }
    void store(Slot slot, const PreparedQuery& query) override { this->store_scale_and_codes(slot, query); }

    bool holds(Slot slot, const PreparedQuery& query) const override {
        return this->base_->holds(slot, query) && (!this->is_cosine() || this->scale(slot) == query.scale);
    }

    DEG_COLD void read(Slot slot, void* vector) const override {
        const bool cosine = this->is_cosine();
        const double root = cosine ? this->scale(slot) : 1;
        const double limit = std::is_same_v<Scalar, Half> ? 65504 : cosine ? largest_finite : largest_squarable;
        Array<float> values;
        values.reserve(this->dimension());
        this->base_->decode(slot, values.data());
        for (std::size_t i = 0; i < this->dimension(); ++i) {
            static_cast<Scalar*>(vector)[i] =
                Scalar(static_cast<float>(lesser(greater(values[i] * root * root, -limit), limit)));
        }
    }

    /// A rotated code's estimate is nearer the truth than the distance to its decoded vector.
    void measure_rows(PreparedQuery& query, Worklist slots, float* out) const override {
        const bool estimates = this->rotated_ != nullptr;
        estimates ? this->rotated_->estimate(query, slots, out) : measure_decoded(query, slots, out);
        for (std::size_t i = 0; this->is_cosine() && i < slots.size(); ++i) {
            const bool has_zero = query.is_equidistant || this->scale(slots[i]) == 0;
            out[i] = has_zero ? 1 : lesser(estimates ? out[i] : out[i] / 2, 2.0F);
        }
    }

private:
    DEG_NOINLINE void measure_decoded(PreparedQuery& query, Worklist slots, float* out) const {
        const std::size_t padded = this->padded_;
        if (query.vector == nullptr) {
            query.values.reserve(padded);
            query.vector = query.values.data();
            this->sq8_->decode(query.source, query.values.data());
        }
        query.decoded.reserve(padded);
        const RowTable decoded{reinterpret_cast<const unsigned char*>(query.decoded.data()), padded * sizeof(float)};
        const Slot only_row = 0;
        for (std::size_t i = 0; i < slots.size(); ++i) {
            this->sq8_->decode(slots[i], query.decoded.data());
            this->kernel(this->kernels().floats)(query.values.data(), padded, decoded, nullptr, {&only_row, 1},
                                                 out + i);
        }
    }
};

}  // namespace deg::detail

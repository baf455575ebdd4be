// Vectors under a user's own metric, which is called for every distance.
#pragma once

#include "deg/detail/spaces/scalars.hpp"
#include "deg/detail/spaces/space.hpp"

namespace deg::detail {

template <class Metric, class Scalar>
class CustomSpace final : public Space {
public:
    DEG_COLD CustomSpace(Metric function, std::size_t dimension, const Kernels& kernels)
        : Space(spec_for(dimension), vector_columns(spec_for(dimension)), kernels), function_(std::move(function)) {
        set_footprint({&vectors_});
    }

    DEG_COLD std::unique_ptr<Space> make_alike(const SpaceSpec& /*wanted*/) const override {
        return std::unique_ptr<Space>(new CustomSpace(function_, dimension(), kernels()));
    }

    void prepare(PreparedQuery& query, const void* vector) const override {
        query.vector = vector;
        query.hash = hash_vector(values(query), dimension());
    }

    void prepare_stored(PreparedQuery& query, Slot slot) const override { query.vector = row(slot); }

    void store(Slot slot, const PreparedQuery& query) override {
        std::memcpy(row(slot), query.vector, dimension() * sizeof(Scalar));
    }

    bool holds(Slot slot, const PreparedQuery& query) const override {
        return same_vector(row(slot), values(query), dimension());
    }

    void read(Slot slot, void* vector) const override { std::memcpy(vector, row(slot), dimension() * sizeof(Scalar)); }

    void measure_rows(PreparedQuery& query, Worklist slots, float* out) const override {
        const RowTable rows = vectors_.table();
        for (std::size_t i = 0, lead = rows.lead(); i < slots.size(); ++i) {
            rows.prefetch(slots.at_or_last(i + lead));
            const Scalar* const stored = row(slots[i]);
            const auto distance = static_cast<float>(function_(values(query), stored, dimension()));
            if (!is_finite(distance)) {
                fail(ErrorKind::invalid_argument,
                     is_nan(distance) ? "the metric returned NaN" : "the metric returned infinity");
            }
            out[i] = lesser(greater(distance, -largest_distance), largest_distance);
        }
    }

private:
    static SpaceSpec spec_for(std::size_t dimension) noexcept {
        return {MetricKind::custom, sizeof(Scalar), dimension, {}};
    }
    static const Scalar* values(const PreparedQuery& query) noexcept {
        return static_cast<const Scalar*>(query.vector);
    }
    Scalar* row(Slot slot) const noexcept { return vectors_.row<Scalar>(slot); }

    Rows& vectors_ = columns()[SectionKind::vectors];
    Metric function_;
};

}  // namespace deg::detail

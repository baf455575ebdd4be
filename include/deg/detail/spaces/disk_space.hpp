// Storage::on_disk: the codes of vectors of float or Half are in memory, and the vectors in a file.
#pragma once

#include "deg/detail/spaces/float_space.hpp"

namespace deg::detail {

template <class Scalar>
class DiskSpace final : public FloatSpace<Scalar> {
public:
    DEG_COLD DiskSpace(const SpaceSpec& spec, const Kernels& kernels) : FloatSpace<Scalar>(spec, kernels) {
        this->set_footprint({&this->columns()[SectionKind::row_checksums]}, stride() + bytes_a_system_call);
    }

    void prepare_stored(PreparedQuery& query, Slot slot) const override {
        if (query.is_for_update) return this->prepare_from_code(query, slot);
        this->prepare(query, read_as_query(query, slot));
        query.source = slot;
    }

    void store(Slot slot, const PreparedQuery& query) override {
        Array<char> row;
        row.reserve(stride());
        this->disk()->store(slot, query.vector, row.data());
        this->store_scale_and_codes(slot, query);
    }

    /// The callers have compared the hashes, so this hardly ever reads a vector that differs.
    bool holds(Slot slot, const PreparedQuery& query) const override {
        Array<char> row;
        return same_vector(read_one(slot, row), static_cast<const Scalar*>(query.vector), this->dimension());
    }

    void read(Slot slot, void* vector) const override {
        Array<char> row;
        std::memcpy(vector, read_one(slot, row), this->dimension() * sizeof(Scalar));
    }

    DEG_NOINLINE void measure_rows(PreparedQuery& query, Worklist slots, float* out) const override {
        if (query.vector == nullptr) this->unpack(query, read_as_query(query, query.source));
        query.read_rows.reserve(group * stride());
        const RowTable rows{reinterpret_cast<const unsigned char*>(query.read_rows.data()), stride()};
        this->disk()->fetch(slots);
        for (std::size_t first = 0; first < slots.size(); first += group) {
            const std::size_t count = lesser(group, slots.size() - first);
            Slot own[group], places[group];
            float scales[group];
            for (Slot i = 0; i < count; ++i) {
                own[places[i] = i] = slots[first + i];
                scales[i] = this->is_cosine() ? this->scale(own[i]) : 1;
            }
            DiskVectors::require(this->disk()->read({own, count}, query.read_rows.data()));
            this->kernel()(query.values.data(), this->padded_, rows, scales, {places, count}, out + first);
            for (Slot i = 0; i < count; ++i) {
                float& distance = out[first + i];
                if (this->is_cosine()) distance = this->cosine(query, own[i], rows.row<Scalar>(i), distance);
                if (!within(distance, largest_distance)) DiskVectors::require(this->disk()->damaged());
            }
        }
    }

private:
    /// Rows that follow each other in the file take one system call, and so many still fit the cache.
    static constexpr std::size_t group = 8;
    /// For the planner: reading from the page cache costs as much as fetching so many more bytes from memory.
    static constexpr std::size_t bytes_a_system_call = 8192;

    std::size_t stride() const noexcept { return this->padded_ * sizeof(Scalar); }

    const Scalar* read_one(Slot slot, Array<char>& row) const {
        row.reserve(stride());
        DiskVectors::require(this->disk()->read({&slot, 1}, row.data()));
        return reinterpret_cast<const Scalar*>(row.data());
    }

    /// A forged file may hold any values under the right checksum, and a query must not.
    const Scalar* read_as_query(PreparedQuery& query, Slot slot) const {
        const Scalar* const vector = read_one(slot, query.read_vector);
        const float limit = this->is_cosine() ? largest_finite : largest_squarable;
        if (first_bad_value(vector, this->dimension(), limit) < this->dimension())
            DiskVectors::require(this->disk()->damaged());
        return vector;
    }
};

}  // namespace deg::detail

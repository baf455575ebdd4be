// The stored vectors and the distances to them. It is the only part that knows the metric and the scalar type, so
// everything above it is compiled once for all graphs. A virtual call covers a whole list of slots.
#pragma once

#include <memory>

#include "deg/detail/codes/centre.hpp"
#include "deg/detail/kernels/rotation.hpp"
#include "deg/detail/spaces/disk_vectors.hpp"

namespace deg::detail {

template <class Metric>
inline constexpr MetricKind metric_kind = std::is_same_v<Metric, L2>             ? MetricKind::l2
                                          : std::is_same_v<Metric, InnerProduct> ? MetricKind::inner_product
                                          : std::is_same_v<Metric, Cosine>       ? MetricKind::cosine
                                          : std::is_same_v<Metric, Hamming>      ? MetricKind::hamming
                                                                                 : MetricKind::custom;

/// The one column of vectors as they were inserted, padded to whole float_blocks.
DEG_COLD inline ColumnFormats vector_columns(const SpaceSpec& spec) noexcept {
    const RowCheck halves = [](const char* rows, std::size_t row_bytes, std::size_t count) {
        return magnitudes_within<std::uint16_t>(rows, row_bytes * count, 0x7BFF);
    };
    const bool squares = spec.metric == MetricKind::l2 || spec.metric == MetricKind::inner_product;
    const std::size_t word = spec.scalar_bytes, row_bytes = round_up(spec.dimension, float_block) * word;
    const RowCheck floats = squares ? floats_within<largest_squarable> : floats_within<largest_finite>;
    const RowCheck check = word == 1 ? nullptr : word == 2 ? halves : floats;
    return {{{SectionKind::vectors, row_bytes, check, row_bytes, word}}, 1};
}

/// Inside the library the inner-product distance is -dot; `reported` makes it 1 - dot.
class Space {
public:
    Space(const Space&) = delete;
    Space& operator=(const Space&) = delete;
    virtual ~Space() = default;

    /// The same kind of space with the same vector file, but without vectors. If both are settled, it has this centre.
    DEG_COLD std::unique_ptr<Space> empty_copy(bool is_settled) const {
        SpaceSpec wanted = spec_;
        wanted.is_settled = is_settled;
        std::unique_ptr<Space> copy = make_alike(wanted);
        if (is_settled == spec_.is_settled) copy->centre_.row.copy_row(0, centre_.row, 0);
        copy->attach(file_);
        return copy;
    }

    /// For an empty space that `wants_file`.
    void attach(const VectorFile::Ptr& file, bool is_only_read = false) noexcept {
        file_ = file;
        if (disk_) disk_->attach(file, is_only_read);
    }

    const VectorFile::Ptr& vector_file() const noexcept { return file_; }
    /// Null unless the vectors are in that file.
    DiskVectors* disk() const noexcept { return disk_.get(); }
    const Centre& centre() const noexcept { return centre_; }
    Centre& centre() noexcept { return centre_; }

    /// Prepares `query` for a valid vector, which must outlive its use.
    virtual void prepare(PreparedQuery& query, const void* vector) const = 0;
    /// Prepares `query` for a stored vector.
    virtual void prepare_stored(PreparedQuery& query, Slot slot) const = 0;

    /// `store` and `holds` (whether the slot's vector equals the query) take a query from `prepare`. That of
    /// `store` must be for an update.
    virtual void store(Slot slot, const PreparedQuery& query) = 0;
    virtual bool holds(Slot slot, const PreparedQuery& query) const = 0;
    virtual void read(Slot slot, void* vector) const = 0;

    /// A stored vector and a query as bytes, for edge codes; under cosine, of length 1. Needs byte codes.
    virtual Levels levels(Slot /*slot*/) const noexcept { return {}; }
    virtual Levels query_levels(const PreparedQuery& /*query*/) const noexcept { return {}; }

    /// Distances at the query's precision.
    void score(PreparedQuery& query, Worklist slots, float* out) const {
        score(code(query.precision), query, slots, out);
    }
    /// Exact distances; with compact storage, those to the decoded vectors.
    void measure(PreparedQuery& query, Worklist slots, float* out) const { score(nullptr, query, slots, out); }

    /// Code::noise at the query's precision.
    float noise(const PreparedQuery& query, Slot slot, float distance) const {
        const Code* const in_use = code(query.precision);
        return in_use == nullptr || stays_on_codes(query) ? 0
                                                          : std::fabs(clamped(in_use->noise(query, slot, distance)));
    }

    /// Whether the query may never have finer distances than the BaseCode's.
    bool stays_on_codes(const PreparedQuery& query) const noexcept { return query.is_for_update && updates_on_codes_; }

    /// Clamps all distances from now on. A mapped file's unchecked rows could give NaN, which would break a queue.
    void distrust_rows() noexcept { distrusted_ = true; }

    /// Null for Precision::exact, and where there is no such code.
    const Code* code(Precision precision) const noexcept { return codes_[rank(precision)].get(); }

    /// Moves a query that is not exact to the next finer code that accepts it, or else to exact distances.
    void raise_precision(PreparedQuery& query) const {
        std::size_t next = rank(query.precision) + 1;
        while (next + 1 < precisions && !(codes_[next] && codes_[next]->prepare_after(query))) ++next;
        query.precision = static_cast<Precision>(next);
    }

    /// The distance of the vector in `slot` to itself, for which `query` is prepared. Edge lengths count from it.
    float zero(PreparedQuery& query, Slot slot) const {
        float distance = 0;
        if (!counts_from_zero(spec_.metric)) score(query, {&slot, 1}, &distance);
        return distance;
    }

    Precision coarsest() const noexcept { return coarsest_; }

    /// Starts a search on the coarsest code. Updates do not call it: they choose and weigh edges by the BaseCode.
    void prefer_sq4(PreparedQuery& query) const noexcept {
        if (coarsest_ < Precision::codes) query.precision = coarsest_;
    }

    DEG_ALWAYS_INLINE void prefetch(Precision precision, Span<const Slot> slots,
                                    std::size_t queued = 0) const noexcept {
        footprints_[rank(precision)].prefetch(slots, queued);
    }

    /// What a distance reads. For a vector on disk it is as many bytes of memory as would take the same time.
    std::size_t row_bytes(Precision precision) const noexcept { return row_bytes_[rank(precision)]; }

    /// Prefetches the byte codes of a few vectors that will be compared with each other.
    void prefetch_each(Span<const Slot> slots) const noexcept {
        for (const Slot& slot : slots) prefetch(Precision::codes, {&slot, 1});
    }

    float reported(float distance) const noexcept {
        return spec_.metric == MetricKind::inner_product ? 1 + distance : distance;
    }

    MetricKind metric() const noexcept { return spec_.metric; }
    std::size_t dimension() const noexcept { return spec_.dimension; }
    const Kernels& kernels() const noexcept { return *kernels_; }

    const Columns& columns() const noexcept { return columns_; }
    Columns& columns() noexcept { return columns_; }

    DEG_COLD void reserve(std::size_t capacity) {
        if (spec_.is_provisional()) capacity = lesser(capacity, most_provisional_rows);
        for (Rows& column : columns_.all()) column.reserve(capacity);
        if (disk_) disk_->reserve(capacity);
    }

    /// `source` is of this kind, or its provisional form.
    DEG_COLD void copy_vector(Slot slot, const Space& source, Slot source_slot) {
        if (source.spec_.is_settled != spec_.is_settled) {
            PreparedQuery query = PreparedQuery::for_updates();
            prepare(query, source.columns()[SectionKind::vectors].row(source_slot));
            return store(slot, query);
        }
        if (disk_) disk_->copy(slot, *source.disk_, source_slot);
        const auto to = columns_.all();
        for (std::size_t i = 0; i < to.size(); ++i) to[i].copy_row(slot, source.columns().all()[i], source_slot);
    }

    std::size_t bytes() const noexcept {
        std::size_t total = centre_.row.bytes() + (disk_ ? disk_->bytes() : 0);
        for (const Rows& column : columns_.all()) total += column.bytes();
        return total;
    }

    const SpaceSpec& spec() const noexcept { return spec_; }

protected:
    DEG_COLD Space(const SpaceSpec& spec, const ColumnFormats& columns, const Kernels& kernels)
        : kernels_(&kernels), spec_(spec), columns_(columns), centre_(spec.rotated_bits() != 0 ? spec.dimension : 0) {
        if (columns_.has(SectionKind::row_checksums))
            disk_ = std::make_unique<DiskVectors>(spec, columns_[SectionKind::row_checksums]);
        updates_on_codes_ = disk_ || (spec.rotated_bits() != 0 && spec.storage() == Storage::compact);
    }

    virtual std::unique_ptr<Space> make_alike(const SpaceSpec& wanted) const = 0;
    virtual void measure_rows(PreparedQuery& query, Worklist slots, float* out) const = 0;

    void adopt_code(Precision precision, Code* owned) noexcept {
        DEG_ASSERT(precision < Precision::exact && code(precision) == nullptr);
        codes_[rank(precision)].reset(owned);
        coarsest_ = lesser(coarsest_, precision);
    }
    void store_codes(Slot slot, const PreparedQuery& query) noexcept {
        for (const std::unique_ptr<Code>& each : codes_) {
            if (each) each->store(slot, query);
        }
    }

    /// Call it after adopt_code. `exact` is the memory that `measure` reads; precisions without a code use it too.
    void set_footprint(Footprint exact, std::size_t more_bytes = 0) noexcept {
        for (std::size_t i = 0; i < precisions; ++i) {
            footprints_[i] = codes_[i] ? codes_[i]->footprint() : exact;
            const RowTable rows = footprints_[i].rows->table();
            footprints_[i].lead = rows.lead();
            row_bytes_[i] = rows.stride + (codes_[i] ? 0 : more_bytes);
        }
    }

private:
    static constexpr std::size_t precisions = static_cast<std::size_t>(Precision::exact) + 1;
    static std::size_t rank(Precision precision) noexcept { return static_cast<std::size_t>(precision); }
    static float clamped(float value) noexcept { return within(value, largest_distance) ? value : largest_distance; }

    void score(const Code* by, PreparedQuery& query, Worklist slots, float* out) const {
        by != nullptr ? by->estimate(query, slots, out) : measure_rows(query, slots, out);
        for (std::size_t i = 0; distrusted_ && i < slots.size(); ++i) out[i] = clamped(out[i]);
    }

    std::unique_ptr<Code> codes_[precisions];
    Footprint footprints_[precisions];
    std::size_t row_bytes_[precisions] = {};
    const Kernels* kernels_;
    Precision coarsest_ = Precision::exact;
    bool distrusted_ = false, updates_on_codes_ = false;
    SpaceSpec spec_;
    Columns columns_;
    Centre centre_;
    VectorFile::Ptr file_;
    std::unique_ptr<DiskVectors> disk_;
};

}  // namespace deg::detail

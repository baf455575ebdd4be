// The stored vectors and the distances to them. It is the only part that knows the metric and the scalar type, so
// everything above it is compiled once for all graphs. A virtual call covers a whole list of slots.
#pragma once

#include <array>
#include <memory>

#include "deg/detail/spaces/code.hpp"

namespace deg::detail {

enum class MetricKind : std::uint8_t { l2, inner_product, cosine, custom };

/// Inside the library, inner product is minus the dot; `reported` adds the 1.
class Space {
public:
    Space(const Space&) = delete;
    Space& operator=(const Space&) = delete;
    virtual ~Space() = default;

    /// The same kind of space, without vectors.
    virtual std::unique_ptr<Space> empty_copy() const = 0;

    /// Readies `probe` for a valid vector, which must outlive its use.
    virtual void aim(Probe& probe, const void* vector) const = 0;
    /// Readies `probe` for a stored vector.
    virtual void aim_at(Probe& probe, Slot slot) const = 0;

    /// These two take a probe from `aim`.
    virtual void store(Slot slot, const Probe& probe) = 0;
    virtual bool holds(Slot slot, const Probe& probe) const = 0;
    virtual void read(Slot slot, void* vector) const = 0;

    /// The best distances that the stored data allows.
    virtual void measure(Probe& probe, Worklist slots, float* out) const = 0;
    /// Distances from codes or sketches. Only for probes below Precision::exact, as is `noise`.
    virtual void estimate(Probe& probe, Worklist slots, float* out) const { measure(probe, slots, out); }
    /// How far an estimate may lie above `distance`, the estimate for `slot`, and yet belong to a nearer vector.
    virtual float noise(const Probe& /*probe*/, Slot /*slot*/, float /*distance*/) const { return 0; }

    void score(Probe& probe, Worklist slots, float* out) const {
        probe.precision == Precision::exact ? measure(probe, slots, out) : estimate(probe, slots, out);
    }

    /// For a probe that only searches: edges are chosen and weighed by codes.
    void prefer_sketches(Probe& probe) const noexcept {
        if (has(sketches)) probe.precision = Precision::sketches;
    }

    /// Starts fetching what scoring will need and not fetch in time by itself. `queued` slots are scored before these.
    DEG_ALWAYS_INLINE void prefetch(Precision precision, Span<const Slot> slots,
                                    std::size_t queued = 0) const noexcept {
        const Column source = precision == Precision::sketches                                 ? sketches
                              : has(codes) && (precision == Precision::codes || !has(vectors)) ? codes
                                                                                               : vectors;
        const RowTable rows = columns_[source].table();
        const std::size_t unfetched = lesser(slots.size(), rows.lead() - lesser(queued, rows.lead()));
        for (std::size_t i = 0; i < unfetched; ++i) {
            rows.prefetch(slots[i]);
            if (source == codes && has(headers)) CodeTable{rows, columns_[headers].table()}.prefetch_header(slots[i]);
        }
        if (source != vectors || !has(scales)) return;
        for (const Slot slot : slots) detail::prefetch(columns_[scales].table().row(slot));
    }

    /// For a few vectors that will be measured against each other.
    void prefetch_each(Span<const Slot> slots) const noexcept {
        for (const Slot& slot : slots) prefetch(Precision::codes, {&slot, 1});
    }

    float reported(float distance) const noexcept {
        return metric_ == MetricKind::inner_product ? 1 + distance : distance;
    }

    MetricKind metric() const noexcept { return metric_; }
    std::size_t dimension() const noexcept { return dimension_; }
    const Kernels& kernels() const noexcept { return *kernels_; }

    /// Everything that is kept of a vector is in its row of these. Unused ones have a stride of 0.
    enum Column { vectors, scales, codes, headers, sketches, column_count };
    const std::array<Rows, column_count>& columns() const noexcept { return columns_; }
    std::array<Rows, column_count>& columns() noexcept { return columns_; }

    DEG_COLD void reserve(std::size_t capacity) {
        for (Rows& column : columns_) column.reserve(capacity);
    }

    DEG_COLD void copy_vector(Slot slot, const Space& source, Slot source_slot) noexcept {
        for (std::size_t i = 0; i < column_count; ++i) {
            const std::size_t bytes = columns_[i].stride();
            if (bytes != 0) std::memcpy(columns_[i].row(slot), source.columns_[i].row(source_slot), bytes);
        }
    }

    std::size_t bytes() const noexcept {
        std::size_t total = 0;
        for (const Rows& column : columns_) total += column.bytes();
        return total;
    }

protected:
    Space(MetricKind metric, std::size_t dimension, const Kernels& kernels) noexcept
        : kernels_(&kernels), dimension_(dimension), metric_(metric) {}

    bool has(Column column) const noexcept { return columns_[column].stride() != 0; }
    void add_column(Column column, std::size_t stride) noexcept { columns_[column] = Rows(stride); }
    const Rows& column(Column column) const noexcept { return columns_[column]; }

    /// Adds rows of one byte a value.
    void add_code_columns(HeaderPlace place, std::size_t header_bytes) noexcept {
        header_place_ = place;
        add_column(codes, round_up(dimension_, byte_block));
        if (place == HeaderPlace::own_array) add_column(headers, header_bytes);
    }

    /// Kernels multiply signed by unsigned bytes, so stored codes are this much higher than a probe's.
    std::int32_t code_offset() const noexcept { return header_place_ == HeaderPlace::folded ? 64 : 128; }

    template <class Header>
    CodeTable code_table() const noexcept {
        const RowTable rows = columns_[codes].table();
        if (header_place_ != HeaderPlace::padding) return {rows, columns_[headers].table()};
        return {rows, {rows.first + rows.stride - sizeof(Header), rows.stride}};
    }

    template <class Header>
    Header header(Slot slot) const noexcept {
        return code_table<Header>().template header<Header>(slot);
    }

    template <class Header>
    void store_code(Slot slot, const Probe& probe, const Header& header) noexcept {
        std::uint8_t* const row = columns_[codes].row(slot);
        shift_bytes(probe.code.data(), 0xFF, code_offset(), row);
        if constexpr (std::is_same_v<Header, CodeHeader>) {
            if (header_place_ == HeaderPlace::folded) return fold(bit_cast<HeaderWords>(header), row);
        }
        std::memcpy(const_cast<unsigned char*>(code_table<Header>().headers.row(slot)), &header, sizeof header);
    }

    bool holds_code(Slot slot, const Probe& probe) const noexcept {
        const std::uint8_t* const row = columns_[codes].row(slot);
        std::size_t i = 0;
        while (i < dimension_ && row[i] == probe.code[i] + 128) ++i;
        return i == dimension_;
    }

    /// Gives the probe the code that is stored in `slot`.
    DEG_NOINLINE void load_code(Probe& probe, Slot slot) const {
        probe.code.reserve(columns_[codes].stride());
        const std::uint8_t code_bits = header_place_ == HeaderPlace::folded ? folded_code_bits : 0xFF;
        shift_bytes(columns_[codes].row(slot), code_bits, -code_offset(), probe.code.data());
        probe.coded.set_code(probe.code.data(), columns_[codes].stride());
    }

    template <class Header>
    void score_codes(const Probe& probe, Worklist slots, float* out) const {
        kernels_->score_codes(probe.coded, code_table<Header>(), slots, out);
    }

    /// Copies some `bits` of each of a vector's bytes, and adds `shift` modulo 256.
    DEG_NOINLINE void shift_bytes(const void* from, std::uint8_t bits, std::int32_t shift, void* to) const noexcept {
        const auto* const in = static_cast<const std::uint8_t*>(from);
        auto* const out = static_cast<std::uint8_t*>(to);
        for (std::size_t i = 0, end = dimension_; i < end; ++i)
            out[i] = static_cast<std::uint8_t>((in[i] & bits) + shift);
    }

private:
    std::array<Rows, column_count> columns_;
    const Kernels* kernels_;
    std::size_t dimension_;
    MetricKind metric_;
    HeaderPlace header_place_ = HeaderPlace::own_array;
};

}  // namespace deg::detail

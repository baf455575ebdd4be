// What all ways of rounding a vector have in common. None needs training, so drift cannot outdate one.
#pragma once

#include "deg/detail/codes/columns.hpp"
#include "deg/detail/codes/prepared_query.hpp"
#include "deg/detail/codes/value_limits.hpp"
#include "deg/options.hpp"

namespace deg::detail {

enum class MetricKind : std::uint8_t { l2, inner_product, cosine, custom, hamming };

/// Whether no distance is negative, and a vector's to itself is 0.
constexpr bool counts_from_zero(MetricKind metric) noexcept {
    return metric != MetricKind::inner_product && metric != MetricKind::custom;
}

/// Everything that decides which columns and codes a space has.
struct SpaceSpec {
    MetricKind metric;
    std::size_t scalar_bytes, dimension;
    Options options;

    bool is_compact() const noexcept { return options.storage == Storage::compact; }
};

/// The memory that a distance reads: a row, and perhaps a few bytes elsewhere.
struct Footprint {
    const Rows *rows = nullptr, *headers = nullptr, *scales = nullptr;
    /// How many rows ahead the kernel fetches; the Space sets it.
    std::size_t lead = 0;

    /// Starts fetching what a kernel will not fetch in time by itself. It scores `queued` slots before these.
    DEG_ALWAYS_INLINE void prefetch(Span<const Slot> slots, std::size_t queued) const noexcept {
        const RowTable table = rows->table();
        const std::size_t unfetched = lesser(slots.size(), lead - lesser(queued, lead));
        for (std::size_t i = 0; i < unfetched; ++i) {
            table.prefetch(slots[i]);
            if (headers != nullptr) CodeTable{table, headers->table()}.prefetch_header(slots[i]);
        }
        for (std::size_t i = 0; scales != nullptr && i < slots.size(); ++i) detail::prefetch(scales->row(slots[i]));
    }
};

/// Its rows are among a Space's columns. Every call takes a query that the Sq8 of that space has prepared.
class Code {
public:
    virtual ~Code() = default;

    /// A code with rows of its own hides this, and adds its columns.
    static void declare(const SpaceSpec& /*spec*/, ColumnList& /*columns*/) noexcept {}

    virtual Footprint footprint() const noexcept = 0;
    virtual void store(Slot slot, const PreparedQuery& query) noexcept = 0;
    virtual void estimate(const PreparedQuery& query, Worklist slots, float* out) const = 0;
    /// How far an estimate may lie above `distance`, the estimate for `slot`, and yet belong to a nearer vector.
    virtual float noise(const PreparedQuery& query, Slot slot, float distance) const = 0;
    /// Whether this much noise at `distance` costs more than the next finer code would.
    virtual bool is_too_noisy(const PreparedQuery& /*query*/, float /*noise*/, float /*distance*/) const {
        return false;
    }
    /// Readies a query for which the code before has proved too coarse. False if this one would do no better.
    virtual bool prepare_after(PreparedQuery& /*query*/) const { return true; }
};

/// Whether a header from a file is possible. A value lies within 2 * largest_squarable of its mean, so a code whose
/// widest value is at least 2 * `least_steps` steps from the mean has step <= largest_squarable / least_steps.
inline bool is_sound_header(CodeHeader header, float least_steps) noexcept {
    return within(header.mean, 1.01F * largest_squarable) && within(header.step, largest_squarable / least_steps) &&
           within(header.square, 1.5e37F);
}

/// Rounding leaves each value an error of step / sqrt(12). This is about two standard deviations of what that does to
/// the difference between two estimates. `rounded_steps` sums the steps of those whose `square` is rounded too.
inline float rounding_noise(const CodeQuery& query, CodeHeader other, float distance, float rounded_steps) noexcept {
    const CodeHeader own = query.code_header;
    if (query.formula == Formula::code_dot) {
        return 0.58F * (std::sqrt(std::fabs(own.square)) * other.step + std::sqrt(std::fabs(other.square)) * own.step);
    }
    const float reach = 1.15F * std::sqrt(std::fabs(distance / query.l2_share));
    return query.l2_share * ((own.step + other.step) * (reach + rounded_steps * query.dimension / 16));
}

}  // namespace deg::detail

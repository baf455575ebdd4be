// The interface of a code: a quantised copy of the vectors that gives quick estimates of distances. No code is trained,
// so none goes stale when the data drifts. optional_codes.hpp says how to add one.
#pragma once

#include "deg/detail/codes/columns.hpp"
#include "deg/detail/codes/prepared_query.hpp"
#include "deg/detail/codes/value_limits.hpp"
#include "deg/options.hpp"

namespace deg::detail {

enum class MetricKind : std::uint8_t { l2, inner_product, cosine, custom, hamming };

/// Whether no distance is negative, and a vector's distance to itself is 0.
constexpr bool counts_from_zero(MetricKind metric) noexcept {
    return metric != MetricKind::inner_product && metric != MetricKind::custom;
}

/// A centre from so many vectors is as good as one from all. See index/settle.hpp.
inline constexpr std::size_t centre_sample = 256;
/// A provisional space has room for no more, however much the graph reserves.
inline constexpr std::size_t most_provisional_rows = 4 * centre_sample;

/// Everything that decides which columns and codes a space has.
struct SpaceSpec {
    MetricKind metric;
    std::size_t scalar_bytes, dimension;
    Options options;
    bool is_settled = false;

    bool takes_codes() const noexcept { return metric <= MetricKind::cosine && scalar_bytes > 1 && options.use_codes; }
    bool wants_file() const noexcept { return takes_codes() && options.storage == Storage::on_disk; }
    bool wants_rotation() const noexcept { return takes_codes() && (options.code_bits == 2 || options.code_bits == 4); }
    /// Until it is settled, such a space keeps its vectors as exact storage with byte codes does.
    bool is_provisional() const noexcept { return !is_settled && (wants_file() || wants_rotation()); }

    Storage storage() const noexcept { return is_provisional() ? Storage::exact : options.storage; }
    /// 0 if it has no RotatedCode.
    std::size_t rotated_bits() const noexcept { return is_settled && wants_rotation() ? options.code_bits : 0; }
    std::size_t file_row_bytes() const noexcept { return round_up(dimension, float_block) * scalar_bytes; }
};

/// The memory that a distance reads: a row, and perhaps a header or a cosine scale in another column.
struct Footprint {
    const Rows *rows = nullptr, *headers = nullptr, *scales = nullptr;
    /// How many rows ahead the kernel prefetches; the Space sets it.
    std::size_t lead = 0;

    /// Prefetches the first rows, which the kernel's own lookahead misses. It will score `queued` other slots first.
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

/// A code keeps its rows in its Space's columns. Every query that it is given has been through the BaseCode.
class Code {
public:
    virtual ~Code() = default;

    /// A code with rows of its own hides this, and adds its columns.
    static void declare(const SpaceSpec& /*spec*/, ColumnFormats& /*columns*/) noexcept {}

    virtual Footprint footprint() const noexcept = 0;
    virtual void store(Slot slot, const PreparedQuery& query) noexcept = 0;
    virtual void estimate(const PreparedQuery& query, Worklist slots, float* out) const = 0;
    /// The quantisation error near `distance`, the estimate for `slot`: a vector whose estimate is at most
    /// distance + noise may in truth be the nearer one.
    virtual float noise(const PreparedQuery& query, Slot slot, float distance) const = 0;
    /// Whether a search with this noise at the k-th result's `distance` should switch to the next finer code.
    virtual bool is_too_noisy(const PreparedQuery& /*query*/, float /*noise*/, float /*distance*/) const {
        return false;
    }
    /// Prepares a query that switches to this code from a coarser one. False skips this code as no better.
    virtual bool prepare_after(PreparedQuery& /*query*/) const { return true; }
};

/// A code that a space may have as its only one. Updates choose and weigh edges by it.
class BaseCode : public Code {
public:
    /// From query.values.
    virtual void prepare(PreparedQuery& query) const = 0;
    virtual void prepare_stored(PreparedQuery& query, Slot slot) const = 0;

    // These two serve compact storage, where the codes are the only copy of the vectors.

    virtual bool holds(Slot slot, const PreparedQuery& query) const = 0;
    virtual void decode(Slot slot, float* values) const = 0;
};

/// Whether a header from a file is possible. A value lies within 2 * largest_squarable of its mean, so a code whose
/// widest value is at least 2 * `least_steps` steps from the mean has step <= largest_squarable / least_steps.
inline bool is_sound_header(CodeHeader header, float least_steps) noexcept {
    return within(header.mean, 1.01F * largest_squarable) && within(header.step, largest_squarable / least_steps) &&
           within(header.square, 1.5e37F);
}

/// About two standard deviations of an estimate's error, given that each value's is step / sqrt(12). `rounded_steps`
/// sums the steps of the vectors whose header `square` is of rounded values. tests/codes/noise.cpp checks the result.
inline float rounding_noise(const CodeQuery& query, CodeHeader other, float distance, float rounded_steps) noexcept {
    // 2 / sqrt(12), and twice that for a squared distance. Larger factors rerank more, and smaller ones lose recall.
    constexpr float dot_factor = 0.58F, l2_factor = 1.15F;
    constexpr float bias_divisor = 16;  // rounding also biases a squared distance, by some step^2 for each value
    const CodeHeader own = query.code_header;
    if (query.formula == Formula::code_dot) {
        return dot_factor *
               (std::sqrt(std::fabs(own.square)) * other.step + std::sqrt(std::fabs(other.square)) * own.step);
    }
    const float spread = l2_factor * std::sqrt(std::fabs(distance / query.l2_share));
    return query.l2_share * ((own.step + other.step) * (spread + rounded_steps * query.dimension / bias_divisor));
}

}  // namespace deg::detail

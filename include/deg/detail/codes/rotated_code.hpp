// The code of 2 or 4 bits a value, after Gao and Long's RaBitQ. With a centre c and a random rotation P, each value of
// r = P(x - c) is rounded to a half-integer y. For s = P(q - c), f <y, s> with f = |r|^2 / <y, r> estimates <r, s>
// without bias.
#pragma once

#include "deg/detail/codes/centre.hpp"
#include "deg/detail/codes/code.hpp"
#include "deg/detail/codes/random_rotation.hpp"

namespace deg::detail {

/// It uses the rows and kernels of Sq4. A row's header holds f as its `step`, |f y|^2 as its `square`, and as its
/// `mean` the row's own term of the distance: |r|^2 / 2, or -<x - c, c> under inner product.
class RotatedCode final : public BaseCode {
public:
    static void declare(const SpaceSpec& spec, ColumnFormats& columns) noexcept {
        // A header that is alone in its cache line is not padded. Such rows still never touch one line more.
        const std::size_t levels = length_for(spec) * spec.rotated_bits() / 8;
        const std::size_t row_bytes =
            levels % cache_line == 0 ? levels + sizeof(Sq4Header) : round_up(levels, cache_line);
        columns.add({SectionKind::rotated_codes, row_bytes, has_sound_headers<Sq4Header, is_sound>, sizeof(Sq4Header)});
    }

    DEG_COLD RotatedCode(const SpaceSpec& spec, Columns& columns, const Centre& centre, const Kernels& kernels)
        : rows_(columns[SectionKind::rotated_codes]),
          centre_(centre),
          rotation_(length_for(spec)),
          kernel_(spec.rotated_bits() == 2 ? kernels.score_sq2 : kernels.score_sq4),
          dimension_(spec.dimension),
          length_(length_for(spec)),
          bits_(spec.rotated_bits()),
          metric_(spec.metric) {}

    Footprint footprint() const noexcept override { return {&rows_}; }

    /// Under inner product, -<x, q> = -a <x - c, c> - <x - c, q - a c> - <c, q> for any a. A search takes the a that
    /// leaves the shortest s, whatever the query's length.
    DEG_NOINLINE void prepare(PreparedQuery& query) const override {
        RotatedQuery& own = query.rotated;
        const std::size_t padded = round_up(dimension_, float_block);
        const double along = has_dots() ? dot_in_doubles(query.values.data(), centre_.values(), padded) : 0;
        const bool may_be_stored = query.is_for_update || !has_dots();
        const double share = may_be_stored ? 1 : along / greater<double>(centre_.square(), least_square);
        own.values.reserve(2 * length_);
        own.code.reserve(length_);
        float* const values = own.values.data();
        const float *const given = query.values.data(), *const centre = centre_.values();
        own.centre_share = static_cast<float>(lesser(greater(share, -most_share), most_share));
        for (std::size_t i = 0; i < padded; ++i) values[i] = given[i] - own.centre_share * centre[i];
        std::memset(values + padded, 0, (length_ - padded) * sizeof(float));
        const double square = dot_in_doubles(values, values, padded);
        const double term = has_dots() ? -dot_in_doubles(values, centre, padded) : (square + lacking(query)) / 2;
        rotation_.apply(values, values + length_);
        own.header = {static_cast<float>(term), round_query(values, own.code.data()), static_cast<float>(square)};
        own.own_term = has_dots() ? static_cast<float>(-along) : own.header.mean;
        own.is_code = false;
        set_kernel_query(own);
    }

    /// The stored code stands in for the query, so both sides are rounded.
    void prepare_stored(PreparedQuery& query, Slot slot) const override {
        RotatedQuery& own = query.rotated;
        own.code.reserve(length_);
        read_odd_levels(slot, own.code.data());
        own.header = header_of(slot);
        own.header.step /= 2;
        own.centre_share = 1;
        own.own_term = has_dots() ? own.header.mean - centre_.square() : own.header.mean;
        own.is_code = true;
        set_kernel_query(own);
    }

    DEG_NOINLINE void store(Slot slot, const PreparedQuery& query) noexcept override { encode(query, rows_.row(slot)); }

    void estimate(const PreparedQuery& query, Worklist slots, float* out) const override {
        const RotatedQuery& own = query.rotated;
        kernel_(own.coded, table(), slots, out);
        if (own.is_code && !has_dots()) return finish_between_codes(own, slots, out);
        const float factor = scale(), least = has_dots() ? -largest_distance : 0, offset = own.own_term;
        for (std::size_t i = 0; i < slots.size(); ++i)
            out[i] = lesser(greater(factor * (out[i] + offset), least), largest_distance);
    }

    /// The error of <r, s> has the deviation |r| |s'| tan(r, y) / sqrt(length), where s' is the part of s across r.
    float noise(const PreparedQuery& query, Slot slot, float distance) const override {
        const CodeHeader other = header_of(slot);
        const RotatedQuery& own = query.rotated;
        const double product = static_cast<double>(other.mean) * own.centre_share + own.own_term - distance / scale();
        // The noise of `slot` is applied to all candidates, so one that lies near the centre must not set it.
        const double square = greater<double>(
            greater<double>(other.square / (1 + rounding_share()), centre_.usual_square() / 2), least_square);
        const double unit = deviations * deviations * square / static_cast<double>(length_);
        // |s'| is itself estimated, so take the longest whose own error could explain the estimate. Otherwise data of
        // two or three dimensions, where all neighbours err alike, would seem free of noise.
        const double slack = unit * rounding_share();
        const double estimated = greater(own.header.square - product * product / square, 0.0);
        const double longest = std::sqrt(slack) + std::sqrt(slack + estimated);
        const double across = lesser<double>(longest * longest, own.header.square);
        const double squared = unit * (across * rounding_share() + own.header.square * query_rounding_share);
        return static_cast<float>(lesser<double>(scale() * std::sqrt(std::fabs(squared)), largest_distance));
    }

    /// Only a query that is prepared for an update has the values that a stored vector would.
    bool holds(Slot slot, const PreparedQuery& query) const override {
        PreparedQuery stored = PreparedQuery::for_updates();
        stored.values.reserve(round_up(dimension_, float_block));
        std::memcpy(stored.values.data(), query.values.data(), dimension_ * sizeof(float));
        stored.is_equidistant = query.is_equidistant;
        prepare(stored);
        Array<std::uint8_t> row;
        row.reserve(rows_.stride());
        encode(stored, row.data());
        return std::memcmp(row.data(), rows_.row(slot), rows_.stride()) == 0;
    }

    /// About the nearest point to the vector in the direction of its code.
    DEG_COLD void decode(Slot slot, float* values) const override {
        Array<std::int8_t> levels;
        Array<float> rotated;
        levels.reserve(length_);
        rotated.reserve(2 * length_);
        read_odd_levels(slot, levels.data());
        const auto step = static_cast<float>(header_of(slot).step / (2 + 2 * rounding_share()));
        for (std::size_t i = 0; i < length_; ++i) rotated[i] = step * static_cast<float>(levels[i]);
        rotation_.undo(rotated.data(), &rotated[length_]);
        for (std::size_t i = 0; i < dimension_; ++i) values[i] = centre_.values()[i] + rotated[i];
    }

private:
    /// A candidate within so many deviations of the k-th is scored exactly. The `on_disk` benchmark counts those
    /// vectors, and their recall.
    static constexpr double deviations = 2;
    /// What rounding a query to bytes adds to tan^2.
    static constexpr double query_rounding_share = 1e-4;
    /// These keep every step finite, for a centre that is about 0.
    static constexpr double least_square = 1e-37, most_share = 1e30;

    /// The step that rounds a normal value of deviation 1 best, and the tan^2(r, y) that it leaves.
    double unit_step() const noexcept { return bits_ == 2 ? 0.996 : 0.335; }
    double rounding_share() const noexcept { return bits_ == 2 ? 0.135 : 0.0117; }

    /// The values after the rotation: whole sq4_blocks of levels.
    static std::size_t length_for(const SpaceSpec& spec) noexcept {
        return round_up(spec.dimension, sq4_block * 8 / spec.rotated_bits());
    }

    static bool is_sound(Sq4Header header) noexcept {
        return within(header.code.mean, 3e37F) && within(header.code.step, 1e20F) &&
               within(header.code.square, largest_distance) && within(header.mean_level, 8);
    }

    bool has_dots() const noexcept { return metric_ == MetricKind::inner_product; }
    int top_level() const noexcept { return (1 << bits_) - 1; }
    Sq4Table table() const noexcept { return {rows_.table(), length_ * bits_ / 8}; }

    CodeHeader header_of(Slot slot) const noexcept { return table().header(rows_.row(slot)).code; }
    /// A distance over its terms, which are halves of squares.
    float scale() const noexcept { return metric_ == MetricKind::l2 ? 2.0F : 1.0F; }

    /// With 1 more in its square, a zero vector gets cosine distance 1 from every vector.
    double lacking(const PreparedQuery& query) const noexcept {
        return metric_ == MetricKind::cosine && query.is_equidistant ? 1 : 0;
    }

    /// With these values the kernel gives the row's own term less the estimate of <r, s>.
    void set_kernel_query(RotatedQuery& query) const noexcept {
        query.coded.set_code(query.code.data(), length_);
        query.coded.formula = Formula::code_dot;
        query.coded.dimension = 1;
        query.coded.code_header = {-query.centre_share, query.header.step, 0};
    }

    /// The squared distance m between two codes exceeds that of their vectors by their rounding errors t, unless the
    /// vectors are so near that they round alike. Then m - t falls below 0, where sqrt(m^2 + t^2) - t keeps their
    /// order.
    void finish_between_codes(const RotatedQuery& query, Worklist slots, float* out) const noexcept {
        const float own_error = query.header.square / 2 - query.header.mean;
        for (std::size_t i = 0; i < slots.size(); ++i) {
            const CodeHeader other = header_of(slots[i]);
            const double errors = own_error + (other.square / 2 - other.mean);
            const double apart = lesser(greater(out[i] + query.own_term, -largest_distance), largest_distance) + errors;
            const double half = std::sqrt(apart * apart + errors * errors) - errors;
            out[i] = static_cast<float>(lesser<double>(scale() * half, largest_distance));
        }
    }

    /// Returns the step of the bytes.
    float round_query(const float* values, std::int8_t* code) const noexcept {
        const std::size_t length = length_;
        std::int32_t widest = 0;
        for (std::size_t i = 0; i < length; ++i)
            widest = greater(widest, static_cast<std::int32_t>(magnitude_bits(values[i])));
        // Only a damaged row of a mapped file gives more.
        if (!within(bit_cast<float>(widest), 1e20F)) {
            std::memset(code, 0, length);
            return 0;
        }
        const float step = greater(bit_cast<float>(widest) / 127, 1e-30F), per_step = 1 / step;
        for (std::size_t i = 0; i < length; ++i)
            code[i] = static_cast<std::int8_t>(static_cast<int>(values[i] * per_step + 128.5F) - 128);
        return step;
    }

    void encode(const PreparedQuery& query, std::uint8_t* row) const noexcept {
        const float* values = query.rotated.values.data();
        const double square = dot_in_doubles(values, values, length_);
        const auto top = static_cast<float>(top_level());
        const auto per_step =
            static_cast<float>(1 / greater(unit_step() * std::sqrt(square / static_cast<double>(length_)), 1e-30));
        std::memset(row, 0, rows_.stride());
        float agreements[sq4_block] = {}, squares[sq4_block] = {};
        for (std::uint8_t* block = row; block != row + table().length; block += sq4_block) {
            for (std::size_t shift = 0; shift < 8; shift += bits_, values += sq4_block) {
                for (std::size_t i = 0; i < sq4_block; ++i) {
                    const int level =
                        static_cast<int>(lesser(greater(values[i] * per_step + (top + 1) / 2, 0.0F), top));
                    block[i] = static_cast<std::uint8_t>(block[i] | level << shift);
                    const float half_integer = static_cast<float>(level) - top / 2;
                    agreements[i] += half_integer * values[i];
                    squares[i] += half_integer * half_integer;
                }
            }
        }
        double agreement = 0, code_square = 0;
        for (std::size_t i = 0; i < sq4_block; ++i) {
            agreement += agreements[i];
            code_square += squares[i];
        }
        const double factor = agreement > 0 ? square / agreement : 0;
        code_square = lesser<double>(factor * factor * code_square + lacking(query), largest_distance);
        const Sq4Header header{{query.rotated.header.mean, static_cast<float>(factor), static_cast<float>(code_square)},
                               top / 2};
        std::memcpy(row + table().header_at(), &header, sizeof header);
    }

    /// Twice the half-integers.
    void read_odd_levels(Slot slot, std::int8_t* out) const noexcept {
        bits_ == 2 ? unpack<2>(rows_.row(slot), out) : unpack<4>(rows_.row(slot), out);
    }

    template <int bits>
    void unpack(const std::uint8_t* row, std::int8_t* out) const noexcept {
        constexpr int top = (1 << bits) - 1;
        for (const std::int8_t* const end = out + length_; out != end; row += sq4_block) {
            std::uint8_t block[sq4_block];
            std::memcpy(block, row, sq4_block);
            DEG_UNROLL for (int shift = 0; shift < 8; shift += bits, out += sq4_block) {
                for (std::size_t i = 0; i < sq4_block; ++i)
                    out[i] = static_cast<std::int8_t>(2 * (block[i] >> shift & top) - top);
            }
        }
    }

    Rows& rows_;
    const Centre& centre_;
    RandomRotation rotation_;
    decltype(Kernels::score_sq4) kernel_;
    std::size_t dimension_, length_, bits_;
    MetricKind metric_;
};

}  // namespace deg::detail

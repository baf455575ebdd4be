// The 8-bit code of a float vector. Each vector has its own mean and step: value = mean + step * level. So an offset
// that is common to all coordinates costs no precision.
#pragma once

#include "deg/detail/codes/byte_rows.hpp"

namespace deg::detail {

class Sq8 : public BaseCode {
public:
    static void declare(const SpaceSpec& spec, ColumnFormats& columns) noexcept {
        ByteRows<CodeHeader>::declare(spec.dimension, has_sound_headers<CodeHeader, is_sound>, columns);
    }

    Sq8(const SpaceSpec& spec, Columns& columns, const Kernels& kernels, SectionKind kind = SectionKind::codes)
        : rows_(columns, kind, spec.dimension), kernels_(kernels), dimension_(spec.dimension), metric_(spec.metric) {}

    const Kernels& kernels() const noexcept { return kernels_; }
    Footprint footprint() const noexcept final { return rows_.footprint(); }
    void store(Slot slot, const PreparedQuery& query) noexcept override {
        rows_.store(slot, query, query.coded.code_header);
    }

    void estimate(const PreparedQuery& query, Worklist slots, float* out) const final {
        kernels_.score_codes(query.coded, rows_.table(), slots, out);
    }

    float noise(const PreparedQuery& query, Slot slot, float distance) const final {
        const CodeHeader other = rows_.header(slot);
        return rounding_noise(query.coded, other, distance, query.coded.code_header.step + other.step);
    }

    /// Quantises query.values into query.code.
    void prepare(PreparedQuery& query) const final {
        CodeHeader header{};
        rows_.prepare(query, [&](std::int8_t* code) { header = encode(query.values.data(), code); });
        // With square = 1 and mean = 0, a zero vector gets cosine distance 1 from every vector.
        if (metric_ == MetricKind::cosine && query.is_equidistant) header.square = 1;
        set_header(query, header);
    }

    void prepare_stored(PreparedQuery& query, Slot slot) const final {
        rows_.prepare_stored(query, slot);
        set_header(query, rows_.header(slot));
    }

    Levels levels(Slot slot) const noexcept {
        const CodeHeader header = rows_.header(slot);
        return rows_.levels(slot, header.mean, header.step);
    }
    Levels levels(const PreparedQuery& query) const noexcept {
        return rows_.levels(query, query.coded.code_header.mean, query.coded.code_header.step);
    }

    bool holds(Slot slot, const PreparedQuery& query) const noexcept final {
        const CodeHeader stored = rows_.header(slot), own = query.coded.code_header;
        return rows_.holds(slot, query) && stored.mean == own.mean && stored.step == own.step;
    }

    void decode(Slot slot, float* values) const noexcept final {
        const CodeHeader header = rows_.header(slot);
        const std::uint8_t* const code = rows_.row(slot);
        for (std::size_t i = 0, count = dimension_; i < count; ++i)
            values[i] = header.mean + header.step * static_cast<float>(code[i] - 128);
    }

protected:
    ByteRows<CodeHeader>& rows() noexcept { return rows_; }

private:
    static bool is_sound(CodeHeader header) noexcept { return is_sound_header(header, 60); }
    float top_level() const noexcept { return static_cast<float>(rows_.zero_level() - 1); }

    void set_header(PreparedQuery& query, CodeHeader header) const noexcept {
        const bool dots = metric_ == MetricKind::inner_product;
        CodeQuery& coded = query.coded;
        coded.code_header = header;
        coded.formula = dots ? Formula::code_dot : Formula::code_l2;
        coded.excess = rows_.zero_level() * coded.sum;
        coded.dimension = static_cast<float>(dimension_);
        coded.l2_share = metric_ == MetricKind::cosine ? 0.5F : 1.0F;
        query.far_distance.reset();
        query.max_deviation = header.step * top_level();
        // Below (base + per_value * dimension) * step^2, the noise between two codes with this step exceeds about a
        // tenth of the distance. Higher values make inserts compute more exact distances.
        constexpr float base = 512, per_value = 2.5F;
        query.exact_below =
            dots ? -unbounded : coded.l2_share * ((base + per_value * coded.dimension) * header.step * header.step);
    }

    /// `values` are padded with zeros.
    DEG_NOINLINE CodeHeader encode(const float* values, std::int8_t* code) const noexcept {
        const std::size_t count = dimension_;
        double sums[4] = {};
        for (std::size_t i = 0; i < count; i += 4) {
            for (std::size_t lane = 0; lane < 4; ++lane) sums[lane] += values[i + lane];
        }
        const auto mean = static_cast<float>((sums[0] + sums[1] + sums[2] + sums[3]) / static_cast<double>(count));
        std::int32_t widest = 0;
        for (std::size_t i = 0; i < count; ++i) {
            widest = greater(widest, static_cast<std::int32_t>(magnitude_bits(values[i] - mean)));
        }
        // Only a damaged row of a mapped file gives more.
        if (!within(bit_cast<float>(widest), 4 * largest_squarable)) {
            std::memset(code, 0, count);
            return {};
        }
        // The step is at least the mean's own float rounding error, so that `noise` covers that too.
        const float step = greater(greater(bit_cast<float>(widest) / top_level(), std::fabs(mean) * 0x1p-22F), 1e-30F);

        const float per_step = 1 / step;
        std::int32_t square = 0;
        for (std::size_t i = 0; i < count; ++i) {
            const auto level =
                static_cast<std::int16_t>(static_cast<int>((values[i] - mean) * per_step + 128.5F) - 128);
            code[i] = static_cast<std::int8_t>(level);
            square += level * level;
        }
        return {mean, step, static_cast<float>(static_cast<double>(step) * step * square)};
    }

    ByteRows<CodeHeader> rows_;
    const Kernels& kernels_;
    std::size_t dimension_;
    MetricKind metric_;
};

}  // namespace deg::detail

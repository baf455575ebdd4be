// The 4-bit code, for searches of long vectors: 16 evenly spaced levels from a vector's least value to its greatest.
#pragma once

#include "deg/detail/codes/sq8.hpp"

namespace deg::detail {

class Sq4 final : public Code {
public:
    static constexpr Precision precision = Precision::sq4;

    static bool is_kept(const SpaceSpec& spec) noexcept {
        return spec.options.four_bit_codes && spec.options.code_bits == 0 && spec.storage() == Storage::exact &&
               spec.dimension >= min_dimension;
    }

    static void declare(const SpaceSpec& spec, ColumnFormats& columns) noexcept {
        const std::size_t row_bytes = round_up(length(spec.dimension) + sizeof(Sq4Header), cache_line);
        columns.add({SectionKind::sq4_codes, row_bytes, has_sound_headers<Sq4Header, is_sound>, sizeof(Sq4Header)});
    }

    Sq4(const SpaceSpec& spec, Columns& columns, const Sq8& sq8) noexcept
        : rows_(columns[SectionKind::sq4_codes]), kernels_(sq8.kernels()), dimension_(spec.dimension) {}

    Footprint footprint() const noexcept override { return {&rows_}; }

    void store(Slot slot, const PreparedQuery& query) noexcept override {
        Sq4Header header = encode(query.values.data(), rows_.row(slot));
        // A zero vector takes the `square` that Sq8::prepare gave it.
        if (query.is_equidistant) header.code.square = query.coded.code_header.square;
        std::memcpy(rows_.row(slot) + table().header_at(), &header, sizeof header);
    }

    void estimate(const PreparedQuery& query, Worklist slots, float* out) const override {
        kernels_.score_sq4(query.coded, table(), slots, out);
    }

    float noise(const PreparedQuery& query, Slot slot, float distance) const override {
        // The noise of `slot` is applied to all candidates, but a nearly constant vector has a far smaller step than
        // theirs. So use at least half of the query's own 4-bit step. tests/quality/precision.cpp shows the recall.
        CodeHeader other = table().header(rows_.row(slot)).code;
        other.step = greater(other.step, query.max_deviation / top_level);
        return rounding_noise(query.coded, other, distance, query.coded.code_header.step);
    }

    /// Compares the noise with the gap between unrelated vectors and the results, which is known early in a search.
    bool is_too_noisy(const PreparedQuery& query, float noise, float distance) const override {
        return query.far_distance && noise > 0 && min_gap_in_noises * noise > *query.far_distance - distance;
    }

private:
    static constexpr int top_level = 15;
    /// Shorter vectors would save too few cache lines to pay for the extra reranking. Part of the file format.
    static constexpr std::size_t min_dimension = 192;
    /// A higher value leaves this code sooner: more bytes a distance, but fewer distances
    /// (tests/quality/precision.cpp).
    static constexpr float min_gap_in_noises = 8;

    static bool is_sound(Sq4Header header) noexcept {
        return is_sound_header(header.code, 3.5F) && within(header.mean_level, top_level);
    }

    static constexpr std::size_t length(std::size_t dimension) noexcept { return round_up(dimension, byte_block) / 2; }
    Sq4Table table() const noexcept { return {rows_.table(), length(dimension_)}; }

    DEG_NOINLINE Sq4Header encode(const float* values, std::uint8_t* row) const noexcept {
        const std::size_t dimension = dimension_;
        float least = values[0], greatest = values[0];
        double sum = 0;
        for (std::size_t i = 0; i < dimension; ++i) {
            least = lesser(least, values[i]);
            greatest = greater(greatest, values[i]);
            sum += values[i];
        }
        const double mean = sum / static_cast<double>(dimension);
        const float gap = greater((greatest - least) / top_level, 1e-30F);

        std::memset(row, 0, table().length);
        double square = 0, agreement = 0;
        int level_sum = 0;
        for (std::size_t i = 0; i < dimension; ++i) {
            const float raised = (values[i] - least) / gap + 0.5F;  // never negative, so the cast rounds it
            const int level = static_cast<int>(raised);
            const std::size_t half = i / sq4_block;
            row[half / 2 * sq4_block + i % sq4_block] |= static_cast<std::uint8_t>(level << half % 2 * 4);
            const double rest = values[i] - mean;
            square += rest * rest;
            agreement += rest * level;
            level_sum += level;
        }
        // With this step in place of the gap, a vector's product with its own code is exact. So the error of an
        // estimate shrinks with the distance, and is least among near neighbours, where it matters.
        const double step = agreement * 2 * gap > square ? square / agreement : 2 * gap;
        return {{static_cast<float>(mean), static_cast<float>(step), static_cast<float>(square)},
                static_cast<float>(level_sum) / static_cast<float>(dimension)};
    }

    Rows& rows_;
    const Kernels& kernels_;
    std::size_t dimension_;
};

}  // namespace deg::detail

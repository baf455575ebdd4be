// Estimates for a query with a few huge coordinates (peaks), which coarsen its code and magnify the stored codes'
// error. Peaks are multiplied by the exact stored values, and the rest goes through Sq8. See
// tests/codes/peaked_code.cpp.
#pragma once

#include "deg/detail/codes/sq8.hpp"

namespace deg::detail {

template <class Scalar>
class PeakedCode final : public Code {
public:
    static constexpr Precision precision{5};

    /// It reads the stored vectors, which must be the ones that were coded. Under cosine the codes are of unit vectors.
    static bool is_kept(const SpaceSpec& spec) noexcept {
        return spec.storage() == Storage::exact && spec.metric != MetricKind::cosine;
    }

    PeakedCode(const SpaceSpec& spec, Columns& columns, const Sq8& sq8) noexcept
        : sq8_(sq8), vectors_(columns[SectionKind::vectors]), dimension_(spec.dimension) {}

    Footprint footprint() const noexcept override { return sq8_.footprint(); }
    void store(Slot /*slot*/, const PreparedQuery& /*query*/) noexcept override {}

    DEG_COLD bool prepare_after(PreparedQuery& query) const override {
        if (query.vector == nullptr || !find_peaks(query)) return false;
        for (const Peak& peak : query.peaks) query.values[peak.position] = 0;
        sq8_.prepare(query);
        for (const Peak& peak : query.peaks) query.values[peak.position] = peak.value;
        return true;
    }

    void estimate(const PreparedQuery& query, Worklist slots, float* out) const override {
        for (std::size_t i = 0; i < slots.size(); ++i) {
            for (const Peak& peak : query.peaks) prefetch(vectors_.row<Scalar>(slots[i]) + peak.position);
        }
        sq8_.estimate(query, slots, out);
        for (std::size_t i = 0; i < slots.size(); ++i) out[i] += share_of_peaks(query, slots[i]);
    }

    float noise(const PreparedQuery& query, Slot slot, float distance) const override {
        return sq8_.noise(query, slot, distance - share_of_peaks(query, slot));
    }

private:
    /// Each peak costs a cache line for every distance.
    static constexpr std::size_t most_peaks = 8;
    /// A peak exceeds `peak_ratio` times the mean magnitude of the smaller values, and removing the peaks must shrink
    /// the query's step by `min_gain`. Lower values try this code on more queries, where exact distances may be due.
    static constexpr float peak_ratio = 32, min_gain = 4;

    float share_of_peaks(const PreparedQuery& query, Slot slot) const noexcept {
        const bool dots = query.coded.formula == Formula::code_dot;
        float sum = 0;
        for (const Peak& peak : query.peaks) {
            const float stored = vectors_.row<Scalar>(slot)[peak.position];
            sum += peak.value * (dots ? -stored : peak.value - 2 * stored);
        }
        return sum;
    }

    /// Lists the most_peaks + 1 values of largest magnitude, in falling order and padded with zeros.
    void list_largest(const float* values, List<Peak>& peaks) const {
        Peak largest[most_peaks + 1] = {};
        for (std::size_t i = 0; i < dimension_; ++i) {
            const float size = std::fabs(values[i]);
            std::size_t rank = most_peaks;
            if (size <= std::fabs(largest[rank].value)) continue;
            for (; rank > 0 && size > std::fabs(largest[rank - 1].value); --rank) largest[rank] = largest[rank - 1];
            largest[rank] = {i, values[i]};
        }
        peaks.clear();
        for (const Peak& peak : largest) peaks.push_back(peak);
    }

    /// Fills query.peaks. False if there are none, or if they gain too little.
    bool find_peaks(PreparedQuery& query) const {
        float* const values = query.values.data();
        list_largest(values, query.peaks);
        for (const Peak& peak : query.peaks) values[peak.position] -= peak.value;
        float sums[4] = {};
        for (std::size_t i = 0; i < dimension_; i += 4) {
            for (std::size_t lane = 0; lane < 4; ++lane) sums[lane] += std::fabs(values[i + lane]);
        }
        for (const Peak& peak : query.peaks) values[peak.position] += peak.value;
        float rest = (sums[0] + sums[1]) + (sums[2] + sums[3]);

        float next = 0;
        do {
            next = std::fabs(query.peaks.pop_back().value);
            rest += next;
        } while (!query.peaks.empty() &&
                 std::fabs(query.peaks.back().value) <= peak_ratio * rest / static_cast<float>(dimension_));
        return !query.peaks.empty() && std::fabs(query.peaks[0].value) > min_gain * next;
    }

    const Sq8& sq8_;
    const Rows& vectors_;
    std::size_t dimension_;
};

}  // namespace deg::detail

// For a query with a few huge coordinates. They would coarsen its own code, and magnify the rounding of each stored
// one. So they are multiplied by the stored values themselves, and only the rest goes through the byte codes.
#pragma once

#include "deg/detail/codes/byte_code.hpp"

namespace deg::detail {

/// It has no rows of its own. Not for cosine, whose stored values are not those that were coded.
template <class Scalar>
class PeakedCode final : public Code {
public:
    PeakedCode(const ByteCode& bytes, const Rows& vectors, std::size_t values) noexcept
        : bytes_(bytes), vectors_(vectors), dimension_(values) {}

    Footprint footprint() const noexcept override { return bytes_.footprint(); }
    void store(Slot /*slot*/, const Probe& /*probe*/) noexcept override {}

    DEG_COLD bool take_over(Probe& probe) const override {
        if (probe.vector == nullptr || !find_peaks(probe)) return false;
        for (const Peak& peak : probe.peaks) probe.values[peak.position] = 0;
        bytes_.aim(probe);
        for (const Peak& peak : probe.peaks) probe.values[peak.position] = peak.value;
        return true;
    }

    void estimate(const Probe& probe, Worklist slots, float* out) const override {
        for (std::size_t i = 0; i < slots.size(); ++i) {
            for (const Peak& peak : probe.peaks) prefetch(vectors_.row<Scalar>(slots[i]) + peak.position);
        }
        bytes_.estimate(probe, slots, out);
        for (std::size_t i = 0; i < slots.size(); ++i) out[i] += share_of_peaks(probe, slots[i]);
    }

    float noise(const Probe& probe, Slot slot, float distance) const override {
        return bytes_.noise(probe, slot, distance - share_of_peaks(probe, slot));
    }

private:
    /// Each costs a cache line for every distance.
    static constexpr std::size_t most_peaks = 8;

    float share_of_peaks(const Probe& probe, Slot slot) const noexcept {
        const bool dots = probe.coded.formula == Formula::code_dot;
        float sum = 0;
        for (const Peak& peak : probe.peaks) {
            const float stored = vectors_.row<Scalar>(slot)[peak.position];
            sum += peak.value * (dots ? -stored : peak.value - 2 * stored);
        }
        return sum;
    }

    /// One more than can be peaks, the largest first. Zeros stand in for those that are missing.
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

    /// Takes the largest values down to the last that is 32 times the mean size of those after it. False unless the
    /// rest can then be rounded four times as finely.
    bool find_peaks(Probe& probe) const {
        float* const values = probe.values.data();
        list_largest(values, probe.peaks);
        for (const Peak& peak : probe.peaks) values[peak.position] -= peak.value;
        float sums[4] = {};
        for (std::size_t i = 0; i < dimension_; i += 4) {
            for (std::size_t lane = 0; lane < 4; ++lane) sums[lane] += std::fabs(values[i + lane]);
        }
        for (const Peak& peak : probe.peaks) values[peak.position] += peak.value;
        float rest = (sums[0] + sums[1]) + (sums[2] + sums[3]);

        float next = 0;
        do {
            next = std::fabs(probe.peaks.pop_back().value);
            rest += next;
        } while (!probe.peaks.empty() &&
                 std::fabs(probe.peaks.back().value) <= 32 * rest / static_cast<float>(dimension_));
        return !probe.peaks.empty() && std::fabs(probe.peaks[0].value) > 4 * next;
    }

    const ByteCode& bytes_;
    const Rows& vectors_;
    std::size_t dimension_;
};

}  // namespace deg::detail

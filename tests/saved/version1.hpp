// What the files in version1/ hold. Neither they nor this recipe may change.
#pragma once

#include <cmath>
#include <deg/deg.hpp>
#include <map>
#include <vector>

namespace deg::test {

struct Manhattan {
    static constexpr const char* name = "manhattan";

    float operator()(const float* a, const float* b, std::size_t dimension) const {
        float sum = 0;
        for (std::size_t i = 0; i < dimension; ++i) sum += std::fabs(a[i] - b[i]);
        return sum;
    }
};

template <class Stored>
struct SampleFile {
    using Graph = Stored;
    using Scalar = typename Graph::scalar_type;

    const char* name;
    std::size_t dimension;
    std::uint64_t inserted;
    Options options = {};

    /// Whole numbers from a linear congruential generator, so every machine gets the same.
    std::vector<Scalar> vector(std::uint64_t number) const {
        std::vector<Scalar> values;
        for (std::uint64_t state = number * number + 1; values.size() < dimension;) {
            state = state * 6364136223846793005ULL + 1442695040888963407ULL;
            const int level = static_cast<int>(state >> 40 & 255) - (std::is_same_v<Scalar, std::uint8_t> ? 0 : 128);
            values.push_back(static_cast<Scalar>(static_cast<float>(level)));
        }
        return values;
    }

    static Label label(std::uint64_t number) { return number * 0x0101010101010101ULL; }
    /// Items 7 to 9 of every ten share a vector.
    static std::uint64_t vector_number(std::uint64_t number) { return number % 10 > 7 ? number / 10 * 10 + 7 : number; }
    static bool is_erased(std::uint64_t number) { return number % 10 == 3; }

    std::map<Label, std::vector<Scalar>> items() const {
        std::map<Label, std::vector<Scalar>> all;
        for (std::uint64_t number = 0; number < inserted; ++number) {
            if (!is_erased(number)) all[label(number)] = vector(vector_number(number));
        }
        return all;
    }
};

/// Calls `visit` with each SampleFile. Between them they have every metric, scalar type and kind of section.
template <class Visit>
void for_each_version1_file(const Visit& visit) {
    Options compact;
    compact.storage = Storage::compact;
    using Floats = SampleFile<DynamicExplorationGraph<L2, float, 4>>;
    using Halves = SampleFile<DynamicExplorationGraph<Cosine, Half, 6>>;
    visit(Floats{"empty.deg", 5, 0});
    visit(Floats{"l2-float.deg", 20, 30});
    visit(Floats{"l2-float-layers.deg", 3, 140});
    visit(Floats{"l2-float-paper.deg", 20, 20, Options::paper()});
    visit(Floats{"l2-float-compact.deg", 60, 30, compact});
    visit(Floats{"l2-float-7-bit.deg", 120, 9});
    visit(Floats{"l2-float-4-bit.deg", 200, 6});
    visit(Halves{"cosine-half.deg", 40, 30});
    visit(Halves{"cosine-half-compact.deg", 8, 20, compact});
    visit(SampleFile<DynamicExplorationGraph<L2, std::uint8_t, 8>>{"l2-uint8.deg", 64, 30});
    visit(SampleFile<DynamicExplorationGraph<InnerProduct, std::int8_t, 32>>{"inner-product-int8.deg", 7, 12});
    visit(SampleFile<DynamicExplorationGraph<Manhattan, float, 4>>{"manhattan-float.deg", 4, 20});
}

}  // namespace deg::test

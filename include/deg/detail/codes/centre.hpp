// The point that rotated codes count from. Any point gives unbiased estimates, and one amid the vectors the least
// noise.
#pragma once

#include <algorithm>

#include "deg/detail/codes/value_limits.hpp"
#include "deg/detail/storage/array.hpp"

namespace deg::detail {

/// The sum of a[i] * b[i]. Both are padded with zeros to a multiple of 4.
inline double dot_in_doubles(const float* a, const float* b, std::size_t count) noexcept {
    double sums[4] = {};
    for (std::size_t i = 0; i < count; i += 4) {
        for (std::size_t lane = 0; lane < 4; ++lane) sums[lane] += static_cast<double>(a[i + lane]) * b[i + lane];
    }
    return (sums[0] + sums[1]) + (sums[2] + sums[3]);
}

/// One row of floats, which is a section of a saved file: the values, padded to float_blocks, and then two squares.
class Centre {
public:
    static std::size_t row_bytes(std::size_t dimension) noexcept {
        return (round_up(dimension, float_block) + 2) * sizeof(float);
    }

    static bool is_sound(const char* row, std::size_t row_bytes, std::size_t /*count*/) noexcept {
        constexpr std::size_t squares = 2 * sizeof(float);
        return floats_within<largest_squarable>(row, row_bytes - squares, 1) &&
               floats_within<largest_distance>(row + row_bytes - squares, squares, 1);
    }

    /// A dimension of 0 holds nothing.
    explicit Centre(std::size_t dimension)
        : row(dimension == 0 ? 0 : row_bytes(dimension), Paging::normal), padded_(round_up(dimension, float_block)) {
        row.reserve(1);
    }

    const float* values() const noexcept { return row.row<float>(0); }
    /// Its own squared length.
    float square() const noexcept { return values()[padded_]; }
    /// The median of the sample's squared distances to it.
    float usual_square() const noexcept { return values()[padded_ + 1]; }

    /// Becomes the mean of `count` padded vectors, which it changes. A few huge ones would drag that far from all the
    /// others, so they are left out.
    DEG_COLD void fit(float* sample, std::size_t count) {
        constexpr double most_over_median = 16;  // of squared lengths
        List<double> squares, sums;
        const double longest = most_over_median * median_square(sample, count, squares);
        for (std::size_t i = 0; i < padded_; ++i) sums.push_back(0);
        double taken = 0;
        for (std::size_t vector = 0; vector < count; ++vector) {
            const float* const own = sample + vector * padded_;
            if (dot_in_doubles(own, own, padded_) > longest) continue;
            for (std::size_t i = 0; i < padded_; ++i) sums[i] += own[i];
            ++taken;
        }
        float* const out = row.row<float>(0);
        for (std::size_t i = 0; i < padded_; ++i) out[i] = static_cast<float>(sums[i] / taken);
        for (std::size_t i = 0; i < count * padded_; ++i) sample[i] -= out[i % padded_];
        out[padded_] = static_cast<float>(dot_in_doubles(out, out, padded_));
        out[padded_ + 1] = static_cast<float>(median_square(sample, count, squares));
    }

    Rows row;

private:
    double median_square(const float* sample, std::size_t count, List<double>& squares) const {
        squares.clear();
        for (const float* own = sample; squares.size() < count; own += padded_)
            squares.push_back(dot_in_doubles(own, own, padded_));
        std::nth_element(squares.begin(), &squares[count / 2], squares.end());
        return squares[count / 2];
    }

    std::size_t padded_;
};

}  // namespace deg::detail

// Choosing the stop rule and the effort for a recall, on the user's own queries.
#pragma once

#include "deg/detail/index/search_batch.hpp"

namespace deg::detail {

/// The share of the true nearest that were found. A result no farther than the last true one counts.
inline double recall_of(const std::vector<Result>& results, const std::vector<Result>& truth) noexcept {
    std::size_t hits = 0, wanted = 0;
    for (std::size_t i = 0; i < truth.size(); ++i) {
        wanted += truth[i].size();
        for (std::size_t rank = 0; rank < lesser(results[i].size(), truth[i].size()); ++rank) {
            if (results[i][rank].distance <= truth[i].back().distance) ++hits;
        }
    }
    return wanted == 0 ? 1 : static_cast<double>(hits) / static_cast<double>(wanted);
}

/// The recall and the distance count of all queries at one effort.
struct Trial {
    float effort;
    double recall;
    std::size_t distances;
};

/// Bisects for the least effort >= `least` that reaches `recall`, after doubling from `usual` up to `most` for an upper
/// bound. Gives the last trial if none reaches it.
DEG_COLD inline Trial least_effort(FunctionRef<Trial(float)> attempt, double recall, float least, float usual,
                                   float most) {
    constexpr float first_step = 0.0625F, tolerance = 0.001F;  // smaller ones are more exact, but take more trials
    Trial low = attempt(least), high = low.recall >= recall ? low : attempt(usual);
    while (high.recall < recall && high.effort < most)
        low = std::exchange(high, attempt(greater(2 * high.effort, first_step)));
    while (high.recall >= recall && high.effort - low.effort > tolerance * greater(high.effort, 1.0F)) {
        const Trial middle = attempt((low.effort + high.effort) / 2);
        (middle.recall >= recall ? high : low) = middle;
    }
    return high;
}

DEG_API SearchOptions calibrate(const Index& index, const CheckedRows& rows, std::size_t k, double recall) {
    if (!is_finite(static_cast<float>(recall)) || recall <= 0 || recall > 1) {
        refuse("the recall is %s; it must be above 0 and at most 1", spell(static_cast<float>(recall)).c_str());
    }
    if (rows.count == 0) refuse("calibrate has %zu queries; it needs at least one", rows.count);
    Request request;
    request.k = k;
    request.internal_units = true;
    Request exact = request;
    exact.is_exact = true;
    const std::vector<Result> truth = search_batch(index, rows, exact, {}, nullptr);
    float SearchOptions::*rule = &SearchOptions::epsilon;
    const auto attempt = [&](float effort) {
        Trial trial{effort, 0, 0};
        Request own = request;
        own.options.*rule = effort;
        own.options.distance_count = &trial.distances;
        trial.recall = recall_of(search_batch(index, rows, own, {}, nullptr), truth);
        return trial;
    };
    // The ranges to search. Wider ones serve more unusual data, but take more trials.
    constexpr float least_epsilon = -0.96875F, usual_epsilon = 0, most_epsilon = 16;
    constexpr float least_patience = 0.015625F, usual_patience = 0.5F, most_patience = 1024;
    const Trial by_epsilon = least_effort(attempt, recall, least_epsilon, usual_epsilon, most_epsilon);
    rule = &SearchOptions::patience;
    const Trial by_patience = least_effort(attempt, recall, least_patience, usual_patience, most_patience);

    const double best = greater(by_epsilon.recall, by_patience.recall);
    if (best < recall) refuse("no effort reaches a recall of %g on these queries; the best is %g", recall, best);
    // Epsilon is set either way, for callers that take only that from the answer.
    const bool patience_wins =
        by_patience.recall >= recall && (by_epsilon.recall < recall || by_patience.distances < by_epsilon.distances);
    return SearchOptions().with_epsilon(by_epsilon.effort).with_patience(patience_wins ? by_patience.effort : 0);
}

}  // namespace deg::detail

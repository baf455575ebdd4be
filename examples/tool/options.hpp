// The options that several commands share.
#pragma once

#include <algorithm>
#include <climits>
#include <deg/any_graph.hpp>

#include "support/progress_bar.hpp"
#include "tool/arguments.hpp"

namespace tool {

inline deg::BatchOptions batch_options(Arguments& arguments, const char* title) {
    deg::BatchOptions batch;
    batch.threads = static_cast<unsigned>(std::min<std::uint64_t>(arguments.count("--threads").value_or(0), UINT_MAX));
    if (!arguments.flag("--quiet")) batch.progress = example::ProgressBar(title);
    return batch;
}

/// The kind of graph to make. What is not given stays open, since an imported file may tell.
struct GraphChoice {
    std::optional<std::string> metric;
    std::optional<std::string> scalar;
    std::optional<std::size_t> degree;
    deg::Options options;

    explicit GraphChoice(Arguments& arguments)
        : metric(arguments.one_of("--metric", {"l2", "cosine", "inner_product", "hamming"})),
          scalar(arguments.one_of("--scalar", {"float", "half", "uint8", "int8"})),
          degree(arguments.count("--degree", 4)) {
        if (metric == "hamming" && !scalar) scalar = "uint8";
        if (arguments.flag("--compact")) options.storage = deg::Storage::compact;
        options.edge_codes = arguments.flag("--edge-codes");
    }

    deg::AnyType type() const {
        const deg::AnyType usual;
        return {metric.value_or(usual.metric), scalar.value_or(usual.scalar), degree.value_or(usual.degree)};
    }
};

}  // namespace tool

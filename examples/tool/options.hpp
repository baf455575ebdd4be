// The options that several commands share.
#pragma once

#include <algorithm>
#include <climits>
#include <deg/any_graph.hpp>

#include "support/progress_bar.hpp"
#include "tool/arguments.hpp"
#include "tool/index_file.hpp"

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

    GraphChoice(Arguments& arguments, const std::string& index)
        : metric(arguments.one_of("--metric", {"l2", "cosine", "inner_product", "hamming"})),
          scalar(arguments.one_of("--scalar", {"float", "half", "uint8", "int8"})),
          degree(arguments.count("--degree", 4)) {
        if (metric == "hamming" && !scalar) scalar = "uint8";
        if (arguments.flag("--compact")) options.storage = deg::Storage::compact;
        if (arguments.flag("--on-disk")) {
            if (options.storage == deg::Storage::compact)
                throw std::invalid_argument("give only one of --compact and --on-disk");
            options.storage = deg::Storage::on_disk;
            options.vector_folder = fs::is_other(index) ? fs::temp_directory_path() : resolved(index).parent_path();
        }
        options.code_bits = std::stoul(arguments.one_of("--code-bits", {"2", "4", "8"}).value_or("0"));
        options.edge_codes = arguments.flag("--edge-codes");
    }

    deg::AnyType type() const {
        const deg::AnyType usual;
        return {metric.value_or(usual.metric), scalar.value_or(usual.scalar), degree.value_or(usual.degree)};
    }
};

}  // namespace tool

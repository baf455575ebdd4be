#pragma once

#include <deg/io.hpp>

#include "tool/arguments.hpp"

namespace tool {

/// The VECTORS argument, with the options that say how to read it.
class VectorFile {
public:
    explicit VectorFile(Arguments& arguments) : path_(arguments.word("VECTORS")) {
        using Format = deg::VectorFormat;
        using Mark = deg::DecimalMark;
        options_.max_rows = arguments.count("--max-rows", 1).value_or(options_.max_rows);
        options_.max_columns = arguments.count("--max-columns", 1).value_or(options_.max_columns);
        options_.header_lines = arguments.count("--header-lines");
        options_.skip_columns = arguments.count("--skip-columns");
        options_.word_dimension = arguments.count("--word-dimension", 1).value_or(0);
        options_.decimal_mark =
            arguments.choice("--decimal-mark", Mark::detect, {{"point", Mark::point}, {"comma", Mark::comma}});
        options_.format = arguments.choice("--format", Format::detect,
                                           {{"fvecs", Format::fvecs},
                                            {"bvecs", Format::bvecs},
                                            {"ivecs", Format::ivecs},
                                            {"fbin", Format::fbin},
                                            {"u8bin", Format::u8bin},
                                            {"i8bin", Format::i8bin},
                                            {"ibin", Format::ibin},
                                            {"npy", Format::npy},
                                            {"table", Format::table},
                                            {"word_text", Format::word_text},
                                            {"word_binary", Format::word_binary}});
    }

    deg::Matrix<float> read() const {
        deg::Matrix<float> vectors = deg::read_vectors<float>(path_, options_);
        if (vectors.empty()) throw std::runtime_error(path_ + " holds no vectors");
        return vectors;
    }

    /// A batch call would take two rows of 4 values for one of 8.
    deg::Matrix<float> read(std::size_t dimension) const {
        deg::Matrix<float> vectors = read();
        if (vectors.dimension() != dimension) {
            throw std::runtime_error(path_ + " has vectors of " + std::to_string(vectors.dimension()) +
                                     " values, but the index has " + std::to_string(dimension));
        }
        return vectors;
    }

private:
    std::string path_;
    deg::ReadOptions options_;
};

}  // namespace tool

// The rows of a vector file. For an index whose vectors are on disk, all but the last few wait in a file too.
#pragma once

#include <deg/any_graph.hpp>
#include <deg/io.hpp>

namespace tool {

/// `vectors` holds the rows that follow those in the file.
struct Items : deg::LabeledVectors<float> {
    deg::detail::VectorFile::Ptr file;
    std::size_t filed_rows = 0;

    std::size_t rows() const { return filed_rows + vectors.rows(); }

    /// Gives each label its row, and its attributes if there are any.
    void put_into(deg::AnyGraph& graph, const std::vector<deg::Attributes>& attributes, bool assigns,
                  const deg::BatchOptions& batch) const {
        constexpr std::size_t piece_values = std::size_t{1} << 22;
        const std::size_t dimension = vectors.dimension();
        std::vector<float> piece;
        for (std::size_t first = 0, count = 0; first < rows(); first += count) {
            deg::Span<const float> values = vectors.values();
            count = vectors.rows();
            if (first < filed_rows) {
                count = std::min(piece_values / dimension, filed_rows - first);
                piece.resize(count * dimension);
                deg::detail::DiskVectors::require(
                    file->read(static_cast<deg::detail::FileRow>(first), count, reinterpret_cast<char*>(piece.data())));
                values = piece;
            }
            deg::BatchOptions own = batch;
            if (batch.progress)
                own.progress = [&](std::size_t done, std::size_t) { return batch.progress(first + done, rows()); };
            const deg::Span<const deg::Label> some(&labels[first], count);
            if (attributes.empty()) {
                assigns ? graph.insert_or_assign_batch(some, values, own) : graph.insert_batch(some, values, own);
            } else {
                const deg::Span<const deg::Attributes> theirs(&attributes[first], count);
                assigns ? graph.insert_or_assign_batch(some, values, theirs, own)
                        : graph.insert_batch(some, values, theirs, own);
            }
        }
    }
};

}  // namespace tool

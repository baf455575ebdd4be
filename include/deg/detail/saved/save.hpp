// Writes a graph with its live vertices numbered densely, without copying it.
#pragma once

#include "deg/detail/index/index.hpp"
#include "deg/detail/saved/header_codec.hpp"
#include "deg/detail/saved/sealing_writer.hpp"

namespace deg::detail {

/// The graph must not change while a GraphWriter exists, and each of its vertices must have a label.
class GraphWriter {
public:
    /// A checkpoint names the rows of vectors that are on disk, and does not copy them.
    GraphWriter(const Contents& contents, Snapshot snapshot, bool is_checkpoint = false)
        : contents_(contents), version_(snapshot.version), numbering_(contents, snapshot.version) {
        const Graph& graph = contents.graph;
        header_.type = contents.info.type;
        header_.dimension = graph.space->dimension();
        header_.items = snapshot.size;
        header_.refine_cursor = contents.refine_cursor;
        header_.options = graph.options;
        header_.is_settled = graph.space->spec().is_settled;
        header_.vectors_are_apart = is_checkpoint && header_.has_disk_vectors();
        const std::uint64_t attribute_bytes =
            attribute_section_bytes(snapshot.size, contents.encoded_attribute_bytes());
        header_.attribute_words = (attribute_bytes + attribute_word_bytes - 1) / attribute_word_bytes;
        for (std::size_t level = 0; level < Graph::max_layers; ++level) {
            const Layer& layer = graph.layers[level];
            if (layer.size() == 0) continue;
            header_.layers[level] = {static_cast<std::uint32_t>(layer.size()), numbering_.layers[level][layer.entry()]};
        }
    }

    Status write(ByteWriter bytes) {
        if (header_.type.metric_name.size() > longest_metric_name) {
            return system_failure("the metric's name is longer than 65,535 bytes", std::errc::invalid_argument);
        }
        if (header_.attribute_words > UINT32_MAX)
            return system_failure("the attributes take more than 32 GiB", std::errc::file_too_large);
        const std::string encoded = encode_header(header_);
        list_labels();
        SealingWriter out(bytes, header_.file_bytes);
        out.put(encoded.data(), encoded.size());
        out.seal();
        for (const Section& section : header_.sections) {
            if (section.kind == SectionKind::vectors && header_.has_disk_vectors()) {
                DEG_RETURN_IF_FAILED(copy_disk_vectors(out, section));
            } else {
                write_section(out, section);
            }
            out.seal();
        }
        return out.finish();
    }

private:
    /// Fills labels_ with each vertex's first label, followed by the further labels of vertices that items share.
    void list_labels() {
        const std::size_t vertices = header_.layers[0].vertices;
        labels_.reserve(header_.items);
        owners_.reserve(header_.items - vertices);
        std::size_t further = 0;
        for (Slot slot = 0; slot < contents_.graph.base().pool().extent(); ++slot) {
            const Vertex vertex = numbering_.layers[0][slot];
            bool first = true;
            contents_.label_map->any_label(slot, version_, [&](Label label) {
                labels_[first ? vertex : vertices + further] = label;
                if (!std::exchange(first, false)) owners_[further++] = vertex;
                return false;
            });
        }
    }

    void write_section(SealingWriter& out, const Section& section) {
        const auto rows = static_cast<std::size_t>(section.rows);
        if (section.kind == SectionKind::vector_chain || section.kind == SectionKind::label_chain) {
            buckets_.reserve(header_.items);
            std::memset(buckets_.data(), 0, rows * sizeof(std::uint32_t));
        }
        switch (section.kind) {
            case SectionKind::labels:
                return put_rows(out, section, labels_.data(), rows);
            case SectionKind::label_owners:
                return put_rows(out, section, owners_.data(), rows);
            case SectionKind::vector_buckets:
            case SectionKind::label_buckets:
                return put_rows(out, section, buckets_.data(), rows);
            case SectionKind::centre:
                return put_rows(out, section, contents_.graph.space->centre().values(), 1);
            case SectionKind::attributes:
                return write_attributes(out, section);
            case SectionKind::label_chain:
                for (Slot item = 0; item < rows; ++item) {
                    const std::uint32_t next = chain(item, label_hash(labels_[item]), rows);
                    put_rows(out, section, &next, 1);
                }
                return;
            default:
                const Array<Slot>& numbers = numbering_.layers[section.level];
                const Vertex extent = contents_.graph.layers[section.level].pool().extent();
                for (Vertex vertex = 0; vertex < extent && !out.failed(); ++vertex) {
                    if (numbers[vertex] != no_slot) write_vertex(out, section, vertex);
                }
        }
    }

    Status copy_disk_vectors(SealingWriter& out, const Section& section) {
        Array<char> row;
        row.reserve(section.row_bytes);
        for (Slot slot = 0; slot < contents_.graph.base().pool().extent() && !out.failed(); ++slot) {
            if (numbering_.layers[0][slot] == no_slot) continue;
            DEG_RETURN_IF_FAILED(contents_.graph.space->disk()->read({&slot, 1}, row.data()));
            put_rows(out, section, row.data(), 1);
        }
        return {};
    }

    void write_attributes(SealingWriter& out, const Section& section) const {
        std::uint64_t left = section.payload();
        std::string entries;
        for (std::size_t row = 0; row < header_.items && !out.failed(); ++row) {
            entries.assign(attribute_length_bytes, '\0');
            contents_.attributes()->encode(contents_.label_map->item_of(labels_[row], version_), entries);
            FieldCursor{entries.data(), true}.pass(entries.size() - attribute_length_bytes, attribute_length_bytes);
            out.put(entries.data(), entries.size());
            left -= entries.size();
        }
        constexpr char zeros[attribute_word_bytes] = {};
        if (!out.failed()) out.put(zeros, static_cast<std::size_t>(left));
    }

    void write_vertex(SealingWriter& out, const Section& section, Vertex vertex) {
        const Layer& layer = contents_.graph.layers[section.level];
        const Slot* const numbers = numbering_.layers[section.level].data();
        if (section.kind == SectionKind::edges) {
            Vertex row[Layer::max_degree];
            for (std::size_t cell = 0; cell < layer.width(); ++cell)
                row[cell] = cell < layer.degree() ? numbers[layer.cells(vertex)[cell]] : no_slot;
            put_rows(out, section, row, 1);
        } else if (section.kind == SectionKind::weights) {
            layer.weights(vertex).with_row([&](const auto* stored) {
                std::decay_t<decltype(*stored)> row[Layer::max_degree] = {};
                // An empty cell (a self-loop) has a stale weight, which is saved as 0.
                for (std::size_t cell = 0; cell < layer.degree(); ++cell) {
                    if (layer.cells(vertex)[cell] != vertex) row[cell] = stored[cell];
                }
                put_rows(out, section, row, 1);
            });
        } else if (section.kind == SectionKind::below) {
            put_rows(out, section, &numbering_.layers[section.level - 1][layer.below(vertex)], 1);
        } else if (section.kind == SectionKind::vector_chain) {
            const std::uint32_t hash = contents_.live_label_map().vector_hash(vertex);
            const VectorLink link{hash, chain(numbers[vertex], hash, header_.layers[0].vertices)};
            put_rows(out, section, &link, 1);
        } else if (section.kind == SectionKind::vector_rows) {
            const FileRow row = contents_.graph.space->disk()->row_of(vertex);
            put_rows(out, section, &row, 1);
        } else if (section.kind == SectionKind::edge_codes) {
            put_rows(out, section, contents_.graph.edge_codes.rows().row(vertex), 1);
        } else {
            const Rows& column = contents_.graph.space->columns()[section.kind];
            assert(column.stride() == section.row_bytes);
            put_rows(out, section, column.row(vertex), 1);
        }
    }

    /// Puts `row` at the head of its bucket, and gives the link that it displaces.
    std::uint32_t chain(Slot row, std::uint32_t hash, std::size_t buckets) noexcept {
        return std::exchange(buckets_[bucket_of(hash, buckets)], row + 1);
    }

    void put_rows(SealingWriter& out, const Section& section, const void* rows, std::size_t count) {
        if (native_byte_order() == ByteOrder::little) return out.put(rows, count * section.row_bytes);
        swapped_.reserve(section.row_bytes);
        for (std::size_t row = 0; row < count; ++row) {
            std::memcpy(swapped_.data(), static_cast<const char*>(rows) + row * section.row_bytes, section.row_bytes);
            swap_if_big_endian(header_, section, swapped_.data(), 1);
            out.put(swapped_.data(), section.row_bytes);
        }
    }

    const Contents& contents_;
    Version version_;
    Numbering numbering_;
    FileHeader header_;
    Array<Label> labels_;
    Array<Vertex> owners_;
    Array<std::uint32_t> buckets_;  // of the chain that was written last
    Array<char> swapped_;
};

DEG_API Status save_graph(Index& index, const SaveTarget& target) {
    if (index.log) DEG_RETURN_IF_FAILED(index.log->check_save_path(target.path()));
    return target.write([&](ByteWriter bytes) {
        // The lock ends with this lambda, so writers need not wait for the file's sync.
        const Index::WriteLock lock(index);
        index.remove_unlabelled(lock);
        return GraphWriter(index.contents(lock), index.snapshot(lock)).write(bytes);
    });
}

}  // namespace deg::detail

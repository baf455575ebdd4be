// The .deg file of deglib, the reference implementation. It has no magic number or checksum, so we check every field.
#pragma once

#include <algorithm>

#include "deg/detail/importers/edge_adopter.hpp"
#include "deg/detail/saved/edge_audit.hpp"

namespace deg::detail {

struct DeglibHeader {
    GraphType type;
    std::size_t dimension = 0, count = 0;

    std::size_t vector_bytes() const noexcept { return dimension * size_of(type.scalar); }
    /// A vertex's record holds its vector, neighbours, weights and label.
    std::size_t record_bytes() const noexcept { return vector_bytes() + 8 * type.degree + 4; }

    Status read(InputFile& file) {
        char bytes[8];
        DEG_RETURN_IF_FAILED(begin_import(file));
        DEG_RETURN_IF_FAILED(file.read(bytes, sizeof bytes));
        DEG_RETURN_IF_FAILED(decode_metric(static_cast<unsigned char>(bytes[0])));
        dimension = load_little_endian<std::uint16_t>(bytes + 1);
        count = load_little_endian<std::uint32_t>(bytes + 3);
        type.degree = static_cast<unsigned char>(bytes[7]);
        if (dimension == 0 || type.degree == 0) {
            return {FileErrc::malformed, "it is not a deglib graph: its dimension or its degree is 0"};
        }
        const std::uint64_t needed = sizeof bytes + std::uint64_t{count} * record_bytes();
        if (needed == file.size()) return {};
        const bool cut = file.size() < needed;
        return {cut ? FileErrc::truncated : FileErrc::corrupt,
                describe("the file is %s: it has %llu bytes, but its %zu vertices take %llu",
                         cut ? "cut short" : "corrupt", wide(file.size()), count, wide(needed))};
    }

    /// The high four bits name the scalar type, and the low four the metric.
    Status decode_metric(unsigned code) {
        const unsigned scalar = code / 16, metric = code % 16;
        if (scalar > 4 || (metric != 1 && metric != 2)) {
            return {FileErrc::unsupported_format,
                    describe("it is not a deglib graph that is read: 0x%02x names no known metric", code)};
        }
        if (scalar == 3) return {FileErrc::unsupported_format, "it holds EVP bit vectors, which deg does not take"};
        type.metric = metric == 1 ? MetricKind::l2 : MetricKind::inner_product;
        type.metric_name = metric == 1 ? L2::name : InnerProduct::name;
        type.scalar = scalar == 0   ? ScalarKind::float32
                      : scalar == 1 ? ScalarKind::uint8
                      : scalar == 2 ? ScalarKind::half
                                    : ScalarKind::int8;
        return {};
    }
};

/// deglib prunes an edge by turning it, at one end, into a loop. What remains is neither regular nor undirected.
inline bool has_pruned_edges(const Rows& edges, std::size_t degree, std::size_t count) {
    const std::size_t unused_cells = count > degree ? 0 : degree - (count - 1);
    bool is_pruned = false;
    for (Vertex vertex = 0; vertex < count; ++vertex) {
        const Vertex* const cells = edges.table().row<Vertex>(vertex);
        if (*std::max_element(cells, cells + degree) >= count) return false;
        is_pruned = is_pruned || static_cast<std::size_t>(std::count(cells, cells + degree, vertex)) > unused_cells;
    }
    return is_pruned;
}

inline Status check_deglib_labels(std::vector<Label> labels) {
    std::sort(labels.begin(), labels.end());
    const auto repeated = std::adjacent_find(labels.begin(), labels.end());
    if (repeated == labels.end()) return {};
    return {FileErrc::corrupt, describe("the file is corrupt: it holds the label %llu twice", wide(*repeated))};
}

inline Status read_records(InputFile& file, const DeglibHeader& header, ImportedItems& items, Rows& edges) {
    std::string record(header.record_bytes(), '\0');
    for (Vertex vertex = 0; vertex < header.count; ++vertex) {
        DEG_RETURN_IF_FAILED(file.read(record.data(), record.size()));
        const auto label = load_little_endian<std::uint32_t>(&record[record.size() - 4]);
        if (label == UINT32_MAX) {
            return {FileErrc::corrupt,
                    "it has a hole where a vertex was deleted; deglib leaves live vertices out "
                    "of such a file, so it cannot be imported"};
        }
        DEG_RETURN_IF_FAILED(items.put(vertex, label, record.data()));
        std::memcpy(edges.row(vertex), &record[header.vector_bytes()], edges.stride());
        to_native_order(ByteOrder::little, edges.row<char>(vertex), header.type.degree, sizeof(Vertex));
    }
    return {};
}

inline Status read_deglib(InputFile& file, const Blueprint& blueprint, const ImportOptions& options, IndexPtr& index) {
    DeglibHeader header;
    DEG_RETURN_IF_FAILED(header.read(file));
    const std::size_t degree = header.type.degree;
    GraphType wanted = blueprint.type;
    wanted.degree = degree;
    DEG_RETURN_IF_FAILED(header.type.expect(wanted));
    constexpr std::size_t default_degree = 32;  // as in DynamicExplorationGraph
    const std::size_t asked = blueprint.type.degree;
    const std::size_t chosen = asked != 0 ? asked : is_degree(degree) ? degree : default_degree;
    ImportedItems items{blueprint, header.type, header.dimension};
    items.type.degree = chosen;
    DEG_RETURN_IF_FAILED(items.prepare(header.count));
    Rows edges(degree * sizeof(Vertex), Paging::normal);
    edges.reserve(header.count);
    DEG_RETURN_IF_FAILED(read_records(file, header, items, edges));
    DEG_RETURN_IF_FAILED(check_deglib_labels(items.labels));
    const bool is_pruned = has_pruned_edges(edges, degree, header.count);
    const char* const fault = is_pruned ? nullptr : EdgeAudit(edges.table(), {}, degree, header.count).first_fault();
    if (fault != nullptr) return {FileErrc::corrupt, describe("the file is corrupt: its graph has %s", fault)};

    if (is_pruned || degree != chosen) return items.build(options, index);
    index = EdgeAdopter::adopt(items, edges.table(), options.graph);
    return {};
}

DEG_API Opened import_deglib(const InputSource& source, const Blueprint& blueprint, const ImportOptions& options) {
    return import_file(source,
                       [&](InputFile& file, IndexPtr& index) { return read_deglib(file, blueprint, options, index); });
}

}  // namespace deg::detail

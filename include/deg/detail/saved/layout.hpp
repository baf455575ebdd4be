// Which sections a file has, and where. saved/README.md is the specification; no number here may change.
#pragma once

#include "deg/detail/graph/graph.hpp"
#include "deg/detail/index/graph_type.hpp"
#include "deg/detail/spaces/declared_columns.hpp"
#include "deg/detail/system/byte_order.hpp"
#include "deg/neighbor.hpp"

namespace deg::detail {

inline constexpr std::uint32_t latest_format_version = 3;
/// The header and each section fill whole blocks, and end in their checksum.
inline constexpr std::size_t file_block = 64;
inline constexpr std::size_t checksum_bytes = 8;
inline constexpr std::size_t fixed_header_bytes = 192;
inline constexpr std::size_t section_entry_bytes = 16;
inline constexpr std::size_t longest_metric_name = 65535;
/// The section of attributes is a stream of bytes in rows of this length. Each item's part begins with its own length.
inline constexpr std::size_t attribute_word_bytes = 8, attribute_length_bytes = 4;

// A mapped graph uses the file's rows in place.
static_assert(float_block == 16 && byte_block == 64 && slot_block == 8 && cache_line == file_block &&
                  Graph::max_layers == 12 && Graph::upper_degree == 16 && sizeof(CodeHeader) == 12 &&
                  sizeof(ByteHeader) == 8 && sq4_block == 32 && sizeof(Sq4Header) == 16 && edge_block == 32,
              "saved files depend on these");

/// A row of vector_chain. A link is a row's number plus 1, or 0 for none.
struct VectorLink {
    std::uint32_t hash;
    std::uint32_t next;
};

constexpr std::uint32_t label_hash(std::uint64_t label) noexcept {
    return static_cast<std::uint32_t>(mix(label) >> 32);
}
constexpr Slot bucket_of(std::uint64_t hash, std::size_t buckets) noexcept {
    return static_cast<Slot>(hash * buckets >> 32);
}

constexpr std::uint64_t sealed_bytes(std::uint64_t payload) noexcept {
    return (payload + checksum_bytes + file_block - 1) / file_block * file_block;
}

struct Section {
    /// A flag: a reader that does not know the section's kind may skip it.
    static constexpr std::uint8_t optional = 1;

    SectionKind kind;
    std::uint8_t level;
    std::uint8_t flags;
    std::uint32_t row_bytes;
    std::uint64_t rows;

    std::uint64_t payload() const noexcept { return rows * row_bytes; }
    std::uint64_t bytes() const noexcept { return sealed_bytes(payload()); }
    bool is_known() const noexcept { return name_index() < std::size(section_names); }
    std::size_t name_index() const noexcept { return static_cast<std::size_t>(kind) - 1; }

    /// A wrong checksum explains wrong values, so it is reported first.
    DEG_COLD Status verdict(bool checksum_fits, bool values_are_sound) const {
        if (checksum_fits && values_are_sound) return {};
        return {
            FileErrc::corrupt,
            describe("the file is corrupt: its section '%s' %s", is_known() ? section_names[name_index()] : "unknown",
                     checksum_fits ? "holds a value that no graph could" : "has a wrong checksum")};
    }
};

inline bool are_sound_short_weights(const char* weights, std::size_t row_bytes, std::size_t count) noexcept {
    ShortWeight most = 0;
    for (std::size_t at = 0; at < row_bytes * count; at += sizeof most) {
        ShortWeight weight = 0;
        std::memcpy(&weight, weights + at, sizeof weight);
        most = greater(most, weight);
    }
    return float_bits(most) <= magnitude_bits(largest_distance);
}

struct FileHeader {
    struct LayerSummary {
        std::uint32_t vertices = 0;
        Vertex entry = no_slot;
    };

    GraphType type;
    std::size_t dimension = 0;
    std::size_t items = 0;
    std::uint32_t refine_cursor = 0;
    Options options;
    LayerSummary layers[Graph::max_layers];
    List<Section> sections;
    std::size_t header_bytes = 0;
    std::uint64_t file_bytes = 0;
    /// The rows of the section of attributes.
    std::uint64_t attribute_words = 0;
    /// As in SpaceSpec.
    bool is_settled = false;
    /// It is a checkpoint that names rows of its folder's vector file, in place of the vectors.
    bool vectors_are_apart = false;

    std::size_t degree(std::size_t level) const noexcept { return level == 0 ? type.degree : Graph::upper_degree; }
    std::size_t edge_code_width() const noexcept { return EdgeCodes::width_for(type.metric, dimension, options); }
    std::size_t weight_bytes() const noexcept { return Graph::has_short_weights(type.metric, options) ? 2 : 4; }
    /// The oldest format version that can record this graph.
    std::uint32_t version() const noexcept {
        if (attribute_words > 0 || options.code_bits != 0) return 3;
        return options.edge_codes || options.short_weights ? 2 : 1;
    }
    SpaceSpec spec() const noexcept { return {type.metric, size_of(type.scalar), dimension, options, is_settled}; }
    bool has_disk_vectors() const noexcept { return is_settled && spec().wants_file(); }
    ColumnFormats columns() const noexcept { return declared_columns(spec()); }

    /// How a section's rows are byte-swapped and checked. For the vectors and codes, the space declares it.
    DEG_COLD Column format_of(const Section& section) const noexcept {
        const ColumnFormats list = columns();
        if (const std::size_t index = list.find(section.kind); index < list.size) return list.items[index];
        const std::size_t bytes = section.row_bytes;
        if (section.kind == SectionKind::vectors) return vector_columns(spec()).items[0];
        if (section.kind == SectionKind::centre) return {section.kind, bytes, Centre::is_sound, bytes};
        if (section.kind == SectionKind::attributes) return {section.kind, bytes};
        if (section.kind == SectionKind::labels) return {section.kind, bytes, nullptr, bytes, sizeof(Label)};
        if (section.kind != SectionKind::weights) return {section.kind, bytes, nullptr, bytes};
        const RowCheck check = weight_bytes() == 2 ? are_sound_short_weights : floats_within<largest_distance>;
        return {section.kind, bytes, check, bytes, weight_bytes()};
    }
};

/// The sections that follow from the rest of the header, in their order. None is empty.
DEG_COLD inline List<Section> required_sections(const FileHeader& header) {
    List<Section> sections;
    const auto add = [&](SectionKind kind, std::size_t row_bytes, std::uint64_t rows, std::size_t level = 0) {
        if (rows == 0) return;
        sections.push_back({kind, static_cast<std::uint8_t>(level), 0, static_cast<std::uint32_t>(row_bytes), rows});
    };
    const std::size_t vertices = header.layers[0].vertices;
    const ColumnFormats columns = header.columns();
    if (header.vectors_are_apart) {
        add(SectionKind::vector_rows, sizeof(FileRow), vertices);
    } else if (header.has_disk_vectors()) {
        add(SectionKind::vectors, header.spec().file_row_bytes(), vertices);
    }
    if (header.spec().rotated_bits() != 0) add(SectionKind::centre, Centre::row_bytes(header.dimension), 1);
    for (std::size_t i = 0; i < columns.size; ++i) add(columns.items[i].kind, columns.items[i].row_bytes, vertices);
    for (std::size_t level = 0; level < Graph::max_layers; ++level) {
        const std::size_t cells = round_up(header.degree(level), slot_block);
        add(SectionKind::edges, 4 * cells, header.layers[level].vertices, level);
        add(SectionKind::weights, header.weight_bytes() * cells, header.layers[level].vertices, level);
        if (level > 0) add(SectionKind::below, 4, header.layers[level].vertices, level);
    }
    if (header.edge_code_width() != 0)
        add(SectionKind::edge_codes, EdgeCodes::stride(header.edge_code_width(), header.type.degree), vertices);
    add(SectionKind::labels, 8, header.items);
    add(SectionKind::label_owners, 4, header.items - vertices);
    add(SectionKind::vector_chain, sizeof(VectorLink), vertices);
    add(SectionKind::vector_buckets, 4, vertices);
    add(SectionKind::label_chain, 4, header.items);
    add(SectionKind::label_buckets, 4, header.items);
    add(SectionKind::attributes, attribute_word_bytes, header.attribute_words);
    return sections;
}

/// The payload of that section, where the items' entries come to `encoded_bytes`.
constexpr std::uint64_t attribute_section_bytes(std::uint64_t items, std::uint64_t encoded_bytes) noexcept {
    return encoded_bytes == 0 ? 0 : encoded_bytes + items * attribute_length_bytes;
}

/// Turns rows from the file's byte order into this machine's, or back.
inline void swap_if_big_endian(const FileHeader& header, const Section& section, char* rows,
                               std::size_t count) noexcept {
    if (native_byte_order() == ByteOrder::little) return;
    if (section.kind == SectionKind::edge_codes) {
        for (std::size_t at = 0; at < count * section.row_bytes; at += edge_block_bytes(header.edge_code_width()))
            to_native_order(ByteOrder::little, rows + at, edge_block, sizeof(std::uint32_t));
        return;
    }
    const Column format = header.format_of(section);
    for (std::size_t row = 1; row <= count; ++row) {
        char* const words = rows + row * section.row_bytes - format.swapped_bytes;
        to_native_order(ByteOrder::little, words, format.swapped_bytes / format.word_bytes, format.word_bytes);
    }
}

}  // namespace deg::detail

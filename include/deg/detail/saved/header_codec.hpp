// Encodes and decodes a file's header. The sizes in a header that read_header accepts are safe to allocate by.
#pragma once

#include "deg/detail/saved/checksum.hpp"
#include "deg/detail/saved/layout.hpp"
#include "deg/detail/saved/load_source.hpp"

namespace deg::detail {

inline constexpr char file_magic[] = "\211DEG\r\n\032\n";
inline constexpr std::size_t magic_bytes = sizeof file_magic - 1;
/// The magic number, the version and the header's length.
inline constexpr std::size_t preamble_bytes = 16;
inline constexpr std::size_t largest_header = std::size_t{1} << 20;

/// Moves over the fields of a header, and either stores or fetches each, so that one list of them serves both ways.
struct FieldCursor {
    char* at;
    bool storing;

    DEG_COLD std::uint64_t pass(std::uint64_t value, std::size_t bytes) noexcept {
        std::uint64_t fetched = 0;
        for (std::size_t i = 0; i < bytes; ++i, ++at) {
            if (storing) *at = static_cast<char>(value >> 8 * i);
            fetched |= std::uint64_t{static_cast<unsigned char>(*at)} << 8 * i;
        }
        return fetched;
    }

    template <class Value>
    void field(Value& value, std::size_t bytes = sizeof(Value)) noexcept {
        value = static_cast<Value>(pass(static_cast<std::uint64_t>(value), bytes));
    }

    /// SIZE_MAX means "all" at any width of size_t.
    void count(std::size_t& value) noexcept {
        value =
            static_cast<std::size_t>(lesser<std::uint64_t>(pass(value == SIZE_MAX ? UINT64_MAX : value, 8), SIZE_MAX));
    }

    void real(float& value) noexcept {
        value = bit_cast<float>(static_cast<std::uint32_t>(pass(bit_cast<std::uint32_t>(value), 4)));
    }

    void section(Section& section) noexcept {
        field(section.kind);
        field(section.level);
        field(section.flags);
        field(section.row_bytes);
        field(section.rows);
    }
};

/// The fields of the header's fixed part that FileHeader does not keep.
struct HeaderExtras {
    std::size_t upper_degree, sections, name_bytes;
    std::uint64_t switches = 0;
};

DEG_COLD inline void pass_fixed_fields(FieldCursor& cursor, FileHeader& header, HeaderExtras& extras) noexcept {
    cursor.field(header.file_bytes);
    cursor.count(header.items);
    cursor.field(header.dimension, 4);
    cursor.field(header.type.metric);
    cursor.field(header.type.scalar);
    cursor.field(header.type.degree, 1);
    cursor.field(extras.upper_degree, 1);
    cursor.field(header.refine_cursor);
    cursor.field(extras.sections, 2);
    cursor.field(extras.name_bytes, 2);
    // A structured binding, so that a new option does not compile until it is saved.
    auto& [k_ext, eps_ext, k_opt, eps_opt, i_opt, optimized_edges, insert_scheme, restore_scheme, search_scheme,
           storage, use_codes, keep_exits, seven_bit_codes, four_bit_codes, edge_codes, short_weights, code_bits,
           not_saved] = header.options;
    cursor.count(k_ext);
    cursor.count(k_opt);
    cursor.count(i_opt);
    cursor.count(optimized_edges);
    cursor.real(eps_ext);
    cursor.real(eps_opt);
    cursor.field(insert_scheme);
    cursor.field(restore_scheme);
    cursor.field(search_scheme);
    cursor.field(storage);
    cursor.field(use_codes, 1);
    cursor.field(keep_exits, 1);
    cursor.field(seven_bit_codes, 1);
    bool* const flags[] = {&four_bit_codes, &edge_codes, &short_weights, &header.is_settled, &header.vectors_are_apart};
    // Above the flags come two bits with the base-2 logarithm of code_bits, or 0.
    std::uint64_t switches = (code_bits == 8 ? 3 : code_bits / 2) << std::size(flags);
    for (std::size_t bit = 0; bit < std::size(flags); ++bit) switches |= *flags[bit] ? 1U << bit : 0;
    extras.switches = cursor.pass(switches, 1);
    for (std::size_t bit = 0; bit < std::size(flags); ++bit) *flags[bit] = (extras.switches >> bit & 1) != 0;
    code_bits = std::size_t{1} << (extras.switches >> std::size(flags) & 3) & ~std::size_t{1};
    for (FileHeader::LayerSummary& layer : header.layers) {
        cursor.field(layer.vertices);
        cursor.field(layer.entry);
    }
}

/// Lays out the sections, and returns the header's bytes without padding and checksum.
DEG_COLD inline std::string encode_header(FileHeader& header) {
    header.sections = required_sections(header);
    std::string bytes(file_magic);
    bytes.resize(fixed_header_bytes + header.sections.size() * section_entry_bytes);
    bytes += header.type.metric_name;
    header.file_bytes = header.header_bytes = static_cast<std::size_t>(sealed_bytes(bytes.size()));
    for (const Section& section : header.sections) header.file_bytes += section.bytes();

    FieldCursor cursor{&bytes[magic_bytes], true};
    cursor.pass(header.version(), 4);
    cursor.pass(header.header_bytes, 4);
    HeaderExtras extras{Graph::upper_degree, header.sections.size(), header.type.metric_name.size()};
    pass_fixed_fields(cursor, header, extras);
    for (Section& section : header.sections) cursor.section(section);
    return bytes;
}

DEG_COLD inline Status header_fault(const char* what) {
    return {FileErrc::corrupt, describe("the file is corrupt: its header %s", what)};
}

inline bool has_valid_options(const FileHeader& header) noexcept {
    const Options& options = header.options;
    const auto is_epsilon = [](float value) { return is_finite(value) && value > -1; };
    const bool may_be_compact = header.type.metric != MetricKind::custom && options.use_codes;
    return options.k_ext > 0 && options.k_opt > 0 && is_epsilon(options.eps_ext) && is_epsilon(options.eps_opt) &&
           options.insert_scheme <= InsertScheme::split_cheapest &&
           options.restore_scheme <= RestoreScheme::range_search && options.search_scheme <= SearchScheme::paper &&
           options.storage <= (may_be_compact ? Storage::on_disk : Storage::exact) &&
           (options.storage != Storage::on_disk || options.code_bits != 0);
}

inline bool has_valid_form(const FileHeader& header) noexcept {
    const SpaceSpec spec = header.spec();
    if (header.is_settled && !spec.wants_file() && !spec.wants_rotation()) return false;
    if (spec.is_provisional() && header.layers[0].vertices > most_provisional_rows) return false;
    return !header.vectors_are_apart || header.has_disk_vectors();
}

DEG_COLD inline Status check_fixed_fields(const FileHeader& header, const HeaderExtras& extras) {
    const GraphType& type = header.type;
    if (type.metric > MetricKind::hamming || type.scalar > ScalarKind::int8 || !type.metric_takes_scalar()) {
        return {FileErrc::unsupported_format, "it holds a metric or scalar type that this version does not know"};
    }
    if (!is_degree(type.degree) || extras.upper_degree != Graph::upper_degree) {
        return header_fault("gives an impossible degree");
    }
    if (header.dimension == 0 || header.dimension > max_dimension) return header_fault("gives an impossible dimension");
    if (!has_valid_options(header) || !has_valid_form(header) || extras.switches > 127)
        return header_fault("gives impossible options");
    if (header.items > SlotPool::max_capacity || (header.items > 0 && header.layers[0].vertices == 0)) {
        return header_fault("gives an impossible number of items");
    }
    std::size_t most = header.items;
    for (const auto& [vertices, entry] : header.layers) {
        if (vertices > most) return header_fault("gives an impossible number of vertices");
        if (vertices == 0 ? entry != no_slot : entry >= vertices)
            return header_fault("gives an impossible entry vertex");
        most = header.options.search_scheme == SearchScheme::guided ? vertices : 0;
    }
    if (fixed_header_bytes + extras.sections * section_entry_bytes + extras.name_bytes + checksum_bytes >
        header.header_bytes) {
        return header_fault("is too short for its table of sections");
    }
    return {};
}

DEG_COLD inline Status check_sections(const FileHeader& header) {
    const List<Section> required = required_sections(header);
    std::size_t matched = 0;
    std::uint64_t end = header.header_bytes;
    for (const Section& section : header.sections) {
        if (section.is_known()) {
            static_assert(sizeof(Section) == section_entry_bytes, "memcmp must meet no padding");
            if (matched == required.size() || std::memcmp(&section, &required[matched], sizeof section) != 0) {
                return header_fault("lists sections that do not fit the graph");
            }
            ++matched;
        } else if ((section.flags & Section::optional) == 0) {
            return {FileErrc::unsupported_version, describe("it needs a later version of deg, for a section of kind %d",
                                                            static_cast<int>(section.kind))};
        }
        if (section.rows > UINT32_MAX || end > header.file_bytes || section.bytes() > header.file_bytes - end) {
            return header_fault("lists sections beyond the end of the file");
        }
        end += section.bytes();
    }
    if (matched < required.size() || end != header.file_bytes) return header_fault("lists too few sections");
    return {};
}

DEG_COLD inline Status check_length(const ByteReader& reader, std::uint64_t promised) {
    if (reader.length < promised) {
        return {FileErrc::truncated,
                describe("the file is cut short: it has %llu of %llu bytes", wide(reader.length), wide(promised))};
    }
    if (reader.length > promised && reader.length != unknown_length && !reader.may_go_on) {
        return {FileErrc::corrupt,
                describe("the file is corrupt: %llu bytes follow the graph", wide(reader.length - promised))};
    }
    return {};
}

/// Reads the header's bytes, and checks its magic number, version and checksum.
DEG_COLD inline Status read_sealed_header(ByteReader& reader, std::string& bytes) {
    bytes.resize(preamble_bytes);
    DEG_RETURN_IF_FAILED(reader.read_up_to(bytes.data(), preamble_bytes));
    if (std::memcmp(bytes.data(), file_magic, lesser(static_cast<std::size_t>(reader.position), magic_bytes)) != 0) {
        return {FileErrc::unsupported_format, "it is not a graph that deg saved: its magic number is wrong"};
    }
    if (reader.position < preamble_bytes) return reader.cut_short();
    const auto version = load_little_endian<std::uint32_t>(&bytes[magic_bytes]);
    if (version == 0 || version > latest_format_version) {
        return {FileErrc::unsupported_version, describe("its format is version %u, but this deg reads versions 1 to %u",
                                                        version, latest_format_version)};
    }
    const std::size_t length = load_little_endian<std::uint32_t>(&bytes[magic_bytes + 4]);
    if (length <= fixed_header_bytes || length > largest_header || length % file_block != 0) {
        return header_fault("gives an impossible length");
    }
    bytes.resize(length);
    DEG_RETURN_IF_FAILED(reader.read(&bytes[preamble_bytes], length - preamble_bytes));
    const std::size_t summed = length - checksum_bytes;
    const bool intact = Checksum::of(bytes.data(), summed) == load_little_endian<std::uint64_t>(&bytes[summed]);
    return intact ? Status() : header_fault("has a wrong checksum");
}

DEG_COLD inline Status read_header(ByteReader& reader, FileHeader& header) {
    std::string bytes;
    DEG_RETURN_IF_FAILED(read_sealed_header(reader, bytes));
    header.header_bytes = bytes.size();
    FieldCursor cursor{&bytes[preamble_bytes], false};
    HeaderExtras extras{};
    pass_fixed_fields(cursor, header, extras);
    DEG_RETURN_IF_FAILED(check_fixed_fields(header, extras));
    header.sections.resize(extras.sections);
    for (Section& section : header.sections) {
        cursor.section(section);
        if (section.kind == SectionKind::attributes) header.attribute_words = section.rows;
    }
    if (load_little_endian<std::uint32_t>(&bytes[magic_bytes]) != header.version())
        return header_fault("gives options of another version");
    header.type.metric_name.assign(cursor.at, extras.name_bytes);
    DEG_RETURN_IF_FAILED(check_sections(header));
    return check_length(reader, header.file_bytes);
}

}  // namespace deg::detail

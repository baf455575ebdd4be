// The index that hnswlib's saveIndex writes on a 64-bit machine. Its links are of no use to us, but their sizes are
// checked, since the file has no magic number and no checksum.
#pragma once

#include <unordered_map>

#include "deg/detail/importers/imported_items.hpp"

namespace deg::detail {

struct HnswlibHeader {
    static constexpr std::size_t bytes = 96;

    std::uint64_t count = 0, record_bytes = 0, label_offset = 0, vector_offset = 0;

    Status read(InputFile& file) {
        std::string text;
        DEG_RETURN_IF_FAILED(begin_import(file));
        DEG_RETURN_IF_FAILED(file.peek(4, text));
        if (text == "VOYA") return {FileErrc::unsupported_format, "it is an index of Voyager, not of hnswlib"};
        text.resize(bytes);
        DEG_RETURN_IF_FAILED(file.read(text.data(), bytes));
        const auto word = [&](std::size_t offset) { return load_little_endian<std::uint64_t>(&text[offset]); };
        count = word(16);
        record_bytes = word(24);
        label_offset = word(32);
        vector_offset = word(40);
        const std::uint64_t capacity = word(8), links = word(64);
        if (word(0) != 0 || links > UINT16_MAX || vector_offset != 4 + 4 * links || label_offset <= vector_offset ||
            label_offset > UINT32_MAX || record_bytes != label_offset + 8 || count > capacity) {
            return {FileErrc::malformed, "it is not an hnswlib index: the sizes in its header do not agree"};
        }
        // Each item also has a count of its upper links.
        if (count > file.remaining() / (record_bytes + 4)) {
            return {FileErrc::truncated, describe("the file is cut short: %llu items need more than its %llu bytes",
                                                  wide(count), wide(file.size()))};
        }
        return {};
    }

    /// The links of the upper levels follow the records, and must end where the file does.
    Status check_upper_links(InputFile& file) const {
        DEG_RETURN_IF_FAILED(file.seek(bytes + count * record_bytes));
        for (std::uint64_t item = 0; item < count; ++item) {
            std::uint32_t link_bytes = 0;
            DEG_RETURN_IF_FAILED(file.read_little_endian(link_bytes));
            DEG_RETURN_IF_FAILED(file.seek(file.position() + link_bytes));
        }
        if (file.remaining() == 0) return {};
        return {FileErrc::corrupt,
                describe("the file is corrupt: %llu bytes follow the index", wide(file.remaining()))};
    }
};

inline Status read_live_items(InputFile& file, const HnswlibHeader& header, ImportedItems& items) {
    DEG_RETURN_IF_FAILED(file.seek(HnswlibHeader::bytes));
    std::string record;
    std::unordered_map<Label, std::size_t> rows;
    for (std::uint64_t item = 0; item < header.count; ++item) {
        DEG_RETURN_IF_FAILED(file.read_up_to(static_cast<std::size_t>(header.record_bytes), record));
        const bool deleted = (record[2] & 1) != 0;
        if (deleted) continue;
        // Of records with one label, hnswlib's own lookup finds the last.
        const auto label = load_little_endian<Label>(record.data() + header.label_offset);
        const std::size_t row = rows.emplace(label, rows.size()).first->second;
        DEG_RETURN_IF_FAILED(items.put(row, label, record.data() + header.vector_offset));
    }
    return {};
}

inline Status read_hnswlib(InputFile& file, const Blueprint& blueprint, std::size_t dimension,
                           const ImportOptions& options, IndexPtr& index) {
    HnswlibHeader header;
    DEG_RETURN_IF_FAILED(header.read(file));
    const ScalarKind scalar = blueprint.type.scalar;
    const std::uint64_t vector_bytes = header.label_offset - header.vector_offset;
    if (vector_bytes % size_of(scalar) != 0 || vector_bytes / size_of(scalar) != dimension) {
        return {FileErrc::mismatch, describe("it holds vectors of %llu bytes, not of dimension %zu in %s",
                                             wide(vector_bytes), dimension, name_of(scalar))};
    }
    DEG_RETURN_IF_FAILED(header.check_upper_links(file));
    ImportedItems items{blueprint, blueprint.type, dimension};
    DEG_RETURN_IF_FAILED(items.prepare(static_cast<std::size_t>(header.count)));
    DEG_RETURN_IF_FAILED(read_live_items(file, header, items));
    return items.build(options, index);
}

DEG_API Opened import_hnswlib(const InputSource& source, const Blueprint& blueprint, std::size_t dimension,
                              const ImportOptions& options) {
    return import_file(source, [&](InputFile& file, IndexPtr& index) {
        return read_hnswlib(file, blueprint, dimension, options, index);
    });
}

}  // namespace deg::detail

// The section of a saved file that holds the items' attributes: for each row of `labels`, a length and its entries.
#pragma once

#include "deg/detail/attributes/attribute_store.hpp"
#include "deg/detail/saved/opened_graph.hpp"

namespace deg::detail {

/// Puts the section's attributes into memory, and indexes them. The label map is complete.
DEG_COLD inline Status adopt_attributes(OpenedGraph& graph, FunctionRef<ItemId(Slot row)> item_of) {
    if (graph.header.attribute_words == 0) return {};
    Contents& contents = *graph.contents;
    ItemAttributes& attributes = contents.keep_attributes(std::make_unique<AttributeStore>());
    Status fault(FileErrc::corrupt, "the file is corrupt: its section 'attributes' does not fit its items");
    Encoded rest(graph.attributes.row<char>(0),
                 static_cast<std::size_t>(graph.header.attribute_words) * attribute_word_bytes);
    for (Slot row = 0; row < graph.header.items; ++row) {
        std::uint64_t length = 0;
        Encoded entries;
        if (!EntryReader::take_number(rest, attribute_length_bytes, length) ||
            !EntryReader::take_bytes(rest, length, entries) || !is_sound(entries))
            return fault;
        attributes.add_unread(item_of(row), entries);
        if (attributes.name_count() > Attributes::max_names) return fault;
    }
    graph.attributes = Rows(attribute_word_bytes);
    return rest.size() < attribute_word_bytes ? Status() : fault;
}

}  // namespace deg::detail

// The numbers and names of a saved file's sections, as saved/README.md lists them. New ones go at the end.
#pragma once

#include <cstdint>

namespace deg::detail {

enum class SectionKind : std::uint16_t {
    none,
    vectors,
    scales,
    codes,
    code_headers,
    edges,
    weights,
    below,
    labels,
    label_owners,
    vector_chain,
    vector_buckets,
    label_chain,
    label_buckets,
    sq7_codes,
    sq4_codes,
    edge_codes,
    attributes,
    rotated_codes,
    centre,
    row_checksums,
    vector_rows,
};

inline constexpr const char* section_names[] = {
    "vectors",     "scales",       "codes",        "code headers",   "edges",       "weights",       "below",
    "labels",      "label owners", "vector chain", "vector buckets", "label chain", "label buckets", "7-bit codes",
    "4-bit codes", "edge codes",   "attributes",   "rotated codes",  "centre",      "row checksums", "vector rows"};

}  // namespace deg::detail

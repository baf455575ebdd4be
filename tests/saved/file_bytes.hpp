// A saved graph as bytes to tamper with. It follows include/deg/detail/saved/README.md, not the library's reader.
#pragma once

#include <deg/detail/saved/checksum.hpp>
#include <sstream>
#include <streambuf>
#include <string>
#include <vector>

namespace deg::test {

inline std::uint64_t peek(const std::string& bytes, std::size_t offset, std::size_t width) {
    std::uint64_t value = 0;
    for (std::size_t i = 0; i < width; ++i)
        value |= std::uint64_t{static_cast<unsigned char>(bytes.at(offset + i))} << 8 * i;
    return value;
}

inline void poke(std::string& bytes, std::size_t offset, std::size_t width, std::uint64_t value) {
    for (std::size_t i = 0; i < width; ++i) bytes.at(offset + i) = static_cast<char>(value >> 8 * i);
}

/// The header (kind 0) or a section, with its padding and checksum.
struct Part {
    std::uint64_t kind, level;
    std::size_t offset, length;
};

/// As many as the bytes hold.
inline std::vector<Part> parts_of(const std::string& bytes) {
    if (bytes.size() < 256) return {};
    const auto header = static_cast<std::size_t>(peek(bytes, 12, 4));
    if (header < 256 || header % 64 != 0 || header > bytes.size()) return {};
    std::vector<Part> parts{{0, 0, 0, header}};
    for (std::size_t entry = 192; parts.size() <= peek(bytes, 44, 2) && entry + 16 <= header; entry += 16) {
        const std::size_t offset = parts.back().offset + parts.back().length;
        const std::uint64_t length = (peek(bytes, entry + 4, 4) * peek(bytes, entry + 8, 4) + 8 + 63) / 64 * 64;
        if (length > bytes.size() - offset) break;
        parts.push_back({peek(bytes, entry, 2), peek(bytes, entry + 2, 1), offset, static_cast<std::size_t>(length)});
    }
    return parts;
}

/// With every checksum made to fit.
inline std::string resealed(std::string bytes) {
    for (const Part& part : parts_of(bytes)) {
        poke(bytes, part.offset + part.length - 8, 8, detail::Checksum::of(&bytes[part.offset], part.length - 8));
    }
    return bytes;
}

template <class Graph>
std::string bytes_of(const Graph& graph) {
    std::ostringstream stream;
    graph.save(stream);
    return stream.str();
}

/// Bytes behind a stream that cannot seek, as a pipe's are.
class ForwardOnly : public std::streambuf {
public:
    explicit ForwardOnly(std::string bytes) : bytes_(std::move(bytes)) {
        setg(bytes_.data(), bytes_.data(), bytes_.data() + bytes_.size());
    }

private:
    std::string bytes_;
};

template <class Graph>
Graph round_trip_of(const Graph& graph) {
    std::istringstream bytes(bytes_of(graph));
    return Graph::load(bytes);
}

}  // namespace deg::test

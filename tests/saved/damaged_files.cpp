// Files that are cut, changed, forged or of another kind.
#include "saved/samples.hpp"

namespace deg::test {
namespace {

std::error_code load_error(const std::string& bytes, bool seekable = true) {
    ForwardOnly pipe(bytes);
    std::stringbuf memory(bytes);
    std::istream stream(seekable ? static_cast<std::streambuf*>(&memory) : &pipe);
    std::error_code error;
    const bool loaded = Small::load(stream, error).has_value();
    return loaded ? std::error_code() : error;
}

Part part_of(const std::string& bytes, detail::SectionKind kind, std::uint64_t level = 0) {
    for (const Part& part : parts_of(bytes)) {
        if (part.kind == static_cast<std::uint64_t>(kind) && part.level == level) return part;
    }
    throw std::logic_error("the file has no such section");
}

TEST_CASE("a file cut at any length is refused as cut") {
    const std::string bytes = bytes_of(small_graph(8));
    for (std::size_t length = 0; length < bytes.size(); ++length) {
        const std::string cut = bytes.substr(0, length);
        if (load_error(cut) != FileErrc::truncated || load_error(cut, false) != FileErrc::truncated) FAIL(length);
    }
    const TempDirectory folder;
    const auto cut = folder.write("cut.deg", bytes.substr(0, bytes.size() - 1));
    check_refusal([&] { Small::load(cut); }, FileErrc::truncated, "cut.deg: the file is cut short");
    check_refusal([&] { Small::map(cut); }, FileErrc::truncated, "cut short");
    check_refusal([&] { inspect(cut); }, FileErrc::truncated, "cut short");
    check_refusal([&] { Small::load(folder.write("long.deg", bytes + "xy")); }, FileErrc::corrupt, "2 bytes follow");
}

TEST_CASE("a file with any byte changed is refused") {
    const std::string bytes = bytes_of(small_graph(8));
    for (std::size_t at = 0; at < bytes.size(); ++at) {
        std::string changed = bytes;
        changed[at] = static_cast<char>(changed[at] ^ 1 << at % 8);
        const std::error_code error = load_error(changed);
        const FileErrc expected = at < 8                                                ? FileErrc::unsupported_format
                                  : peek(changed, 8, 4) > detail::latest_format_version ? FileErrc::unsupported_version
                                                                                        : FileErrc::corrupt;
        // A longer header looks like a cut.
        if (error != expected && !(at / 4 == 3 && error == FileErrc::truncated)) FAIL(at << ": " << error.message());
    }
    std::string changed = bytes;
    changed[part_of(bytes, detail::SectionKind::weights).offset] ^= 1;
    check_refusal([&] { load_bytes(changed); }, FileErrc::corrupt, "section 'weights' has a wrong checksum");
}

TEST_CASE("another kind of file is refused with what it holds") {
    using Halves = DynamicExplorationGraph<L2, Half, 6>;
    const auto path = committed("saved/version1", "cosine-half.deg");
    check_refusal([&] { Halves::load(path); }, FileErrc::mismatch,
                  "the metric differs: it holds half vectors under the metric 'cosine' at degree 6, not");
    check_refusal([&] { Halves::map(committed("saved/version1", "l2-float.deg")); }, FileErrc::mismatch,
                  "scalar type differs: it holds float");
    check_refusal([&] { DynamicExplorationGraph<L2, float, 6>::load(committed("saved/version1", "l2-float.deg")); },
                  FileErrc::mismatch, "at degree 4, not");
    check_refusal([&] { inspect(committed("importers/peers", "hnswlib-l2.bin")); }, FileErrc::unsupported_format,
                  "magic number");
    std::string later = bytes_of(small_graph(3));
    poke(later, 8, 4, 4);
    check_refusal([&] { load_bytes(resealed(later)); }, FileErrc::unsupported_version, "version 4");
    poke(later, 8, 4, 1);
    check_refusal([&] { load_bytes(resealed(later)); }, FileErrc::corrupt, "options of another version");
}

TEST_CASE("a section of a later release is passed over if it is marked optional") {
    const Small graph = small_graph(8);
    const auto with_new_section = [&](std::uint64_t flags) {
        std::string bytes = bytes_of(graph);
        const auto length = static_cast<std::size_t>(peek(bytes, 12, 4));
        std::string header = bytes.substr(0, length - 8);
        header.insert(192, 16, '\0');
        header.resize(length + 64);
        poke(header, 192, 8, 1000 | flags << 24 | std::uint64_t{10} << 32);
        poke(header, 200, 8, 10);
        poke(header, 12, 4, header.size());
        poke(header, 16, 8, bytes.size() + 64 + 128);
        poke(header, 44, 2, peek(header, 44, 2) + 1);
        return resealed(header + std::string(128, 'x') + bytes.substr(length));
    };
    CHECK((bytes_of(load_bytes(with_new_section(1))) == bytes_of(graph)));
    const TempDirectory folder;
    CHECK(!Small::map(folder.write("new.deg", with_new_section(1))).verify());
    check_refusal([&] { load_bytes(with_new_section(0)); }, FileErrc::unsupported_version, "kind 1000");
}

TEST_CASE("a header that promises terabytes allocates nothing of the kind") {
    detail::FileHeader header;
    header.type = {detail::MetricKind::l2, "l2", detail::ScalarKind::float32, 4};
    header.dimension = detail::max_dimension;
    header.items = 1U << 31;
    header.layers[0] = {1U << 31, 0};
    std::string bytes = detail::encode_header(header);
    bytes.resize(header.header_bytes + 300000);
    CHECK(load_error(resealed(bytes)) == FileErrc::truncated);
    CHECK(load_error(resealed(bytes), false) == FileErrc::truncated);
}

TEST_CASE("a forged file with right checksums is refused if a graph could not hold it") {
    using Kind = detail::SectionKind;
    const std::string bytes = bytes_of(small_graph(60));
    const auto start = [&](Kind kind, std::uint64_t level = 0) { return part_of(bytes, kind, level).offset; };
    const auto refuses = [&](std::size_t offset, std::size_t width, std::uint64_t value, const char* words) {
        std::string forged = bytes;
        poke(forged, offset, width, value);
        check_refusal([&] { load_bytes(resealed(forged)); }, FileErrc::corrupt, words);
    };
    const std::uint64_t vertices = peek(bytes, 96, 4), nan = 0x7FC00000;
    refuses(24, 8, 1ULL << 40, "number of items");
    refuses(24, 8, peek(bytes, 24, 8) + 1, "sections that do not fit");
    refuses(32, 4, 0, "dimension");
    refuses(38, 1, 5, "degree");
    refuses(48, 8, 0, "options");
    refuses(80, 4, nan, "options");
    refuses(100, 4, vertices, "entry vertex");
    refuses(start(Kind::vectors), 4, nan, "'vectors' holds a value");
    refuses(start(Kind::vectors), 4, detail::bit_cast<std::uint32_t>(-2e16F), "'vectors' holds a value");
    refuses(start(Kind::codes) + 56, 4, detail::bit_cast<std::uint32_t>(1e30F), "'codes' holds a value");
    refuses(start(Kind::weights), 2, nan >> 15, "'weights' holds a value");
    refuses(start(Kind::weights), 4, 1, "differs between its two ends");
    refuses(start(Kind::edges), 4, vertices, "a vertex that is not there");
    refuses(start(Kind::edges), 4, 0, "wrong number of edges");
    refuses(start(Kind::edges), 4, peek(bytes, start(Kind::edges) + 4, 4), "a double edge");
    refuses(start(Kind::edges) + 16, 4, 1, "beyond its degree");
    refuses(start(Kind::below, 1), 4, vertices, "not a subset");
    refuses(start(Kind::below, 1), 4, peek(bytes, start(Kind::below, 1) + 4, 4), "not a subset");
    refuses(start(Kind::labels), 8, peek(bytes, start(Kind::labels) + 8, 8), "a label twice");
    refuses(start(Kind::label_owners), 4, vertices, "a label without a vertex");
}

TEST_CASE("a forged header in the top bits of a 7-bit code is refused") {
    std::string bytes = bytes_of(small_graph(8, 128));
    const std::size_t row = part_of(bytes, detail::SectionKind::sq7_codes).offset;
    // The step's bits, all set, are a NaN.
    for (std::size_t at = row + 32; at < row + 64; ++at) bytes[at] = static_cast<char>(bytes[at] | 0x80);
    check_refusal([&] { load_bytes(resealed(bytes)); }, FileErrc::corrupt, "'7-bit codes' holds a value");
}

TEST_CASE("a forged header of a 4-bit code is refused") {
    std::string bytes = bytes_of(small_graph(8, 200));
    const std::size_t header = part_of(bytes, detail::SectionKind::sq4_codes).offset + 192 - 16;
    poke(bytes, header + GENERATE(0U, 4U, 8U, 12U), 4, detail::bit_cast<std::uint32_t>(1e38F));
    check_refusal([&] { load_bytes(resealed(bytes)); }, FileErrc::corrupt, "'4-bit codes' holds a value");
}

TEST_CASE("the audit of edges tells one ring from two, however they are numbered") {
    Random random(5);
    for (int trial = 0; trial < 50; ++trial) {
        std::vector<detail::Vertex> order(40), cells(80);
        for (detail::Vertex i = 0; i < 40; ++i) std::swap(order[random.below(i + 1)], order[i] = i);
        const std::size_t ring = trial % 2 == 0 ? 40 : 20;
        for (std::size_t i = 0; i < 40; ++i) {
            const detail::Vertex next = order[i / ring * ring + (i + 1) % ring];
            cells[2 * order[i]] = next;
            cells[2 * next + 1] = order[i];
        }
        const detail::RowTable edges{reinterpret_cast<const unsigned char*>(cells.data()), 8};
        const char* const fault = detail::EdgeAudit(edges, {}, 2, 40).first_fault();
        CHECK(std::string(fault != nullptr ? fault : "") == (ring == 40 ? "" : "parts that are not connected"));
    }
}

TEST_CASE("a view of a damaged file stays within it, ends every call, and fails verify") {
    const std::size_t dimension = GENERATE(60U, 128U, 200U);
    const std::string bytes = bytes_of(small_graph(150, dimension));
    const auto queries = cloud(150, dimension, 1);
    const TempDirectory folder;
    Random random(3);
    // Vertex numbers just and far beyond the last, links that loop, NaN, the infinities and a huge float.
    const std::uint64_t words[] = {peek(bytes, 96, 4), 0x80000000, 0xFFFFFFFF, 1, 0x7F800000, 0xFF800000, 0x7F7FFFFF};
    for (const Part& part : parts_of(bytes)) {
        for (const std::uint64_t word : words) {
            if (part.kind == 0) continue;
            CAPTURE(part.kind, part.level, word);
            std::string damaged = bytes;
            const std::size_t step = 4 * (1 + random.below(3));
            for (std::size_t at = 0; at < part.length; at += step) poke(damaged, part.offset + at, 4, word);
            std::error_code error;
            const auto view = Small::map(folder.write(std::to_string(random.bits()), damaged), error);
            REQUIRE((view || part.kind == static_cast<std::uint64_t>(detail::SectionKind::below)));
            if (!view) continue;
            bool sane = view->labels().size() == view->size() &&
                        detail::is_finite(static_cast<float>(view->average_neighbor_distance()));
            for (std::size_t row = 0; row < 150; row += 30) {
                const Result found = view->search(queries[row], 5);
                sane &= found.size() == 5 && detail::is_finite(found.back().distance);
                sane &= view->search_if(queries[row], 2, [](Label label) { return label % 2 == 0; }).size() <= 2;
                sane &= view->search_within(queries[row], 50).size() <= view->size();
                if (view->contains(row)) sane &= view->explore(row, 3).size() <= 3 && view->neighbors(row).size() <= 4;
            }
            CHECK(sane);
            CHECK_THAT(view->verify().value_or(""), mentions("wrong checksum"));
        }
    }
}

}  // namespace
}  // namespace deg::test

// Graphs of packed bits, in memory and in files.
#include <bitset>

#include "deg/any_graph.hpp"
#include "saved/file_bytes.hpp"
#include "support/bit_shapes.hpp"
#include "support/catch.hpp"
#include "support/fingerprint.hpp"
#include "support/quality.hpp"
#include "support/temp_directory.hpp"

namespace deg::test {
namespace {

using BitGraph = DynamicExplorationGraph<Hamming, std::uint8_t, 12>;

float differing_bits(Span<const std::uint8_t> a, Span<const std::uint8_t> b) {
    std::size_t count = 0;
    for (std::size_t i = 0; i < a.size(); ++i) count += (std::bitset<8>(a[i]) ^ std::bitset<8>(b[i])).count();
    return static_cast<float>(count);
}

/// The graph holds the rows from `first` on.
template <class Graph>
void check_bit_answers(const Graph& graph, const bits::Rows& rows, std::size_t first) {
    CHECK(fault(graph).empty());
    const Result all = graph.search_exact(rows[0], rows.size());
    REQUIRE(all.size() == rows.size() - first);
    for (const auto& [label, distance] : all) REQUIRE(distance == differing_bits(rows[0], rows[label]));
    for (const auto& [label, distance] : graph.explore(first, 5))
        CHECK(distance == differing_bits(rows[first], rows[label]));
    CHECK(graph.search(rows[0], 5).back().distance == all[4].distance);
    const auto stored = graph.get(first).value();
    CHECK(std::equal(stored.begin(), stored.end(), rows[first].begin(), rows[first].end()));

    // Those that tie on the rim belong to the range.
    const auto within = [&](const Neighbor& neighbor) { return neighbor.distance <= all[4].distance; };
    CHECK(graph.search_within(rows[0], all[4].distance) ==
          Result(all.begin(), std::partition_point(all.begin(), all.end(), within)));
}

}  // namespace

TEST_CASE("Hamming counts the bits that differ") {
    const std::uint8_t a[] = {0xFF, 0x00, 0xA5}, b[] = {0x0F, 0x01, 0x5A};
    CHECK(Hamming{}(a, b, 3) == 13);
    CHECK(Hamming{}(a, a, 3) == 0);
}

TEST_CASE("a graph of bits of any length answers alike in memory, loaded and mapped") {
    const std::size_t bytes = GENERATE(1U, 3U, 8U, 9U, 16U, 17U, 32U, 33U, 96U, 129U);
    CAPTURE(bytes);
    const bits::Rows rows = bits::signs(cloud(300, 8 * bytes, 1, 6));
    Options options;
    // None of these means anything for bits.
    options.storage = bytes % 2 == 0 ? Storage::exact : Storage::compact;
    options.use_codes = bytes != 8;
    BitGraph graph(bytes, options);
    graph.insert_batch(label_range(0, 300), rows.values);
    graph.erase_batch(label_range(0, 100));
    check_bit_answers(graph, rows, 100);

    const TempDirectory folder;
    const auto path = folder.path() / "bits.deg";
    graph.save(path);
    check_bit_answers(BitGraph::load(path), rows, 100);
    check_bit_answers(BitGraph::map(path), rows, 100);
    check_bit_answers(AnyGraph::map(path), rows, 100);
    AnyGraph loaded = AnyGraph::load(path);
    loaded.insert_batch(label_range(50, 100), rows.rows(50, 50));
    loaded.shrink_to_fit();
    check_bit_answers(loaded, rows, 50);

    const FileInfo info = inspect(path);
    CHECK(info.metric == "hamming");
    CHECK_FALSE(info.custom_metric);
    CHECK(info.dimension == bytes);
}

TEST_CASE("pages and lists of labels lose no item among ties") {
    const bits::Rows rows = bits::uniform(3000, GENERATE(1U, 2U, 8U), 1);
    const std::vector<Label> labels = label_range(0, rows.size());
    Options hasty;
    hasty.k_ext = 24;
    BitGraph graph(rows.dimension, hasty);
    graph.insert_batch(labels, rows.values);
    std::vector<Label> browsed;
    auto cursor = graph.browse(rows[0]);
    for (Result page = cursor.next(7); !page.empty(); page = cursor.next(7)) {
        for (const Neighbor& neighbor : page) browsed.push_back(neighbor.label);
    }
    std::sort(browsed.begin(), browsed.end());
    CHECK(browsed == labels);
    CHECK(hits(graph.search_among(rows[0], 10, labels), graph.search_exact(rows[0], 10)) >= 9);
}

TEST_CASE("rows of bits are saved with little padding, and as no other type") {
    const auto [bytes, padded] = GENERATE(table<std::size_t, std::uint64_t>({{1, 8}, {16, 16}, {17, 32}, {96, 96}}));
    BitGraph graph(bytes);
    graph.insert(1, std::vector<std::uint8_t>(bytes, 7));
    std::string saved = bytes_of(graph);
    CHECK(peek(saved, 36, 1) == 4);
    CHECK(peek(saved, 192, 2) == 1);
    CHECK(peek(saved, 196, 4) == padded);

    std::istringstream as_bytes(saved);
    CHECK_THROWS_WITH((DynamicExplorationGraph<L2, std::uint8_t, 12>::load(as_bytes)), mentions("'hamming'"));
    poke(saved, 37, 1, 0);
    std::istringstream as_floats(resealed(saved));
    CHECK_THROWS_WITH(AnyGraph::load(as_floats), mentions("metric or scalar type"));
}

TEST_CASE("an AnyGraph takes Hamming only over unsigned bytes") {
    const std::string scalar = GENERATE("float", "half", "int8");
    CHECK_THROWS_WITH(AnyGraph(8, {"hamming", scalar}), mentions(scalar) && mentions("hamming needs uint8"));
    AnyGraph graph(2, {"hamming", "uint8"});
    CHECK_THROWS_WITH(graph.insert(1, std::vector<float>{0.5F, 1}), mentions("whole numbers from 0 to 255"));
    CHECK(graph.empty());
}

}  // namespace deg::test

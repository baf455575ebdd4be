// Edge codes follow every write. `verify` holds each against its edge.
#include "saved/samples.hpp"
#include "support/fingerprint.hpp"
#include "support/quality.hpp"

namespace deg::test {
namespace {

Options with_edge_codes(Options options = {}) {
    options.edge_codes = true;
    return options;
}

template <class Metric, class Scalar, std::size_t Degree>
void check_codes_follow(std::size_t dimension, const Options& options = {}) {
    using Graph = DynamicExplorationGraph<Metric, Scalar, Degree>;
    CAPTURE(Metric::name, sizeof(Scalar), Degree, dimension);
    const auto rows = converted<Scalar>(cloud(500, dimension, dimension));
    Graph plain(dimension, options), coded(dimension, with_edge_codes(options));
    for (Graph* graph : {&plain, &coded}) {
        churn(*graph, rows, 0, 200);
        graph->insert_batch(label_range(200, 500), rows.rows(200, 300), {2});
        graph->erase_batch(label_range(150, 300), {2});
        graph->refine(20, {2});
    }
    REQUIRE(fault(coded).empty());
    CHECK((fingerprint(coded) == fingerprint(plain)));
    CHECK(coded.memory_usage() > plain.memory_usage() + 640 * coded.size());
    coded.shrink_to_fit();
    CHECK(fault(coded).empty());
    CHECK(Judge(coded, rows, 5).with(SearchOptions::automatic()).recall > 0.97);

    while (coded.size() > 3) coded.erase(coded.labels()[0]);
    insert_rows(coded, rows, 150, 200);
    CHECK(fault(coded).empty());
}

}  // namespace

TEST_CASE("edge codes follow every write, and change no edge") {
    Options compact, splitting;
    compact.storage = Storage::compact;
    splitting.insert_scheme = InsertScheme::split_cheapest;
    splitting.optimized_edges = 2;
    check_codes_follow<L2, float, 32>(128);
    check_codes_follow<L2, float, 8>(33, splitting);
    check_codes_follow<L2, float, 8>(200, compact);
    check_codes_follow<Cosine, Half, 40>(300);
    check_codes_follow<InnerProduct, float, 32>(100);
    check_codes_follow<Cosine, std::uint8_t, 32>(64);
    check_codes_follow<InnerProduct, std::int8_t, 32>(70);
}

TEST_CASE("edge codes are not kept where they cannot pay") {
    const auto bytes = [](std::size_t dimension, const Options& options) {
        return bytes_of(small_graph(50, dimension, options)).size();
    };
    CHECK(bytes(32, with_edge_codes()) == bytes(32, {}));
    CHECK(bytes(33, with_edge_codes()) > bytes(33, {}));
    CHECK(bytes(64, with_edge_codes(Options::paper())) == bytes(64, Options::paper()));
}

TEST_CASE("verify finds an edge code that is not its edge's, and searches outlive it") {
    const Small graph = small_graph(80, 64, with_edge_codes());
    const std::size_t offset = GENERATE(0U, 128U);
    std::string bytes = bytes_of(graph);
    for (const Part& part : parts_of(bytes)) {
        if (part.kind == 16) poke(bytes, part.offset + offset, 4, ~peek(bytes, part.offset + offset, 4));
    }
    const Small damaged = load_bytes(resealed(bytes));
    CHECK(fault(damaged).find("code is not its own") != std::string::npos);
    CHECK(damaged.search(cloud(1, 64, 2)[0], 20).size() == 20);
}

}  // namespace deg::test

// Hamming distances tie all the time. That must cost a search without options neither recall nor distances.
#include "support/bit_shapes.hpp"
#include "support/catch.hpp"
#include "support/fingerprint.hpp"
#include "support/quality.hpp"

namespace deg::test {
namespace {

using GraphOfBits = DynamicExplorationGraph<Hamming, std::uint8_t>;
constexpr std::size_t bit_queries = 200;

bits::Rows last_rows(const bits::Rows& rows) {
    bits::Rows queries{rows.dimension};
    queries.add(rows.rows(rows.size() - bit_queries, bit_queries));
    return queries;
}

/// The last rows are the queries. Half of the graph is then replaced, one item at a time. A search for 10 may take
/// `most_distances`.
void check_bit_searches(const bits::Rows& rows, double most_distances, double recall = 0.95) {
    const std::size_t size = (rows.size() - bit_queries) * 2 / 3;
    GraphOfBits graph(rows.dimension);
    const auto check = [&](const char* state) {
        for (const std::size_t k : {1U, 10U, 100U}) {
            const Quality quality = Judge(graph, last_rows(rows), k).with(SearchOptions::automatic());
            CAPTURE(state, k);
            CHECK(quality.recall >= recall);
            if (k <= 10) CHECK(quality.distances <= most_distances);
        }
        CHECK(fault(graph).empty());
    };
    graph.insert_batch(label_range(0, size), rows.rows(0, size));
    check("fresh");
    for (std::size_t row = 0; row < size / 2; ++row) {
        graph.erase(row);
        graph.insert(size + row, rows[size + row]);
    }
    check("after churn");
}

}  // namespace

TEST_CASE("the default search finds the neighbours of picture hashes and of binary embeddings") {
    check_bit_searches(bits::picture_hashes(15000), 1000);
    check_bit_searches(bits::signs(cloud(12000, 96, 1, 12)), 1200);
    check_bit_searches(bits::signs(cloud(9000, 1024, 1, 24)), 2000);
}

TEST_CASE("the default search finds the right cluster of bits") {
    check_bit_searches(bits::copies_of(bits::uniform(150, 32, 1), 12000, 20, 40), 800);
    // All members of a cluster are equally far from each other.
    check_bit_searches(bits::copies_of(bits::uniform(300, 16, 1), 12000, 1, 1), 800);
}

TEST_CASE("the default search crosses the plateaus of very short codes") {
    check_bit_searches(bits::uniform(12000, 2, 1), 1200);
}

TEST_CASE("the default search gets past rows with hardly a bit set") {
    check_bit_searches(bits::sparse(15000, 64), 1800, 0.99);
}

TEST_CASE("ranges and calibration count the hashes that tie on the rim") {
    const bits::Rows rows = bits::picture_hashes(12000), queries = last_rows(rows);
    const std::size_t size = rows.size() - bit_queries;
    GraphOfBits graph(8);
    graph.insert_batch(label_range(0, size), rows.rows(0, size));
    for (const float radius : {0.0F, 2.0F, 4.0F, 10.0F}) {
        std::size_t found = 0, wanted = 0;
        for (std::size_t query = 0; query < bit_queries; ++query) {
            found += graph.search_within(queries[query], radius).size();
            for (std::size_t row = 0; row < size; ++row)
                wanted += Hamming{}(queries[query].data(), rows[row].data(), 8) <= radius ? 1U : 0U;
        }
        CAPTURE(radius);
        CHECK(found <= wanted);
        CHECK(100 * found > 99 * wanted);
    }
    const Judge judge(graph, queries);
    const Quality calibrated = judge.with(graph.calibrate(queries.values, 10, 0.97));
    CHECK(calibrated.recall >= 0.97);
    CHECK(calibrated.distances < judge.with(SearchOptions::automatic()).distances);
}

}  // namespace deg::test

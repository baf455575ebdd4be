#include "support/bare_graph.hpp"
#include "support/catch.hpp"
#include "support/families.hpp"

namespace deg::test {
namespace {

double total_weight(const EdgeWeights& edges) {
    double total = 0;
    for (const auto& edge : edges) total += edge.second;
    return total;
}

}  // namespace

TEST_CASE("OptimizeEdge either lowers the total weight and stays connected, or changes nothing") {
    const Vectors<> points = shape::clustered(cloud(80, 3, 3), 8, 50, shape::Arrival::mixed);
    for (const std::size_t k_opt : {1U, 2U, 5U, 30U}) {
        Options options = Options::paper();
        options.k_opt = k_opt;
        options.insert_scheme = InsertScheme::split_longest;
        BareGraph bare(L2(), 3, 4, options, points.size());
        for (std::size_t row = 0; row < points.size(); ++row) bare.insert(points[row]);

        std::size_t successes = 0, failures = 0;
        for (const Vertex vertex : bare.live) {
            for (std::size_t cell = 0; cell < 4; ++cell) {
                CAPTURE(k_opt, vertex, cell);
                const EdgeWeights before = bare.edges();
                detail::Editor editor = bare.editor();
                const bool improved = detail::optimize_edge(editor, vertex, bare.layer().cells(vertex)[cell]);
                bare.apply_draft();
                if (improved) {
                    ++successes;
                    REQUIRE(total_weight(bare.edges()) < total_weight(before));
                    REQUIRE(bare.fault().empty());
                } else {
                    ++failures;
                    REQUIRE((bare.edges() == before));
                }
                bare.commit();
            }
        }
        CHECK(failures > 0);
        if (k_opt > 1) CHECK(successes > 0);
    }
}

}  // namespace deg::test

#include "support/bare_graph.hpp"
#include "support/catch.hpp"

namespace deg::test {

TEST_CASE("CheckMRNG fails an edge only for a common neighbour that is strictly nearer to both ends") {
    const auto passes = [](float a_to_u, float b_to_u, float a_to_b, bool common = true) {
        BareGraph bare(InnerProduct(), 1, 4, {}, 4);
        const float origin[] = {0};
        const Vertex a = bare.add_unlinked(origin), b = bare.add_unlinked(origin), u = bare.add_unlinked(origin);
        bare.link(a, u, a_to_u);
        bare.link(b, common ? u : bare.add_unlinked(origin), b_to_u);
        const bool before_linking = detail::check_mrng(bare.editor().layer, a, b, a_to_b);
        bare.link(a, b, a_to_b);
        CHECK(detail::check_mrng(bare.editor().layer, b, a, a_to_b) == before_linking);
        return before_linking;
    };
    CHECK_FALSE(passes(1, 2, 3));
    CHECK(passes(3, 2, 3));
    CHECK(passes(2, 3, 3));
    CHECK(passes(1, 4, 3));
    CHECK(passes(0, 0, 0));
    CHECK_FALSE(passes(-3, -2, -1));
    CHECK(passes(-3, -1, -2));
    CHECK(passes(1, 2, 3, false));
}

}  // namespace deg::test

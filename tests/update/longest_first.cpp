#include "support/bare_graph.hpp"
#include "support/catch.hpp"

namespace deg::test {

TEST_CASE("cells come longest first, whatever the sign of their weights") {
    const std::vector<float> values{1, 2, -3, 5, -0.5F, 0, 4};
    BareGraph bare(InnerProduct(), 1, 6, Options(), values.size());
    for (const float& value : values) bare.insert({&value, 1});
    detail::LongestFirst cells(bare.layer(), bare.layer(), 0);
    for (const float expected : {3.0F, 0.5F, 0.0F, -2.0F, -4.0F, -5.0F}) {
        CHECK(bare.layer().weight(0, cells.next()) == expected);
    }
    CHECK(cells.next() == 6);
}

}  // namespace deg::test

// What the files in version2/ hold. Neither they nor this recipe may change.
#pragma once

#include "version1.hpp"

namespace deg::test {

/// Calls `visit` with the recipe of each. They have short weights, edge codes of both widths, and bits.
template <class Visit>
void for_each_version2_file(const Visit& visit) {
    Options coded;
    coded.edge_codes = true;
    using Floats = SampleFile<DynamicExplorationGraph<L2, float, 4>>;
    visit(Floats{"l2-float-layers.deg", 3, 140});
    visit(Floats{"l2-float-128-signs.deg", 40, 20, coded});
    visit(SampleFile<DynamicExplorationGraph<Cosine, Half, 6>>{"cosine-half-256-signs.deg", 200, 12, coded});
    visit(SampleFile<DynamicExplorationGraph<InnerProduct, std::int8_t, 32>>{"inner-product-int8.deg", 70, 12, coded});
    visit(SampleFile<DynamicExplorationGraph<Hamming, std::uint8_t, 8>>{"hamming.deg", 12, 30});
}

}  // namespace deg::test

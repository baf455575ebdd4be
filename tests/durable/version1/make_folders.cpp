// Made the folders beside it. The last is left as a kill leaves it.
#include "durable/version1.hpp"

int main() {
    using namespace deg;
    using namespace deg::test;
    auto floats = SmallDurable::open("l2-float", sample_dimension);
    write_sample(floats);
    floats.close();
    auto bytes = DurableGraph<InnerProduct, std::int8_t, 4>::open("inner-product-int8", sample_dimension);
    write_sample(bytes);
    bytes.close();
    auto halves = DurableGraph<Cosine, Half, 6>::open("cosine-half-killed", sample_dimension, {}, syncing(false));
    write_sample(halves);
    std::_Exit(0);
}

// Made the folders beside it. The last is left as a kill leaves it.
#include "durable/version2.hpp"

int main() {
    using namespace deg;
    using namespace deg::test;
    auto floats = SmallDurable::open("l2-float", sample_dimension);
    write_sample_with_transactions(floats);
    floats.close();
    Options options;
    options.storage = Storage::on_disk;
    options.code_bits = 4;
    auto on_disk = SmallDurable::open("l2-float-on-disk", 20, options);
    write_on_disk_sample(on_disk);
    on_disk.close();
    auto halves = DurableGraph<Cosine, Half, 6>::open("cosine-half-killed", sample_dimension, {}, syncing(false));
    write_sample_with_transactions(halves);
    std::_Exit(0);
}

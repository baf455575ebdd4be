// With vectors on disk the edges come from the codes alone. Searches must still find what exact storage does.
#include "support/catch.hpp"
#include "support/hard_shapes.hpp"
#include "support/quality.hpp"
#include "support/temp_directory.hpp"

namespace deg::test {
namespace {

/// Returns whether the graph says that its codes are too coarse.
template <class Metric = L2>
bool check_on_disk(const char* name, const Sample& sample) {
    const TempDirectory folder;
    Options options;
    options.storage = Storage::on_disk;
    options.vector_folder = folder.path();
    DynamicExplorationGraph<Metric> exact(sample.base.dimension), on_disk(sample.base.dimension, options);
    for (auto* graph : {&exact, &on_disk}) {
        graph->insert_batch(label_range(0, 1000), sample.base.rows(0, 1000));
        graph->insert_batch(label_range(1000, sample.base.size()), sample.base.rows(1000, sample.base.size() - 1000));
    }
    const Quality usual = Judge(exact, sample.queries).with(SearchOptions::automatic());
    const Quality own = Judge(on_disk, sample.queries).with(SearchOptions::automatic());
    CAPTURE(name, usual.distances, own.distances);
    CHECK(own.recall >= usual.recall - 0.015);
    return on_disk.codes_too_coarse();
}

Vectors<> long_cloud() { return cloud(6100, 256, 9, 20); }

TEST_CASE("vectors on disk keep the recall of exact storage") {
    using shape::Arrival;
    CHECK(!check_on_disk("plain", split(long_cloud(), 100)));
    CHECK(!check_on_disk<Cosine>("narrow cone", split(shape::shifted(long_cloud(), 0, 30), 100)));
    check_on_disk<InnerProduct>("inner product", split(shape::shifted(long_cloud(), 0, 1), 100));
    check_on_disk("drift", split(shape::drifting(long_cloud(), 1, 5), 100));
    check_on_disk("near copies", split(shape::with_copies(long_cloud(), 0.8, 300, 0.002), 100));
    check_on_disk("many lengths", split(shape::of_many_lengths(long_cloud(), 2), 100));
    check_on_disk("few dimensions", split(cloud(6100, 3, 1), 100));
}

TEST_CASE("a search notices rotated codes that are too coarse, and still reaches its recall") {
    using shape::Arrival;
    CHECK(check_on_disk("far clusters", split(shape::clustered(long_cloud(), 8, 100, Arrival::mixed), 100)));
    check_on_disk("near clusters", split(shape::clustered(long_cloud(), 8, 4, Arrival::mixed), 100));
    // The queries are long in a direction in which the vectors hardly differ.
    Sample peaked = split(long_cloud(), 100);
    for (std::size_t row = 0; row < peaked.base.size(); ++row) peaked.base.edit(row)[0] *= 0.001F;
    for (std::size_t row = 0; row < peaked.queries.size(); ++row) peaked.queries.edit(row)[0] = 1000;
    CHECK(check_on_disk<InnerProduct>("long queries", peaked));
    check_on_disk("dominated", split(shape::dominated(long_cloud(), 2, 0, 100), 100));
}

}  // namespace
}  // namespace deg::test

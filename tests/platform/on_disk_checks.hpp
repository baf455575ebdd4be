// Vectors on disk, whose file each system reads in its own way, with attributes, a transaction and a follower.
#pragma once

#include <deg/durable.hpp>
#include <filesystem>

#include "../saved/version3.hpp"
#include "check.hpp"

namespace platform {

/// The sample was written on x86-64 Linux, so its codes fit a query only if the rotation is the same here.
inline void check_sample_on_disk(const std::filesystem::path& sample) {
    const auto view = deg::DynamicExplorationGraph<deg::L2, float, 4>::map(sample);
    CHECK(view.verify() == std::nullopt);
    deg::SearchOptions estimating;
    estimating.true_distances = false;
    for (deg::Label label = 0; label < deg::test::version3_labels; ++label) {
        std::vector<float> query = deg::test::version3_long_vector(label);
        query[0] += 1;
        const deg::Neighbor found = view.search(query, 3, estimating).at(0);
        CHECK(found.label == label && found.distance < 30);
    }
}

inline void check_on_disk() {
    using Durable = deg::DurableGraph<deg::L2, float, 4>;
    constexpr std::size_t dimension = 100;
    constexpr deg::Label count = 300;
    const auto vector = [](deg::Label label) { return random_values<float>(dimension, label); };
    const auto check_items = [&](const auto& graph) {
        CHECK(graph.verify() == std::nullopt && graph.size() == count / 2);
        CHECK(graph.where(deg::field("number") < 10).size() == 5);
        for (deg::Label label = 1; label < count; label += 2) {
            CHECK(graph.get(label) == vector(label));
            CHECK(graph.search(vector(label), 3).at(0) == (deg::Neighbor{label, 0}));
        }
    };
    const std::filesystem::path folder = "on-disk";
    deg::Options options;
    options.storage = deg::Storage::on_disk;
    {
        Durable graph = Durable::open(folder, dimension, options);
        Durable::Transaction change;
        for (deg::Label label = 0; label < count; ++label)
            change.insert(label, vector(label), {{"number", label}, {"is_odd", label % 2 == 1}});
        graph.commit(change);
        graph.checkpoint();
        Durable::Follower follower = Durable::follow(folder);
        CHECK(graph.erase_where(deg::field("is_odd") == false) == count / 2);
        CHECK(follower.refresh() && graph.stats().disk_bytes > 0);
        check_items(follower);
        graph.save(folder / "backup");
    }
    check_items(Durable::reopen(folder));
    check_items(deg::DynamicExplorationGraph<deg::L2, float, 4>::load(folder / "backup"));
    std::filesystem::remove_all(folder);
}

}  // namespace platform

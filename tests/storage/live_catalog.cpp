#include "deg/detail/storage/live_catalog.hpp"

#include "support/catch.hpp"

namespace deg::test {

TEST_CASE("labels keep their births and deaths through any number of versions") {
    using detail::Version;
    detail::LiveCatalog catalog;
    catalog.reserve_slots(16);
    catalog.reserve_items(16);
    const auto labels_at = [&](Version version) {
        std::vector<Label> labels;
        catalog.for_each_item(version, [&](Label label, detail::Slot slot) {
            CHECK(slot == 15 - label);
            labels.push_back(label);
        });
        return labels;
    };
    catalog.add(0, 15, 0, 0);
    // A copy of an old graph starts at a late version.
    Version now = Version{1} << 40;
    CHECK(labels_at(now) == std::vector<Label>{0});
    for (detail::Slot label = 1; label < 12; ++label, now += 0x50000000) {
        if (catalog.needs_new_epoch(now)) catalog.begin_epoch(now);
        const auto old = catalog.find(label - 1, now);
        catalog.add(label, 15 - label, label, now + 1);
        catalog.mark_dead(old, now + 2);
        CHECK(labels_at(now) == std::vector<Label>{label - 1});
        CHECK(labels_at(now + 1) == std::vector<Label>{label - 1, label});
        CHECK(labels_at(now + 2) == std::vector<Label>{label});
        catalog.remove(old);
    }
}

}  // namespace deg::test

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

TEST_CASE("a slot has only its own labels, wherever the item of its number lies") {
    using detail::Slot;
    using Labels = std::vector<Label>;
    detail::LiveCatalog catalog;
    catalog.reserve_slots(8);
    detail::Version now = 0;
    const auto labels_on = [&](Slot slot) {
        Labels labels;
        catalog.any_label(slot, now, [&](Label label) {
            labels.push_back(label);
            return false;
        });
        return labels;
    };
    const auto add = [&](Label label, Slot slot) { catalog.add(label, slot, slot, ++now); };
    const auto erase = [&](Label label) {
        const auto item = catalog.find(label, now);
        catalog.mark_dead(item, ++now);
        catalog.remove(item);
        catalog.pool().recycle(now, now);
    };
    add(10, 0);
    add(11, 0);
    CHECK(labels_on(0) == Labels{11, 10});
    CHECK((labels_on(1).empty() && labels_on(7).empty()));
    add(12, 1);
    CHECK((labels_on(1) == Labels{12} && labels_on(2).empty()));
    erase(11);
    CHECK(catalog.is_only_label(catalog.find(10, now)));
    erase(10);
    add(13, 2);
    CHECK((labels_on(0).empty() && labels_on(2) == Labels{13}));
    add(14, 1);
    catalog.begin_epoch(now);
    add(15, 0);
    CHECK((labels_on(0) == Labels{15} && labels_on(1) == Labels{14, 12} && labels_on(3).empty()));
}

}  // namespace deg::test

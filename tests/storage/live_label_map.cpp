#include "deg/detail/storage/live_label_map.hpp"

#include "support/catch.hpp"

namespace deg::test {

TEST_CASE("labels keep their births and deaths through any number of versions") {
    using detail::Version;
    detail::LiveLabelMap label_map;
    label_map.reserve_slots(16);
    label_map.reserve_items(16);
    const auto labels_at = [&](Version version) {
        std::vector<Label> labels;
        label_map.for_each_item(version, [&](Label label, detail::Slot slot) {
            CHECK(slot == 15 - label);
            labels.push_back(label);
        });
        return labels;
    };
    label_map.add(0, 15, 0, 0);
    // A copy of an old graph starts at a late version.
    Version now = Version{1} << 40;
    CHECK(labels_at(now) == std::vector<Label>{0});
    for (detail::Slot label = 1; label < 12; ++label, now += 0x50000000) {
        if (label_map.needs_new_epoch(now)) label_map.begin_epoch(now);
        const auto old = label_map.find(label - 1, now);
        label_map.add(label, 15 - label, label, now + 1);
        label_map.mark_dead(old, now + 2);
        CHECK(labels_at(now) == std::vector<Label>{label - 1});
        CHECK(labels_at(now + 1) == std::vector<Label>{label - 1, label});
        CHECK(labels_at(now + 2) == std::vector<Label>{label});
        label_map.remove(old);
    }
}

TEST_CASE("a slot has only its own labels, wherever the item of its number lies") {
    using detail::Slot;
    using Labels = std::vector<Label>;
    detail::LiveLabelMap label_map;
    label_map.reserve_slots(8);
    detail::Version now = 0;
    const auto labels_on = [&](Slot slot) {
        Labels labels;
        label_map.any_label(slot, now, [&](Label label) {
            labels.push_back(label);
            return false;
        });
        return labels;
    };
    const auto add = [&](Label label, Slot slot) { label_map.add(label, slot, slot, ++now); };
    const auto erase = [&](Label label) {
        const auto item = label_map.find(label, now);
        label_map.mark_dead(item, ++now);
        label_map.remove(item);
        label_map.pool().recycle(now, now);
    };
    add(10, 0);
    add(11, 0);
    CHECK(labels_on(0) == Labels{11, 10});
    CHECK((labels_on(1).empty() && labels_on(7).empty()));
    add(12, 1);
    CHECK((labels_on(1) == Labels{12} && labels_on(2).empty()));
    erase(11);
    CHECK(label_map.is_only_label(label_map.find(10, now)));
    erase(10);
    add(13, 2);
    CHECK((labels_on(0).empty() && labels_on(2) == Labels{13}));
    add(14, 1);
    label_map.begin_epoch(now);
    add(15, 0);
    CHECK((labels_on(0) == Labels{15} && labels_on(1) == Labels{14, 12} && labels_on(3).empty()));
}

}  // namespace deg::test

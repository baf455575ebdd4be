#include "deg/detail/storage/occupancy.hpp"

#include "support/catch.hpp"

namespace deg::test {

TEST_CASE("a pass over the rows in use follows their number, and an earlier reader still gets the removed ones") {
    using detail::Slot;
    constexpr Slot peak = 200'000;
    detail::Occupancy rows;
    rows.reserve(peak);
    const auto offered_at = [&](detail::Occupancy::Time time) {
        std::vector<Slot> offered;
        rows.for_each(peak, time, [&](Slot row) { offered.push_back(row); });
        return offered;
    };
    for (Slot row = 0; row < peak; ++row) rows.add(row);
    std::vector<Slot> kept;
    for (Slot row = 0; row < peak; ++row) row % 1999 == 7 ? kept.push_back(row) : rows.remove(row, row + 1);

    CHECK(offered_at(peak) == kept);
    CHECK(offered_at(0).size() == peak);
    const std::vector<Slot> half_way = offered_at(peak / 2);
    CHECK(std::count_if(half_way.begin(), half_way.end(), [](Slot row) { return row >= peak / 2; }) == peak / 2);
    rows.forget_times();
    rows.add(0);
    kept.insert(kept.begin(), 0);
    CHECK(offered_at(0) == kept);
}

}  // namespace deg::test

// Every tier that this processor runs, against plain code.
#include <algorithm>

#include "deg/detail/search/candidate_queue.hpp"
#include "support/catch.hpp"
#include "support/tiers.hpp"
#include "support/vectors.hpp"

namespace deg::test {

TEST_CASE("each tier admits candidates as a stable sort would") {
    for (const Kernels* kernels : runnable_tiers()) {
        CAPTURE(kernels->name);
        Random random(1);
        detail::CandidateQueue queue;
        std::vector<std::pair<float, Slot>> expected;
        for (Slot next = 0; next < 1500;) {
            Slot slots[48];
            float distances[48] = {};
            const std::size_t count = random.below(40);
            for (std::size_t i = 0; i < count; ++i) {
                slots[i] = next++;
                distances[i] = static_cast<float>(random.below(200)) - 100;
                if (distances[i] < 50) expected.emplace_back(distances[i], slots[i]);
            }
            std::vector<std::pair<float, Slot>> before;
            before.reserve(queue.size());
            for (std::size_t rank = 0; rank < queue.size(); ++rank)
                before.emplace_back(queue.distance(rank), queue.vertex(rank));
            const std::size_t first_change = queue.admit(*kernels, {slots, count}, distances, 50);
            std::sort(expected.begin(), expected.end());

            std::size_t wrong = 0;
            REQUIRE(queue.size() == expected.size());
            for (std::size_t rank = 0; rank < queue.size(); ++rank) {
                wrong += expected[rank] != std::pair{queue.distance(rank), queue.vertex(rank)};
            }
            REQUIRE(wrong == 0);
            REQUIRE(before.begin() + static_cast<std::ptrdiff_t>(first_change) ==
                    std::mismatch(before.begin(), before.end(), expected.begin()).first);
        }
    }
}

TEST_CASE("each tier finds values in rows of every width") {
    for (const Kernels* kernels : runnable_tiers()) {
        for (std::size_t length = 8; length <= 128; length += 8) {
            CAPTURE(kernels->name, length);
            std::vector<Slot> row(length);
            for (Slot i = 0; i < length; ++i) row[i] = 2 * (i / 2);
            for (Slot i = 0; i < length; ++i)
                REQUIRE(kernels->find(row.data(), length, i) == (i % 2 == 0 ? i : length));
            const Slot block[] = {1, 0, 3, static_cast<Slot>(length - 2), 999, 6, 5, 4};
            CHECK((kernels->common(block, std::size(block), row.data(), length) & 0xFF) == 0b10101010);
        }
    }
}

}  // namespace deg::test

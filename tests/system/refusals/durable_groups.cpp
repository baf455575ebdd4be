// Writers that wait together, and so share a sync.
#include <thread>

#include "support/catch.hpp"
#include "support/temp_directory.hpp"
#include "system/refusals/calls.hpp"
#include "system/refusals/simulated_disk.hpp"

namespace deg::test {
namespace {

/// Throws on a thread that a test has marked, for a vector that begins with `poison`.
struct Poisoned {
    static constexpr float poison = 1000;
    static inline thread_local bool is_armed = false;

    float operator()(const float* a, const float* b, std::size_t dimension) const {
        if (is_armed && (a[0] == poison || b[0] == poison)) throw std::runtime_error("the metric broke");
        return L2()(a, b, dimension);
    }
};

/// Each writer puts its own label, by an insert, a batch or a transaction.
class WaitingWriters {
public:
    using Graph = DurableGraph<Poisoned, float, 4>;
    static constexpr std::size_t count = 6, dimension = 3;
    static constexpr Label first_label = 100;

    WaitingWriters() : disk(root.path() / "graph"), graph(Graph::open(root.path() / "graph", dimension)) {
        const NumberedBatch batch(0, 20, dimension);
        graph.insert_batch(batch.labels, batch.rows.values, {1});
        disk.sync_all();
    }

    /// Holds the turn until all are likely to wait for it, and returns whether each has returned normally.
    std::vector<char> run(std::chrono::milliseconds wait, Label poisoned = 0) {
        std::vector<char> returned(count);
        std::vector<std::thread> threads;
        std::atomic<std::size_t> started{0};
        const auto start_all = [&](std::size_t, std::size_t) {
            for (Label label = first_label; label < first_label + count; ++label) {
                threads.emplace_back([&, label] {
                    ++started;
                    returned[label - first_label] = write(label, label == poisoned) ? 1 : 0;
                });
            }
            while (started < count) std::this_thread::yield();
            std::this_thread::sleep_for(wait);
            syncs_before_ = graph.stats().syncs + 1;
            return true;
        };
        graph.erase_batch(std::vector<Label>{0}, {1, start_all});
        for (std::thread& thread : threads) thread.join();
        return returned;
    }

    std::uint64_t syncs() const { return graph.stats().syncs - syncs_before_; }

    std::vector<char> present_in(const FileMap& files) const {
        put_files(root.path() / "copy", files);
        return present_in(Graph::snapshot(root.path() / "copy", 1));
    }

    std::vector<char> present_in(const SearchableGraph<Poisoned, float>& some) const {
        std::vector<char> present(count);
        for (std::size_t i = 0; i < count; ++i) present[i] = some.contains(first_label + i) ? 1 : 0;
        return present;
    }

    TempDirectory root;
    SimulatedDisk disk;
    Graph graph;
    /// For the calls on files of all writers, which the graph makes one at a time.
    SystemCalls::Rule fault;
    std::size_t calls_made = 0;

private:
    bool write(Label label, bool is_poisoned) {
        SystemCalls calls([this](std::string_view name, std::size_t /*position*/) {
            const bool is_on_files = name == "pwrite" || name == "fsync" || name == "ftruncate" || name == "stat";
            return is_on_files && fault ? fault(name, calls_made++) : 0;
        });
        calls.sync = [this](int file) {
            SystemCalls* const watched = std::exchange(SystemCalls::current, nullptr);
            disk.sync(file);
            SystemCalls::current = watched;
        };
        Poisoned::is_armed = true;
        std::vector<float> row = numbered_row(label, dimension);
        if (is_poisoned) row[0] = Poisoned::poison;
        Graph::Transaction change;
        change.insert_or_assign(label, row);
        try {
            if (label % 3 == 0) return graph.insert(label, row);
            return label % 3 == 1 ? graph.insert_batch({&label, 1}, row) == 1 : graph.commit(change);
        } catch (const std::runtime_error&) {
            return false;
        }
    }

    std::uint64_t syncs_before_ = 0;
};

constexpr std::chrono::milliseconds time_to_queue{20};

TEST_CASE("writers that wait together share one sync, and none is seen before it") {
    const std::vector<char> all(WaitingWriters::count, 1), none(WaitingWriters::count, 0);
    std::uint64_t syncs = 0;
    // On a busy machine some may come too late.
    for (auto wait = time_to_queue; syncs != 1 && wait < std::chrono::seconds(10); wait *= 2) {
        WaitingWriters writers;
        std::optional<std::vector<char>> seen_at_first_sync;
        writers.fault = [&](std::string_view name, std::size_t /*position*/) {
            if (name == "fsync" && !seen_at_first_sync) seen_at_first_sync = writers.present_in(writers.graph);
            return 0;
        };
        CHECK(writers.run(wait) == all);
        CHECK(seen_at_first_sync == none);
        CHECK(writers.graph.sequence() == 2 + WaitingWriters::count);
        for (const FileMap& files : writers.disk.after_power_cut(4)) CHECK(writers.present_in(files) == all);
        syncs = writers.syncs();
    }
    CHECK(syncs == 1);
}

TEST_CASE("a write that throws in a group fails alone, on its own thread") {
    for (std::size_t poisoned = 0; poisoned < WaitingWriters::count; ++poisoned) {
        WaitingWriters writers;
        auto follower = WaitingWriters::Graph::follow(writers.root.path() / "graph");
        std::vector<char> expected(WaitingWriters::count, 1);
        expected[poisoned] = 0;
        CHECK(writers.run(time_to_queue, WaitingWriters::first_label + poisoned) == expected);
        CHECK(writers.present_in(writers.graph) == expected);
        follower.refresh();
        CHECK((writers.present_in(follower) == expected && follower.sequence() == writers.graph.sequence()));
        for (const FileMap& files : writers.disk.after_power_cut(4)) CHECK(writers.present_in(files) == expected);
    }
}

TEST_CASE("when any one call of a group fails, exactly the writes that returned are in memory and on the disk") {
    const int cause = GENERATE(EIO, ENOSPC);
    const Label poisoned = GENERATE(Label{0}, WaitingWriters::first_label + 2);
    for (std::size_t refused = 0, made = 1; refused < made; ++refused) {
        CAPTURE(cause, poisoned, refused);
        WaitingWriters writers;
        writers.fault = refuse_one(refused, cause);
        const std::vector<char> returned = writers.run(time_to_queue, poisoned);
        made = writers.calls_made;
        REQUIRE(writers.present_in(writers.graph) == returned);
        REQUIRE(writers.present_in(files_in(writers.root.path() / "graph")) == returned);
        for (const FileMap& files : writers.disk.after_power_cut(0)) {
            const std::vector<char> kept = writers.present_in(files);
            REQUIRE(std::equal(kept.begin(), kept.end(), returned.begin(), std::greater_equal<>()));
        }
    }
}

TEST_CASE("a kill or a power cut at any call of a group keeps every write that has been seen") {
    WaitingWriters writers;
    std::vector<std::pair<std::vector<char>, std::set<FileMap>>> moments;
    writers.fault = [&](std::string_view /*name*/, std::size_t /*position*/) {
        SystemCalls* const watched = std::exchange(SystemCalls::current, nullptr);
        moments.emplace_back(writers.present_in(writers.graph), writers.disk.after_power_cut(4));
        moments.back().second.insert(files_in(writers.root.path() / "graph"));
        SystemCalls::current = watched;
        return 0;
    };
    writers.run(time_to_queue, WaitingWriters::first_label + 3);
    CHECK(moments.size() > WaitingWriters::count);
    for (const auto& [seen, outcomes] : moments) {
        for (const FileMap& files : outcomes) {
            const std::vector<char> kept = writers.present_in(files);
            REQUIRE(std::equal(kept.begin(), kept.end(), seen.begin(), std::greater_equal<>()));
        }
    }
}

}  // namespace
}  // namespace deg::test

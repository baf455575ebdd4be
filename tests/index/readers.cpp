// Readers beside writers. Catch2's assertions are for one thread, so the others count what they find wrong.
#include <future>
#include <set>
#include <thread>

#include "support/catch.hpp"
#include "support/failed_reads.hpp"
#include "support/families.hpp"
#include "support/fingerprint.hpp"
#include "support/plain_map.hpp"

namespace deg::test {
namespace {

using Graph = DynamicExplorationGraph<L2, float, 8>;

bool has_distinct_labels(const Result& result, std::size_t count) {
    std::set<Label> labels;
    for (const Neighbor& neighbor : result) labels.insert(neighbor.label);
    return labels.size() == count && result.size() == count;
}

/// Whether a search of some kind gives ten labels from `gone` on, with the distances of the rows that they number.
template <class AnyMetricGraph>
bool finds_true_items(const AnyMetricGraph& graph, const Vectors<>& points, Label gone, Random& random) {
    const Span<const float> query = points[random.below(points.size())];
    const Result result = random.below(4) == 0 ? graph.search_if(query, 10, [](Label label) { return label % 4 != 0; })
                                               : graph.search(query, 10);
    for (const auto [label, distance] : result) {
        const float expected = L2()(query.data(), points[label].data(), points.dimension);
        if (label < gone || std::fabs(distance - expected) > 1e-4F * expected) return false;
    }
    return has_distinct_labels(result, 10);
}

/// Runs `write` on another thread while a search is held up in its filter.
Result search_stalled_by(const Graph& graph, Label origin, std::size_t k, const std::function<void()>& write) {
    bool written = false;
    return graph.explore_if(origin, k, [&](Label) {
        if (!std::exchange(written, true)) std::thread(write).join();
        return true;
    });
}

/// Slides a window of 400 over the rows from 400 on, by every kind of write. Labels below `erased` are gone.
void slide(Graph& graph, const Vectors<>& points, std::atomic<Label>& erased) {
    for (std::size_t row = 400; row < points.size(); row += 200) {
        if (row % 600 == 0) {
            graph.insert_batch(label_range(row, row + 200), points.rows(row, 200), {2});
        } else {
            insert_rows(graph, points, row, row + 200);
        }
        for (Label label = row - 400; label < row - 200; erased = ++label) graph.erase(label);
        graph.refine(5);
        if (row % 1000 == 0) graph.shrink_to_fit();
    }
}

}  // namespace

TEST_CASE("readers get full, true results beside a writer, and do not change the graph") {
    Options options;
    options.edge_codes = GENERATE(false, true);
    const Vectors<> points = cloud(3000, options.edge_codes ? 40 : 24, 1);
    Graph graph(points.dimension, options);
    insert_rows(graph, points, 0, 400);
    Graph undisturbed = graph;
    std::atomic<Label> erased{0};

    const auto read = [&](Random& random) {
        const Label gone = erased;
        const Span<const float> query = points[random.below(points.size())];
        const auto live_or_not = [&](Label label) { return graph.contains(label) || label < erased + 1; };
        const std::size_t kind = random.below(40);
        if (kind == 0) return !graph.verify() && graph.memory_usage() > 0 && !Graph(graph).verify();
        const Result result = kind < 4    ? graph.search_exact(query, 10)
                              : kind < 12 ? graph.search_if(query, 10, live_or_not)
                                          : graph.search(query, 10);
        for (const auto [label, distance] : result) {
            const float expected = L2()(query.data(), points[label].data(), points.dimension);
            if (label < gone || std::fabs(distance - expected) > 1e-4F * expected) return false;
        }
        return has_distinct_labels(result, 10);
    };
    CHECK(failed_reads(read, [&] { slide(graph, points, erased); }) == 0);
    CHECK(fault(graph).empty());

    slide(undisturbed, points, erased);
    CHECK((fingerprint(graph) == fingerprint(undisturbed)));
}

TEST_CASE("readers get full, true results beside each kind of batch, and do not change the graph") {
    const Vectors<> points = cloud(1900, 24, 8);
    Graph graph(24);
    insert_rows(graph, points, 0, 100);
    Graph undisturbed = graph;
    std::atomic<Label> erased{0};
    // Each erase takes three quarters of the graph.
    const auto slide_by_batches = [&](Graph& written, unsigned threads) {
        for (std::size_t row = 100; row < points.size(); row += 300) {
            if (row % 200 == 0) {
                written.insert_batch(label_range(row, row + 300), points.rows(row, 300), {threads});
            } else {
                written.insert_or_assign_batch(label_range(row - 50, row + 300), points.rows(row - 50, 350), {threads});
            }
            written.refine(40, {threads});
            written.erase_batch(label_range(row - 100, row + 200), {threads});
            erased = row + 200;
        }
    };
    const auto read = [&](Random& random) {
        return random.below(100) == 0 ? !graph.verify() && graph.memory_usage() > 0
                                      : finds_true_items(graph, points, erased, random);
    };
    CHECK(failed_reads(read, [&] { slide_by_batches(graph, 3); }) == 0);
    CHECK(fault(graph).empty());

    slide_by_batches(undisturbed, 1);
    CHECK((fingerprint(graph) == fingerprint(undisturbed)));
}

TEST_CASE("readers get full, true results beside rounds that are undone") {
    static thread_local bool is_reader = false;
    struct BreaksForWriters {
        std::atomic<long>* fuse;
        float operator()(const float* a, const float* b, std::size_t dimension) const {
            if (!is_reader && --*fuse == 0) throw std::runtime_error("the metric broke");
            return L2()(a, b, dimension);
        }
    };
    const Vectors<> points = cloud(300, 4, 9);
    std::atomic<long> fuse{-1};
    DynamicExplorationGraph<BreaksForWriters, float, 8> graph(4, {}, BreaksForWriters{&fuse});
    insert_rows(graph, points, 0, 200);
    const Result before = fingerprint(graph);
    // The last distance of this round is one of its repairs, which come after it has linked all its new vertices.
    const auto assign = [&](auto& written) {
        written.insert_or_assign_batch(label_range(0, 100), points.rows(200, 100), {3});
    };
    auto rehearsal = graph;
    fuse = -1;
    assign(rehearsal);
    const long calls = -1 - fuse;

    int failed_rounds = 0;
    const auto read = [&](Random& random) {
        is_reader = true;
        return finds_true_items(graph, points, 0, random);
    };
    const auto write = [&] {
        for (long step = 0; step < 8; ++step) {
            fuse = calls - 100 * step;
            try {
                assign(graph);
            } catch (const std::runtime_error&) {
                ++failed_rounds;
            }
        }
    };
    CHECK(failed_reads(read, write) == 0);
    CHECK(failed_rounds == 8);
    CHECK((fingerprint(graph) == before));
}

TEST_CASE("verifying and copying see a whole graph while a batch makes it grow") {
    const Vectors<> points = cloud(1000, 24, 1);
    Graph graph(24);
    graph.reserve(1000);
    std::atomic<bool> writing{true};
    auto sound = std::async(std::launch::async, [&] {
        bool all_sound = true;
        while (writing) all_sound &= !graph.verify() && !Graph(graph).verify();
        return all_sound;
    });
    const auto let_the_reader_in = [](std::size_t, std::size_t) {
        std::this_thread::sleep_for(std::chrono::milliseconds(5));
        return true;
    };
    graph.insert_batch(label_range(0, 1000), points.rows(0, 1000), {1, let_the_reader_in});
    writing = false;
    CHECK(sound.get());
}

TEST_CASE("a label that is assigned again and again is always there, once") {
    const Vectors<> points = cloud(300, 24, 2);
    Graph graph(24);
    insert_rows(graph, points, 0, 200);
    const auto read = [&](Random& random) {
        const Label label = random.below(4);
        const std::vector<float> vector = graph.get(label).value_or(std::vector<float>());
        return !vector.empty() && graph.contains(label) && graph.size() == 200 && graph.labels().size() == 200 &&
               has_distinct_labels(graph.search_exact(vector, 999), 200) &&
               has_distinct_labels(graph.search(vector, 150), 150) && has_distinct_labels(graph.explore(label, 9), 9) &&
               graph.neighbors(label).size() <= 8;
    };
    const auto write = [&] {
        // Half of these vectors belong to other labels too.
        for (std::size_t step = 0; step < 3000; ++step) graph.insert_or_assign(step % 4, points[100 + step * 7 % 200]);
    };
    CHECK(failed_reads(read, write) == 0);
}

TEST_CASE("labels that batches assign again and again are always there, once") {
    const Vectors<> points = cloud(600, 24, 10);
    Graph graph(24);
    insert_rows(graph, points, 0, 200);
    const auto read = [&](Random& random) {
        const Label label = random.below(200);
        const std::vector<float> vector = graph.get(label).value_or(std::vector<float>());
        return !vector.empty() && graph.contains(label) && graph.size() == 200 && graph.labels().size() == 200 &&
               has_distinct_labels(graph.search_exact(vector, 999), 200) &&
               has_distinct_labels(graph.search(vector, 150), 150) && has_distinct_labels(graph.explore(label, 9), 9);
    };
    const auto write = [&] {
        Random random(1);
        for (std::size_t step = 0; step < 16; ++step) {
            // Whole rounds of new vectors, then short ones with repeated labels and shared vectors.
            if (step < 10) {
                graph.insert_or_assign_batch(label_range(0, 200), points.rows((step + 1) % 3 * 200, 200), {2});
            } else {
                Writes::drawn(Writes::assign, 200, 200, points, random).run(graph, {2});
            }
        }
    };
    CHECK(failed_reads(read, write) == 0);
    CHECK(fault(graph).empty());
}

TEST_CASE("a walk still finds the items that two rounds of a batch move while it is under way") {
    const Vectors<> points = cloud(1000, 24, 3);
    auto graph = graph_of<Graph>(points);
    graph.reserve(1500);
    const Result expected = graph.explore(0, 256, {1.0F});
    std::vector<Label> moving;
    for (const Neighbor& neighbor : expected) moving.push_back(neighbor.label);
    const Vectors<> far_away = shape::shifted(cloud(256, 24, 4), 100, 0);
    const Result result =
        search_stalled_by(graph, 0, 256, [&] { graph.insert_or_assign_batch(moving, far_away.values, {2}); });
    CHECK((result == expected));
}

TEST_CASE("items that a batch skips take no room, so it does not wait for a stalled search") {
    const Vectors<> points = cloud(300, 24, 11);
    auto graph = graph_of<Graph>(points);
    graph.reserve(300);
    const Result result = search_stalled_by(graph, 0, 10, [&] {
        graph.erase(299);
        for (int repeat = 0; repeat < 5; ++repeat) {
            graph.insert_batch(label_range(0, 299), points.rows(0, 299));
            graph.insert_or_assign_batch(label_range(0, 299), points.rows(0, 299));
        }
    });
    CHECK(has_distinct_labels(result, 10));
}

TEST_CASE("an erased item's place is not reused beside a reader that began in the version of its death") {
    const Vectors<> points = cloud(102, 24, 12);
    Graph graph(24);
    graph.reserve(102);
    insert_rows(graph, points, 0, 100);
    graph.erase(0);
    // Labels are listed by their places, and the first is now free.
    search_stalled_by(graph, 1, 10, [&] { graph.insert(100, points[100]); });
    CHECK(graph.labels().front() == 1);
    graph.insert(101, points[101]);
    CHECK(graph.labels().front() == 101);
}

TEST_CASE("a walk still finds an item that moves while it is under way") {
    const Vectors<> points = cloud(1000, 24, 3);
    auto graph = graph_of<Graph>(points);
    graph.reserve(1000);
    const std::vector<float> far_away(24, 100);
    const Label moving = graph.explore(0, 10).back().label;
    const Result result = search_stalled_by(graph, 0, 10, [&] { graph.insert_or_assign(moving, far_away); });
    CHECK(std::count_if(result.begin(), result.end(), [&](const Neighbor& n) { return n.label == moving; }) == 1);
}

TEST_CASE("writes do not wait for a stalled search, which keeps its view of the labels") {
    const Vectors<> points = cloud(900, 24, 4);
    Graph graph(24);
    graph.reserve(900);
    insert_rows(graph, points, 0, 300);
    bool replaced = false;
    const Result result = graph.search_if(points[0], 10, [&](Label) {
        if (!std::exchange(replaced, true)) {
            std::thread([&] {
                graph.erase_batch(label_range(0, 300));
                insert_rows(graph, points, 300, 900);
            }).join();
        }
        return true;
    });
    CHECK(has_distinct_labels(result, 10));
    for (const Neighbor& neighbor : result) CHECK(neighbor.label < 300);
}

TEST_CASE("searches do not wait for a stalled write") {
    struct Stalling {
        const std::function<void()>* hook;
        float operator()(const float* a, const float* b, std::size_t dimension) const {
            if (a[0] == 1000) (*hook)();
            return L2()(a, b, dimension);
        }
    };
    std::function<void()> hook;
    DynamicExplorationGraph<Stalling, float, 8> graph(4, {}, Stalling{&hook});
    const Vectors<> points = cloud(100, 4, 5);
    insert_rows(graph, points, 0, 100);
    std::size_t full_results = 0, calls = 0;
    hook = [&] {
        ++calls;
        std::thread([&] {
            full_results += has_distinct_labels(graph.search(points[0], 99), 99) && !graph.contains(777);
        }).join();
    };
    graph.insert(777, std::vector<float>{1000, 0, 0, 0});
    CHECK(calls > 8);
    CHECK(full_results == calls);
}

TEST_CASE("writers on several threads take turns") {
    const Vectors<> points = cloud(900, 24, 6);
    Graph graph(24);
    std::vector<std::future<void>> writers;
    for (std::size_t first = 0; first < 900; first += 300) {
        writers.push_back(std::async(std::launch::async, [&, first] {
            insert_rows(graph, points, first, first + 300);
            graph.erase_batch(label_range(first, first + 100));
        }));
    }
    for (std::future<void>& writer : writers) writer.get();
    CHECK(graph.size() == 600);
    CHECK(fault(graph).empty());
}

TEST_CASE("clearing beside readers leaves them a whole graph or none") {
    const Vectors<> points = cloud(60, 24, 7);
    Graph graph(24);
    const auto read = [&](Random&) {
        const Result all = graph.search(points[0], 60);
        return std::all_of(all.begin(), all.end(), [&](const Neighbor& n) { return n.label < all.size(); });
    };
    const auto write = [&] {
        for (int round = 0; round < 10; ++round) {
            insert_rows(graph, points, 0, 60);
            graph.clear();
        }
    };
    CHECK(failed_reads(read, write) == 0);
}

TEST_CASE("cursors, lists and batches of explorations give true items beside every kind of write") {
    const Vectors<> points = cloud(2000, 24, 21);
    // The first 200 rows are also there under labels that stay.
    constexpr Label kept = 10000;
    Graph graph(24);
    insert_rows(graph, points, 0, 400);
    graph.insert_batch(label_range(kept, kept + 200), points.rows(0, 200), {1});
    const std::vector<Label> listed = label_range(0, points.size());
    std::atomic<Label> erased{0};
    const auto read = [&](Random& random) {
        const Span<const float> query = points[random.below(points.size())];
        std::set<Label> given;
        const auto is_right = [&](Label gone, const Result& page) {
            return std::all_of(page.begin(), page.end(), [&](const Neighbor& item) {
                const float expected = L2()(query.data(), points[item.label % kept].data(), 24);
                return item.label >= gone && std::fabs(item.distance - expected) <= 1e-4F * expected &&
                       given.insert(item.label).second;
            });
        };
        Label gone = erased;
        if (!is_right(gone, graph.search_among(query, 10, listed)) || given.size() != 10) return false;
        if (!has_distinct_labels(graph.explore_batch(label_range(kept, kept + 120), 1, {}, {1}).back(), 1))
            return false;
        given.clear();
        Cursor cursor = graph.browse(query);
        for (std::size_t count = 5, size = 0; given.size() == size; count *= 2) {
            gone = erased;
            if (!is_right(gone, cursor.next(count))) return false;
            size += count;
        }
        return std::distance(given.lower_bound(kept), given.end()) == 200;
    };
    CHECK(failed_reads(read, [&] { slide(graph, points, erased); }) == 0);
}

TEST_CASE("lists and cursors miss no label that is being given other vectors") {
    const Vectors<> points = cloud(2000, 24, 22);
    Graph graph(24);
    insert_rows(graph, points, 0, 200);
    const auto read = [&](Random& random) {
        const Span<const float> query = points[random.below(points.size())];
        Cursor cursor = graph.browse(query);
        Result all;
        for (int page = 0; page < 9; ++page) {
            for (const Neighbor& item : cursor.next(25)) all.push_back(item);
        }
        return has_distinct_labels(all, 200) &&
               has_distinct_labels(graph.search_among(query, 30, label_range(0, 20)), 20);
    };
    const auto write = [&] {
        for (std::size_t row = 200; row < points.size(); ++row) graph.insert_or_assign(row % 20, points[row]);
    };
    CHECK(failed_reads(read, write) == 0);
}

}  // namespace deg::test

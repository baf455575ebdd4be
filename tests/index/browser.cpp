#include <set>

#include "deg/any_graph.hpp"
#include "support/catch.hpp"
#include "support/families.hpp"
#include "support/metrics.hpp"
#include "support/quality.hpp"
#include "support/temp_directory.hpp"

namespace deg::test {
namespace {

using BrowsedGraph = DynamicExplorationGraph<L2, float, 12>;

Result pages_of(Cursor& cursor, std::size_t count, std::size_t pages = SIZE_MAX) {
    Result all;
    for (bool full = true; full && pages > 0; --pages) {
        const Result page = cursor.next(count);
        REQUIRE(std::is_sorted(page.begin(), page.end(), [](auto a, auto b) { return a.distance < b.distance; }));
        all.insert(all.end(), page.begin(), page.end());
        full = page.size() == count;
    }
    return all;
}

Result in_order(Result items) {
    std::sort(items.begin(), items.end(), detail::Nearer());
    return items;
}

template <class Graph, class Scalar>
void check_gives_all_once(const Vectors<Scalar>& points, const Options& options = {}) {
    const auto graph = graph_of<Graph>(points, options);
    for (const std::size_t count : {std::size_t{1}, std::size_t{37}, SIZE_MAX}) {
        Cursor cursor = graph.browse(points[count % 7], count == 1 ? SearchOptions() : SearchOptions::automatic());
        CHECK(cursor.next(0).empty());
        CHECK((in_order(pages_of(cursor, count)) == in_order(graph.search_exact(points[count % 7], SIZE_MAX))));
        CHECK(cursor.next(5).empty());
    }
}

}  // namespace

TEST_CASE("a cursor gives every item once, with its true distance") {
    const Vectors<> points = shape::with_copies(cloud(400, 24, 1), 0.3, 5, 0);
    Options compact;
    compact.storage = Storage::compact;
    check_gives_all_once<BrowsedGraph>(points);
    check_gives_all_once<BrowsedGraph>(points, compact);
    check_gives_all_once<BrowsedGraph>(points, Options::paper());
    check_gives_all_once<BrowsedGraph>(cloud(7, 24, 2));
    check_gives_all_once<BrowsedGraph>(cloud(1500, 4, 3));
    check_gives_all_once<DynamicExplorationGraph<InnerProduct>>(shape::scaled(points, 0));
    check_gives_all_once<DynamicExplorationGraph<Cosine, std::int8_t, 8>>(converted<std::int8_t>(points));
}

TEST_CASE("ten pages cost about one search for all of them, at a like recall") {
    const Sample sample = GENERATE(split(cloud(3020, 32, 4), 20), split(cloud(2020, 200, 5), 20),
                                   split(shape::dominated(cloud(2020, 32, 6), 1, 3000, 1), 20));
    const auto graph = graph_of<BrowsedGraph>(sample.base);
    const Judge judge(graph, sample.queries, 100);
    for (SearchOptions options : {SearchOptions::automatic(), SearchOptions{0}, SearchOptions{0.1F}}) {
        const Quality searched = judge.with(options);
        std::size_t distances = 0, found = 0;
        options.distance_count = &distances;
        for (std::size_t row = 0; row < 20; ++row) {
            Cursor cursor = graph.browse(sample.queries[row], options);
            found += hits(pages_of(cursor, 10, 10), graph.search_exact(sample.queries[row], 100));
        }
        CHECK(static_cast<double>(distances) / 20 < 1.5 * searched.distances);
        CHECK(static_cast<double>(found) / 2000 > searched.recall - 0.01);
    }
}

TEST_CASE("cursors own their queries, do not disturb each other, and serve views and any graph") {
    const Vectors<> points = cloud(1000, 24, 7);
    const auto graph = graph_of<BrowsedGraph>(points);
    Cursor alone = graph.browse(points[1]);
    const Result expected = pages_of(alone, 10, 8);

    const TempDirectory folder;
    graph.save(folder.path() / "graph");
    const auto view = BrowsedGraph::map(folder.path() / "graph");
    const AnyGraph any = AnyGraph::load(folder.path() / "graph");
    std::vector<float> query(points[1].begin(), points[1].end());
    Cursor cursors[] = {graph.browse(query), graph.browse(query), view.browse(query),
                        any.browse(std::vector<double>(query.begin(), query.end()))};
    query.assign(24, 0);
    Cursor other = graph.browse(points[2]);
    for (auto page = expected.begin(); page != expected.end(); page += 10) {
        for (Cursor& cursor : cursors) CHECK((cursor.next(10) == Result(page, page + 10)));
        other.next(3);
    }

    Cursor from_item = any.browse_from(1);
    Result others = graph.search_exact(points[1], 1000);
    others.erase(others.begin());
    CHECK(hits(pages_of(from_item, 10, 2), Result(others.begin(), others.begin() + 20)) == 20);
    from_item = graph.browse_from(1);
    CHECK((in_order(pages_of(from_item, 100)) == others));

    std::size_t distances = 0;
    Cursor capped = graph.browse(points[3], {1, 60, &distances});
    for (int page = 0; page < 5; ++page) {
        CHECK(capped.next(5).size() == 5);
        CHECK(std::exchange(distances, 0) <= 61);
    }
}

TEST_CASE("a cursor stays right and near through every kind of write between its calls") {
    const Vectors<> points = cloud(3000, 24, 8);
    const std::uint64_t seed = GENERATE(1U, 2U, 3U);
    Random random(seed);
    BrowsedGraph graph(24);
    insert_rows(graph, points, 0, 800);
    const Span<const float> query = points[2999];
    Cursor cursor = graph.browse(query);
    std::set<Label> given, written;
    std::size_t fresh = 800, misplaced = 0;
    for (std::size_t page = 0, size = 10; size == 10; ++page) {
        const Result all = graph.search_exact(query, SIZE_MAX);
        Result due;
        for (const Neighbor& item : all) {
            if (due.size() < 10 && given.count(item.label) + written.count(item.label) == 0) due.push_back(item);
        }
        const Result found = cursor.next(10);
        size = found.size();
        for (const Neighbor& item : found) {
            REQUIRE(given.insert(item.label).second);
            REQUIRE(std::count(all.begin(), all.end(), item) == 1);
        }
        if (due.size() == 10) misplaced += 10 - hits(found, due);
        if (page >= 30) continue;

        // The slots of items that the walk has met go to others, which lie anywhere.
        for (int write = 0; write < 4; ++write) {
            graph.erase(all[random.below(10 * page + 60)].label);
            graph.insert(fresh, points[fresh]);
            written.insert(fresh++);
        }
        const Label moved = all[random.below(10 * page + 60)].label;
        graph.insert_or_assign(moved, points[fresh++]);
        written.insert(moved);
        if (page == 2 * seed) graph.reserve(20000);
        if (page == 7 * seed) graph.shrink_to_fit();
    }
    for (const Label label : graph.labels()) REQUIRE(given.count(label) == 1);
    CHECK(misplaced < 20);

    graph.insert(5000, query);
    CHECK((cursor.next(10) == Result{{5000, 0}}));
}

TEST_CASE("a cursor goes on after clear, and while its items are erased as they come") {
    const Vectors<> points = cloud(900, 24, 9);
    BrowsedGraph graph(24);
    Cursor cursor = graph.browse(points[0]);
    CHECK(cursor.next(3).empty());
    insert_rows(graph, points, 0, 300);
    CHECK(cursor.next(3).size() == 3);
    graph.clear();
    CHECK(cursor.next(3).empty());
    insert_rows(graph, points, 300, 900);
    std::size_t found = 0;
    while (!graph.empty()) {
        const Result page = cursor.next(6);
        REQUIRE(page.size() == 6);
        found += hits(page, graph.search_exact(points[0], 6));
        for (const Neighbor& item : page) REQUIRE(graph.erase(item.label));
    }
    CHECK(found > 590);
}

TEST_CASE("a cursor follows a moved graph, refuses misuse, and loses nothing to an exception") {
    const Vectors<> points = cloud(300, 6, 10);
    std::atomic<long> fuse{-1};
    using Graph = DynamicExplorationGraph<Fused, float, 8>;
    Graph graph(6, {}, Fused{&fuse});
    insert_rows(graph, points, 0, points.size());
    CHECK_THROWS_WITH(graph.browse(points.rows(0, 2)), mentions("the dimension is 6"));
    CHECK_THROWS_WITH(graph.browse(points[0], {-1}), mentions("epsilon is -1"));
    CHECK_THROWS_AS(graph.browse_from(300), std::out_of_range);

    Cursor cursor = graph.browse(points[0]);
    Graph moved = std::move(graph);
    Result all = cursor.next(20);
    for (const std::size_t count : {40U, 290U}) {
        fuse = 3;
        CHECK_THROWS_WITH(cursor.next(count), "the metric broke");
        for (const Neighbor& item : cursor.next(count)) all.push_back(item);
    }
    CHECK((in_order(all) == moved.search_exact(points[0], 300)));

    Cursor heir = std::move(cursor);
    CHECK_THROWS_WITH(cursor.next(1), mentions("moved from"));  // NOLINT(bugprone-use-after-move,clang-analyzer-*)
    moved = Graph(6, {}, Fused{&fuse});
    CHECK_THROWS_WITH(heir.next(1), mentions("destroyed or assigned to"));
}

TEST_CASE("a cursor's ready items come nearest first, however far out of order they arrive") {
    const std::uint64_t disorder = GENERATE(1U, 10U, 1000U);
    Random random(disorder);
    detail::ReadyItems ready;
    std::set<Neighbor, detail::Nearer> expected{{5000, 700}, {5001, 2}};
    ready.assign(Result(expected.rbegin(), expected.rend()));
    for (Label label = 0; label < 1000 || !expected.empty(); ++label) {
        if (label < 1000) {
            const Neighbor item{label, static_cast<float>(label + random.below(disorder))};
            ready.add(item);
            expected.insert(item);
        }
        if (random.below(3) == 0) continue;
        REQUIRE(ready.size() == expected.size());
        if (!expected.empty()) REQUIRE(ready.take_nearest().label == expected.extract(expected.begin()).value().label);
    }
    CHECK(ready.empty());
}

}  // namespace deg::test

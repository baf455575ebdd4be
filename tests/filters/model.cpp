// Random writes and filters against a plain map.
#include <deg/durable.hpp>
#include <set>
#include <sstream>

#include "support/attribute_model.hpp"
#include "support/catch.hpp"
#include "support/failed_reads.hpp"
#include "support/fingerprint.hpp"
#include "support/quality.hpp"
#include "support/temp_directory.hpp"

namespace deg::test {
namespace {

using FilteredTestGraph = DynamicExplorationGraph<L2, float, 12>;
constexpr std::size_t model_dimension = 20;
/// An epsilon also widens the margin for the codes' rounding, so that the answers are exact.
constexpr SearchOptions thorough{1.0F};

Result nearest_of(const ItemModel& items, const std::vector<Label>& labels, Span<const float> query) {
    Result all;
    for (const Label label : labels)
        all.push_back({label, L2()(query.data(), items.at(label).vector.data(), query.size())});
    std::sort(all.begin(), all.end(), detail::Nearer());
    return all;
}

/// Whether `found` holds distinct items of `truth`, and as near ones as its first `k`.
bool are_nearest(const Result& found, const Result& truth, std::size_t k) {
    std::set<Label> allowed, given;
    for (const Neighbor& item : truth) allowed.insert(item.label);
    for (std::size_t rank = 0; rank < found.size(); ++rank) {
        if (allowed.count(found[rank].label) == 0 || !given.insert(found[rank].label).second) return false;
        if (std::fabs(found[rank].distance - truth[rank].distance) > 1e-4F * truth[rank].distance) return false;
    }
    return found.size() == std::min(k, truth.size());
}

void check_groups(const SearchableGraph<L2, float>& graph, const ItemModel& items, const Filter& filter,
                  const Result& truth, Span<const float> query) {
    for (const char* name : {"few", "text"}) {
        std::vector<Group> expected;
        for (const Neighbor& item : truth) {
            const Value* const value = items.at(item.label).attributes.find(name);
            if (value == nullptr) continue;
            auto group =
                std::find_if(expected.begin(), expected.end(), [&](const Group& each) { return each.value == *value; });
            (group != expected.end() ? *group : expected.emplace_back(Group{*value, {}})).items.push_back(item);
        }
        const std::size_t per_group = name[0] == 'f' ? 3 : 1;
        const std::vector<Group> found = graph.where(filter).search_groups(query, 8, name, per_group, thorough);
        REQUIRE(found.size() == std::min<std::size_t>(8, expected.size()));
        for (std::size_t rank = 0; rank < found.size(); ++rank) {
            const auto own = std::find_if(expected.begin(), expected.end(),
                                          [&](const Group& each) { return each.value == found[rank].value; });
            REQUIRE((own != expected.end() && are_nearest(found[rank].items, own->items, per_group)));
            REQUIRE(own->items[0].distance == expected[rank].items[0].distance);
        }
    }
}

void check_reads(const SearchableGraph<L2, float>& graph, const ItemModel& items, std::size_t filters, Random& random) {
    REQUIRE(fault(graph).empty());
    REQUIRE((model_of(graph) == items));
    const Vectors<> queries = cloud(filters, model_dimension, random.bits());
    for (std::size_t query = 0; query < filters; ++query) {
        CAPTURE(query);
        const ModelFilter drawn = random_filter(random);
        const auto view = graph.where(drawn.filter);
        const std::vector<Label> expected = drawn.labels_in(items);
        std::vector<Label> labels = view.labels();
        std::sort(labels.begin(), labels.end());
        REQUIRE((labels == expected && view.size() == expected.size()));

        const Span<const float> vector = queries[query];
        const Result truth = nearest_of(items, expected, vector);
        REQUIRE(are_nearest(view.search_exact(vector, 7), truth, 7));
        REQUIRE(are_nearest(view.search(vector, 5, thorough), truth, 5));
        REQUIRE(are_nearest(view.search(vector, 2000), truth, 2000));
        REQUIRE(are_nearest(graph.search_where_batch(vector, 3, {&drawn.filter, 1}, thorough).at(0), truth, 3));
        Cursor cursor = view.browse(vector, thorough);
        Result pages = cursor.next(4);
        for (const Neighbor& item : cursor.next(5000)) pages.push_back(item);
        REQUIRE(are_nearest(pages, truth, 5004));
        if (truth.size() > 6 && truth[6].distance > 1.001F * truth[5].distance)
            REQUIRE(are_nearest(view.search_within(vector, 1.0005F * truth[5].distance, thorough), truth, 6));
        check_groups(graph, items, drawn.filter, truth, vector);

        std::vector<Label> others = expected;
        const auto& [start, item] = *items.begin();
        others.erase(std::remove(others.begin(), others.end(), start), others.end());
        REQUIRE(are_nearest(view.explore(start, 4, thorough), nearest_of(items, others, item.vector), 4));
    }
}

TEST_CASE("after any mix of writes, every filtered read gives what a plain map does") {
    // With few vectors, most items share their vertex.
    const Vectors<> points = cloud(GENERATE(150U, 9000U), model_dimension, 1);
    const TempDirectory root;
    FilteredTestGraph graph(model_dimension);
    ItemModel items;
    Random random(2);
    for (std::size_t round = 0; round < 6; ++round) {
        CAPTURE(round);
        FilteredTestGraph::Transaction change;
        for (std::size_t step = 0; step < 1500; ++step)
            round % 2 == 0 ? random_write(graph, items, 3000, points, random)
                           : random_write(change, items, 3000, points, random);
        graph.commit(change);
        const std::vector<Label> moved = label_range(round * 100, round * 100 + 140);
        graph.insert_or_assign_batch(moved, points.rows(0, moved.size()));
        for (std::size_t row = 0; row < moved.size(); ++row)
            items[moved[row]].vector.assign(points[row].begin(), points[row].end());
        if (round == 3) graph.shrink_to_fit();
        check_reads(graph, items, 20, random);
    }
    graph.save(root.path() / "saved.deg");
    check_reads(FilteredTestGraph(graph), items, 5, random);
    check_reads(FilteredTestGraph::load(root.path() / "saved.deg"), items, 5, random);
    check_reads(FilteredTestGraph::map(root.path() / "saved.deg"), items, 15, random);
}

TEST_CASE("the log, checkpoints and followers keep attributes") {
    using Durable = DurableGraph<L2, float, 12>;
    const Vectors<> points = cloud(500, model_dimension, 3);
    const TempDirectory root;
    Durable graph = Durable::open(root.path(), model_dimension, {}, {false});
    Durable::Follower follower = Durable::follow(root.path());
    ItemModel items;
    Random random(4);
    for (std::size_t round = 0; round < 30; ++round) {
        Durable::Transaction change;
        for (std::size_t step = 0; step < 60; ++step)
            round % 2 == 0 ? random_write(graph, items, 400, points, random)
                           : random_write(change, items, 400, points, random);
        graph.commit(change);
        follower.refresh();
        REQUIRE((model_of(graph) == items && model_of(follower) == items &&
                 model_of(Durable::snapshot(root.path())) == items));
    }
    CHECK(graph.stats().checkpoints > 1);
    graph.close();
    check_reads(follower, items, 5, random);
    check_reads(Durable::reopen(root.path()), items, 5, random);
}

TEST_CASE("filtered reads beside a writer find every item that passes throughout, and no other", "[threads]") {
    const Vectors<> points = cloud(6000, model_dimension, 5);
    FilteredTestGraph graph(model_dimension);
    // The first labels always have the shelf of their number. The others come and go, and never have those shelves.
    constexpr Label steady = 600, shelves = 30;
    const auto attributes_for = [](Label label, std::size_t edition) {
        const std::string shelf = std::to_string(label < steady ? label % shelves : shelves + edition % 50);
        return Attributes{
            {"shelf", shelf}, {"edition", edition}, {"tags", {shelf, "any"}}, {"n" + std::to_string(edition / 300), 1}};
    };
    for (Label label = 0; label < steady; ++label) graph.insert(label, points[label], attributes_for(label, 0));
    const auto read = [&](Random& random) {
        const std::string shelf = std::to_string(random.below(shelves));
        const Filter filters[] = {field("shelf") == shelf, field("tags").has(shelf) && field("edition") >= 0,
                                  !(field("shelf") != shelf)};
        const auto view = graph.where(filters[random.below(std::size(filters))]);
        const Span<const float> query = points[random.below(points.size())];
        std::multiset<Label> labels;
        const std::size_t kind = random.below(4);
        for (const Label label : kind == 0 ? view.labels() : std::vector<Label>()) labels.insert(label);
        for (const Neighbor& item : kind == 1   ? view.search(query, 50)
                                    : kind == 2 ? view.search_exact(query, 50)
                                                : Result())
            labels.insert(item.label);
        if (kind == 3)
            return graph.search_groups(query, 5, "shelf", 2).size() == 5 &&
                   graph.attributes(random.below(steady)).has_value();
        std::multiset<Label> expected;
        for (Label label = std::stoul(shelf); label < steady; label += shelves) expected.insert(label);
        return labels == expected;
    };
    const auto write = [&] {
        Random random(6);
        for (std::size_t edition = 1; edition < 2000; ++edition) {
            const Label label = random.below(2 * steady);
            if (edition % 3 == 0) graph.set_attributes(label, {{"edition", edition}});
            if (edition % 3 == 1)
                graph.insert_or_assign(label, points[steady + edition], attributes_for(label, edition));
            if (edition % 3 == 2) graph.insert_or_assign(label % steady, points[steady + edition]);
            if (edition % 100 == 0) graph.erase_where(field("shelf").in({"31", "40", "52"}));
            if (edition % 700 == 0) graph.shrink_to_fit();
        }
    };
    CHECK(failed_reads(read, write) == 0);
    CHECK(fault(graph).empty());
}

}  // namespace
}  // namespace deg::test

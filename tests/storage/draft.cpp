#include "deg/detail/storage/draft.hpp"

#include <algorithm>

#include "support/bare_graph.hpp"
#include "support/catch.hpp"

namespace deg::test {
namespace {

EdgeWeights drafted_edges(const detail::Draft& draft, const std::vector<Vertex>& vertices) {
    EdgeWeights all;
    for (const Vertex vertex : vertices) {
        for (std::size_t cell = 0; cell < draft.degree(); ++cell) {
            const Vertex other = draft.cells(vertex)[cell];
            if (other != vertex) all[{vertex, other}] = draft.weights(vertex)[cell];
        }
    }
    return all;
}

/// Replaces two random edges a-b and c-d by a-c and b-d, in the draft and in `edges`, unless that would double one.
void cross_edges(detail::Draft& draft, EdgeWeights& edges, std::size_t vertices, Random& random) {
    const auto a = static_cast<Vertex>(random.below(vertices)), c = static_cast<Vertex>(random.below(vertices));
    const Vertex b = draft.cells(a)[random.below(draft.degree())], d = draft.cells(c)[random.below(draft.degree())];
    REQUIRE(draft.adjacent(a, c) == (edges.count({a, c}) > 0));
    if (std::set<Vertex>{a, b, c, d}.size() < 4 || draft.adjacent(a, c) || draft.adjacent(b, d)) return;
    for (const auto& [from, to] : {std::pair{a, b}, std::pair{c, d}}) {
        REQUIRE(draft.cut(from, to) == edges.at({from, to}));
        REQUIRE((draft.is_deficient(from) && draft.is_deficient(to)));
        edges.erase({from, to});
        edges.erase({to, from});
    }
    for (const auto& [from, to] : {std::pair{a, c}, std::pair{b, d}}) {
        const auto length = static_cast<float>(random.uniform());
        const float weight = edges[{from, to}] = edges[{to, from}] = draft.original().as_weight(length);
        REQUIRE((weight >= length && weight <= 1.004F * length));
        draft.link(from, to, length);
        REQUIRE((!draft.is_deficient(from) && !draft.is_deficient(to)));
    }
}

struct GraphToDraftOn : BareGraph {
    GraphToDraftOn(std::size_t degree, std::size_t size) : BareGraph(L2(), 3, degree, Options(), size + 1) {
        Random random(degree);
        while (live.size() < size) insert(next_point(Points::gaussian, random));
    }
};

}  // namespace

TEST_CASE("a draft shows its changes and undoes them, and the layer gets them only from its plan") {
    // One draft serves layers of any width, and a cell beyond the 64th is listed like any other.
    detail::Draft draft;
    Random random(1);
    for (const std::size_t degree : {4U, 70U, 18U}) {
        GraphToDraftOn bare(degree, 150);
        const EdgeWeights before = bare.edges();
        for (const int crossings : {0, 200, 3}) {
            CAPTURE(degree, crossings);
            draft.open(bare.layer());
            EdgeWeights expected = before;
            for (int i = 0; i < crossings; ++i) cross_edges(draft, expected, 150, random);
            const std::size_t mark = draft.mark();
            EdgeWeights undone = expected;
            for (int i = 0; i < crossings; ++i) cross_edges(draft, undone, 150, random);
            CHECK((drafted_edges(draft, bare.live) == undone));
            draft.undo_to(mark);
            CHECK((drafted_edges(draft, bare.live) == expected));
            CHECK(std::none_of(bare.live.begin(), bare.live.end(), [&](Vertex v) { return draft.is_deficient(v); }));
            CHECK((bare.edges() == before));

            detail::Plan plan;
            draft.finish(plan);
            std::set<std::pair<Vertex, std::uint32_t>> cells;
            for (const detail::Plan::Change& change : plan.changes) {
                REQUIRE(cells.insert({change.vertex, change.cell}).second);
                REQUIRE(change.old_end == bare.layer().cells(change.vertex)[change.cell]);
            }
            bare.graph.apply(0, plan, bare.scratch.journal);
            CHECK((bare.edges() == expected));
            bare.scratch.journal.roll_back();
            CHECK((bare.edges() == before));
        }
    }
}

TEST_CASE("a draft counts the vertex that it adds or removes, and a removed one keeps its row for readers") {
    GraphToDraftOn bare(4, 4);
    detail::Draft& draft = bare.scratch.draft;
    const Vertex added = bare.store(std::vector<float>{1, 2, 3});
    draft.open(bare.layer());
    draft.add(added);
    CHECK(draft.size() == 5);
    CHECK(bare.layer().size() == 4);
    for (Vertex other = 0; other < 4; ++other) {
        CHECK(draft.is_deficient(added));
        draft.link(added, other, 1);
    }
    CHECK(!draft.is_deficient(added));
    bare.apply_draft();
    CHECK(bare.fault().empty());

    const Vertex entry = bare.layer().entry();
    const std::vector<Vertex> row(bare.layer().cells(entry), bare.layer().cells(entry) + 4);
    draft.open(bare.layer());
    draft.remove(entry);
    CHECK(draft.size() == 4);
    for (const Vertex neighbor : row) CHECK((draft.is_deficient(neighbor) && !draft.adjacent(neighbor, entry)));
    bare.apply_draft();
    bare.live.erase(bare.live.begin() + entry);
    CHECK(bare.fault().empty());
    CHECK(std::equal(row.begin(), row.end(), bare.layer().cells(entry)));
}

TEST_CASE("a cleared row keeps nothing of the vertex that had it") {
    GraphToDraftOn bare(4, 10);
    bare.erase(3);
    REQUIRE(bare.layer().mean_edge_length(3) > 0);
    REQUIRE(bare.store(std::vector<float>{1, 2, 3}) == 3);
    CHECK(bare.layer().mean_edge_length(3) == 0);
}

}  // namespace deg::test

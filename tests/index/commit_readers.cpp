// Transactions beside readers. Each replaces the chunks of a document, which lie close together and far from all
// others.
#include <set>

#include "support/catch.hpp"
#include "support/failed_reads.hpp"
#include "support/fingerprint.hpp"
#include "support/plain_map.hpp"

namespace deg::test {
namespace {

/// A label holds its document, its edition and its chunk. Every second edition takes other labels than the one before.
class Documents {
public:
    using Graph = DynamicExplorationGraph<L2, float, 16>;
    static constexpr std::size_t count = 40, chunks = 8, dimension = 8;

    Documents() {
        for (std::size_t document = 0; document < count; ++document) graph.commit(next_edition(document));
    }

    Graph::Transaction next_edition(std::size_t document) {
        const std::size_t edition = ++editions_[document];
        Graph::Transaction change;
        for (std::size_t chunk = 0; chunk < chunks; ++chunk) {
            change.erase(label_of(document, edition - 1, chunk));
            std::vector<float> row = centre(document);
            // Its distance from the centre tells the edition.
            row[chunk] += radius_of(edition);
            change.insert_or_assign(label_of(document, edition, chunk), row);
        }
        return change;
    }

    std::vector<float> centre(std::size_t document) const {
        return {centres_[document].begin(), centres_[document].end()};
    }

    /// Those of all its editions.
    static std::vector<Label> labels_of(std::size_t document) {
        return label_range(label_of(document, 0, 0), label_of(document + 1, 0, 0));
    }

    /// Whether a search from the document's centre has found all chunks of one edition.
    static bool is_whole(const Result& found, std::size_t document) {
        std::set<Label> labels;
        for (const auto [label, distance] : found) {
            if (label / chunks != found[0].label / chunks || label / (2 * chunks) != document) return false;
            if (std::fabs(std::sqrt(distance) - std::sqrt(found[0].distance)) > radius_step / 4) return false;
            labels.insert(label);
        }
        return labels.size() == chunks;
    }

    Graph graph{dimension};

private:
    static constexpr float radius_step = 0.005F;

    static float radius_of(std::size_t edition) { return radius_step * static_cast<float>(5 + edition % 7); }
    static Label label_of(std::size_t document, std::size_t edition, std::size_t chunk) {
        return (2 * document + edition / 2 % 2) * chunks + chunk;
    }

    Vectors<> centres_ = cloud(count, dimension, 1);
    std::size_t editions_[count] = {};
};

TEST_CASE("every kind of read sees one whole edition of a document that transactions keep replacing") {
    Documents documents;
    const Documents::Graph& graph = documents.graph;
    // Enough for the walk to be exact on so few items.
    const SearchOptions thorough = SearchOptions().with_patience(20);
    const std::size_t kind = GENERATE(range<std::size_t>(0, 7));
    const auto read = [&](Random& random) {
        const std::size_t document = random.below(3), k = Documents::chunks;
        const std::vector<float> query = documents.centre(document);
        if (kind == 0) return Documents::is_whole(graph.search(query, k, thorough), document);
        if (kind == 1)
            return Documents::is_whole(graph.search_if(
                                           query, k, [](Label) { return true; }, thorough),
                                       document);
        if (kind == 2)
            return Documents::is_whole(graph.search_among(query, 2 * k, Documents::labels_of(document)), document);
        if (kind == 3) return Documents::is_whole(graph.search_within(query, 0.01F, thorough), document);
        if (kind == 4) return Documents::is_whole(graph.search_exact(query, k), document);
        if (kind == 5) return Documents::is_whole(graph.browse(query, thorough).next(k), document);
        return graph.size() == Documents::count * k && graph.labels().size() == graph.size() && !graph.verify() &&
               !Documents::Graph(graph).verify();
    };
    const auto write = [&] {
        for (std::size_t step = 0; step < 300; ++step) {
            documents.graph.commit(documents.next_edition(step % 3), {step % 5 == 0 ? 2U : 1U});
            if (step % 50 == 0) documents.graph.shrink_to_fit();
        }
    };
    CAPTURE(kind);
    CHECK(failed_reads(read, write) == 0);
    CHECK(fault(graph).empty());
}

TEST_CASE("a walk that began before some transactions gives the items of its own version") {
    Documents documents;
    documents.graph.reserve(2000);
    const std::vector<float> query = documents.centre(0);
    const Result expected = documents.graph.search_exact(query, Documents::chunks);
    bool has_written = false;
    const auto write = [&] {
        for (std::size_t step = 0; step < 2 * Documents::count; ++step)
            documents.graph.commit(documents.next_edition(step % Documents::count));
    };
    const Result found = documents.graph.search_if(query, Documents::chunks, [&](Label) {
        if (!std::exchange(has_written, true)) std::thread(write).join();
        return true;
    });
    CHECK(found == expected);
}

TEST_CASE("a cursor's next page has the new items of a transaction, and none of the old") {
    Documents documents;
    const std::vector<float> query = documents.centre(0);
    Cursor cursor = documents.graph.browse(query);
    const Label first = cursor.next(1).at(0).label;
    documents.graph.commit(documents.next_edition(0));
    REQUIRE(!documents.graph.contains(first));
    CHECK(Documents::is_whole(cursor.next(Documents::chunks), 0));
}

TEST_CASE("readers see only the states between random transactions, some of which are cancelled") {
    using ModelGraph = DynamicExplorationGraph<L2, float, 8>;
    const Vectors<> points = cloud(2000, 8, 2);
    Random random(3);
    std::vector<DrawnTransaction<ModelGraph>> changes;
    std::set<std::vector<std::pair<Label, float>>> states{{}};
    const std::vector<float> origin(8);
    PlainMap items;
    for (std::size_t step = 0; step < 60; ++step) {
        changes.emplace_back(items, step % 10 == 0 ? 400 : 15, 300, points, random);
        if (step % 4 == 3) continue;
        items = changes.back().after;
        std::vector<std::pair<Label, float>> state;
        for (const auto& [label, row] : items) state.emplace_back(label, row[0]);
        states.insert(state);
    }
    ModelGraph graph(8);
    const auto read = [&](Random& /*random*/) {
        std::vector<std::pair<Label, float>> state;
        for (const auto& [label, row] : items_of(ModelGraph(graph))) state.emplace_back(label, row[0]);
        const std::size_t before = graph.size();
        return states.count(state) > 0 && (before == 0 || graph.search(origin, 20).size() == 20);
    };
    const auto write = [&] {
        for (std::size_t step = 0; step < changes.size(); ++step)
            graph.commit(changes[step].writes, {2, [&](std::size_t, std::size_t) { return step % 4 != 3; }});
    };
    CHECK(failed_reads(read, write) == 0);
    CHECK((items_of(graph) == items));
}

}  // namespace
}  // namespace deg::test

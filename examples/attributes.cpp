// Stores attributes with items, and searches, groups and erases by them.
#include <algorithm>
#include <deg/deg.hpp>

#include "support/embedding.hpp"
#include "support/expect.hpp"

using example::embedding;
using example::expect;

int main() {
    deg::DynamicExplorationGraph<deg::L2> graph(example::dimension);
    for (deg::Label chunk = 100; chunk < 2100; ++chunk) {
        const std::string document = "doc-" + std::to_string(chunk / 20);
        graph.insert(chunk, embedding(chunk), {{"doc", document}, {"year", 2000 + chunk % 25}, {"tags", {"sale"}}});
    }
    const std::vector<float> query = embedding(7);

    graph.insert(7, embedding(7), {{"doc", "a1f3"}, {"year", 2019}, {"price", 9.5}, {"tags", {"red", "sale"}}});
    graph.set_attributes(7, {{"year", 2022}});  // changes only the named ones, and no edge

    const deg::Filter recent = deg::field("year") >= 2020 && deg::field("tags").has("sale");
    const deg::Result nearest = graph.where(recent).search(query, 10);

    const auto is_recent = [&](deg::Neighbor item) {
        return graph.attributes(item.label).value().at("year").integer() >= 2020;
    };
    expect(nearest.size() == 10 && std::all_of(nearest.begin(), nearest.end(), is_recent), "ten items pass");
    expect(nearest[0].label == 7, "an item passes by the attributes that it has now");

    // The ten nearest documents, each with its three nearest chunks.
    const std::vector<deg::Group> documents = graph.where(recent).search_groups(query, 10, "doc", 3);
    const std::string& best = documents[0].value.text();

    expect(documents.size() == 10 && best == "a1f3" && documents[1].items.size() == 3, "each document comes once");
    expect(graph.erase_where(deg::field("doc") == "doc-5") == 20, "a document is erased in one step");
}

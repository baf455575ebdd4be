// Searches among the items that pass a test. The attributes stay in the application's own tables.
#include <algorithm>
#include <deg/deg.hpp>

#include "support/embedding.hpp"
#include "support/expect.hpp"

using example::embedding;
using example::expect;

int main() {
    deg::DynamicExplorationGraph<deg::L2> graph(example::dimension);
    std::vector<deg::Label> prices;
    for (deg::Label product = 0; product < 2000; ++product) {
        graph.insert(product, embedding(product));
        prices.push_back(product % 500);
    }
    const std::vector<float> query = embedding(123456);

    const auto affordable = [&](deg::Label product) { return prices[product] < 50; };
    const deg::Result offers = graph.search_if(query, 10, affordable);
    const deg::Result alternatives = graph.explore_if(499, 10, affordable);  // like product 499, but cheaper

    const auto ten_affordable = [&](const deg::Result& items) {
        return std::count_if(items.begin(), items.end(), [&](deg::Neighbor i) { return affordable(i.label); }) == 10;
    };
    expect(ten_affordable(offers), "a filter that passes a tenth still gives k items");
    expect(ten_affordable(alternatives), "so does exploring from an item that fails it");

    const deg::Result gifts = graph.search_if(query, 10, [&](deg::Label product) { return prices[product] == 0; });
    expect(gifts.size() == 4, "when fewer than k pass, all of them are found");

    const float radius = graph.search_exact(query, 20).back().distance;
    const deg::Result close = graph.search_within(query, radius);
    expect(close.size() >= 18 && close.back().distance <= radius, "a radius limits by distance instead");
}

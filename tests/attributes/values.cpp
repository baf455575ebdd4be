// Values, their order, and their limits.
#include <deg/deg.hpp>

#include "support/catch.hpp"
#include "support/fingerprint.hpp"

namespace deg::test {
namespace {

using TinyGraph = DynamicExplorationGraph<L2, float, 4>;
const std::vector<float> origin{0};

std::vector<Label> passing(const TinyGraph& graph, const Filter& filter) {
    std::vector<Label> labels = graph.where(filter).labels();
    std::sort(labels.begin(), labels.end());
    return labels;
}

TEST_CASE("attributes come back as they were given") {
    TinyGraph graph(1);
    const Attributes given{{"doc", "a1f3-77"}, {"year", 2021},
                           {"price", 9.5},     {"tags", {"red", "sale", "red"}},
                           {"one", {"x"}},     {"none", std::vector<std::string>()},
                           {"new", true},      {"zero", std::string(2, '\0')}};
    CHECK(graph.insert(7, origin, given));
    CHECK(!graph.insert(7, origin, {{"year", 1}}));
    const Attributes stored = graph.attributes(7).value();
    CHECK(stored == given);
    CHECK((stored.at("year").integer() == 2021 && stored.at("new").boolean() && stored.at("one").texts().size() == 1));
    CHECK_THROWS_AS(stored.at("year").text(), std::logic_error);
    CHECK_THROWS_AS(stored.at("other"), std::out_of_range);
    CHECK(!graph.attributes(8));
    graph.insert(8, origin);
    CHECK(graph.attributes(8).value().empty());
    CHECK(passing(graph, field("none").exists()) == std::vector<Label>{7});
}

TEST_CASE("integers and reals compare exactly") {
    constexpr std::int64_t odd = (std::int64_t{1} << 53) + 1;
    const std::vector<Value> rising{-HUGE_VAL, -0x1p64, INT64_MIN,  -1.5,      -1,     0,       0.5,
                                    0x1p53,    odd,     0x1p53 + 2, INT64_MAX, 0x1p63, HUGE_VAL};
    TinyGraph graph(1);
    for (Label label = 0; label < rising.size(); ++label) graph.insert(label, origin, {{"x", rising[label]}});
    for (Label label = 0; label < rising.size(); ++label) {
        CHECK(passing(graph, field("x") == rising[label]) == std::vector{label});
        CHECK(passing(graph, field("x") < rising[label]).size() == label);
        CHECK(std::count(rising.begin(), rising.end(), rising[label]) == 1);
    }
    CHECK(passing(graph, field("x").in({-0.0, -0x1p63, -1.0})) == std::vector<Label>{2, 4, 5});
    CHECK_THROWS_AS(Value(UINT64_MAX), std::invalid_argument);
}

TEST_CASE("a bad attribute is named, and changes nothing") {
    TinyGraph graph(1);
    graph.insert(1, origin, {{"year", 1}});
    const std::string longest(Attributes::max_text_bytes, 'x');
    const std::vector<Value> bad{NAN,
                                 "\xFF",
                                 "\xED\xA0\x80",
                                 "\xC0\x80",
                                 {"ok", "\xC3"},
                                 longest + 'x',
                                 std::vector{longest, std::string("x")},
                                 std::vector<std::string>(Attributes::max_texts + 1)};
    for (const Value& value : bad) {
        const std::vector<Attributes> rows{{{"year", 2}}, {{"odd", value}}};
        CHECK_THROWS_WITH(graph.insert(2, origin, rows[1]), mentions("'odd'"));
        CHECK_THROWS_WITH(graph.set_attributes(1, {{"year", 2}, {"odd", value}}), mentions("'odd'"));
        CHECK_THROWS_WITH(graph.insert_or_assign_batch(std::vector<Label>{1, 2}, std::vector<float>{1, 2}, rows),
                          mentions("'odd'"));
        CHECK_THROWS_WITH(field("odd") == value, mentions("'odd'"));
    }
    for (const std::string& name : {std::string(), std::string(256, 'n'), std::string("\xFF")}) {
        CHECK_THROWS_AS(graph.set_attributes(1, {{name, 1}}), std::invalid_argument);
        CHECK_THROWS_AS(field(name).exists(), std::invalid_argument);
    }
    CHECK_THROWS_WITH(graph.insert_batch(std::vector<Label>{2}, origin, std::vector<Attributes>()),
                      mentions("0 of 1 rows"));
    CHECK((graph.size() == 1 && graph.attributes(1) == Attributes{{"year", 1}}));
    CHECK(graph.set_attributes(1, {{std::string(255, 'n'), longest}}));
}

TEST_CASE("a graph takes so many names, and forgets the unused ones when it shrinks") {
    TinyGraph graph(1);
    for (Label label = 0; label < Attributes::max_names; ++label)
        graph.insert(label, origin, {{std::to_string(label), 1}});
    CHECK_THROWS_WITH(graph.insert(9999, origin, {{"more", 1}}), mentions("'more'"));
    graph.erase(0);
    graph.shrink_to_fit();
    CHECK(graph.insert(9999, origin, {{"more", 1}}));
    CHECK(fault(graph).empty());
}

TEST_CASE("a comparison that none of a field's values can take is an error") {
    TinyGraph graph(1);
    graph.insert(1, origin, {{"year", 2020}, {"doc", "a"}, {"tags", {"red"}}, {"new", true}});
    const std::pair<const char*, Filter> wrong[] = {
        {"'year'", field("year") == "2020"}, {"'doc'", !(field("doc") > 1)}, {"'tags'", field("tags") == "red"},
        {"'doc'", field("doc").has("a")},    {"'new'", field("new") == 1},   {"'year'", field("year").in({1, "x"})}};
    for (const auto& entry : wrong) {
        CHECK_THROWS_WITH(graph.where(entry.second).search(origin, 1), mentions(entry.first));
        CHECK_THROWS_WITH(graph.erase_where(field("year").exists() || entry.second), mentions(entry.first));
    }
    CHECK_THROWS_WITH(field("new") < true, mentions("'new'"));
    CHECK_THROWS_WITH(field("tags").has(1), mentions("'tags'"));
    CHECK_THROWS_WITH(field("year") == Value(), mentions("'year'"));
    CHECK_THROWS_WITH(graph.search_groups(origin, 1, "tags"), mentions("'tags'"));
    CHECK(graph.size() == 1);
}

TEST_CASE("a filter that is too large or too deep is refused as it is made") {
    Filter chain = field("x") == 0, nest = chain;
    for (std::size_t count = 1; count < Filter::max_comparisons; ++count) chain = chain || field("x") == count;
    CHECK_THROWS_WITH(chain || field("x") == -1, mentions("4,096 comparisons"));
    for (std::size_t depth = 0; depth < Filter::max_depth; ++depth)
        nest = depth % 2 == 0 ? nest || field("x") == 1 : nest && field("x") < 5;
    CHECK_THROWS_WITH(!nest, mentions("64 deep"));
    CHECK_THROWS_WITH(field("x").in(std::vector<int>(Filter::max_values + 1)), mentions("1,048,576"));
    TinyGraph graph(1);
    graph.insert(1, origin, {{"x", 1}});
    CHECK((graph.where(chain).size() == 1 && graph.where(nest).search_groups(origin, 1, "x", 2).size() == 1));
}

}  // namespace
}  // namespace deg::test

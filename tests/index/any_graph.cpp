#include "deg/any_graph.hpp"

#include <limits>
#include <numeric>
#include <sstream>

#include "deg/io.hpp"
#include "support/catch.hpp"
#include "support/fingerprint.hpp"
#include "support/temp_directory.hpp"
#include "support/vectors.hpp"

namespace deg::test::any_graph {
namespace {

std::vector<Label> first_labels(std::size_t count) {
    std::vector<Label> labels(count);
    std::iota(labels.begin(), labels.end(), 0);
    return labels;
}

template <class Graph>
std::string saved_bytes(const Graph& graph) {
    std::ostringstream stream;
    graph.save(stream);
    return stream.str();
}

template <class Graph, class Scalar>
void write_in_every_way(Graph& graph, const Vectors<Scalar>& points) {
    CHECK(graph.insert_batch(first_labels(300), points.rows(0, 300)) == 300);
    CHECK(graph.insert(300, points[300]));
    CHECK_FALSE(graph.insert(300, points[301]));
    CHECK_FALSE(graph.insert_or_assign(299, points[302]));
    CHECK(graph.insert_or_assign_batch(first_labels(20), points.rows(310, 20)) == 20);
    CHECK(graph.erase(298));
    CHECK(graph.erase_batch(first_labels(10)) == 10);
    graph.refine(20);
    graph.refine(20, {});
}

template <class Typed, class Scalar>
void check_same_answers(const AnySearchableGraph& any, const Typed& typed, const Vectors<Scalar>& points) {
    const auto is_even = [](Label label) { return label % 2 == 0; };
    const Span<const Scalar> query = points[350], queries = points.rows(350, 20);
    CHECK(fingerprint(any) == fingerprint(typed));
    CHECK(any.search(query, 10) == typed.search(query, 10));
    CHECK(any.search(query, 10, {-0.2F}) == typed.search(query, 10, {-0.2F}));
    CHECK(any.search_if(query, 10, is_even) == typed.search_if(query, 10, is_even));
    const Result exact = typed.search_exact(query, 10);
    CHECK(any.search_exact(query, 10) == exact);
    CHECK(any.search_exact_batch(queries, 10).at(0) == exact);
    const Result within = typed.search_within(query, exact.back().distance);
    CHECK(any.search_within(query, exact.back().distance) == within);
    CHECK(any.search_within_batch(queries, exact.back().distance).at(0) == within);
    CHECK(any.search_batch(queries, 10) == typed.search_batch(queries, 10));
    CHECK(any.explore(50, 10) == typed.explore(50, 10));
    CHECK(any.explore_if(50, 10, is_even) == typed.explore_if(50, 10, is_even));
    CHECK(any.calibrate(queries, 10, 0.9).epsilon == typed.calibrate(queries, 10, 0.9).epsilon);
    CHECK(any.average_neighbor_distance() == typed.average_neighbor_distance());
    CHECK(any.codes_too_coarse() == typed.codes_too_coarse());
    CHECK(fault(any).empty());
}

template <class Metric, class Scalar, std::size_t Degree>
void check_against_typed(const char* scalar) {
    const Vectors<Scalar> points = converted<Scalar>(cloud(400, 20, 1));
    DynamicExplorationGraph<Metric, Scalar, Degree> typed(20);
    AnyGraph any(20, {std::string(Metric::name), scalar, Degree});
    write_in_every_way(typed, points);
    write_in_every_way(any, points);
    CHECK(saved_bytes(any) == saved_bytes(typed));
    check_same_answers(any, typed, points);

    const TempDirectory folder;
    typed.save(folder.path() / "graph");
    check_same_answers(AnyGraph::load(folder.path() / "graph"), typed, points);
    check_same_answers(AnyGraph::map(folder.path() / "graph"), typed, points);
}

}  // namespace

TEST_CASE("an AnyGraph builds, answers and saves as the graph of its type does") {
    check_against_typed<L2, float, 32>("float");
    check_against_typed<Cosine, Half, 6>("half");
    check_against_typed<InnerProduct, std::int8_t, 10>("int8");
}

TEST_CASE("an AnyGraph of every type comes back from its file") {
    const AnyType type{GENERATE("l2", "inner_product", "cosine"), GENERATE("float", "half", "uint8", "int8"),
                       GENERATE(std::size_t{4}, std::size_t{128})};
    AnyGraph graph(2, type);
    graph.insert_batch(first_labels(2), std::vector<double>{3, 4, 4, 3});
    std::istringstream stream(saved_bytes(graph));
    const AnyGraph loaded = AnyGraph::load(stream);
    CHECK(loaded.type().metric == type.metric);
    CHECK(loaded.type().scalar == type.scalar);
    CHECK(loaded.type().degree == type.degree);
    CHECK(loaded.get(1) == std::vector<float>{4, 3});
    CHECK_FALSE(loaded.get(2).has_value());
    const double distance = type.metric == "l2" ? 2 : type.metric == "cosine" ? 0.04 : -23;
    CHECK(loaded.explore(0, 1).at(0).distance == Approx(distance));
}

TEST_CASE("an AnyGraph names what is wrong with its type") {
    CHECK_THROWS_WITH(AnyGraph(4, {"ip"}), "the metric is 'ip'; it must be l2, inner_product, cosine or hamming");
    CHECK_THROWS_WITH(AnyGraph(4, {"l2", "double"}), mentions("it must be float, half, uint8 or int8"));
    for (const std::size_t degree : {0U, 2U, 31U, 130U})
        CHECK_THROWS_WITH(AnyGraph(4, {"l2", "float", degree}), mentions("the degree is " + std::to_string(degree)));
    CHECK_THROWS_WITH(AnyGraph(0), mentions("the dimension is 0"));
}

TEST_CASE("an AnyGraph refuses values that its type cannot hold, and changes nothing") {
    const auto refusal = [](const AnyType& type, double value) -> std::string {
        AnyGraph graph(2, type);
        try {
            graph.insert_batch(first_labels(2), std::vector<double>{1, 2, value, 4});
        } catch (const std::invalid_argument& error) {
            CHECK(graph.empty());
            return error.what();
        }
        return "";
    };
    const double nan = std::numeric_limits<double>::quiet_NaN();
    CHECK_THAT(refusal({"l2", "float"}, nan), mentions("value 0 of row 1 is NaN"));
    CHECK_THAT(refusal({"l2", "float"}, 1e17), mentions("is 1e+17; values must be finite, and at most 1e+16"));
    CHECK(refusal({"cosine", "float"}, 1e17).empty());
    CHECK_THAT(refusal({"cosine", "float"}, 1e300), mentions("is 1e+300"));
    CHECK_THAT(refusal({"l2", "half"}, 70000), mentions("is 70000; values must be finite, and at most 65504"));
    for (const double value : {-1.0, 256.0, 0.5, 1 + 1e-12, nan})
        CHECK_THAT(refusal({"l2", "uint8"}, value), mentions("whole numbers from 0 to 255"));
    for (const double value : {-129.0, 128.0}) CHECK_THAT(refusal({"l2", "int8"}, value), mentions("-128 to 127"));
    for (const double value : {-128.0, 127.0}) CHECK(refusal({"l2", "int8"}, value).empty());

    AnyGraph graph(2);
    const std::vector<float> three{1, 2, 3};
    CHECK_THROWS_WITH(graph.insert(0, three), mentions("the vector has 3 values"));
    CHECK_THROWS_WITH(graph.insert(0, std::vector<float>{0, 1e30F}), mentions("value 1 of the vector is 1e+30;"));
    CHECK_THROWS_WITH(graph.check_rows(three), mentions("no multiple of the dimension"));
    CHECK_THROWS_WITH(graph.insert_batch(first_labels(2), {three.data(), 2}), "there are 2 labels for 1 rows");
    CHECK_THROWS_WITH(graph.search(std::vector<double>{0, nan}, 1), mentions("value 1 of the vector is NaN"));
}

TEST_CASE("an AnyGraph opens no file of a user's metric") {
    const char* const path = DEG_TESTS_DIR "/saved/version1/manhattan-float.deg";
    CHECK_THROWS_WITH(AnyGraph::load(path), mentions("its metric is not built in"));
    std::error_code error;
    CHECK_FALSE(AnyGraph::map(path, error).has_value());
    CHECK(error == FileErrc::mismatch);
    CHECK(AnyGraph::load(DEG_TESTS_DIR "/saved/version1/l2-uint8.deg", error).value().type().scalar == "uint8");
    CHECK_FALSE(error);
}

TEST_CASE("an AnyGraph imports other libraries' files") {
    const std::string peers = DEG_TESTS_DIR "/importers/peers/";
    const auto hnswlib = import_hnswlib<DynamicExplorationGraph<L2>>(peers + "hnswlib-l2.bin", 16);
    CHECK(saved_bytes(AnyGraph::import_hnswlib(peers + "hnswlib-l2.bin", 16)) == saved_bytes(hnswlib));

    const std::string path = peers + "deglib-u8-degree8.deg";
    const AnyGraph adopted = AnyGraph::import_deglib(path), rebuilt = AnyGraph::import_deglib(path, 14);
    CHECK(saved_bytes(adopted) == saved_bytes(import_deglib<DynamicExplorationGraph<L2, std::uint8_t, 8>>(path)));
    CHECK(rebuilt.type().scalar == "uint8");
    CHECK(rebuilt.neighbors(rebuilt.labels().at(0)).size() == 14);
    CHECK_THROWS_WITH(AnyGraph::import_deglib(path, 7), mentions("the degree is 7"));

    std::error_code error;
    CHECK_FALSE(AnyGraph::import_hnswlib(peers + "hnswlib-l2.bin", 3, {}, {}, error).has_value());
    CHECK(error == FileErrc::mismatch);
}

TEST_CASE("an AnyGraph takes its type along when it is copied or moved") {
    AnyGraph bytes(2, {"cosine", "uint8", 8}), other(5);
    bytes.insert(7, std::vector<std::uint8_t>{1, 2});
    other = bytes;
    bytes.clear();
    CHECK(other.type().scalar == "uint8");
    CHECK(other.get(7) == std::vector<float>{1, 2});
    const AnyGraph moved = std::move(other);
    CHECK(moved.contains(7));
    CHECK_THROWS_AS(other.labels(), std::logic_error);  // NOLINT(bugprone-use-after-move)
}

}  // namespace deg::test::any_graph

// Storage::on_disk and the rotated codes, through every call of a plain graph.
#include <atomic>
#include <fstream>
#include <map>
#include <thread>

#include "saved/file_bytes.hpp"
#include "saved/version3.hpp"
#include "support/catch.hpp"
#include "support/quality.hpp"
#include "support/temp_directory.hpp"

namespace deg::test {
namespace {

Options coded_as(Storage storage, std::size_t bits, const TempDirectory& folder) {
    Options options;
    options.storage = storage;
    options.code_bits = bits;
    options.vector_folder = folder.path();
    options.k_ext = 40;
    return options;
}

template <class Action>
std::error_code code_thrown_by(const Action& action) {
    try {
        action();
    } catch (const FileError& error) {
        return error.code();
    }
    return {};
}

/// `exact` has the same items in memory.
template <class Graph, class Exact, class Scalar>
void check_like_exact(const Graph& graph, const Exact& exact, const Vectors<Scalar>& queries) {
    REQUIRE(graph.verify() == std::nullopt);
    REQUIRE(graph.size() == exact.size());
    for (const Label label : exact.labels()) {
        const std::vector<Scalar> own = graph.get(label).value(), wanted = exact.get(label).value();
        REQUIRE(std::memcmp(own.data(), wanted.data(), own.size() * sizeof(Scalar)) == 0);
    }
    std::size_t found = 0, wanted = 0;
    const auto count = [&](const Result& result, const Result& truth) {
        found += hits(result, truth);
        wanted += truth.size();
    };
    const Filter filter = field("third") == 1;
    const std::vector<Label> labels = exact.labels();
    for (std::size_t row = 0; row < queries.size(); ++row) {
        const Result truth = exact.search_exact(queries[row], 10);
        REQUIRE(graph.search_exact(queries[row], 10) == truth);
        for (const Neighbor& item : graph.search(queries[row], 10))
            REQUIRE(exact.search_among(queries[row], 1, {item.label}) == Result{item});
        count(graph.search(queries[row], 10), truth);
        count(graph.browse(queries[row]).next(10), truth);
        count(graph.search_within(queries[row], truth.back().distance), truth);
        count(graph.where(filter).search(queries[row], 5), exact.where(filter).search_exact(queries[row], 5));
        count(graph.explore(labels[row], 5), exact.where({}).explore(labels[row], 5, {1.0F}));
    }
    CHECK(static_cast<double>(found) >= 0.97 * static_cast<double>(wanted));
}

template <class Metric, class Scalar>
void check_life(Storage storage, std::size_t bits, std::size_t dimension) {
    using Graph = DynamicExplorationGraph<Metric, Scalar, 16>;
    const TempDirectory folder;
    Vectors<> floats = cloud(1520, dimension, bits);
    for (float& value : floats.edit(5)) value = 0;
    const Vectors<Scalar> points = converted<Scalar>(floats);
    Vectors<Scalar> queries{dimension};
    queries.add(points.rows(1500, 20));
    Graph graph(dimension, coded_as(storage, bits, folder)), exact(dimension, coded_as(Storage::exact, 0, folder));
    const auto in_both = [&](const auto& write) {
        write(graph);
        write(exact);
        check_like_exact(graph, exact, queries);
    };
    const auto put_singly = [&](std::size_t first, std::size_t end) {
        in_both([&](Graph& each) {
            for (std::size_t row = first; row < end; ++row) each.insert(row, points[row], {{"third", row % 3}});
        });
    };
    put_singly(0, 100);
    check_like_exact(round_trip_of(graph), exact, queries);
    put_singly(100, 300);
    in_both([&](Graph& each) { each.insert_batch(label_range(300, 1000), points.rows(300, 700)); });
    in_both([&](Graph& each) {
        typename Graph::Transaction change;
        change.erase_where(field("third") == 2);
        for (Label label = 300; label < 500; ++label) change.insert_or_assign(label, points[label + 700]);
        change.insert(5000, points[0]);
        each.commit(change);
        each.erase_batch(label_range(600, 900));
        each.refine(50);
    });

    graph.save(folder.path() / "saved.deg");
    check_like_exact(Graph::load(folder.path() / "saved.deg"), exact, queries);
    check_like_exact(Graph::map(folder.path() / "saved.deg"), exact, queries);
    REQUIRE((bytes_of(round_trip_of(graph)) == bytes_of(graph)));

    const Graph copy = graph, exact_copy = exact;
    in_both([&](Graph& each) { each.insert_or_assign_batch(label_range(0, 300), points.rows(1200, 300)); });
    in_both([&](Graph& each) { each.shrink_to_fit(); });
    graph.clear();
    exact.clear();
    put_singly(0, 300);
    check_like_exact(copy, exact_copy, queries);
}

TEST_CASE("with vectors on disk or a rotated code, every call answers as with exact storage") {
    check_life<L2, float>(Storage::on_disk, 2, 130);
    check_life<Cosine, Half>(Storage::on_disk, 4, 70);
    check_life<InnerProduct, float>(Storage::on_disk, 2, 256);
    check_life<L2, float>(Storage::on_disk, 8, 7);
    check_life<Cosine, Half>(Storage::exact, 2, 200);
}

using DiskGraph = DynamicExplorationGraph<L2, float, 16>;

TEST_CASE("compact storage with few bits keeps its first vectors exactly, and then only their codes") {
    const std::size_t bits = GENERATE(2U, 4U);
    const TempDirectory folder;
    const Vectors<> points = cloud(1000, 256, 3);
    DiskGraph graph(256, coded_as(Storage::compact, bits, folder));
    insert_rows(graph, points, 0, 255);
    CHECK(L2()(graph.get(7).value().data(), points[7].data(), 256) == 0);
    insert_rows(graph, points, 255, 1000);
    REQUIRE(graph.verify() == std::nullopt);
    CHECK(graph.stats().vector_bytes == 0);
    double error = 0;
    for (Label label = 0; label < 1000; ++label) {
        error += L2()(graph.get(label).value().data(), points[label].data(), 256);
        REQUIRE(graph.search(points[label], 1).at(0).label == label);
    }
    // Each value has a variance near 1.
    CHECK(error / 1000 / 256 < (bits == 2 ? 0.14 : 0.014));
    graph.insert(5000, points[600]);
    CHECK(graph.stats().vertices == 1000);
    CHECK((bytes_of(round_trip_of(graph)) == bytes_of(graph)));
}

TEST_CASE("a graph on disk needs a folder, leaves nothing in it, and uses erased vectors' room again") {
    const TempDirectory folder, other;
    Options options = coded_as(Storage::on_disk, 0, folder);
    CHECK(DiskGraph(768, options).options().code_bits == 2);
    CHECK(DiskGraph(128, options).options().code_bits == 4);
    const Vectors<> points = cloud(3000, 64, 1);
    DiskGraph graph(64, options);
    graph.reserve(100'000);
    CHECK(graph.stats().vector_bytes < 1 << 20);
    for (Label label = 0; label < 3000; ++label) {
        graph.insert(label, points[label]);
        if (label >= 500) graph.erase(label - 500);
    }
    CHECK(graph.stats().disk_bytes <= 502 * 256);
    graph.erase_batch(label_range(2500, 2900));
    graph.shrink_to_fit();
    CHECK(graph.stats().disk_bytes == 100 * 256);

    graph.save(other.path() / "saved.deg");
    CHECK(inspect(other.path() / "saved.deg").options.vector_folder.empty());
    CHECK(DiskGraph::load(other.path() / "saved.deg").options().vector_folder == other.path());
    const LoadSource source(other.path() / "saved.deg");
    CHECK(DiskGraph::load(source.with_vector_folder(folder.path())).options().vector_folder == folder.path());
    CHECK(code_thrown_by([&] { DiskGraph::load(source.with_vector_folder(folder.path() / "none")); }) ==
          std::errc::no_such_file_or_directory);
    graph = DiskGraph(3);
    CHECK(std::filesystem::is_empty(folder.path()));

    options.vector_folder = folder.path() / "none";
    CHECK_THROWS_AS(DiskGraph(64, options), FileError);
    options.vector_folder = {};
    CHECK_THROWS_WITH(DiskGraph(64, options), mentions("vector_folder"));
    options.code_bits = 3;
    CHECK_THROWS_WITH(DiskGraph(64, options), mentions("code_bits is 3"));
}

TEST_CASE("the graph on disk is the same on any number of threads") {
    const TempDirectory folder;
    const Vectors<> points = cloud(1200, 128, 2);
    const auto built_by = [&](unsigned threads) {
        DiskGraph graph(128, coded_as(Storage::on_disk, 2, folder));
        graph.insert_batch(label_range(0, 1200), points.values, {threads});
        graph.erase_batch(label_range(0, 400), {threads});
        return bytes_of(graph);
    };
    CHECK((built_by(1) == built_by(3)));
}

TEST_CASE("the file of version 3 with its vectors on disk opens, and is saved as it was") {
    using Graph = DynamicExplorationGraph<L2, float, 4>;
    const TempDirectory folder;
    const std::string path = DEG_TESTS_DIR "/saved/version3/l2-float-on-disk.deg";
    const auto check = [](const auto& graph) {
        CHECK(graph.verify() == std::nullopt);
        for (Label label = 0; label < version3_labels; ++label) {
            CHECK(graph.get(label) == version3_long_vector(label));
            // The sum of the codes' errors would be far greater under another rotation.
            std::vector<float> near = version3_long_vector(label);
            near[0] += 1;
            SearchOptions estimating;
            estimating.true_distances = false;
            const Neighbor found = graph.search(near, 3, estimating).at(0);
            CHECK((found.label == label && found.distance < 30));
        }
    };
    const Graph loaded = Graph::load(LoadSource(path).with_vector_folder(folder.path()));
    check(loaded);
    check(Graph::map(path));
    std::ostringstream bytes;
    bytes << std::ifstream(path, std::ios::binary).rdbuf();
    CHECK((bytes_of(loaded) == bytes.str()));
}

TEST_CASE("a damaged vector in a mapped file is a FileError, and never a wrong distance") {
    const TempDirectory folder;
    const Vectors<> points = cloud(300, 20, 1);
    DiskGraph graph(20, coded_as(Storage::on_disk, 4, folder));
    graph.insert_batch(label_range(0, 300), points.values);
    std::string bytes = bytes_of(graph);
    const std::size_t start = part_of(bytes, detail::SectionKind::vectors).offset, row_bytes = 32 * sizeof(float);
    bytes[start + 7 * row_bytes + 2] ^= 1;
    bytes[start + 9 * row_bytes - 1] = 0x44;  // in the padding of row 8
    const auto view = DiskGraph::map(folder.write("damaged.deg", bytes));
    CHECK(code_thrown_by([&] { view.get(7); }) == FileErrc::corrupt);
    CHECK(code_thrown_by([&] { view.search(points[7], 3); }) == FileErrc::corrupt);
    CHECK(code_thrown_by([&] { view.search_among(points[8], 1, {8}); }) == FileErrc::corrupt);
    CHECK(view.search_among(points[9], 1, {9}) == Result{{9, 0}});
    CHECK(view.verify() != std::nullopt);
}

TEST_CASE("searches beside writes to a graph on disk, as it settles and grows, give true distances", "[threads]") {
    const TempDirectory folder;
    const Vectors<> points = cloud(2000, 64, 4);
    DiskGraph graph(64, coded_as(Storage::on_disk, 4, folder));
    insert_rows(graph, points, 0, 20);
    std::atomic<bool> is_over{false};
    std::atomic<std::size_t> wrong{0};
    std::thread reader([&] {
        for (std::size_t row = 0; !is_over; row = (row + 1) % 2000) {
            for (const auto [label, distance] : graph.search(points[row], 5)) {
                const float truth = L2()(points[row].data(), points[label].data(), 64);
                wrong += std::fabs(distance - truth) <= 1e-4F * truth ? 0U : 1U;
            }
        }
    });
    for (Label first = 20; first < 1960; first += 40) {
        graph.insert_batch(label_range(first, first + 40), points.rows(first, 40), {2});
        if (first > 600) graph.erase_batch(label_range(first - 600, first - 560));
        if (first % 500 == 0) graph.shrink_to_fit();
    }
    is_over = true;
    reader.join();
    CHECK(wrong == 0);
    CHECK(graph.verify() == std::nullopt);
}

}  // namespace
}  // namespace deg::test
